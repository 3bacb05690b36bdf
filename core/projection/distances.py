"""Euclidean distances as a matrix product."""

import numpy as np

from ..arrays import Distances, Features, Weights


def weighted(features: Features, weights: Weights) -> Features:
    """Features whose plain distances are the weighted distances of Wang et al. 2021, eq. 1b.

    Those of weight 0 are left out, which after teaching is often most of them.
    """
    used = np.flatnonzero(weights)
    kept = features if len(used) == len(weights) else features.take(used, axis=1)
    return kept * np.sqrt(weights[used]).astype(features.dtype)


def distances_between(these: Features, those: Features) -> Distances:
    """(len(these), len(those)). Centre the inputs first, or rounding swamps the small distances."""
    squares = these @ those.T
    squares *= -2
    squares += np.vecdot(these, these)[:, None]
    squares += np.vecdot(those, those)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


def distances_within(features: Features) -> Distances:
    """(items, items), for the rows of (items, features) `features`."""
    centred = features - features.mean(axis=0, dtype=np.float64)
    distances = distances_between(centred, centred)
    np.fill_diagonal(distances, 0)
    return distances
