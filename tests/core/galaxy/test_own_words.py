import pandas as pd
import pytest

from steermap.core import InputError
from steermap.core.galaxy import Galaxy
from steermap.core.galaxy.captioning.own_words import own_words


@pytest.fixture
def with_columns(collection_of):
    return lambda **columns: collection_of(pd.DataFrame(columns).rename(index=lambda row: f"a-{row}"))


def test_a_word_is_as_sure_as_the_share_of_captions_that_use_it(with_columns):
    own = own_words(with_columns(caption=["A dog runs.\nTwo dogs.", None], camera=["x", "y"]), None)
    assert own.columns == ["caption"]
    assert own.descriptions[0].words == {"dog": 1, "dogs": 1, "runs": 0.5}
    assert own.is_described == [True, False]


def test_tags_stay_whole(with_columns):
    own = own_words(with_columns(tags=["New York; night_sky", "<b>x</b>, it"]), None)
    assert [each.tags for each in own.descriptions] == [("New York", "night sky"), ("<b>x</b>", "it")]


def test_categories_counts_and_flags_are_tags_but_serial_numbers_are_not(with_columns):
    album = with_columns(
        colour=["green", "gold"] * 3,
        seeds=[2, 3, 4] * 2,
        ripe=["yes", "no"] * 3,
        serial=list("abcdef"),
        mass=[0.5] * 6,
    )
    assert own_words(album, None).descriptions[0].tags == ("green", "2 seeds", "ripe")


def test_the_values_of_one_category_are_never_taken_for_each_other(with_columns):
    galaxy = Galaxy(with_columns(seeds=[2, 3] * 5))
    assert set(galaxy.keywords.query("word == '2 seeds'")["id"]) == {f"a-{row}" for row in range(0, 10, 2)}


def test_a_folder_gives_tags_but_does_not_describe(with_columns):
    own = own_words(with_columns(folder=["trips/Rome", "pets"]), None)
    assert own.descriptions[0].tags == ("trips", "Rome")
    assert own.is_described == [False, False]


def test_a_wrong_column_is_named_with_the_right_ones(with_columns):
    with pytest.raises(InputError, match=r"'text'.*caption"):
        own_words(with_columns(caption=["a dog", "a cat"]), ["text"])
