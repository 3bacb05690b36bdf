"""Drags that mean nothing among themselves (Wang et al. 2021, section 3.3).

A map has no scale, so items that all came closer, or all moved apart, only did so relative to the rest.
"""

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ...arrays import Distances, Floats, Rows
from ..protocol import Lesson
from .piles import piles

FEW = 6  # moved items: more than this, spread out, are a pattern and not a scattering
TIGHT = 1 / 6  # of the map's width: drops that all lie within it were gathered
UNCHANGED = 0.02  # map units by which a distance may change and still count as the same


def needs_background(lesson: Lesson) -> bool:
    """Whether the drags gathered one cluster, broke one up, or concern two items only."""
    rows = lesson.feedback.rows
    if len(lesson.layout) - len(rows) < 2:
        return False
    before, after = pdist(lesson.layout[rows]), pdist(lesson.feedback.positions)
    if (after <= before + UNCHANGED).all() or (after >= before - UNCHANGED).all():
        return True
    # People are not that exact: gathering or scattering a few items often sends one pair the other way.
    pile_count = piles(lesson.feedback.positions).max() + 1
    scattered = len(rows) <= FEW and pile_count == len(rows) and after.mean() > before.mean()
    return bool(scattered or after.max() < TIGHT * np.ptp(lesson.layout))


def sample_background(lesson: Lesson, count: int) -> Rows:
    """Up to `count` unmoved rows, at random."""
    unmoved = np.delete(np.arange(len(lesson.layout)), lesson.feedback.rows)
    return lesson.random.permutation(unmoved)[:count]


def with_background(lesson: Lesson, sampled: Rows) -> tuple[Rows, Distances, Floats]:
    """The m moved and sampled rows; their wanted distances and each pair's importance, both (m, m).

    Pairs of a moved and a sampled item do not count: the user said nothing about them (Wang et al. 2021, eq.
    6).
    """
    rows = np.concatenate([lesson.feedback.rows, sampled])
    moved = np.arange(len(rows)) < len(lesson.feedback.rows)
    positions = lesson.arranged[rows]
    # The two sides get an equal say, however many pairs each has.
    side = np.where(moved, moved.sum(), len(sampled))
    return rows, cdist(positions, positions), (moved[:, None] == moved) / (side * (side - 1))
