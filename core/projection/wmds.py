"""Weighted multidimensional scaling (Wang et al. 2021, eq. 1), in time and memory linear in the items."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON, Features, Points, Rows, Weights
from ..libraries import load_scipy
from ..threads import cores, one_blas_thread
from .distances import distances_between, distances_within, weighted
from .smacof import classical_scaling, smacof, stress
from .trilateration import Anchors

SOLVED_WHOLE = 500
LANDMARKS = 350  # in a larger collection these are solved, and every other item is placed against them
CHUNK = 512
TRIAL_ITERATIONS = 12
MAX_ITERATIONS = 200
FAMILIARITY = 1.01  # a map that resembles the last one is worth this much more stress


@dataclass(frozen=True)
class Projection:
    points: Points
    stress: float


@one_blas_thread()
def project(
    features: Features, weights: Weights, *, start: Points | None = None, keep: Rows | None = None
) -> Projection:
    """(items, 2) points whose distances match the weighted distances of (items, features) `features`.

    `start` is a layout to continue from; it is given up only where starting afresh is clearly better. The
    rows in `keep` are the first to be chosen as landmarks.
    """
    load_scipy()
    landmarks = _landmarks(len(features), keep)
    distances = distances_within(weighted(features[landmarks], weights))
    best, best_stress = smacof(distances, classical_scaling(distances), TRIAL_ITERATIONS)
    if start is not None and np.ptp(start[landmarks], axis=0).any():
        # Items dropped on one spot, or on one line, would otherwise never leave it.
        jitter = np.random.default_rng(0).normal(scale=1e-3 * np.ptp(start), size=best.shape)
        warm, warm_stress = smacof(distances, start[landmarks] + jitter, TRIAL_ITERATIONS)
        best = warm if warm_stress <= FAMILIARITY * best_stress else best
    solved, solved_stress = smacof(distances, best, MAX_ITERATIONS)

    points = np.empty((len(features), 2))
    points[landmarks] = solved
    others = np.delete(np.arange(len(features)), landmarks)
    points[others] = place_among(features, weights, others, landmarks, solved)
    return Projection(points, stress_of(features, weights, points) if len(others) else solved_stress)


@one_blas_thread()
def place_among(features: Features, weights: Weights, rows: Rows, known: Rows, positions: Points) -> Points:
    """Positions for `rows` on a map where the `known` rows are at `positions`, and stay there."""
    if not len(rows):
        return np.empty((0, 2))
    chosen = _landmarks(len(known))
    anchors, anchor_features = Anchors(positions[chosen]), weighted(features[known[chosen]], weights)
    spans, distances = distances_within(positions[chosen]), distances_within(anchor_features)
    # At a solution of the scaling problem, this ratio turns feature distances into map distances.
    to_map = float(np.vdot(spans, spans)) / max(float(np.vdot(spans, distances)), EPSILON)

    def place(chunk: Rows) -> Points:
        to_anchors = distances_between(weighted(features[chunk], weights), anchor_features)
        to_anchors *= to_map
        return anchors.trilaterate(to_anchors)

    with ThreadPoolExecutor(cores()) as pool:
        placed = pool.map(place, np.array_split(rows, math.ceil(len(rows) / CHUNK)))
        return np.concatenate(list(placed), dtype=float)


def stress_of(features: Features, weights: Weights, points: Points) -> float:
    """The stress of any layout; in a large collection, that of a fixed sample of its items."""
    sample = np.random.default_rng(1).permutation(len(points))[:SOLVED_WHOLE]
    return stress(distances_within(weighted(features[sample], weights)), distances_within(points[sample]))


def _landmarks(count: int, keep: Rows | None = None) -> Rows:
    """The same sample every time, so that an unchanged model gives an unchanged map."""
    order = np.random.default_rng(0).permutation(count)
    if keep is not None:
        order = np.concatenate([keep, order[~np.isin(order, keep)]])
    return np.sort(order if count <= SOLVED_WHOLE else order[:LANDMARKS])
