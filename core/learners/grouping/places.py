"""Where each group lies: in a disc round the mode of its members, clear of the other groups."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import EPSILON, Floats, Mask, Points, Rows
from ..protocol import Task
from .discs import sunflower

MIN_RADIUS, MAX_RADIUS = 0.08, 0.4  # map units, as are all lengths here
ROOM = 0.36  # a group's radius, as a share of the way to the next group
MIN_GAP = 0.7  # between groups that the user has named but not placed
COVERED = 0.25  # an older group makes way for one that is dropped this close to it
CARRYING_WEIGHT, PLACED_WEIGHT, NAMED_WEIGHT = 8, 2, 0.1  # in where a group lies; any other member has 1
BANDWIDTH, CANDIDATES = 1.5 * MAX_RADIUS, 200  # of the search for a mode


@dataclass(frozen=True, eq=False)
class Places:
    """Each group's disc on the map."""

    centres: Points  # (groups, 2)
    radii: Floats  # (groups,)

    def clipped(self, points: Points, group_of: Rows) -> Points:
        """Points that lie outside their group's place, brought to its edge."""
        offsets = points - self.centres[group_of]
        excess = np.linalg.norm(offsets, axis=1) / self.radii[group_of]
        return self.centres[group_of] + offsets / np.maximum(excess, 1)[:, None]


def places_of(task: Task, members: Rows, group_of: Rows) -> Places:
    """A disc for each group. `members` are rows, and `group_of` numbers the group of each from 0."""
    just_moved = np.isin(members, task.feedback.rows)
    moved_before = np.isin(members, [row for feedback in task.earlier for row in feedback.rows])
    drops = np.bincount(group_of, just_moved)  # for each group

    weights = np.ones(len(members))  # each rule overrides those above it
    weights[moved_before] = PLACED_WEIGHT
    weights[np.isin(members, list(task.named))] = NAMED_WEIGHT
    weights[just_moved] = PLACED_WEIGHT
    weights[just_moved & (drops[group_of] > 1)] = CARRYING_WEIGHT  # a lone drop is about that item only

    positions, groups = task.arranged[members], [group_of == group for group in range(len(drops))]
    centres = np.stack([_mode(positions[group], weights[group]) for group in groups])

    is_covered = (cdist(centres, centres[drops > 0]) < COVERED).any(axis=1)
    never_placed = np.bincount(group_of, moved_before) == 0
    return places_at(_pushed_apart(centres, free=(drops == 0) & (is_covered | never_placed)))


def places_at(centres: Points) -> Places:
    """Return a disc round each of the `centres`, as wide as the nearest other one allows."""
    gaps = cdist(centres, centres) + np.diag(np.full(len(centres), np.inf))
    return Places(centres, np.clip(ROOM * gaps.min(axis=1), MIN_RADIUS, MAX_RADIUS))


def open_space(places: Places) -> tuple[Points, float]:
    """The centre and radius of a wide circle on the map that touches no group, by a search on a grid."""
    edge = max(1.2, np.abs(places.centres).max())
    spots = np.stack(np.meshgrid(*[np.linspace(-edge, edge, 41)] * 2), axis=-1).reshape(-1, 2)
    to_groups = (cdist(spots, places.centres) - places.radii).min(axis=1)
    room = np.minimum(to_groups, edge - np.abs(spots).max(axis=1))
    # Of nearly equal spaces, the one amid the groups: the way from it to one group then crosses no other.
    best = np.argmax(room - 0.2 * np.linalg.norm(spots - places.centres.mean(axis=0), axis=1))
    return spots[best], max(0.75 * room[best], MIN_RADIUS)


def _mode(positions: Points, weights: Floats) -> Points:
    """The middle of the densest part, which a few members that are elsewhere do not shift."""
    candidates = positions[np.argsort(-weights, kind="stable")[:CANDIDATES]]
    near = cdist(candidates, positions) < BANDWIDTH
    return positions[near[(near @ weights).argmax()]].mean(axis=0)


def _pushed_apart(centres: Points, *, free: Mask) -> Points:
    """The `free` groups make way until none overlaps another group."""
    needed = min(MIN_GAP, 2 / len(centres) ** 0.5) * (1 - np.eye(len(centres)))
    centres = centres + 1e-3 * sunflower(len(centres)) * free[:, None]
    for _ in range(50):
        gaps = np.maximum(cdist(centres, centres), EPSILON)
        push = np.maximum(needed - gaps, 0) / gaps
        centres[free] += (push.sum(axis=1)[:, None] * centres - push @ centres)[free] / 3
    return centres
