"""Where each group lies, and where the contrastive learner wants each item.

Each group has a round place where the user put it, in which similar members sit together. Items that fit no
group wait on the common, the widest open space, and doubtful ones on the way from there to their group.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import EPSILON, Features, Floats, Mask, Points, Rows
from ...projection import align
from ..protocol import Lesson

MAX_RADIUS = 0.4  # map units
ROOM = 0.36  # a group's radius, as a share of the way to the next group
MIN_GAP = 0.7  # between groups that the user has named but not placed
COVERED = 0.25  # an older group makes way for one that is dropped this close to it
ELBOW_ROOM = 0.04  # a member dropped closer than this to another could not be picked up again
SURE = (0.05, 0.45)  # the sureness at which an item leaves the common, and at which it has arrived
CARRYING_SAY, PLACED_SAY, NAMED_SAY = 8, 2, 0.1  # in where a group lies; any other member has 1
SAMPLED = 500  # items from which a group's main directions are taken
GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


@dataclass(frozen=True, eq=False)
class Places:
    """Each group's disc on the map."""

    centres: Points  # (groups, 2)
    radii: Floats  # (groups,)

    def drawn_in(self, points: Points, group_of: Rows) -> Points:
        """Points that lie outside their group's place, brought to its edge."""
        offsets = points - self.centres[group_of]
        excess = np.linalg.norm(offsets, axis=1) / self.radii[group_of]
        return self.centres[group_of] + offsets / np.maximum(excess, 1)[:, None]


def places_of(lesson: Lesson, members: Rows, group_of: Rows) -> Places:
    """Each group lies where most of its members do. Placed members count more, and the latest most.

    `members` are rows, and `group_of` numbers the group of each from 0.
    """
    positions, just_moved = lesson.arranged[members], np.isin(members, lesson.feedback.rows)
    ever_moved = np.isin(members, [row for feedback in lesson.earlier for row in feedback.rows])
    # One drop is a remark about that item. It takes two to carry a group somewhere else.
    carrying = just_moved & (np.bincount(group_of, just_moved)[group_of] > 1)
    cases = [carrying, just_moved, np.isin(members, list(lesson.named)), ever_moved]
    say = np.select(cases, [CARRYING_SAY, PLACED_SAY, NAMED_SAY, PLACED_SAY], 1)
    groups = [group_of == group for group in range(group_of.max() + 1)]
    centres = np.stack([_heart(positions[group], say[group]) for group in groups])
    just_placed, ever_placed = (np.bincount(group_of, moved) > 0 for moved in (just_moved, ever_moved))
    covered = (cdist(centres, centres[just_placed]) < COVERED).any(axis=1)
    centres = _parted(centres, free=~just_placed & (covered | ~ever_placed))
    gaps = cdist(centres, centres) + np.diag(np.full(len(centres), np.inf))
    return Places(centres, np.clip(ROOM * gaps.min(axis=1), 2 * ELBOW_ROOM, MAX_RADIUS))


def seats(lesson: Lesson, pool: Rows, group_of: Rows, sureness: Floats, places: Places) -> Points:
    """A position for each row of `pool`, given its group and how sure that is."""
    arrived, in_group = np.interp(sureness, SURE, (0, 1)), np.zeros((len(pool), 2))
    for group, (centre, radius) in enumerate(zip(places.centres, places.radii, strict=True)):
        in_group[group_of == group] = centre + radius * disc(
            lesson.features, pool[group_of == group], lesson.layout
        )
    centre, radius = common_of(places)
    waiting, on_common = arrived < 1, np.zeros((len(pool), 2))
    on_common[waiting] = centre + radius * disc(lesson.features, pool[waiting], lesson.layout)
    return on_common + arrived[:, None] * (in_group - on_common)


def kept_seats(lesson: Lesson, members: Rows, group_of: Rows, places: Places) -> tuple[Rows, Points]:
    """The members that stay as the user left them: those just moved, and those already in their place."""
    positions, moved = lesson.arranged[members], np.isin(members, lesson.feedback.rows)
    at_home = np.linalg.norm(positions - places.centres[group_of], axis=1) <= places.radii[group_of]
    positions[moved] = _unstacked(positions[moved], positions[at_home & ~moved])
    return members[moved | at_home], positions[moved | at_home]


def _heart(positions: Points, say: Floats) -> Points:
    """The middle of the densest part, which a few members that are elsewhere do not shift."""
    candidates = positions[np.argsort(-say, kind="stable")[:200]]
    near = cdist(candidates, positions) < 1.5 * MAX_RADIUS
    return positions[near[(near @ say).argmax()]].mean(axis=0)


def _parted(centres: Points, *, free: Mask) -> Points:
    """The `free` groups make way until none overlaps another group."""
    needed = min(MIN_GAP, 2 / len(centres) ** 0.5) * (1 - np.eye(len(centres)))
    centres = centres + 1e-3 * _sunflower(len(centres)) * free[:, None]
    for _ in range(50):
        gaps = np.maximum(cdist(centres, centres), EPSILON)
        push = np.maximum(needed - gaps, 0) / gaps
        centres[free] += (push.sum(axis=1)[:, None] * centres - push @ centres)[free] / 3
    return centres


def common_of(places: Places) -> tuple[Points, float]:
    """The centre and radius of the widest circle on the map that touches no group."""
    edge = max(1.2, np.abs(places.centres).max())
    spots = np.stack(np.meshgrid(*[np.linspace(-edge, edge, 41)] * 2), axis=-1).reshape(-1, 2)
    room = np.minimum(
        (cdist(spots, places.centres) - places.radii).min(axis=1), edge - np.abs(spots).max(axis=1)
    )
    # Of nearly equal spaces, the one amid the groups: the way from it to one group then crosses no other.
    best = np.argmax(room - 0.2 * np.linalg.norm(spots - places.centres.mean(axis=0), axis=1))
    return spots[best], max(0.75 * room[best], 2 * ELBOW_ROOM)


def principal_plane(features: Features, rows: Rows | None = None) -> Points:
    """The `rows`, by default all, along the two directions in which they differ most (Halko et al. 2011)."""
    rows = np.arange(len(features)) if rows is None else rows
    sample = features[rows[:: max(len(rows) // SAMPLED, 1)]]
    centre = sample.mean(axis=0)
    sample, directions = (
        sample - centre,
        np.random.default_rng(0).normal(size=(len(centre), 6)).astype(np.float32),
    )
    for _ in range(4):
        directions = np.linalg.qr(sample.T @ (sample @ directions))[0]
    directions = (directions @ np.linalg.svd(sample @ directions, full_matrices=False)[2].T)[:, :2]
    chunks = np.array_split(rows, len(rows) // SAMPLED + 1)
    points = np.concatenate([features[chunk] @ directions for chunk in chunks]) - centre @ directions
    return np.pad(points.astype(float), [(0, 0), (0, 2 - points.shape[1])])


def disc(features: Features, rows: Rows, now: Points) -> Points:
    """The `rows`' two main directions, spread evenly over the unit disc and turned as they lie `now`."""
    if len(rows) < 3:
        return _sunflower(len(rows)) / 2
    points = principal_plane(features, rows)
    points = align(points / np.maximum(points.std(axis=0), EPSILON), now[rows], np.ones(len(rows)))
    lengths = np.linalg.norm(points, axis=1)
    ranks = (np.searchsorted(np.sort(lengths), lengths) + 0.5) / len(points)
    return points * (np.sqrt(ranks) / np.maximum(lengths, EPSILON))[:, None]


def _unstacked(drops: Points, others: Points) -> Points:
    """Each drop at the nearest spot that has elbow room from the `others` and from the drops before it."""
    spots = MAX_RADIUS * _sunflower(400)
    for drop in drops:
        nearby = others[np.abs(others - drop).max(axis=1, initial=0) < np.abs(spots).max() + ELBOW_ROOM]
        room = cdist(drop + spots, nearby).min(axis=1, initial=ELBOW_ROOM)
        others = np.vstack([others, drop + spots[room.argmax()]])
    return others[len(others) - len(drops) :]


def _sunflower(count: int) -> Points:
    """Points spread evenly over the unit disc, from its centre outwards (Vogel 1979)."""
    turns = np.arange(count)
    angles = GOLDEN_ANGLE * turns
    return np.sqrt(turns / max(count, 1))[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
