"""How well a map agrees with known labels. `points` are (items, 2), with one label for each."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import EPSILON, Floats, Points, Rows
from ..libraries import load_scipy
from ..projection.distances import distances_between
from ..threads import one_blas_thread

MAX_SCORED = 2000
FEW_PAIRS = 10_000_000  # are compared sooner than SciPy is loaded
CHUNK = 128  # rows of distances at a time, which fit a processor's cache


def neighbour_accuracy(points: Points, labels: ArrayLike, examples: Points, known: ArrayLike) -> float:
    """The share of `points` whose nearest example has their label. Collapsing a map does not raise it.

    `known` are the labels of the `examples`.
    """
    if not len(points) or not len(examples):
        return float("nan")
    return float(np.mean(np.asarray(known)[nearest(points, examples)] == np.asarray(labels)))


def nearest(points: Points, examples: Points) -> Rows:
    """For each of the `points`, which of the `examples` is nearest."""
    if len(points) * len(examples) <= FEW_PAIRS:
        return np.concatenate(
            [distances_between(chunk, examples).argmin(axis=1) for chunk in np.array_split(points, 20)]
        )
    load_scipy()
    from scipy.spatial import KDTree

    return KDTree(examples).query(points)[1]


def mutual_accuracy(points: Points, labels: ArrayLike) -> float:
    """The share of `points` whose nearest other point has their label."""
    load_scipy()
    from scipy.spatial import KDTree

    if len(points) < 2:
        return float("nan")
    first, second = KDTree(points).query(points, k=2)[1].T
    # Of two points on one spot, the other may be found before the point itself.
    other = np.where(first == np.arange(len(points)), second, first)
    return float(np.mean(np.asarray(labels)[other] == np.asarray(labels)))


def separation(points: Points, labels: ArrayLike) -> float:
    """Twice the mean silhouette (Han et al. 2023, section 6): 0 is mixed, 1 ideal, well above 1 collapsed.

    NaN where it is undefined: fewer than two classes, or as many classes as items. A large map is sampled.
    """
    sample = np.random.default_rng(0).permutation(len(points))[:MAX_SCORED]
    class_of, classes = pd.factorize(np.asarray(labels)[sample], use_na_sentinel=False)
    if not 1 < len(classes) < len(sample):
        return float("nan")
    return 2 * float(_silhouettes(points[sample], class_of).mean())


@one_blas_thread()
def _silhouettes(points: Points, class_of: Rows) -> Floats:
    """(b - a) / max(a, b), for mean distances a to the own class and b to the next (Rousseeuw 1987).

    Every coloured map shows this score, and importing scikit-learn's would delay the first by a second.
    """
    centred = points - points.mean(axis=0, dtype=np.float64)
    is_member = class_of[:, None] == np.arange(class_of.max() + 1)
    sizes, members = is_member.sum(axis=0), is_member.astype(float)
    chunks = np.split(centred, range(CHUNK, len(centred), CHUNK))
    sums = np.concatenate([distances_between(chunk, centred) @ members for chunk in chunks])
    within = sums[is_member] / np.maximum(sizes[class_of] - 1, 1)
    between = np.where(is_member, np.inf, sums / sizes).min(axis=1)
    return (sizes[class_of] > 1) * (between - within) / np.maximum(np.maximum(within, between), EPSILON)
