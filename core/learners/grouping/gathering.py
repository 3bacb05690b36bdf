"""Where `auto` puts each item, given what is believed of it.

Sure items gather round their pile, like by like. Doubtful ones lie on the way to the groups that they might
be in. Those unlike any example wait in the widest open space.
"""

import numpy as np

from ...arrays import EPSILON, Floats, Points, Rows
from ...guessing.groups import Belief
from ...projection.distances import distances_between
from ..protocol import Task
from .discs import disc
from .places import Places, open_space

STRANGER = (0.3, 0.55)  # the familiarity at which an item has reached the open space, and sets out for it
HALFWAY = 0.45  # of the way to the next pile: where an item lies that is torn evenly between the two
SMALLEST = 0.45  # of its room, which the smallest group still fills
STRIDE, STRIDES = 0.1, 8  # by which an item that would seem to be another pile's steps towards its own


def gathered(task: Task, belief: Belief, members: Rows, group_of: Rows, places: Places) -> Points:
    """A position for every row. `members` have the given groups `group_of`."""
    features, now, centres = task.collection.features, task.layout, places.centres
    best, doubt = belief.best.copy(), 1 - belief.lead
    arrived = np.interp(belief.familiarity if len(centres) > 1 else belief.confidence, STRANGER, (0, 1))
    best[members], doubt[members], arrived[members] = group_of, 0, 1

    layout = centres[best] + doubt[:, None] * _towards_rivals(belief.chances, best, centres)
    sizes = np.bincount(best, arrived, len(centres))
    radii = places.radii * np.sqrt(sizes / sizes.max()).clip(SMALLEST, 1)
    for group, radius in enumerate(radii):
        rows = np.flatnonzero(best == group)
        layout[rows] += (radius * (1 - doubt[rows] / 2))[:, None] * disc(features, rows, now)
    if len(strangers := np.flatnonzero(arrived < 1)):
        centre, room = open_space(places)
        fill = np.clip(np.sqrt((1 - arrived).sum() / sizes.max()), SMALLEST, 1)
        waiting = centre + min(room, places.radii.max()) * fill * disc(features, strangers, now)
        layout[strangers] += (1 - arrived[strangers, None]) * (waiting - layout[strangers])
    return _nearest_their_own(layout, best, centres)


def _towards_rivals(chances: Floats, best: Rows, centres: Points) -> Points:
    """For each item, the step from its pile that it would take if it were wholly in doubt."""
    rivals = np.where(np.arange(len(centres)) == best[:, None], 0, chances**2 + EPSILON)
    if len(centres) == 1:
        return np.zeros((len(best), 2))
    way = rivals @ centres / rivals.sum(axis=1, keepdims=True) - centres[best]
    gaps = np.sort(np.linalg.norm(centres[:, None] - centres, axis=2), axis=1)[:, 1]
    return HALFWAY * way * np.minimum(gaps[best] / (np.linalg.norm(way, axis=1) + EPSILON), 1)[:, None]


def _nearest_their_own(layout: Points, best: Rows, centres: Points) -> Points:
    """So that the map never shows another group than the model believes."""
    rows = np.arange(len(layout))
    for _ in range(STRIDES):
        gaps = distances_between(layout[rows], centres)
        is_own = np.arange(len(centres)) == best[rows, None]
        rows = rows[gaps[is_own] > (1 - STRIDE) * np.where(is_own, np.inf, gaps).min(axis=1)]
        layout[rows] += STRIDE * (centres[best[rows]] - layout[rows])
    return layout
