"""Drags that mean nothing among themselves (Wang et al. 2021, section 3.3).

A map has no scale, so items that all came closer, or all moved apart, only did so relative to the rest.
"""

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ..arrays import Distances, Floats, Rows
from .protocol import Lesson

SAMPLED = 3
UNCHANGED = 0.02  # map units by which a distance may change and still count as the same


def needs_background(lesson: Lesson) -> bool:
    """Whether the drags gathered one cluster, broke one up, or concern two items only."""
    rows = lesson.feedback.rows
    if len(lesson.layout) - len(rows) < 2:
        return False
    before, after = pdist(lesson.layout[rows]), pdist(lesson.feedback.positions)
    # In a heap, some pair that was already close often ends up a little farther apart.
    heaped = after.max() < np.ptp(lesson.layout) / 6
    return bool(heaped or (after <= before + UNCHANGED).all() or (after >= before - UNCHANGED).all())


def sample_background(lesson: Lesson) -> Rows:
    unmoved = np.setdiff1d(np.arange(len(lesson.layout)), lesson.feedback.rows)
    return lesson.random.permutation(unmoved)[:SAMPLED]


def with_background(lesson: Lesson, sampled: Rows) -> tuple[Rows, Distances, Floats]:
    """Rows, their wanted distances, and each pair's importance (Wang et al. 2021, eq. 6).

    Pairs of a moved and a sampled item do not count: the user said nothing about them.
    """
    rows = np.concatenate([lesson.feedback.rows, sampled])
    moved = np.arange(len(rows)) < len(lesson.feedback.rows)
    positions = lesson.arranged[rows]
    return rows, cdist(positions, positions), (moved[:, None] == moved).astype(float)
