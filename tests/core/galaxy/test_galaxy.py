import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from steermap.core import InputError, open_collection
from steermap.core.encoders.texts import TextEncoder
from steermap.core.galaxy import Galaxy, Thresholds
from steermap.core.galaxy.coembedding.naming import best_keywords


def table(galaxy, kind):
    return galaxy.layout.query("kind == @kind").set_index("id")


def place(galaxy, name):
    return galaxy.layout.set_index("id").loc[name, ["x", "y"]].to_numpy(float)


def apart(galaxy, one, other):
    return np.linalg.norm(place(galaxy, one) - place(galaxy, other))


def test_the_layout_has_every_picture_and_word_in_a_named_galaxy(galaxy, album):
    assert list(galaxy.layout.columns) == ["kind", "id", "x", "y", "parent", "galaxy"]
    assert list(table(galaxy, "image").index) == album.ids
    assert np.isfinite(galaxy.layout[["x", "y"]]).all(axis=None)
    assert set(galaxy.layout["parent"]) <= {"", *galaxy.words}
    assert table(galaxy, "image")["galaxy"].ne("").all()
    assert (
        table(galaxy, "image").loc["cat-0.jpg", "galaxy"]
        != table(galaxy, "image").loc["surf-0.jpg", "galaxy"]
    )


def test_keywords_drop_stop_words_and_merge_inflections_and_synonyms(galaxy):
    assert not {"a", "the", "two", "with", "is"} & set(galaxy.words)
    for one, other in [
        ("dogs", "dog"),
        ("ran", "running"),
        ("men", "man"),
        ("sofa", "couch"),
        ("bikes", "bicycle"),
    ]:
        assert galaxy.star(one) == galaxy.star(other)
    assert galaxy.star("cat") != galaxy.star("dog")


def test_neighbours_show_the_same_scene(galaxy):
    pictures = table(galaxy, "image")
    scenes = np.array([item.rpartition("-")[0] for item in pictures.index])
    nearest = KDTree(pictures[["x", "y"]]).query(pictures[["x", "y"]], 2)[1][:, 1]
    assert (scenes[nearest] == scenes).mean() > 0.85


def test_a_word_that_always_comes_with_another_is_its_child(galaxy):
    assert table(galaxy, "word").loc["suitcase", "parent"] in ("cat", "cats")
    strict = galaxy.with_thresholds(Thresholds(min_conf=1))
    assert table(strict, "word")["parent"].eq("").all()


def test_a_lower_min_simi_relates_more_pictures(galaxy):
    assert len(galaxy.with_thresholds(Thresholds(min_simi=0.5)).keywords) > len(galaxy.keywords)


def test_a_picture_with_no_word_stays_reachable(galaxy):
    assert table(galaxy, "image").loc["blank-0.jpg", ["parent", "galaxy"]].tolist() == ["", "No words"]
    assert place(galaxy, "blank-0.jpg")[0] == galaxy.layout["x"].max()


def test_a_picture_follows_its_new_constructor_and_the_old_galaxy_is_unchanged(galaxy):
    before = galaxy.layout
    refined = galaxy.with_picture_under("cat-0.jpg", "waves")
    assert table(refined, "image").loc["cat-0.jpg", "parent"] == "wave"
    assert apart(refined, "cat-0.jpg", "wave") < apart(refined, "cat-0.jpg", "suitcase")
    assert (
        table(refined.with_picture_under("cat-0.jpg", None), "image").loc["cat-0.jpg", "galaxy"] == "No words"
    )
    pd.testing.assert_frame_equal(galaxy.layout, before)


def test_a_word_takes_its_tree_to_its_new_constructor_and_can_leave_again(galaxy):
    refined = galaxy.with_word_under("cat", "street")
    assert (
        table(refined, "image").loc["cat-0.jpg", "galaxy"] == table(refined, "word").loc["street", "galaxy"]
    )
    assert apart(refined, "suitcase", "street") < apart(galaxy, "suitcase", "street")
    assert table(refined.with_word_under("suitcase", None), "word").loc["suitcase", "parent"] == ""


def test_the_latest_of_two_contradicting_choices_wins(galaxy):
    words = table(galaxy.with_word_under("dog", "wave").with_word_under("wave", "dog"), "word")
    assert words.loc[["wave", "dog"], "parent"].tolist() == ["dog", ""]


def test_a_hidden_word_gives_up_its_pictures_until_it_is_brought_back(galaxy):
    busiest = table(galaxy, "image")["parent"].mode()[0]
    hidden = galaxy.without_word(busiest)
    assert busiest not in {*hidden.words, *hidden.layout["parent"]}
    assert table(hidden, "image")["parent"].eq("").sum() == 1
    pd.testing.assert_frame_equal(hidden.with_word(busiest).layout, galaxy.layout)


def test_an_added_word_gathers_the_pictures_described_by_one_like_it(galaxy):
    pictures = table(galaxy.with_word("Puppy"), "image")
    assert set(pictures.index[pictures["parent"] == "puppy"]) == {
        item for item in pictures.index if "dog" in item
    }
    with pytest.raises(InputError, match="close enough to “carburettor”"):
        galaxy.with_word("carburettor")


def test_keywords_list_their_members(galaxy):
    members = galaxy.keywords.query("word == 'suitcase'")["id"]
    assert set(members) == {f"cat-{n}.jpg" for n in range(0, 24, 3)}


@pytest.mark.parametrize(
    "captions", [["a dog", "a cat"], ["a dog"] * 3, ["the", "it", "a"], ["猫", "犬", "猫 犬"]]
)
def test_tiny_and_wordless_collections_have_a_finite_layout(collection_of, captions):
    album = collection_of(pd.DataFrame({"caption": captions}, [f"a-{n}" for n in range(len(captions))]))
    layout = Galaxy(album, columns=["caption"]).layout
    assert np.isfinite(layout[["x", "y"]]).all(axis=None)
    assert not layout.duplicated(["x", "y"]).any()


def test_identical_pictures_are_spread_out(album):
    layout = Galaxy(replace(album, values=np.ones_like(album.values))).layout
    assert np.isfinite(layout[["x", "y"]]).all(axis=None)
    assert not layout.duplicated(["x", "y"]).any()


def test_without_a_text_model_the_galaxy_is_made_and_says_how(album, monkeypatch):
    def refuse(*_):
        raise InputError("The text model could not be loaded.")

    monkeypatch.setattr(TextEncoder, "embed", refuse)
    galaxy = Galaxy(album)
    assert "could not be loaded" in galaxy.notes[-1]
    assert all("surf" in item for item in galaxy.query("wave", 24).index)


def test_a_table_is_refused():
    with pytest.raises(InputError, match="made of pictures"):
        Galaxy(open_collection(np.random.default_rng(0).normal(size=(9, 3))))


def test_a_threshold_out_of_range_is_named():
    with pytest.raises(InputError, match="--max-dist"):
        Thresholds(max_dist=float("nan"))


def test_a_cluster_is_named_by_its_own_words_and_never_by_a_hidden_one(galaxy):
    def words_in(name):
        return set(re.split(", | & ", name.lower()))

    words = table(galaxy, "word")
    names = set(table(galaxy, "image")["galaxy"]) - {"No words"}
    assert len(names) > 2
    assert all(words_in(name) <= set(words.index[words["galaxy"] == name]) for name in names)
    hidden = min(words_in(galaxy.clusters[0].name))
    assert not any(hidden in words_in(each.name) for each in galaxy.without_word(hidden).clusters)


def test_a_name_takes_the_words_that_set_a_cluster_apart_and_no_more():
    pictures = np.arange(30)
    everywhere, most, rest, redundant = (
        pictures >= 0,
        pictures < 6,
        (pictures >= 6) & (pictures < 10),
        pictures < 3,
    )
    assert best_keywords(np.stack([everywhere, redundant, rest, most]), pictures < 10) == [3, 2]


def test_the_first_releases_attributes_still_answer(galaxy):
    assert galaxy.regions is galaxy.clusters and galaxy.chart is galaxy.coembedding
    assert galaxy.survey.lexicon.said is galaxy.embeddings.lexicon.occurrences
