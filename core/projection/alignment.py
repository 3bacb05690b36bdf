"""A layout has no position, direction or size of its own. These functions give it steady ones."""

import numpy as np

from ..arrays import EPSILON, Floats, Points


def normalised(points: Points) -> Points:
    """Centred and scaled to fill [-1, 1] along the longer axis."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (points - (low + high) / 2) / max((high - low).max() / 2, EPSILON)


def align(points: Points, target: Points, importance: Floats) -> Points:
    """Turn and mirror `points` to lie most like `target`, each counting as much as its `importance`.

    This is the orthogonal Procrustes problem (Schönemann 1966). The result is centred on the origin.
    """
    centred = points - np.average(points, axis=0, weights=importance)
    wanted = target - np.average(target, axis=0, weights=importance)
    left, _, right = np.linalg.svd((centred * importance[:, None]).T @ wanted)
    return centred @ (left @ right)
