"""Drags that mean nothing among themselves (Wang et al. 2021, section 3.3).

A map has no scale, so items that all came closer, or all moved apart, only did so relative to the rest.
"""

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ...arrays import Distances, Features, Floats, Rows
from ..protocol import Lesson
from .piles import piles

FEW = 6  # moved items: more than this, spread out, are a pattern and not a scattering
TIGHT = 1 / 6  # of the map's width: drops that all lie within it were gathered
UNCHANGED = 0.02  # map units by which a distance may change and still count as the same
MEASURED = 1000  # unmoved items are enough to tell how much they differ
SHOWN = 5


def needs_background(lesson: Lesson) -> bool:
    """Whether the drags gathered one cluster, broke one up, or concern two items only."""
    rows = lesson.feedback.rows
    if len(lesson.layout) - len(rows) < 2:
        return False
    before, after = pdist(lesson.layout[rows]), pdist(lesson.feedback.positions)
    if (after <= before + UNCHANGED).all() or (after >= before - UNCHANGED).all():
        return True
    if lesson.as_published:
        return False
    # People are not that exact: gathering or scattering a few items often sends one pair the other way.
    pile_count = piles(lesson.feedback.positions).max() + 1
    scattered = len(rows) <= FEW and pile_count == len(rows) and after.mean() > before.mean()
    return bool(scattered or after.max() < TIGHT * np.ptp(lesson.layout))


def with_background(lesson: Lesson, exaggeration: float) -> tuple[Features, Distances, Floats]:
    """The m moved items' features and two more rows; their wanted distances and each pair's importance.

    The two rows are a typical pair of unmoved items: in each feature and on the map, they differ by the root
    mean square over all such pairs. Wang et al. (2021, eq. 6) draw three items instead, and then the weights
    depend on the draw. As there, pairs of a moved and an unmoved item do not count.
    """
    moved, unmoved = lesson.feedback.rows, _unmoved(lesson)
    unmoved = unmoved[:: max(len(unmoved) // MEASURED, 1)]

    def with_pair(own: Floats, others: Floats) -> Floats:
        half = others.std(axis=0) / np.sqrt(2)
        return np.vstack([own, half, -half])

    positions = with_pair(exaggeration * lesson.feedback.positions, lesson.layout[unmoved])
    is_moved = np.arange(len(positions)) < len(moved)
    # The two sides weigh the same, however many pairs each has.
    side = np.where(is_moved, len(moved), 2)
    importance = (is_moved[:, None] == is_moved) / (side * (side - 1))
    features = with_pair(lesson.features[moved], lesson.features[unmoved])
    return features, cdist(positions, positions), importance


def background_examples(lesson: Lesson) -> Rows:
    """A few unmoved rows from across the map, to show the user what the drags were compared with."""
    unmoved = _unmoved(lesson)
    in_order = unmoved[np.argsort(lesson.layout[unmoved, 0], kind="stable")]
    return np.array([part[len(part) // 2] for part in np.array_split(in_order, min(SHOWN, len(unmoved)))])


def _unmoved(lesson: Lesson) -> Rows:
    return np.delete(np.arange(len(lesson.layout)), lesson.feedback.rows)
