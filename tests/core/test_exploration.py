import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

from steermap.core import Exploration, InputError, open_collection

PILES = {f"beast {letter}": (side, 0) for side, letters in [(-1, "ACEG"), (1, "BDFH")] for letter in letters}
PAIR = {"beast A": (0, 0), "beast B": (0, 0.1)}


@pytest.fixture
def exploration(beasts):
    return Exploration(open_collection(beasts))


def test_the_first_map_is_in_view_and_every_feature_counts_equally(exploration):
    assert list(exploration.layout.columns) == ["x", "y"]
    assert list(exploration.layout.index) == exploration.collection.ids
    assert exploration.layout.abs().max(axis=None) == pytest.approx(1)
    assert exploration.weights.to_numpy() == pytest.approx(1 / 8)
    assert 0 < exploration.stress < 0.5


def test_the_same_seed_gives_the_same_map(beasts):
    first, second = (Exploration(open_collection(beasts), seed=3) for _ in range(2))
    assert first.teach(PAIR).sampled == second.teach(PAIR).sampled
    assert_frame_equal(first.layout, second.layout, check_exact=True)


def test_changing_what_is_handed_out_changes_no_step(exploration):
    layout = exploration.layout
    layout.iloc[:] = 0
    assert exploration.layout.abs().max(axis=None) == pytest.approx(1)


def test_undo_redo_and_reset_restore_exactly(exploration):
    seen = [(exploration.layout, exploration.weights)]
    for moves in (PILES, PAIR):
        exploration.teach(moves)
        seen.append((exploration.layout, exploration.weights))
    assert seen[1][1].idxmax() == "swims" and seen[1][1].sum() == pytest.approx(1)

    walk = [
        ("redo", 2),
        ("undo", 1),
        ("undo", 0),
        ("undo", 0),
        ("redo", 1),
        ("redo", 2),
        ("reset", 0),
        ("undo", 2),
    ]
    for action, expected in walk:
        getattr(exploration, action)()
        assert_frame_equal(exploration.layout, seen[expected][0], check_exact=True)
        assert_series_equal(exploration.weights, seen[expected][1], check_exact=True)


def test_teaching_after_undo_starts_a_branch_and_keeps_the_other(exploration):
    exploration.teach(PILES)
    abandoned = exploration.layout
    exploration.undo()
    exploration.teach(PAIR)
    assert not exploration.can_redo
    assert [step.parent for step in exploration.steps] == [None, 0, 0]
    exploration.go_to(1)
    assert_frame_equal(exploration.layout, abandoned)


@pytest.mark.parametrize(
    ("moves", "learner", "cause"),
    [
        ({}, None, "two or more"),
        ({"beast A": (0, 0)}, None, "two or more"),
        (PAIR | {"unicorn": (0, 0)}, None, "no item 'unicorn'"),
        (PAIR | {"beast C": (np.nan, 0)}, None, "'beast C' was moved to"),
        (PAIR | {"beast C": (1, 2, 3)}, None, "Give two numbers"),
        (PAIR | {"beast C": None}, None, "Give two numbers"),
        (list(PAIR), None, "Give a dict"),
        (PAIR, "magic", "No learner is called 'magic'"),
        (PAIR, "finetune", "needs images"),
    ],
)
def test_bad_feedback_is_named_and_changes_nothing(exploration, moves, learner, cause):
    with pytest.raises(InputError, match=cause):
        exploration.teach(moves, learner)
    assert len(exploration.steps) == 1


@pytest.mark.parametrize("learner", ["weights", "contrastive"])
@pytest.mark.parametrize(
    "rows", [[[0, 1], [1, 0]], [[0, 1], [1, 0], [4, 4]], [[1, 1]] * 4, [[0, 1], [0, 1], [2, 2], [1e9, 0]]]
)
def test_tiny_and_degenerate_collections_can_be_taught(rows, learner):
    exploration = Exploration(open_collection(np.array(rows, float)))
    first, second, *_ = exploration.collection.ids
    exploration.teach({first: (-1, 0), second: (1, 0)}, learner)
    assert exploration.layout.abs().max(axis=None, skipna=False) < 2
    assert exploration.weights.sum() == pytest.approx(1)


def test_a_feature_gets_its_share_and_the_others_keep_their_proportions(exploration):
    exploration.set_weights({"fur": 0.3})
    exploration.set_weights({"swims": 0.5})
    assert exploration.weights[["swims", "fur", "size"]].tolist() == pytest.approx([0.5, 1 / 6, 1 / 18])
    exploration.set_weights({"swims": 1})
    exploration.set_weights({"swims": 0.3})
    assert exploration.weights["size"] == pytest.approx(0.1)
    for shares, cause in [
        ({"wings": 0.5}, "no feature 'wings'"),
        ({"fur": 2}, "from 0 to 1"),
        ({"fur": None}, "from 0 to 1"),
    ]:
        with pytest.raises(InputError, match=cause):
            exploration.set_weights(shares)


def test_groups_are_steps_that_move_nothing(exploration):
    layout = exploration.layout
    exploration.set_groups({"beast A": "land", "beast C": "land", "beast B": "sea"})
    exploration.rename_group("land", "dry")
    assert exploration.snapshot().members == {"dry": ["beast A", "beast C"], "sea": ["beast B"]}
    assert exploration.rename_group("dry", "sea").summary == "Merged dry into sea"
    exploration.dissolve_group("sea")
    assert list(exploration.export().columns) == ["x", "y"]
    exploration.undo()
    exported = exploration.export()
    assert list(exported.columns) == ["x", "y", "group", "given", "confidence", "sure"]
    assert exported["given"].sum() == 3 and exported["sure"].equals(exported["confidence"] >= 0.5)
    assert_frame_equal(exploration.layout, layout)


@pytest.mark.parametrize("learner", ["weights", "contrastive"])
def test_added_rows_are_placed_by_what_was_taught_and_disturb_nothing(beasts, learner):
    table = pd.read_csv(beasts)
    exploration = Exploration(open_collection(table.head(24)))
    exploration.teach(PILES, learner, groups=table.set_index("name")["habitat"][list(PILES)].to_dict())
    before, new = exploration.layout, table.tail(6)

    applied = exploration.apply(new[new.columns[::-1]])
    assert applied["group"].tolist() == new["habitat"].tolist() and len(exploration.steps) == 2
    assert exploration.add(new) == new["name"].tolist()
    assert_frame_equal(exploration.layout.head(24), before, check_exact=True)
    assert_frame_equal(exploration.layout.tail(6), applied[["x", "y"]])
    assert ((applied["x"] > 0) == (applied["group"] == "sea")).all()

    exploration.reset()
    assert len(exploration.layout) == 30
    exploration.go_to(1)
    assert len(exploration.layout) == 24


def test_one_added_row_keeps_its_name_apart_and_its_blanks_take_the_maps_medians(exploration, beasts):
    table = pd.read_csv(beasts)
    assert exploration.add(table.head(1).assign(fur=np.nan)) == ["beast A (2)"]
    assert exploration.collection.values[-1, 3] == pytest.approx(table["fur"].median())
    assert "1 missing value" in exploration.step.remark
    with pytest.raises(InputError, match="no column 'fur'"):
        exploration.add(table.drop(columns="fur"))


@pytest.mark.parametrize("learner", ["weights", "finetune"])
def test_a_copy_of_a_picture_lands_beside_it(pods, learner, monkeypatch, tmp_path):
    monkeypatch.setattr("steermap.core.learners.tuning.training.STEPS", 5)
    exploration = Exploration(pods.subset(pods.ids[:30]))
    spots = exploration.collection.metadata["spots"]
    exploration.teach({item: (-1 if spots[item] == "clean" else 1, 0) for item in spots.index[:10]}, learner)
    original = pods.pictures[pods.ids[20]].path
    (tmp_path / original.name).write_bytes(original.read_bytes() + b"\0")  # another file of the same pixels
    (copy,) = exploration.add(tmp_path / original.name)
    assert exploration.layout.loc[copy].to_numpy() == pytest.approx(
        exploration.layout.iloc[20].to_numpy(), abs=0.08
    )
    assert exploration.saliency(copy) == pytest.approx(exploration.saliency(pods.ids[20]), abs=1e-3)


def test_what_the_interface_hands_out_can_be_handed_back(exploration):
    habitat = exploration.collection.metadata["habitat"].head(6)
    assert exploration.teach(exploration.layout.head(6), groups=habitat).moves.keys() == set(habitat.index)
    assert exploration.set_groups(habitat).summary == "Put 6 items in land and sea"
    weights = exploration.weights
    exploration.set_weights(weights)
    assert_series_equal(exploration.weights, weights)


def test_a_stranger_is_put_at_the_edge_of_the_map(exploration, beasts):
    (stranger,) = exploration.add(pd.read_csv(beasts).head(1).assign(name="whale", size=1e5))
    radii = np.linalg.norm(exploration.layout - exploration.layout.drop(stranger).mean(), axis=1)
    assert radii[:-1].max() < radii[-1] < 1.2 * radii[:-1].max()


def test_a_part_of_one_collection_can_be_added_to_another_part(pods):
    exploration = Exploration(pods.subset(pods.ids[:10]))
    assert exploration.add(pods.subset(pods.ids[10:13])) == pods.ids[10:13]
    assert len(exploration.collection.pictures) == 13


def test_suggestions_are_untaught_items_and_need_two_piles(exploration):
    assert exploration.suggestions() == []
    exploration.teach(PILES)
    suggested = exploration.suggestions(4)
    assert len(set(suggested) - set(PILES)) == 4
