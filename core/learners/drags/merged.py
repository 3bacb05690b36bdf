"""Piles that the user kept apart and the new map does not."""

import numpy as np

from ...arrays import Floats, Points, Rows
from ...projection.distances import distances_within
from ..protocol import Outcome, Task
from .piles import centres_of, piles

MIN_SEPARATION = 0.4  # map units: piles whose centres are nearer than this look like one,
SHRUNK = 1 / 3  # unless that is still this share of the gap that the user left


def merged_piles(task: Task, outcome: Outcome) -> list[tuple[Rows, Rows]]:
    """The rows of each two piles that fell on one spot or are mixed, the worst first.

    Two piles are mixed when their centres are nearer than two items of one pile typically are.
    """
    rows, dropped = task.feedback.rows, task.feedback.positions
    if not len(rows):
        return []
    pile_of, landed = piles(dropped), outcome.layout[rows]
    asked, gaps = (distances_within(centres_of(points, pile_of)) for points in (dropped, landed))
    variances = _variances(landed, pile_of)
    needed = np.maximum(np.minimum(MIN_SEPARATION, SHRUNK * asked), np.sqrt(variances[:, None] + variances))
    is_pile = np.bincount(pile_of) > 1
    found = np.argwhere(np.triu(gaps < needed, 1) & is_pile[:, None] & is_pile)
    pairs = [
        (rows[pile_of == first], rows[pile_of == second])
        for first, second in sorted(found, key=lambda pair: gaps[*pair] / needed[*pair])
    ]
    # Two piles of one named group are meant to meet.
    groups = outcome.groups or {}
    return [(a, b) for a, b in pairs if a[0] not in groups or groups[a[0]] != groups.get(b[0])]


def _variances(points: Points, pile_of: Rows) -> Floats:
    """For each pile, the mean squared distance from its centre."""
    squares = ((points - centres_of(points, pile_of)[pile_of]) ** 2).sum(axis=1)
    return np.bincount(pile_of, squares) / np.bincount(pile_of)
