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


def test_inflections_are_one_term_and_a_subject_comes_before_filler():
    texts = [
        "We examined a glacier. The glacier is one of the glaciers that shrink.",
        "Examining glaciers shows that old glaciers feed young glaciers.",
        "This examination of glaciers dates the glaciers and maps each glacier.",
        *BAKING,
        *SPACE,
    ]
    theses = open_collection(pd.DataFrame({"text": texts}), text_column="text", id_column="")
    first, *others = distinguishing_terms(theses, {"ice": theses.ids[:3]}, 6)["ice"]
    assert first == "glaciers" and [word[:6] for word in others] == ["examin"]
