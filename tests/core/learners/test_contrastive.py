"""The contrastive learner and predicted groups, on four clusters of vectors named a to d."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from steermap.core import Exploration, open_collection
from steermap.core.errors import CancelledError

SPOTS = {"a": (0.8, 0.8), "b": (-0.8, 0.6), "c": (0.1, -0.9), "d": (-0.9, -0.6)}
CENTRES = np.random.default_rng(0).normal(size=(4, 40))


def vectors(numbers, kinds="abcd", seed=1):
    ids = [f"{kind}{number}" for kind in kinds for number in numbers]
    values = CENTRES[["abcd".index(item[0]) for item in ids]]
    values = values + 0.7 * np.random.default_rng(seed).normal(size=values.shape)
    return open_collection(values, metadata=pd.DataFrame({"id": ids}), id_column="id")


@pytest.fixture
def exploration():
    return Exploration(vectors(range(30)))


def drops(kinds, numbers=range(4)):
    return {f"{kind}{number}": SPOTS[kind] for kind in kinds for number in numbers}


def teach(exploration, kinds="abc"):
    moves = drops(kinds)
    exploration.teach(moves, "contrastive", groups={item: item[0] for item in moves})


def members(exploration):
    return exploration.snapshot().state.groups


def misses(exploration, kind, spot=None):
    layout = exploration.layout
    return np.linalg.norm(layout[layout.index.str.startswith(kind)] - np.array(spot or SPOTS[kind]), axis=1)


def test_groups_gather_where_they_were_put_and_stay_readable(exploration):
    teach(exploration, "abcd")
    assert all(np.median(misses(exploration, kind)) < 0.35 for kind in "abcd")
    gaps = KDTree(exploration.layout).query(exploration.layout, k=2)[0][:, 1]
    assert np.median(gaps) > 0.03
    assert gaps[exploration.collection.rows(drops("abcd"))].min() > 0.002


def test_items_unlike_every_group_wait_outside_with_low_confidence(exploration):
    teach(exploration)
    assert min(np.median(misses(exploration, "d", SPOTS[kind])) for kind in "abc") > 0.5
    prediction = exploration.groups
    strangers = prediction.index.str.startswith("d")
    assert prediction.confidence[strangers].max() < 0.5 < 0.8 < prediction.confidence[~strangers].median()
    assert (prediction.group == prediction.index.str[0])[~strangers].all()


def test_a_later_group_leaves_the_earlier_ones_in_place(exploration):
    teach(exploration)
    before = exploration.layout.loc[list(drops("abc"))]
    teach(exploration, "d")
    assert exploration.layout.loc[before.index].equals(before)
    assert all(np.median(misses(exploration, kind)) < 0.35 for kind in "abcd")


def test_one_group_alone_draws_its_like(exploration):
    teach(exploration, "a")
    assert np.median(misses(exploration, "a")) < 0.4 < 0.6 < np.median(misses(exploration, "b", SPOTS["a"]))


def test_groups_far_outside_the_first_map_are_reached(exploration):
    exploration.teach(
        {item: np.multiply(spot, 10) + 20 for item, spot in drops("abcd").items()}, "contrastive"
    )
    assert np.median(misses(exploration, "a", (28, 28))) < 2


def test_unnamed_piles_become_groups_and_later_drops_join_them(exploration):
    exploration.teach(drops("ab"), "contrastive")
    assert (members(exploration)["a0"], members(exploration)["b0"]) == ("Group 1", "Group 2")
    assert "Group 1 and Group 2" in exploration.step.remark
    exploration.teach({"a9": (0.7, 0.9), "a0": SPOTS["b"], **drops("c", range(2))}, "contrastive")
    assert [members(exploration)[item] for item in ("a9", "a0", "c0")] == ["Group 1", "Group 2", "Group 3"]


def test_a_name_given_with_the_drop_beats_the_group_dropped_on(exploration):
    teach(exploration)
    exploration.teach({"a9": SPOTS["b"]}, "contrastive", groups={"a9": "a"})
    assert members(exploration)["a9"] == "a"
    assert np.median(misses(exploration, "a")) < 0.35


def test_a_group_that_is_carried_off_keeps_its_name_and_following(exploration):
    teach(exploration)
    exploration.teach(dict.fromkeys(drops("c"), (1.0, -0.6)), "contrastive")
    assert set(members(exploration).values()) == set("abc")
    assert np.median(misses(exploration, "c", (1.0, -0.6))) < 0.35


def test_a_correction_with_no_drag_goes_to_its_group(exploration):
    teach(exploration)
    exploration.set_groups({"b9": "a"})
    exploration.teach({}, "contrastive")
    assert np.linalg.norm(exploration.layout.loc["b9"].to_numpy() - SPOTS["a"]) < 0.5
    assert np.median(misses(exploration, "a")) < 0.35


def test_named_groups_that_overlap_on_the_map_are_parted(exploration):
    exploration.teach({}, "contrastive", groups={f"a{number}": "xy"[number % 2] for number in range(10)})
    layout = exploration.layout.loc[list(members(exploration))]
    assert np.linalg.norm(np.diff(layout.groupby(members(exploration)).mean(), axis=0)) > 0.4


def test_added_items_are_placed_the_same_in_any_company(exploration):
    teach(exploration, "abcd")
    before, more = exploration.layout, vectors(range(50, 150), "ab", seed=2)
    exploration.add(more.subset(["a50"]))
    alone = exploration.layout.loc["a50"]
    exploration.undo()
    exploration.add(more)
    assert np.allclose(exploration.layout.loc["a50"], alone, atol=1e-5)
    assert exploration.layout.loc[before.index].equals(before)
    assert (exploration.groups.group[more.ids] == [item[0] for item in more.ids]).mean() > 0.97


def test_a_round_is_repeatable_and_can_be_cancelled(exploration):
    def cancel(stage, done, total):
        raise CancelledError

    teach(exploration)
    first = exploration.layout
    exploration.undo()
    with pytest.raises(CancelledError):
        exploration.teach(drops("ab"), "contrastive", progress=cancel)
    teach(exploration)
    assert exploration.layout.equals(first)


@pytest.mark.parametrize(
    "values", [[[0.0], [1]], [[0.0, 1], [1, 0], [1, 1]], [[0.0, 1], [0, 1], [0, 1], [2, 2]]]
)
@pytest.mark.parametrize("second", [(0, 0), (1, 0)])
def test_tiny_collections_give_a_finite_map(values, second):
    exploration = Exploration(open_collection(np.array(values)))
    exploration.teach(dict(zip(exploration.collection.ids, [(0, 0), second], strict=False)), "contrastive")
    assert np.isfinite(exploration.layout).all(axis=None)
    assert exploration.groups.confidence.between(0, 1).all()


@pytest.mark.parametrize("learner", ["weights", "contrastive"])
def test_predictions_follow_the_present_names_without_retraining(exploration, learner):
    moves = drops("abcd")
    exploration.teach(moves, learner, groups={item: item[0] for item in moves})
    exploration.rename_group("b", "a")
    exploration.dissolve_group("c")
    prediction = exploration.groups
    by_kind = prediction.groupby(prediction.index.str[0])
    assert by_kind.group.agg(set)[["a", "b", "d"]].tolist() == [{"a"}, {"a"}, {"d"}]
    assert by_kind.confidence.median()["c"] < 0.7 * by_kind.confidence.median()["d"]
    assert (prediction.confidence[list(members(exploration))] == 1).all()


def test_no_groups_predict_nothing(exploration):
    assert exploration.groups[["group", "confidence"]].isna().all(axis=None)
    assert not exploration.groups.given.any()
