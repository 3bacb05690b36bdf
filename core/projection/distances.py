"""Euclidean distances as a matrix product."""

import numpy as np

from ..arrays import Distances, Features, Weights


def weighted(features: Features, weights: Weights) -> Features:
    """Features whose plain distances are the weighted distances of Wang et al. 2021, eq. 1b."""
    used = np.flatnonzero(weights)
    kept = features if len(used) == len(weights) else features[:, used]
    return kept * np.sqrt(weights[used]).astype(features.dtype)


def distances_between(these: Features, those: Features) -> Distances:
    """(len(these), len(those)). Centre the inputs first, or rounding swamps the small distances."""
    squares = these @ (-2 * those.T)
    squares += np.einsum("ij,ij->i", these, these)[:, None]
    squares += np.einsum("ij,ij->i", those, those)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


def distances_within(features: Features) -> Distances:
    """(items, items), for the rows of (items, features) `features`."""
    centred = features - features.mean(axis=0, dtype=np.float64)
    distances = distances_between(centred, centred)
    np.fill_diagonal(distances, 0)
    return distances
