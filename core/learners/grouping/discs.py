"""Points that fill the unit disc evenly."""

import numpy as np

from ...arrays import EPSILON, Features, Points, Rows
from ...projection import align
from .pca import principal_plane

GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def sunflower(count: int) -> Points:
    """(count, 2): a spiral from the centre outwards (Vogel 1979)."""
    turns = np.arange(count)
    angles = GOLDEN_ANGLE * turns
    return np.sqrt(turns / max(count, 1))[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)


def disc(features: Features, rows: Rows, now: Points) -> Points:
    """(rows, 2): similar `rows` side by side, turned as they lie on the map `now`."""
    if len(rows) < 3:
        return sunflower(len(rows)) / 2
    points = principal_plane(features, rows)
    points = align(points / np.maximum(points.std(axis=0), EPSILON), now[rows], np.ones(len(rows)))
    lengths = np.linalg.norm(points, axis=1)
    ranks = (np.searchsorted(np.sort(lengths), lengths) + 0.5) / len(points)
    return points * (np.sqrt(ranks) / np.maximum(lengths, EPSILON))[:, None]
