import numpy as np

from steermap.core.learners.unmoved.guessing import blend, guess_piles
from steermap.core.learners.unmoved.resemblance import by_cosine, kernels_of


def clusters(sizes, seed=0):
    random, labels = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    return (
        random.normal(size=(len(sizes), 30))[labels] + 0.7 * random.normal(size=(len(labels), 30))
    ), labels


def first_of_each(labels, count, classes):
    return np.concatenate([np.flatnonzero(labels == each)[:count] for each in range(classes)])


def test_piles_of_very_different_sizes_are_guessed():
    features, labels = clusters([120, 12, 30])
    examples = first_of_each(labels, 3, 3)
    assert (guess_piles(kernels_of(features), examples, labels[examples]).pile == labels).mean() > 0.98


def test_a_cluster_with_no_example_is_not_guessed_with_confidence():
    features, labels = clusters([40, 40, 40])
    examples = first_of_each(labels, 4, 2)
    sureness = guess_piles(kernels_of(features), examples, labels[examples]).sureness
    assert sureness[labels == 2].max() < 0.2 < 0.7 < np.median(sureness[labels < 2])


def test_the_middle_of_one_column_can_be_a_pile():
    values = np.linspace(0, 3, 90, endpoint=False)
    labels, examples = values.astype(int), np.arange(3, 90, 8)
    guess = guess_piles(kernels_of(values[:, None]), examples, labels[examples])
    assert (guess.pile == labels).mean() > 0.85


def test_the_kernel_that_explains_the_examples_gets_the_say():
    features, labels = clusters([10, 10])
    noise = np.random.default_rng(1).normal(size=features.shape)
    shares = blend([by_cosine(noise), by_cosine(noise[::-1]), by_cosine(features)], np.eye(2)[labels] - 0.5)
    assert shares[2] > 0.6
    assert shares[1] < 0.1
