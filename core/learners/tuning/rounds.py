"""The rounds since the last reset -> a few arrangements.

A sizeable round stands alone. A small one is a correction, and is merged into the round before it.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Rows
from ..drags.intent import FEW, needs_background
from ..drags.piles import centres_of, piles
from ..protocol import Feedback, Task
from .arrangement import Arrangement

SIZEABLE = 0.6  # a round with fewer items than this share of the round it follows is a correction
REACH = 0.4  # map units within which a correction joins an earlier pile
BACKGROUND = 3  # unmoved items that are sampled, and one more for each pile of drops
MAX_GOALS = 5


def arrangements(task: Task) -> tuple[list[Arrangement], Rows]:
    """The recent merged rounds, the latest first; and the unmoved rows that were sampled, if any.

    Rows are sampled where the drags mean nothing by themselves. A row that was placed more than once is only
    in its latest arrangement.
    """
    rows = task.feedback.rows
    if task.as_published:  # this round alone, and only the distances say who is with whom
        return [Arrangement(rows, task.feedback.positions, np.arange(len(rows)))], rows[:0]
    recent = _with_corrections([*task.earlier, task.feedback])[-MAX_GOALS:]
    latest, *earlier = (_merged(first, corrections, task) for first, *corrections in reversed(recent))
    sampled = rows[:0]
    if not latest.has_piles and needs_background(task):
        sampled = _background(task, latest.rows)
        latest = latest.joined(sampled, task.layout[sampled])

    found, placed_later = [latest], latest.rows
    for arrangement in earlier:
        rest = arrangement.without(placed_later)
        if len(rest.rows) > 2 and rest.pile.any():  # a pair or a single pile has no scale
            found.append(rest)
        placed_later = np.union1d(placed_later, arrangement.rows)
    return found, sampled


def _with_corrections(rounds: list[Feedback]) -> list[list[Feedback]]:
    """Each round that stands alone, followed by its corrections."""
    found = [rounds[:1]]
    for feedback in rounds[1:]:
        if _stands_alone(Arrangement.of(feedback), Arrangement.of(found[-1][0])):
            found.append([])
        found[-1].append(feedback)
    return found


def _stands_alone(new: Arrangement, previous: Arrangement) -> bool:
    if not previous.has_piles:
        return new.has_piles
    is_pattern = new.pile.max() >= FEW  # such as an order along a line
    return (new.has_piles or is_pattern) and len(new.rows) >= SIZEABLE * len(previous.rows)


def _merged(first: Feedback, corrections: list[Feedback], task: Task) -> Arrangement:
    """Each round was dropped on another map, so a corrected one is read from the present map."""
    merged = Arrangement.of(first)
    if not corrections:
        return merged
    reach = REACH if merged.has_piles else 0
    merged = merged.without(np.concatenate([each.rows for each in corrections]))
    if len(merged.rows):
        merged = replace(merged, positions=centres_of(task.layout[merged.rows], merged.pile)[merged.pile])
    for each in corrections:
        positions = each.positions if each is task.feedback else task.layout[each.rows]
        merged = merged.without(each.rows).joined(each.rows, positions, reach)
    return merged


def _background(task: Task, taught: Rows) -> Rows:
    """Unmoved items that hold their places: those next to a drop, then some at random."""
    unmoved = task.random.permutation(np.delete(np.arange(len(task.layout)), taught))
    drops = centres_of(task.feedback.positions, piles(task.feedback.positions))
    if len(drops) > 1 and len(unmoved):
        nearest = np.unique(unmoved[cdist(drops, task.layout[unmoved]).argmin(axis=1)])
        unmoved = np.concatenate([nearest, unmoved[~np.isin(unmoved, nearest)]])
    return unmoved[: BACKGROUND + len(drops)]
