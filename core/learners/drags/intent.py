"""Drags that mean nothing among themselves (Wang et al. 2021, section 3.3).

A map has no scale, so items that all came closer, or all moved apart, only did so relative to the rest.
"""

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ...arrays import Distances, Features, Floats, Rows
from ..protocol import Task
from .piles import piles

FEW = 6  # moved items: more than this, spread out, are a pattern and not a scattering
TIGHT = 1 / 6  # of the map's width: drops that all lie within it were gathered
UNCHANGED = 0.02  # map units by which a distance may change and still count as the same
MEASURED = 1000  # unmoved items are enough to tell how much they differ
SHOWN = 5


def needs_background(task: Task) -> bool:
    """Whether the drags gathered one cluster, broke one up, or concern two items only."""
    rows = task.feedback.rows
    if len(task.layout) - len(rows) < 2:
        return False
    before, after = pdist(task.layout[rows]), pdist(task.feedback.positions)
    if (after <= before + UNCHANGED).all() or (after >= before - UNCHANGED).all():
        return True
    if task.as_published:
        return False
    # People are not that exact: gathering or scattering a few items often sends one pair the other way.
    pile_count = piles(task.feedback.positions).max() + 1
    scattered = len(rows) <= FEW and pile_count == len(rows) and after.mean() > before.mean()
    return bool(scattered or after.max() < TIGHT * np.ptp(task.layout))


def with_background(task: Task, exaggeration: float) -> tuple[Features, Distances, Floats]:
    """The m moved items' features and two more rows; their wanted distances and each pair's importance.

    The two rows are a typical pair of unmoved items: in each feature and on the map, they differ by the root
    mean square over all such pairs. Wang et al. (2021, eq. 6) draw three items instead, and then the weights
    depend on the draw. As there, pairs of a moved and an unmoved item do not count.
    """
    moved, unmoved = task.feedback.rows, _unmoved(task)
    unmoved = unmoved[:: max(len(unmoved) // MEASURED, 1)]

    def with_pair(own: Floats, others: Floats) -> Floats:
        half = others.std(axis=0) / np.sqrt(2)
        return np.vstack([own, half, -half])

    positions = with_pair(exaggeration * task.feedback.positions, task.layout[unmoved])
    is_moved = np.arange(len(positions)) < len(moved)
    # The two sides weigh the same, however many pairs each has.
    side = np.where(is_moved, len(moved), 2)
    importance = (is_moved[:, None] == is_moved) / (side * (side - 1))
    features = with_pair(task.features[moved], task.features[unmoved])
    return features, cdist(positions, positions), importance


def background_examples(task: Task) -> Rows:
    """A few unmoved rows from across the map, to show the user what the drags were compared with."""
    unmoved = _unmoved(task)
    in_order = unmoved[np.argsort(task.layout[unmoved, 0], kind="stable")]
    return np.array([part[len(part) // 2] for part in np.array_split(in_order, min(SHOWN, len(unmoved)))])


def _unmoved(task: Task) -> Rows:
    return np.delete(np.arange(len(task.layout)), task.feedback.rows)
