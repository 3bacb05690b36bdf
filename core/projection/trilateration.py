"""Points placed against anchors that stay where they are."""

import numpy as np

from ..arrays import EPSILON, Distances, Points
from .distances import distances_within

ITERATIONS = 6
RELAXATION = 1.5
SOFTNESS = 0.02  # spots nearly as good as the best share a start, or points would heap on the anchors


def trilaterate(distances: Distances, anchors: Points) -> Points:
    """The positions that best keep `distances` (points, anchors), from the better of two starts."""
    centre = anchors.mean(axis=0)
    anchors = (anchors - centre).astype(distances.dtype)
    starts = _solved_as_flat(distances, anchors), _best_spots(distances, anchors)
    flat_error, spot_error = (((_spans(each, anchors) - distances) ** 2).sum(axis=1) for each in starts)
    points = np.where((flat_error < spot_error)[:, None], *starts)
    for _ in range(ITERATIONS):
        ratios = distances / _spans(points, anchors)
        guttman = (ratios.sum(axis=1, keepdims=True) * points - ratios @ anchors) / len(anchors)
        points += RELAXATION * (guttman - points)
    return points + centre


def _solved_as_flat(distances: Distances, anchors: Points) -> Points:
    """Exact where the distances come from a plane (de Silva and Tenenbaum 2004)."""
    return (distances**2 - (anchors**2).sum(axis=1)) @ np.linalg.pinv(-2 * anchors, rtol=1e-3).T


def _best_spots(distances: Distances, anchors: Points) -> Points:
    """The anchors' spots of least stress. In many dimensions a point creeps round the map only slowly."""
    among = distances_within(anchors).astype(distances.dtype)
    costs = (among**2).sum(axis=0) - distances @ (2 * among)
    costs -= costs.min(axis=1, keepdims=True)
    costs /= -SOFTNESS * costs.mean(axis=1, keepdims=True) - EPSILON
    shares = np.exp(np.maximum(costs, -20, out=costs), out=costs)
    return shares @ anchors / shares.sum(axis=1, keepdims=True)


def _spans(points: Points, anchors: Points) -> Distances:
    """As one matrix product, and never quite 0, so that they can be divided by."""
    floor = 1e-5 * (anchors**2).max() + EPSILON
    left = np.column_stack([points, (points**2).sum(axis=1), np.ones_like(points[:, 0])])
    right = np.column_stack([-2 * anchors, np.ones_like(anchors[:, 0]), (anchors**2).sum(axis=1) + floor])
    squares = left @ right.T
    return np.sqrt(squares, out=squares)
