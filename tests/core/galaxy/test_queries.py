import pytest

from steermap.core import InputError
from steermap.core.galaxy.queries.search import Term, answer, as_query, parsed


def matches(galaxy, query):
    return {galaxy.collection.ids[row] for row in answer(galaxy.embeddings, query).matches}


@pytest.mark.parametrize(
    "query", ["dog + beach - ball", "dog+beach-ball", "Dogs on the beach -ball", "- ball + beach + dog"]
)
def test_words_are_added_and_subtracted(galaxy, query):
    assert matches(galaxy, query) == {f"beach-dog-{n}.jpg" for n in range(0, 24, 2)}


@pytest.mark.parametrize(
    ("query", "meant"),
    [
        ("dog without water", "dog - water"),
        ("dog not in water", "dog - water"),
        ("dog, NO water", "dog - water"),
        ("dog - no water", "dog - water"),
        ("dog with no ball, stick or water", "dog - ball - stick - water"),
        ("dog without a ball on the beach", "dog - ball + beach"),
        ("dog that isn't playing with a ball", "dog - playing - ball"),
        ("not a cat but a dog + beach", "- cat + dog + beach"),
        ("dog except beach-dog-0.jpg", "dog - beach-dog-0.jpg"),
    ],
)
def test_a_negation_subtracts(galaxy, query, meant):
    assert parsed(galaxy.embeddings, query) == parsed(galaxy.embeddings, meant)


def test_a_word_that_no_caption_has_finds_those_with_a_similar_one(galaxy):
    assert all(item.startswith("cat") for item in galaxy.query("kitten", 24).index)


def test_an_example_finds_its_like_and_combines_with_words(galaxy):
    assert all(item.startswith("surf") for item in galaxy.query("surf-3.jpg", 20).index)
    assert all(item.startswith("grass") for item in galaxy.query("dog - beach-dog-0.jpg", 20).index)


def test_an_unknown_word_is_reported(galaxy):
    assert "“zzqx”" in answer(galaxy.embeddings, "dog + zzqx").notes[0]
    with pytest.raises(InputError, match="zzqx"):
        galaxy.query("zzqx")


@pytest.mark.parametrize("query", ["", " + - ", "the", '"'])
def test_a_query_with_no_word_is_refused(galaxy, query):
    with pytest.raises(InputError, match="no word"):
        galaxy.query(query)


def test_terms_survive_being_written_as_a_query(galaxy):
    terms = [Term("ball", is_wanted=False), Term("cat-1.jpg", is_picture=True), Term("dog")]
    assert parsed(galaxy.embeddings, as_query(terms)) == terms
