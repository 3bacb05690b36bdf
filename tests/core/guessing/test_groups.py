"""The one model of groups, on made-up items whose truth is known."""

import numpy as np
import pytest

from steermap.core.guessing import Views, groups, guess_groups, process, questions, views
from steermap.core.guessing.verdict import is_told_apart
from steermap.core.guessing.views import OWN


def clusters(sizes, noise=0.7, seed=0, width=30):
    random, labels = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    return random.normal(size=(len(sizes), width))[labels] + noise * random.normal(
        size=(len(labels), width)
    ), labels


def seen(**raw):
    raw = {OWN if name == "own" else name: values for name, values in raw.items()}
    count = len(next(iter(raw.values())))
    return Views(lambda rows: {name: values[rows] for name, values in raw.items()}, count, count)


def taught(views, labels, count=5, classes=None):
    examples = np.concatenate(
        [np.flatnonzero(labels == each)[:count] for each in range(classes or labels.max() + 1)]
    )
    return guess_groups(views, examples, labels[examples])


def test_a_known_items_score_is_what_a_fit_without_it_gives():
    features = np.random.default_rng(0).normal(size=(12, 5)).astype(np.float32)
    kernel, targets = process.Kernel(features @ features.T + 1, np.ones(5)), features[:8, :1] ** 2
    whole = process.Regression(kernel, np.arange(8)).scores(targets)
    without = process.Regression(kernel, np.arange(1, 8))
    slopes, intercept = without.linear(features, targets[1:])
    assert whole[0] == pytest.approx(without.scores(targets[1:])[0], abs=1e-3)
    assert whole[0] == pytest.approx(features[0] @ slopes + intercept, abs=1e-3)


def test_the_view_that_explains_the_examples_gets_the_weight():
    quiet, labels = clusters([60, 60])
    loud = np.random.default_rng(1).permutation(clusters([40, 40, 40], noise=0.2)[0])
    guesses = taught(seen(loud=loud, quiet=quiet), labels)
    assert guesses.weights[30:].sum() > 2 * guesses.weights[:30].sum()
    assert (guesses.of_all.best == labels).mean() > 0.97


def test_one_telling_column_is_found_among_hundreds():
    random, labels = np.random.default_rng(0), np.arange(300) % 2
    values = random.normal(size=(300, 400))
    values[:, 7] += 8 * labels
    guesses = taught(seen(own=values), labels, 8)
    assert guesses.blend[2:].sum() > 0.5 and (guesses.of_all.best == labels).mean() > 0.9


def test_the_middle_of_one_column_can_be_a_group():
    values = np.linspace(0, 3, 90, endpoint=False)
    labels, examples = values.astype(int), np.arange(3, 90, 8)
    guesses = guess_groups(seen(own=values[:, None]), examples, labels[examples])
    assert (guesses.of_all.best == labels).mean() > 0.85


@pytest.mark.parametrize("sizes", [[490, 10], [245, 245, 10]])
def test_a_class_of_two_in_a_hundred_is_not_swollen(sizes):
    shares = []
    for seed in range(5):
        features, labels = clusters(sizes, noise=1.3, seed=seed)
        best, rare = taught(seen(own=features), labels).of_all.best, labels.max()
        assert (best[labels == rare] == rare).mean() >= 0.7
        shares.append((best == rare).mean())
    assert np.mean(shares) < 0.06


def test_labels_that_mean_nothing_are_not_told_apart():
    everything = seen(own=clusters([100, 100, 100])[0])
    found = [
        guess_groups(everything, np.random.default_rng(seed).permutation(300)[:15], np.arange(15) % 3)
        for seed in range(20)
    ]
    assert sum(map(is_told_apart, found)) <= 3
    assert np.median([each.of_all.confidence.mean() for each in found]) < 0.4


def test_confidence_is_the_chance_of_being_right():
    confidence, is_right = [], []
    for seed in range(12):
        features, labels = clusters([80] * 4, noise=2.2, seed=seed)
        guesses = taught(seen(own=features), labels)
        confidence += list(np.delete(guesses.of_all.confidence, guesses.examples))
        is_right += list(np.delete(guesses.of_all.best == labels, guesses.examples))
    gaps = np.bincount((10 * np.array(confidence)).astype(int), np.subtract(confidence, is_right))
    assert 0.5 < np.mean(is_right) < 0.9 and np.abs(gaps).sum() / len(is_right) < 0.1


def test_a_kind_with_no_example_gets_a_low_confidence_and_is_asked_about():
    features, labels = clusters([40, 40, 40])
    guesses = taught(seen(own=features), labels, classes=2)
    confidence = guesses.of_all.confidence
    assert confidence[labels == 2].max() < 0.5 < 0.8 < np.median(confidence[labels < 2])
    asked = questions.suggestions(guesses, 200, barred=np.array([119]))
    assert labels[asked[0]] == 2 and sorted(asked) == [*range(5, 40), *range(45, 119)]


def test_wrong_labels_are_the_first_doubts():
    features, labels = clusters([60, 60, 60], noise=1.2)
    wrong = np.arange(0, 180, 20)
    labels[wrong] = (labels[wrong] + 1) % 3
    assert set(wrong) <= set(questions.doubts(guess_groups(seen(own=features), np.arange(180), labels), 12))


def test_a_large_collection_is_guessed_from_a_pool_and_kept_as_bytes(monkeypatch):
    monkeypatch.setattr(groups, "MAX_UNMOVED", 60)
    monkeypatch.setattr(views, "COMPACT", 0)
    features, labels = clusters([1500, 1500, 100])
    guesses, rows = taught(seen(own=features), labels), np.arange(0, 3100, 7)
    assert (guesses.of_all.best == labels).mean() > 0.99
    np.testing.assert_allclose(guesses.of(rows).chances, guesses.of_all.chances[rows], atol=0.02)
