import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

from steermap.core import Exploration, open_collection
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.scores import separation
from steermap.core.learners.drags.piles import piles
from steermap.core.projection.inverse import fit_weights


def unmoved_score(collection, column, seed):
    exploration, labels = Exploration(collection, seed), collection.metadata[column]
    moves = analyst_moves(labels, 5, np.random.default_rng(seed))
    exploration.teach(moves, "weights")
    unmoved = exploration.layout.drop(list(moves))
    return separation(unmoved.to_numpy(), labels[unmoved.index])


def relative_span(layout, items):
    return pdist(layout.loc[items]).mean() / pdist(layout).mean()


@pytest.mark.parametrize("seed", range(3))
def test_planted_weights_are_found(seed):
    random = np.random.default_rng(seed)
    features, planted = random.normal(size=(20, 12)), np.zeros(12)
    planted[random.permutation(12)[:3]] = 0.5, 0.3, 0.2
    wanted = 7 * cdist(features, features, w=planted)
    assert fit_weights(features, wanted, np.ones((20, 20)), ridge=0) == pytest.approx(planted, abs=0.01)


def test_placing_items_by_two_columns_teaches_those_columns():
    collection = open_collection(
        pd.DataFrame(np.random.default_rng(0).normal(size=(60, 10)), columns=list("abcdefghij"))
    )
    exploration = Exploration(collection)
    wanted = collection.features[:, [2, 6]] / 2
    exploration.teach(dict(zip(collection.ids[:12], wanted[:12], strict=True)))
    assert exploration.weights[["c", "g"]].to_numpy() == pytest.approx([0.5, 0.5], abs=0.06)
    # Turned and mirrored as the user had it, so the unmoved items' x and y are those columns too.
    assert np.diag(np.corrcoef(exploration.layout.T, wanted.T)[:2, 2:]).min() > 0.97


def test_the_ridge_spreads_the_weight():
    random = np.random.default_rng(0)
    features, wanted = random.normal(size=(6, 200)), cdist(*[random.normal(size=(6, 2))] * 2)
    free, held = (fit_weights(features, wanted, np.ones((6, 6)), ridge=ridge) for ridge in (0, 1))
    assert held.std() < 0.5 * free.std()


@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        ([(0, 0), (0.1, 0), (1, 1), (1.1, 1)], 2),
        ([(0, 0), (0.1, 0), (0, 0.1)], 1),
        ([(0, 0), (1, 0), (0, 1), (1, 1)], 4),
        ([(0, 0), (0.05, 0), (0.5, 0), (0.55, 0), (3, 0), (3.05, 0)], 3),
    ],
)
def test_piles_are_seen_as_a_person_sees_them(positions, expected):
    assert len(set(piles(np.array(positions, float)))) == expected


@pytest.mark.parametrize("trait", ["spots", "ripeness", "seeds"])
def test_the_pods_can_be_organised_three_ways(pods, trait):
    untaught = separation(Exploration(pods).layout.to_numpy(), pods.metadata[trait])
    assert np.mean([unmoved_score(pods, trait, seed) for seed in range(3)]) > max(untaught + 0.3, 0.6)


@pytest.fixture(params=["beasts", "animals"])
def table(request, beasts):
    is_own = request.param == "beasts"
    return open_collection(
        beasts if is_own else request.getfixturevalue("shared_data") / "animal-attributes.csv"
    )


def span_changes(collection, pick, factor):
    changes = []
    for seed in range(20):
        exploration = Exploration(collection, seed)
        before = exploration.layout
        items = pick(before, np.random.default_rng(seed), 2 + seed % 4)
        centre = before.loc[items].mean()
        step = exploration.teach(
            dict(zip(items, (centre + factor * (before.loc[items] - centre)).to_numpy(), strict=True))
        )
        assert len(step.sampled) >= 3 and not set(step.sampled) & set(items)
        changes.append(relative_span(exploration.layout, items) / relative_span(before, items))
    return np.array(changes)


def at_random(layout, random, count):
    return list(random.permutation(layout.index)[:count])


def neighbours(layout, random, count):
    return list(
        ((layout - layout.iloc[random.integers(len(layout))]) ** 2).sum(axis=1).nsmallest(count).index
    )


def test_items_dragged_together_end_up_together(table):
    changes = span_changes(table, at_random, 0.1)
    is_rich = len(table.feature_names) > 30  # among eight random columns, some groups share none
    assert (changes < 1).mean() >= (0.98 if is_rich else 0.9)
    assert np.median(changes) <= (0.3 if is_rich else 0.6)


def test_items_pulled_apart_end_up_apart(table):
    changes = span_changes(table, neighbours, 10)
    assert (changes > 1).all()
    assert np.median(changes) > (1 / 0.3 if len(table.feature_names) > 30 else 2.5)


def test_a_pile_is_explained_alike_whatever_the_seed_and_the_jitter(table):
    shared = []
    for start in range(0, 15, 3):
        leading = []
        for seed in range(3):
            exploration = Exploration(table, seed)
            drops = np.random.default_rng(seed).normal([(0, 0), (0.08, 0), (0, 0.08)], 0.012)
            exploration.teach(dict(zip(table.ids[start : start + 3], drops, strict=True)))
            leading.append(set(exploration.weights.nlargest(3).index))
        shared.append(len(set.intersection(*leading)) / 3)
    assert np.mean(shared) >= 0.8
