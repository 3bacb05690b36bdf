"""Where the position loss wants each item (in Belcaid et al. 2022, simply where the user left it)."""

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Floats, Points, Rows
from ..protocol import Task
from .discs import disc, sunflower
from .places import MAX_RADIUS, Places, open_space

SURE = (0.05, 0.45)  # the sureness at which an item leaves the open space, and at which it has arrived
ELBOW_ROOM = 0.04  # map units: a member dropped closer than this to another could not be picked up again


def target_positions(task: Task, pool: Rows, group_of: Rows, sureness: Floats, places: Places) -> Points:
    """(pool, 2): a sure item in its group's disc, an unsure one in the open space, and the rest between."""
    features, now = task.features, task.layout
    in_group, in_open = np.zeros((2, len(pool), 2))
    for group, (centre, radius) in enumerate(zip(places.centres, places.radii, strict=True)):
        in_group[group_of == group] = centre + radius * disc(features, pool[group_of == group], now)
    arrived = np.interp(sureness, SURE, (0, 1))
    centre, radius = open_space(places)
    in_open[arrived < 1] = centre + radius * disc(features, pool[arrived < 1], now)
    return in_open + arrived[:, None] * (in_group - in_open)


def pinned_positions(task: Task, members: Rows, group_of: Rows, places: Places) -> tuple[Rows, Points]:
    """The members that stay as the user left them: those just moved, and those already in their place."""
    positions, moved = task.arranged[members], np.isin(members, task.feedback.rows)
    at_home = np.linalg.norm(positions - places.centres[group_of], axis=1) <= places.radii[group_of]
    positions[moved] = _unstacked(positions[moved], positions[at_home & ~moved])
    return members[moved | at_home], positions[moved | at_home]


def _unstacked(drops: Points, others: Points) -> Points:
    """Each drop at the nearest spot that has elbow room from the `others` and from the drops before it."""
    spots = MAX_RADIUS * sunflower(400)
    for drop in drops:
        nearby = others[np.abs(others - drop).max(axis=1, initial=0) < np.abs(spots).max() + ELBOW_ROOM]
        room = cdist(drop + spots, nearby).min(axis=1, initial=ELBOW_ROOM)
        others = np.vstack([others, drop + spots[room.argmax()]])
    return others[len(others) - len(drops) :]
