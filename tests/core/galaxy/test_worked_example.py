"""Fig. 2 of Xie et al. (2018): dog, walk and happy."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize

from steermap.core.galaxy.coembedding import forest
from steermap.core.galaxy.coembedding.binding import bind, median_without_outliers

DOG, WALK, HAPPY = range(3)
HOMES = np.array([(0.1, 0.1), (0.9, 0.2), (0.5, 0.9)])  # the words' own t-SNE
PICTURES = [
    ((0.22, 0.50), [DOG, HAPPY]),  # too far from happy
    ((0.25, 0.58), [DOG]),
    ((0.25, 0.42), [DOG]),
    ((0.41, 0.55), [DOG, WALK]),
    ((0.42, 0.60), [DOG, WALK]),
    ((0.45, 0.50), [DOG, WALK, HAPPY]),
    ((0.48, 0.60), [WALK]),
    ((0.58, 0.42), [HAPPY]),
    ((0.60, 0.36), [HAPPY, DOG]),  # too far from dog
]
VISUAL = np.array([place for place, _ in PICTURES])
SAID = sparse.csc_array(np.array([[word in words for word in range(3)] for _, words in PICTURES], float))


@pytest.fixture
def bindings():
    return [bind(np.eye(3)[word], SAID, VISUAL, min_simi=0.8, max_dist=0.2) for word in range(3)]


def places_of(bindings):
    return np.array([binding.place for binding in bindings])


def test_each_word_loses_the_picture_that_is_too_far(bindings):
    kept = [binding.rows[binding.is_kept].tolist() for binding in bindings]
    assert kept == [[0, 1, 2, 3, 4, 5], [3, 4, 5, 6], [5, 7, 8]]


def test_a_word_sits_at_the_geometric_median_of_its_pictures(bindings):
    for binding in bindings:
        points = VISUAL[binding.rows[binding.is_kept]]

        def cost(place, points=points):
            return np.hypot(*(points - place).T).sum()

        assert cost(binding.place) < 1.005 * minimize(cost, points.mean(axis=0), method="Nelder-Mead").fun


def test_the_confidences_are_those_of_the_figure(bindings):
    confidence = forest.confidences(bindings, len(VISUAL))
    assert confidence[WALK, DOG] == 0.75
    assert confidence[WALK, HAPPY] == 0.25


@pytest.mark.parametrize(("min_conf", "parent_of_walk"), [(0.7, DOG), (0.8, forest.NONE)])
def test_dog_constructs_walk_and_happy_is_a_root(bindings, min_conf, parent_of_walk):
    constructors = forest.word_constructors(forest.confidences(bindings, 9), bindings, min_conf)
    assert constructors.tolist() == [forest.NONE, parent_of_walk, forest.NONE]


def test_roots_stay_at_home_and_the_rest_keep_their_offsets(bindings):
    places, of_words = places_of(bindings), np.array([forest.NONE, DOG, forest.NONE])
    of_pictures = forest.picture_constructors(bindings, len(VISUAL))
    assert of_pictures.tolist() == [DOG] * 3 + [WALK] * 4 + [HAPPY] * 2

    words = forest.reconstruct_words(places, HOMES, of_words, np.full(3, np.inf))
    pictures = forest.reconstruct(VISUAL, of_pictures, places, words, np.full(9, 0.2))
    np.testing.assert_allclose(words[[DOG, HAPPY]], HOMES[[DOG, HAPPY]])
    np.testing.assert_allclose(words[WALK] - words[DOG], places[WALK] - places[DOG])
    np.testing.assert_allclose(pictures[:7] - HOMES[DOG], VISUAL[:7] - places[DOG])
    np.testing.assert_allclose(pictures[7:] - HOMES[HAPPY], VISUAL[7:] - places[HAPPY])


def test_a_similar_word_binds_a_picture_only_above_min_simi():
    similarity = np.array([0.0, 1.0, 0.85])
    assert bind(similarity, SAID, VISUAL, 0.9, 1).rows.tolist() == [3, 4, 5, 6]
    loose = bind(similarity, SAID, VISUAL, 0.8, 1)
    assert dict(zip(loose.rows, loose.simi, strict=True)) == {
        0: 0.85,
        3: 1,
        4: 1,
        5: 1,
        6: 1,
        7: 0.85,
        8: 0.85,
    }


def test_of_two_far_crowds_the_median_keeps_the_larger():
    random = np.random.default_rng(0)
    points = np.vstack([random.normal(0.2, 0.03, (300, 2)), random.normal(0.8, 0.03, (200, 2))])
    median, is_kept = median_without_outliers(points, np.ones(500), 0.2)
    assert is_kept.tolist() == [True] * 300 + [False] * 200
    np.testing.assert_allclose(median, 0.2, atol=0.01)


def test_grafting_a_word_under_its_descendant_makes_no_cycle():
    assert forest.grafted(np.array([forest.NONE, 0, 1]), 0, 2).tolist() == [2, 0, forest.NONE]
