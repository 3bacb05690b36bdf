import numpy as np
import pytest
from scipy.spatial import KDTree

from steermap.core.projection import nearest as search
from steermap.core.projection import neighbours
from steermap.core.projection.nearest import MISSING, approximate_neighbours, nearest
from steermap.core.projection.neighbours import neighbour_map


def sheets(count, width):
    """Four far-apart clusters, each a flat sheet, so that a map can keep nearly every neighbour."""
    random, kinds = np.random.default_rng(0), np.arange(count) % 4
    features = 30 * random.normal(size=(4, width))[kinds] + random.random((count, 2)) @ random.normal(
        size=(2, width)
    )
    return (features - features.mean(axis=0)).astype(np.float32), kinds


def ten_nearest(points):
    return KDTree(points).query(points, 11)[1][:, 1:]


def share_of(wanted, found):
    return (wanted[:, :, None] == found[:, None]).any(axis=2).mean()


@pytest.fixture
def small_sample(monkeypatch):
    monkeypatch.setattr(neighbours, "MOST_SOLVED", 60)
    monkeypatch.setattr(neighbours, "SETTLING_STEPS", (50, 50))


def test_the_nearest_are_exact_and_in_order(monkeypatch):
    monkeypatch.setattr(search, "BLOCK", 1)
    queries, anchors = np.split(np.random.default_rng(0).normal(size=(700, 5)), [600])
    np.testing.assert_array_equal(nearest(queries, anchors, 4), KDTree(anchors).query(queries, 4)[1])


def test_approximate_neighbours_are_nearly_all_true_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr(search, "CELL", 64)
    vectors = np.random.default_rng(0).normal(size=(3000, 5)).astype(np.float32)
    found = approximate_neighbours(vectors, 10, 0)
    assert share_of(ten_nearest(vectors), found) > 0.95
    monkeypatch.setattr(search, "cores", lambda: 5)
    np.testing.assert_array_equal(approximate_neighbours(vectors, 10, 0), found)


def test_duplicates_find_each_other_and_never_themselves():
    kinds = np.arange(4000) % 2
    found = approximate_neighbours(np.eye(2, dtype=np.float32)[kinds], 10, 0)
    assert (kinds[found] == kinds[:, None]).all() and (found != np.arange(4000)[:, None]).all()


def test_neighbours_that_do_not_exist_are_missing():
    found = approximate_neighbours(np.array([[0], [1], [3]], np.float32), 3, 0)
    assert found.tolist() == [[1, 2, MISSING], [0, 2, MISSING], [1, 0, MISSING]]


def test_a_large_map_settles_on_the_neighbours_of_items_outside_its_sample(small_sample):
    (features, kinds), reports = sheets(1200, 140), []
    points = neighbour_map(features, 0, lambda *report: reports.append(report))
    assert (kinds[ten_nearest(points)] == kinds[:, None]).mean() > 0.99
    assert share_of(ten_nearest(features), ten_nearest(points)) > 0.65
    assert reports == sorted(reports) and reports[-1] == (300, 300)
    np.testing.assert_array_equal(neighbour_map(features, 0, lambda *_: None), points)


@pytest.mark.parametrize("width", [1, 140])
def test_a_large_map_is_drawn_though_its_sample_is_all_alike(small_sample, width):
    features = np.zeros((600, width), np.float32)
    features[-1] = 1
    points = neighbour_map(features - features.mean(axis=0), 0, lambda *_: None)
    assert np.isfinite(points).all() and np.ptp(points, axis=0).any()
