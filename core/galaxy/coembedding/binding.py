"""Binds a word to its pictures and places it among them (Xie et al. 2018, eq. 6-10)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats, Points, Rows

if TYPE_CHECKING:
    from scipy import sparse

SMOOTHING = 1e-3  # of the map's width; lets the median step off a picture that it has landed on
TOLERANCE = 2e-4
MOST_STEPS = 200
SHARE_REMOVED = 0.1  # of the outliers at a time; one by one, as in the paper, for the last ten


@dataclass(frozen=True, eq=False)
class Binding:
    """One word and its related pictures."""

    rows: Rows
    simi: Floats  # eq. 6, for each of `rows`
    sureness: Floats  # of the picture's own word that gave `simi`
    place: Floats  # eq. 9: in the pictures' own t-SNE
    distances: Floats  # from `place`
    is_kept: np.ndarray  # whether the picture outlasted the removal of outliers (eq. 10)


def bind(
    similarity: Floats, occurrences: sparse.csc_array, visual: Points, min_simi: float, max_dist: float
) -> Binding:
    """Relate a word to the pictures with a keyword at least `min_simi` like it, and place it among them.

    `similarity` (keywords,) is the word's to every keyword. `occurrences` (pictures, keywords) marks each
    picture's own, and `visual` (pictures, 2) is their t-SNE.
    """
    simi, sureness = np.zeros(len(visual)), np.zeros(len(visual))
    (near,) = np.nonzero(similarity >= min_simi)
    for keyword in near[np.argsort(similarity[near])]:  # the most similar is written last
        cells = slice(occurrences.indptr[keyword], occurrences.indptr[keyword + 1])
        pictures = occurrences.indices[cells]
        simi[pictures], sureness[pictures] = similarity[keyword], occurrences.data[cells]
    (rows,) = np.nonzero(simi)
    place, is_kept = median_without_outliers(visual[rows], simi[rows], max_dist)
    return Binding(rows, simi[rows], sureness[rows], place, np.hypot(*(visual[rows] - place).T), is_kept)


def median_without_outliers(points: Points, weights: Floats, max_dist: float) -> tuple[Floats, np.ndarray]:
    """The median (2,), and which `points` stay: the farthest go until all are within `max_dist` of it."""
    is_kept = np.zeros(len(points), dtype=bool)
    if not len(points):
        return np.zeros(2), is_kept
    kept, plane = np.arange(len(points)), points @ [1, 1j]
    median = complex(np.average(plane, weights=weights))
    while True:
        median = _geometric_median(plane[kept], weights[kept], median)
        distances = np.abs(plane[kept] - median)
        outliers = np.count_nonzero(distances > max_dist)
        if not outliers or len(kept) == 1:
            is_kept[kept] = True
            return np.array([median.real, median.imag]), is_kept
        staying = len(kept) - math.ceil(SHARE_REMOVED * outliers)
        kept = kept[np.argpartition(distances, staying - 1)[:staying]]


def _geometric_median(plane: np.ndarray, weights: Floats, start: complex) -> complex:
    """The point with the least weighted sum of distances (eq. 9), by Weiszfeld's iteration."""
    for _ in range(MOST_STEPS):
        pulls = weights / (np.abs(plane - start) + SMOOTHING)
        start, previous = complex(plane @ pulls / pulls.sum()), start
        if abs(start - previous) < TOLERANCE:
            break
    return start
