"""Metric multidimensional scaling by majorisation (de Leeuw 1977)."""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from ..arrays import EPSILON, Distances, Points

TOLERANCE = 1e-4  # the share by which an iteration must still lower the stress
SOFTNESS = 0.02  # spots that are nearly as good as the best share a start, or points would heap on anchors
RELAXATION = 1.8  # any step length below 2 still descends, and a long one halves the iterations
PLACING_RELAXATION = 1.5  # shorter, because a good start would be overshot


def stress(distances: Distances, spans: Distances) -> float:
    """Kruskal's stress-1 of map distances `spans` at their best scale: 0 is a perfect map, 1 the worst."""
    norms = float(np.vdot(distances, distances)) * float(np.vdot(spans, spans))
    return float(np.sqrt(max(1 - np.vdot(distances, spans) ** 2 / norms, 0))) if norms else 0.0


def classical_scaling(distances: Distances) -> Points:
    """The two leading principal coordinates (Torgerson 1952)."""
    squares = distances**2
    products = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    values, vectors = eigh(products, subset_by_index=(len(products) - 2, len(products) - 1))
    points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    # An eigenvector's sign is arbitrary; fixing it gives the same map on every machine.
    return points * np.where((points**3).sum(axis=0) < 0, -1, 1)


def smacof(distances: Distances, start: Points, iterations: int) -> tuple[Points, float]:
    """Improve `start` for at most `iterations` rounds. Returns the points and their stress."""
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


def trilaterate(distances: Distances, anchors: Points, iterations: int = 10) -> Points:
    """Place points at `distances` (points, anchors) from anchors that stay where they are.

    In many dimensions a point creeps round the map only slowly, so it starts at the anchors' spots where its
    own stress would be least.
    """
    centre = anchors.mean(axis=0)
    anchors = (anchors - centre).astype(distances.dtype)
    # With these columns, one product gives all squared spans (never quite 0), and another each step's sums.
    ones, floor = np.ones((len(anchors), 1), anchors.dtype), 1e-5 * (anchors**2).max() + EPSILON
    squaring = np.hstack([-2 * anchors, ones, (anchors**2).sum(axis=1, keepdims=True) + floor]).T
    summing = np.hstack([anchors, ones])
    among = cdist(anchors, anchors).astype(distances.dtype)
    costs = (among**2).sum(axis=0) - distances @ (2 * among)
    costs -= costs.min(axis=1, keepdims=True)
    costs /= -SOFTNESS * costs.mean(axis=1, keepdims=True) - EPSILON
    sums = np.exp(np.maximum(costs, -20, out=costs), out=costs) @ summing
    points = sums[:, :2] / sums[:, 2:]
    for _ in range(iterations):
        spans = np.column_stack([points, (points**2).sum(axis=1), np.ones_like(points[:, 0])]) @ squaring
        np.sqrt(spans, out=spans)
        sums = np.divide(distances, spans, out=spans) @ summing
        points += PLACING_RELAXATION * ((sums[:, 2:] * points - sums[:, :2]) / len(anchors) - points)
    return points + centre
