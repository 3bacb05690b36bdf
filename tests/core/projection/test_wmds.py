import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist, pdist
from sklearn.manifold import smacof as their_smacof

from steermap.core.projection import align, normalised, place_among, project, stress_of
from steermap.core.projection.distances import distances_within, weighted
from steermap.core.projection.smacof import smacof


def even(count):
    return np.full(count, 1 / count)


def plane_in_space(count, seed=0):
    random = np.random.default_rng(seed)
    points = random.normal(size=(count, 2)) * (3, 1)
    basis, _ = np.linalg.qr(random.normal(size=(20, 2)))
    return points, (points @ basis.T).astype(np.float32)


@pytest.mark.parametrize("count", [3, 60, 1500], ids=["three", "solved whole", "by landmarks"])
def test_a_known_layout_is_recovered(count):
    points, features = plane_in_space(count)
    projection = project(features, even(20))
    assert procrustes(points, projection.points)[2] < 1e-4
    assert projection.stress < 0.01


def test_weights_choose_which_layout_is_drawn():
    features = np.random.default_rng(0).normal(size=(50, 4))
    projection = project(features, np.array([0, 0.2, 0, 0.8]))
    assert pdist(projection.points) == pytest.approx(
        pdist(features[:, [1, 3]] * np.sqrt([0.2, 0.8])), abs=1e-3
    )


def test_the_distance_is_weighted_euclidean():
    features, weights = np.random.default_rng(0).normal(size=(9, 3)), np.array([0.5, 0, 0.5])
    assert distances_within(weighted(features, weights)) == pytest.approx(
        cdist(features, features, w=weights)
    )


@settings(max_examples=25, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), count=st.integers(3, 25))
def test_stress_never_rises(seed, count):
    random = np.random.default_rng(seed)
    distances, start = distances_within(random.normal(size=(count, 6))), random.normal(size=(count, 2))
    stresses = [smacof(distances, start, iterations)[1] for iterations in range(12)]
    assert (np.diff(stresses) <= 1e-7).all()


def test_the_stress_is_as_low_as_scikit_learns():
    features = np.random.default_rng(0).gamma(2, size=(120, 12))
    theirs, _ = their_smacof(cdist(features, features), n_init=4, random_state=0)
    assert project(features, even(12)).stress <= 1.01 * stress_of(features, even(12), theirs)


def test_a_warm_start_stays_put_and_a_tangled_one_is_given_up():
    features = np.random.default_rng(0).normal(size=(80, 8)) * np.arange(8, 0, -1)
    first = project(features, even(8))
    turned = first.points[:, ::-1]
    assert np.abs(project(features, even(8), start=turned).points - turned).max() < 0.05 * np.ptp(turned)
    tangled = np.random.default_rng(1).permutation(first.points)
    assert project(features, even(8), start=tangled).stress < 1.01 * first.stress


@pytest.mark.parametrize(
    "features",
    [
        np.zeros((5, 3)),
        np.eye(2),
        np.arange(6.0)[:, None],
        np.repeat(np.eye(3), 4, axis=0),
        np.zeros((600, 2)),
    ],
    ids=["identical", "two items", "one feature", "duplicates", "many identical"],
)
def test_degenerate_data_gives_a_finite_map_in_view(features):
    projection = project(features, even(features.shape[1]))
    assert np.abs(normalised(projection.points)).max() <= 1 + 1e-9
    assert projection.stress < 0.01


def test_new_items_are_placed_on_a_map_of_any_size_and_direction():
    points, features = plane_in_space(50)
    drawn = 0.1 * points[:, ::-1] + 5
    placed = place_among(features, even(20), np.arange(40, 50), np.arange(40), drawn[:40])
    assert placed == pytest.approx(drawn[40:], abs=0.01)


def test_alignment_undoes_a_turn_and_a_mirror():
    points, _ = plane_in_space(10)
    points -= points.mean(axis=0)
    mirrored = points @ np.array([[0.6, 0.8], [0.8, -0.6]]) + 3
    assert align(mirrored, points, np.ones(10)) == pytest.approx(points)
