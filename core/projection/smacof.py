"""Metric multidimensional scaling by majorisation (de Leeuw 1977)."""

import numpy as np

from ..arrays import EPSILON, Distances, Points
from ..threads import one_blas_thread

TOLERANCE = 1e-4  # the share by which an iteration must still lower the stress
RELAXATION = 1.8  # any step length below 2 still descends, and a long one halves the iterations


def stress(distances: Distances, spans: Distances) -> float:
    """Kruskal's stress-1 of map distances `spans` at their best scale: 0 is a perfect map, 1 the worst."""
    norms = float(np.vdot(distances, distances)) * float(np.vdot(spans, spans))
    return float(np.sqrt(max(1 - np.vdot(distances, spans) ** 2 / norms, 0))) if norms else 0.0


def classical_scaling(distances: Distances) -> Points:
    """(items, 2): the leading principal coordinates of (items, items) `distances` (Torgerson 1952)."""
    from scipy.linalg import eigh

    squares = distances**2
    products = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    with one_blas_thread():
        values, vectors = eigh(products, subset_by_index=(len(products) - 2, len(products) - 1))
    points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    # An eigenvector's sign is arbitrary; fixing it gives the same map on every machine.
    return points * np.where((points**3).sum(axis=0) < 0, -1, 1)


def smacof(distances: Distances, start: Points, iterations: int) -> tuple[Points, float]:
    """Fit the (items, 2) `start` to the (items, items) `distances`, in at most `iterations` rounds.

    Returns the points and their stress. A round is a Guttman transform, taken as a longer step.
    """
    from scipy.spatial.distance import cdist

    points, previous = start - start.mean(axis=0), np.inf
    for iteration in range(iterations + 1):
        spans = cdist(points, points)
        current = stress(distances, spans)
        if iteration == iterations or previous - current <= TOLERANCE * current:
            break
        previous = current
        fitted = points * (np.vdot(distances, spans) / max(np.vdot(spans, spans), EPSILON))
        ratios = distances / np.maximum(spans, EPSILON, out=spans)
        guttman = (ratios.sum(axis=1)[:, None] * points - ratios @ points) / len(points)
        points = fitted + RELAXATION * (guttman - fitted)
    return points, current
