"""Graded scales, on made-up items whose grade follows one hidden trait."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr
from sklearn.metrics import cohen_kappa_score

from steermap.components.results.page import agreement
from steermap.core import Exploration, open_collection
from steermap.core._scales import steps_of
from steermap.core.guessing import guess_groups
from steermap.core.guessing.verdict import CANNOT_TELL
from steermap.core.review.agreement import Agreement, compared


@pytest.fixture(scope="module")
def leaves():
    random = np.random.default_rng(0)
    values = random.normal(size=(250, 20))
    grade = np.digitize(values[:, :4].sum(axis=1) / 2 + 0.3 * random.normal(size=250), [-0.9, -0.3, 0.3, 0.9])
    kind = random.integers(5, size=250)
    about = pd.DataFrame({"grade": grade, "kind": kind, "plot": np.arange(250) % 4})
    kinds = 1.2 * random.normal(size=(5, 20))[kind] + values
    return open_collection(values, metadata=about), open_collection(kinds, metadata=about)


def examples(truth, count=8):
    return truth.groupby(truth).head(count).astype(str).to_dict()


def scale(collection, groups, ordered=True):
    question = Exploration(collection).question("severity", ordered=ordered)
    question.set_groups(groups)
    return question


def errors(question, truth):
    guessed = question.groups.query("not given")["group"].astype(int)
    return (guessed - truth[guessed.index]).abs()


def test_the_order_cuts_the_error_and_the_confidence_is_true(leaves):
    truth = leaves[0].metadata["grade"]
    ordered, plain = (scale(leaves[0], examples(truth), each) for each in (True, False))
    missed = errors(ordered, truth)
    assert missed.mean() < 0.75 * errors(plain, truth).mean()
    assert ordered.groups["confidence"][missed.index].mean() == pytest.approx((missed == 0).mean(), abs=0.1)
    guesses = ordered.snapshot().guesses
    np.testing.assert_allclose(guesses.of(np.arange(250)).chances, guesses.of_all.chances, atol=1e-4)
    top = guesses.direction(ordered.snapshot().names.index("4"))[:20]
    assert set(np.argsort(-top)[:4]) == {0, 1, 2, 3}


def test_an_order_that_the_items_do_not_follow_costs_little(leaves):
    truth = leaves[1].metadata["kind"]
    ordered, plain = (scale(leaves[1], examples(truth, 5), each) for each in (True, False))
    assert (ordered.groups["group"] == plain.groups["group"]).mean() > 0.97


def test_an_unordered_question_keeps_the_unordered_model(leaves):
    now = scale(leaves[0], examples(leaves[0].metadata["grade"]), ordered=False).snapshot()
    assert now.guesses is guess_groups(now.views, now.guesses.examples, now.guesses.group_of)


def test_the_counts_and_the_check_judge_the_guesses_that_are_shown(leaves):
    truth = leaves[0].metadata["grade"]
    question = scale(leaves[0], examples(truth, 3))
    belief, shown = question.snapshot().guesses.of_all, question.groups["group"]
    drawn = question.to_check(60)
    assert (belief.best != belief.chances.argmax(axis=1))[leaves[0].rows(drawn)].any()
    question.check(shown[drawn].to_dict())
    assert question.results().accuracy.right == 60


@pytest.mark.parametrize("learner", ["auto", "contrastive"])
def test_grades_given_by_key_lie_in_order_on_the_map(leaves, learner):
    truth = leaves[0].metadata["grade"]
    question = scale(leaves[0], examples(truth))
    step = question.teach({}, learner)
    x, guessed = question.layout["x"], question.groups["group"].astype(int)
    given = x[question.groups["given"]].groupby(guessed).median()
    assert given.to_numpy() == pytest.approx([-1, -0.5, 0, 0.5, 1], abs=0.15)
    if learner == "auto":
        assert spearmanr(x, truth)[0] > 0.75 and step.remark == question.verdict
        assert (np.rint(2 * x + 2).clip(0, 4) == guessed).all()


def test_other_grades_lie_between_and_beyond_the_users_piles(leaves):
    given = examples(leaves[0].metadata["grade"])
    question, spots = scale(leaves[0], given), {"1": (0.3, 0.4), "3": (0.3, -0.4)}
    moves = {item: spots[grade] for item, grade in given.items() if grade in spots}
    question.teach(moves, "auto", groups={item: given[item] for item in moves})
    middles = question.layout.groupby(question.groups["group"]).median()
    np.testing.assert_allclose(middles, [(0.3, y) for y in (0.8, 0.4, 0, -0.4, -0.8)], atol=0.12)
    np.testing.assert_array_equal(question.layout.loc[list(moves)], list(moves.values()))


def test_a_group_beside_the_scale_and_a_grade_with_no_examples(leaves):
    truth, values = leaves[0].metadata["grade"].astype(str), leaves[0].values.copy()
    truth.iloc[:40], values[:40, 10:] = "damaged", values[:40, 10:] + 3
    given = examples(truth)
    question = scale(open_collection(values), given)
    question.set_groups({item: "" for item, name in given.items() if name == "2"})
    question.teach({}, "auto")
    guessed, layout = question.groups["group"], question.layout
    assert ((guessed == "damaged") == (truth == "damaged")).mean() > 0.97
    middles = layout.groupby(guessed).median()
    np.testing.assert_allclose(middles, [(-1, 0), (-0.5, 0), (0.5, 0), (1, 0), (0, -1)], atol=0.2)
    assert "Give examples of “2”" in question.verdict


@pytest.mark.parametrize("count", [1, 2])
def test_very_few_examples_and_replicates_give_a_verdict(leaves, count):
    question = scale(leaves[0], examples(leaves[0].metadata["grade"], count))
    question.teach({}, "auto")
    assert question.groups["confidence"].between(0, 1).all() and np.isfinite(question.layout).all(axis=None)
    strict = question.snapshot().guesses.across(np.arange(250) % 2)
    assert strict.of_all.chances.sum(axis=1) == pytest.approx(1)


def test_shuffled_grades_are_not_said_to_be_learned(leaves):
    given, said = examples(leaves[0].metadata["grade"], 5), []
    for seed in range(12):
        shuffled = dict(zip(given, np.random.default_rng(seed).permutation([*given.values()]), strict=True))
        said.append(CANNOT_TELL in scale(leaves[0], shuffled).verdict)
    assert sum(said) >= 9


@pytest.mark.parametrize("ordered", [True, False])
def test_piles_on_a_line_are_judged_by_their_grades(leaves, ordered):
    truth = leaves[0].metadata["grade"]
    given, question = examples(truth, 20), Exploration(leaves[0]).question("severity", ordered=ordered)
    question.teach({item: (int(grade) / 2 - 1, 0) for item, grade in given.items()}, "auto", groups=given)
    missed = errors(question, truth)
    pattern = r"(\d) in 10 are exactly right, .*?(\d) in 10 within one grade \(untaught: \d and \d\)"
    exact, near = re.search(pattern, question.verdict).groups()
    assert int(exact) / 10 == pytest.approx((missed == 0).mean(), abs=0.15)
    assert int(near) / 10 == pytest.approx((missed <= 1).mean(), abs=0.15)


def test_unnamed_piles_of_a_scale_are_graded_along_their_line(leaves):
    given, question = (
        examples(leaves[0].metadata["grade"], 5),
        Exploration(leaves[0]).question("q", ordered=True),
    )
    question.teach({item: (int(grade) / 2 - 1, 0) for item, grade in given.items()}, "auto")
    grades = question.groups["group"][list(given)].map(question.snapshot().grades)
    assert grades.to_list() == [int(grade) for grade in given.values()]


def test_steps_keep_the_gaps_of_small_whole_numbers():
    assert steps_of((), ["4", "0", "1"]) == [4, 0, 1]
    assert steps_of(["1", "3", "5", "9"], ["9", "3"]) == [4, 1]
    assert steps_of((), ["100", "0.5", "10"]) == [2, 0, 1]
    assert steps_of(["low", "middle"], ["high", "low"]) == [2, 0]


def test_the_weighted_kappa_is_scikit_learns(leaves):
    truth = leaves[0].metadata["grade"]
    said = (truth + np.random.default_rng(1).choice([-2, -1, 0, 0, 1], 250)).clip(0, 3)
    question = scale(leaves[0], said.astype(str).mask(np.arange(250) < 10, "damaged").to_dict())
    found = compared(question.snapshot(), "given", "column:grade")
    kappa, near = (
        cohen_kappa_score(said[10:], truth[10:], weights="quadratic"),
        ((said - truth)[10:].abs() <= 1).mean(),
    )
    assert (found.weighted_kappa, found.within_one) == pytest.approx((kappa, near))
    pairs = np.abs(np.subtract.outer(said[10:].to_numpy(), truth[10:].to_numpy()))
    assert found.within_one_by_chance == pytest.approx((pairs <= 1).mean())
    text = agreement(found, "", "given", "column:grade")[0].children
    assert f"Of the 240 that both graded, they are within one grade on {near:.0%}" in text
    assert f"is {kappa:.2f}." in text
    assert "grade" not in agreement(Agreement(found.labels), "", "given", "column:grade")[0].children
