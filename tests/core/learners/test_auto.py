"""What `auto` makes of each kind of arrangement, on items with a kind and two graded traits."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from scipy.stats import spearmanr

from steermap.core import Exploration, InputError, Workspace, open_collection
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.explain import reasons
from steermap.core.workspace.exporting import exported

SPOTS = {"a": (0.8, 0.5), "b": (-0.8, 0.5), "c": (0, -0.8), "d": (1.5, -0.8)}


def items(count=240, seed=0):
    fixed, random = np.random.default_rng(0), np.random.default_rng(seed + 1)
    kinds, traits = np.arange(count) % 4, random.uniform(-1, 1, (count, 2))
    values = fixed.normal(size=(4, 40))[kinds] + traits @ fixed.normal(size=(2, 40))
    about = pd.DataFrame({"kind": np.array(list("abcd"))[kinds], "size": traits[:, 0], "age": traits[:, 1]})
    about["id"] = [f"{kind}{seed}{number:03}" for number, kind in enumerate(about["kind"])]
    return open_collection(values + 0.5 * random.normal(size=values.shape), metadata=about, id_column="id")


@pytest.fixture(scope="module")
def collection():
    return items()


@pytest.fixture
def exploration(collection):
    return Exploration(collection)


def piles(collection, kinds="abc", which=slice(5), spots=SPOTS):
    of = {kind: [item for item in collection.ids if item[0] == kind][which] for kind in kinds}
    return {
        item: np.add(spots[kind], (0.02 * n, 0.01 * n)) for kind in kinds for n, item in enumerate(of[kind])
    }


def misses(exploration, kind, spot):
    layout = exploration.layout
    return np.linalg.norm(layout[layout.index.str.startswith(kind)] - np.array(spot), axis=1)


def test_piles_stay_where_they_were_dropped_and_gather_their_like(exploration, collection):
    moves = piles(collection, "abcd")
    step = exploration.teach(moves, "auto")
    np.testing.assert_array_equal(exploration.layout.loc[list(moves)], list(moves.values()))
    assert all(np.quantile(misses(exploration, kind, SPOTS[kind]), 0.9) < 0.5 for kind in SPOTS)
    assert "9 in 10 are right (untaught: " in step.remark and step.remark.startswith(exploration.verdict)
    pile = exploration.layout[collection.metadata["kind"] == "a"][5:]
    traits = collection.metadata.loc[pile.index, ["size", "age"]].to_numpy()
    beside = KDTree(pile).query(pile, 2)[1][:, 1]
    assert np.linalg.norm(traits - traits[beside], axis=1).mean() < 0.5  # of two at random, 1.04


def test_a_kind_that_nobody_dragged_stays_apart_and_is_named_so(exploration, collection):
    exploration.teach(piles(collection), "auto")
    assert min(np.median(misses(exploration, "d", SPOTS[kind])) for kind in "abc") > 0.55
    assert exploration.export()["sure"][collection.metadata["kind"] == "d"].mean() < 0.2
    assert "may be a new kind" in exploration.verdict and exploration.suggestions(1)[0][0] == "d"
    assert "Of the others, more than 9 in 10 are right" in exploration.verdict


def test_later_rounds_add_to_earlier_ones(exploration, collection):
    first = piles(collection)
    exploration.teach(first, "auto")
    exploration.teach(piles(collection, "d") | piles(collection, "a", slice(5, 6)), "auto")
    assert [len(members) for members in exploration.snapshot().members.values()] == [6, 5, 5, 5]
    np.testing.assert_array_equal(exploration.layout.loc[list(first)], list(first.values()))
    assert np.median(misses(exploration, "d", SPOTS["d"])) < 0.4


def test_groups_by_name_need_no_drags(exploration, collection):
    kinds = collection.metadata["kind"]
    exploration.teach({}, "auto", groups=kinds.head(16).to_dict())
    assert (exploration.groups["group"] == kinds).mean() > 0.97
    nearest = KDTree(exploration.layout[:16]).query(exploration.layout)[1]
    assert (kinds.to_numpy()[nearest] == kinds).mean() > 0.97


@pytest.mark.parametrize("levels", [5, 1000])
@pytest.mark.parametrize("direction", [(1, 0), (0.6, -0.8)])
def test_an_order_along_a_line_is_carried_over(exploration, collection, levels, direction):
    size = collection.metadata["size"]
    steps = (size * (levels - 1) / 2).round() / (levels - 1) * 2
    exploration.teach({item: np.multiply(direction, at) for item, at in steps.head(30).items()}, "auto")
    assert spearmanr(exploration.layout.to_numpy()[30:] @ direction, size[30:])[0] > 0.9
    assert "pairs come out in your order" in exploration.verdict
    more = items(40, seed=1)
    assert (
        spearmanr(exploration.apply(more)[["x", "y"]].to_numpy() @ direction, more.metadata["size"])[0] > 0.9
    )


def test_unrelated_piles_that_happen_to_lie_in_a_row_are_no_order(exploration, collection):
    row = {kind: (x, 0) for kind, x in zip("abcd", (-1.5, -0.5, 0.5, 1.5), strict=True)}
    exploration.teach(piles(collection, "abcd", spots=row), "auto")
    assert exploration.snapshot().state.drawn_by == "piles"


def test_two_traits_on_two_axes_are_learned_over_two_rounds(exploration, collection):
    traits = collection.metadata[["size", "age"]].set_axis(["x", "y"], axis="columns")
    exploration.teach(traits[:20], "auto")
    assert exploration.teach(traits[20:22], "auto").summary == "Learned from 22 items"
    assert not exploration.snapshot().members and exploration.layout[:22].equals(traits[:22])
    assert exploration.layout[22:].corrwith(traits[22:]).min() > 0.85


def test_many_close_piles_are_still_piles():
    random, kinds = np.random.default_rng(0), np.arange(400) % 20
    collection = open_collection(random.normal(size=(20, 60))[kinds] + 0.3 * random.normal(size=(400, 60)))
    moves = analyst_moves(pd.Series(kinds, collection.ids), 4, random)
    exploration = Exploration(collection)
    exploration.teach({item: np.multiply(spot, 0.7) for item, spot in moves.items()}, "auto")
    assert len(exploration.snapshot().members) == 20


@pytest.mark.parametrize("learner", ["auto", "contrastive"])
def test_piles_that_mean_nothing_are_said_to(learner):
    collection = open_collection(np.random.default_rng(0).normal(size=(200, 30)))
    moves = analyst_moves(pd.Series(np.arange(200) % 3, collection.ids), 8, np.random.default_rng(0))
    exploration = Exploration(collection)
    assert "I can't tell these apart yet" in exploration.teach(moves, learner).remark
    assert exploration.groups.query("not given")["confidence"].max() < 0.5


def test_guesses_are_the_same_whichever_learner_drew_the_map(collection):
    moves, tables = piles(collection), []
    for learner in ("auto", "weights", "contrastive"):
        exploration = Exploration(collection)
        exploration.teach(moves, learner, groups={item: item[0] for item in moves})
        tables.append(exploration.groups)
    assert tables[0].equals(tables[1]) and tables[0].equals(tables[2])


def test_added_items_join_their_pile_and_change_no_guess(exploration, collection):
    exploration.teach(piles(collection, "abcd"), "auto")
    before, more = exploration.export(), items(60, seed=2)
    alone = exploration.apply(more.subset(more.ids[:1]))
    exploration.add(more)
    pd.testing.assert_frame_equal(exploration.export()[:240], before, atol=1e-4)
    pd.testing.assert_frame_equal(exploration.export()[240:241], alone, atol=1e-4)
    assert all(np.median(misses(exploration, f"{kind}2", SPOTS[kind])) < 0.4 for kind in SPOTS)


@pytest.mark.parametrize("values", [[[0.0], [1]], [[0.0, 1], [1, 0], [1, 1]], [[1.0, 1]] * 7, np.eye(6)])
@pytest.mark.parametrize("second", [(0, 0), (1, 0)])
def test_tiny_and_degenerate_collections_give_a_finite_map(values, second):
    exploration = Exploration(open_collection(np.array(values)), first_map="neighbours")
    ids = exploration.collection.ids
    for moves in ([(0, 0), second], [(n / 3, n % 2 * second[0]) for n in range(7)]):
        exploration.teach(dict(zip(ids, moves, strict=False)), "auto")
        assert np.isfinite(exploration.layout).all(axis=None) and exploration.weights.sum() == pytest.approx(
            1
        )
        assert exploration.groups["confidence"].dropna().between(0, 1).all()


def test_a_row_is_explained_by_its_columns_and_a_saved_map_remembers(beasts, workspace, tmp_path):
    exploration = workspace.explore(beasts)
    exploration.teach(
        analyst_moves(exploration.collection.metadata["habitat"], 5, np.random.default_rng(0)), "auto"
    )
    (tmp_path / "b.steermap").write_bytes(b"".join(exported(workspace, workspace.entries()[0].key)))
    now = Workspace(tmp_path / "other").explore(tmp_path / "b.steermap").snapshot()
    assert (
        now.export().equals(exploration.export()) and now.state.placed == exploration.snapshot().state.placed
    )
    item = now.groups.query("not given").index[0]
    assert (
        reasons.telling_columns(now, item, 3)[0].startswith("swims is ")
        and exploration.weights.idxmax() == "swims"
    )
    assert now.state.groups[reasons.resembled(now, item, 1)[0]] == now.groups["group"][item]


def test_the_neighbours_map_keeps_neighbours_and_any_learner_starts_from_it(collection):
    true = KDTree(collection.features).query(collection.features, 11)[1]

    def kept(exploration):
        found = KDTree(exploration.layout).query(exploration.layout, 11)[1]
        return np.mean([len(set(a) & set(b)) - 1 for a, b in zip(true, found, strict=True)]) / 10

    exploration = Exploration(collection, first_map="neighbours")
    first = exploration.layout
    assert kept(exploration) > kept(Exploration(collection)) + 0.1
    exploration.teach(piles(collection), "weights")
    exploration.reset()
    assert exploration.layout.equals(first)
    exploration.reset("distances")
    assert exploration.layout.equals(Exploration(collection).layout)
    with pytest.raises(InputError, match="distances and neighbours"):
        Exploration(collection, first_map="umap")


def test_past_a_size_the_neighbours_map_places_items_by_those_that_were_solved(collection, monkeypatch):
    monkeypatch.setattr("steermap.core.projection.neighbours.MOST_SOLVED", 80)
    layout, kinds = (
        Exploration(collection, first_map="neighbours").layout,
        collection.metadata["kind"].to_numpy(),
    )
    assert (kinds[KDTree(layout).query(layout, 2)[1][:, 1]] == kinds).mean() > 0.97


@pytest.mark.parametrize("learner", ["weights", "contrastive", "finetune", "triplet"])
def test_as_published_a_learner_asks_for_no_guess_and_pins_nothing(pods_by_dinov2, learner, monkeypatch):
    exploration = Exploration(pods_by_dinov2)
    moves = analyst_moves(pods_by_dinov2.metadata["spots"], 4, np.random.default_rng(0))
    monkeypatch.delattr("steermap.core.learners.Lesson.guesses")
    assert exploration.teach(moves, learner, as_published=True).as_published
    landed = exploration.layout.loc[list(moves), "x"].to_numpy()
    assert landed[:4].min() > landed[4:].max() and not exploration.snapshot().state.placed
    with pytest.raises(InputError, match="no published form"):
        exploration.teach(moves, "auto", as_published=True)
