import pandas as pd
import pytest

from steermap.core import Exploration, open_collection
from steermap.core.explain.texts import distinguishing_terms, search_by_meaning, tying_sentences

BAKING = [
    f"Knead the dough and bake the {thing} in a hot oven." for thing in ("bread", "rolls", "pie", "tart")
]
SPACE = [
    f"The telescope found a distant {thing} beyond the galaxy."
    for thing in ("star", "planet", "comet", "moon")
]
MIXED = "The committee met on a Tuesday afternoon in March. Then the bread dough went into the oven to bake."


@pytest.fixture(scope="module")
def notes():
    return open_collection(pd.DataFrame({"text": [*BAKING, *SPACE, MIXED]}), text_column="text", id_column="")


def test_the_sentence_that_ties_a_document_to_its_neighbours_comes_first(notes):
    assert "bread dough" in tying_sentences(Exploration(notes).snapshot(), notes.ids[-1], 2)[0]


def test_terms_tell_groups_apart(notes):
    terms = distinguishing_terms(notes, {"baking": notes.ids[:4], "space": notes.ids[4:8]}, 3)
    assert "knead" in terms["baking"] and set(terms["space"]) == {"telescope", "distant", "galaxy"}


def test_search_needs_no_shared_word(notes):
    assert set(search_by_meaning(notes, "astronomy", 4)) == set(notes.ids[4:8])
