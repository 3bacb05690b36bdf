import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_score

from steermap.core import InputError, open_collection
from steermap.core.errors import CancelledError
from steermap.core.evaluation.scores import mutual_accuracy, neighbour_accuracy, separation
from steermap.core.evaluation.simulation import MEASURES, simulate
from steermap.core.evaluation.summary import summary


@pytest.fixture(scope="module")
def table():
    random, number = np.random.default_rng(0), np.arange(60)
    values = random.normal(size=(60, 6))
    values[:, 0] += 8 * (number % 2)
    values[:, 1] += 8 * (number // 30)
    labels = {
        "side": np.where(number % 2, "left", "right"),
        "half": number // 30,
        "patchy": np.where(number % 3, np.where(number % 2, "left", "right"), None),
        "same": "x",
        "serial": [f"n{each}" for each in number],
    }
    return open_collection(values, metadata=pd.DataFrame(labels), id_column="")


def test_there_is_a_row_for_each_run_and_for_the_untaught_map(table):
    runs = simulate(table, "side", learners=["weights", "contrastive"], moves_per_class=[5, 3], repeats=2)
    assert runs.groupby(["learner", "moves_per_class"]).size().to_dict() == {
        (learner, size): 2 for learner in ("weights", "contrastive") for size in (0, 3, 5)
    }
    untaught, taught = runs[runs.moves_per_class == 0], runs[runs.moves_per_class == 5]
    assert untaught.score_moved.isna().all()
    assert untaught.groupby("repeat").score_unmoved.nunique().eq(1).all()
    assert taught.score_unmoved.min() > untaught.score_unmoved.max()
    assert taught[MEASURES].notna().all(axis=None)


def test_the_seed_decides_the_runs(table):
    def scores(seed):
        runs = simulate(table, "patchy", learners=["weights"], moves_per_class=[3], repeats=2, seed=seed)
        return runs[MEASURES]

    first = scores(1)
    assert first.equals(scores(1))
    assert not first.equals(scores(2))


@pytest.mark.parametrize("learner", ["weights", "contrastive"])
def test_the_second_label_takes_over_from_the_first(table, learner):
    runs = simulate(table, "side", first_label="half", learners=[learner], moves_per_class=[6], repeats=1)
    before, after = runs.itertuples()
    assert before.first_score_unmoved > before.score_unmoved + 0.5
    assert after.score_unmoved > after.first_score_unmoved + 0.5


@pytest.mark.parametrize(
    ("label", "options", "message"),
    [
        ("colour", {}, "no column 'colour'. Choose from side"),
        ("same", {}, "has 1 different value"),
        ("serial", {}, "has 60 different values"),
        ("side", {"moves_per_class": [29]}, "at most 28"),
        ("side", {"first_label": "side"}, "two different columns"),
        ("side", {"repeats": 0}, "1 or more"),
        ("side", {"learners": ["triplet"]}, "needs images"),
        ("side", {"learners": []}, "No learner"),
    ],
)
def test_what_cannot_be_simulated_is_explained(table, label, options, message):
    with pytest.raises(InputError, match=message):
        simulate(table, label, **{"learners": ["weights"]} | options)


def test_progress_counts_runs_and_can_cancel(table):
    heard = []

    def progress(stage, done, total):
        heard.append((done, total))
        if done == 3:
            raise CancelledError

    with pytest.raises(CancelledError):
        simulate(table, "side", learners=["weights"], moves_per_class=[2], repeats=3, progress=progress)
    assert sorted(set(heard)) == [(1, 6), (3, 6)]


def test_the_score_is_twice_scikit_learns_silhouette_even_with_twins_and_a_class_of_one():
    labels = np.append(np.arange(299) % 3, 7)
    points = (np.random.default_rng(0).normal(size=(300, 2)) + labels[:, None]).round()
    assert separation(points, labels) == pytest.approx(2 * silhouette_score(points, labels), abs=1e-5)
    assert separation(np.zeros((4, 2)), list("aabb")) == 0
    assert np.isnan(separation(points[:3], list("abc")))


def test_a_run_that_is_listed_twice_counts_once(table):
    runs = simulate(table, "side", learners=["weights"], moves_per_class=[3], repeats=2)
    assert summary(pd.concat([runs, runs.assign(seconds=9)])).equals(summary(runs))


def test_accuracy_is_not_fooled_by_twins_or_by_collapse():
    points, labels = np.array([[0.0, 0], [0, 0], [5, 0], [6, 0]]), ["a", "b", "a", "a"]
    assert mutual_accuracy(points, labels) == 0.5
    for scale in (1, 1e-3):
        assert neighbour_accuracy(scale * points[2:], ["a", "b"], scale * points[[0, 3]], ["b", "a"]) == 0.5
