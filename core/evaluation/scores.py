"""How well a map agrees with known labels."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..arrays import Points

MAX_SCORED = 2000


def neighbour_accuracy(points: Points, labels: ArrayLike, examples: Points, known: ArrayLike) -> float:
    """The share of `points` whose nearest example has their label. Collapsing a map does not raise it."""
    if not len(points) or not len(examples):
        return float("nan")
    return float(np.mean(np.asarray(known)[KDTree(examples).query(points)[1]] == np.asarray(labels)))


def mutual_accuracy(points: Points, labels: ArrayLike) -> float:
    """The share of `points` whose nearest other point has their label."""
    if len(points) < 2:
        return float("nan")
    first, second = KDTree(points).query(points, k=2)[1].T
    other = np.where(
        first == np.arange(len(points)), second, first
    )  # a twin may come before the point itself
    return float(np.mean(np.asarray(labels)[other] == np.asarray(labels)))


def separation(points: Points, labels: ArrayLike) -> float:
    """Twice the mean silhouette (Han et al. 2023, section 6): 0 is mixed, 1 ideal, well above 1 collapsed.

    NaN where it is undefined: fewer than two classes, or as many classes as items.
    """
    from sklearn.metrics import silhouette_score

    sample = np.random.default_rng(0).permutation(len(points))[:MAX_SCORED]
    classes = np.asarray(labels)[sample]
    if not 1 < len(set(classes)) < len(classes):
        return float("nan")
    return 2 * float(silhouette_score(points[sample], classes))
