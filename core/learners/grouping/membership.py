"""Which group each dropped item was meant for, where the user did not say."""

from collections import Counter
from collections.abc import Iterable
from itertools import count

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Points
from ...wording import listed
from ..drags.piles import clusters_of
from ..protocol import Task
from .places import MAX_RADIUS

REACH = MAX_RADIUS  # from a member, within which a drop is on its group
VOTERS = 3  # the nearest members vote, so that one stray member cannot claim a drop


def memberships(task: Task) -> dict[int, str]:
    """Every row's group, once each moved item has one.

    A drop joins the group that it landed on. A cluster in the open is a group that was carried there, if it
    is mostly that group and most of that group; otherwise it is a new one.
    """
    rows, arranged = task.feedback.rows, task.arranged
    unnamed = set(rows.tolist()) - task.named
    groups = {row: name for row, name in task.groups.items() if row not in unnamed}
    seen = [row for row in groups if row not in task.unseen]
    members, names = arranged[seen], [groups[row] for row in seen]
    cluster_of = clusters_of(task.feedback.positions)
    claimed: set[str] = set()
    for cluster in dict.fromkeys(cluster_of.tolist()):
        dropped = rows[cluster_of == cluster].tolist()
        found = {row: groups.get(row) or _landed_on(arranged[row], members, names) for row in dropped}
        name = _commonest(found.values()) or _carried(dropped, task)
        if not name or (name in claimed and not any(found.values())):
            name = _unused_name({*task.groups.values(), *groups.values()})
        claimed.add(name)
        groups |= {row: own or name for row, own in found.items()}
    return groups


def lands_on_groups(task: Task) -> bool:
    """Whether most drops were named, or joined a group that lies in a pile of its own."""
    rows, arranged = task.feedback.rows, task.arranged
    stayed = list(task.groups.keys() - set(rows.tolist()) - task.unseen)
    is_sorted = task.drawn_by in ("piles", "placement") or task.model.head is not None
    gaps = cdist(arranged[rows], arranged[stayed if is_sorted else []]).min(axis=1, initial=np.inf)
    return bool(np.mean((gaps < REACH) | np.isin(rows, list(task.named))) > 2 / 3)


def new_groups_remark(task: Task, groups: dict[int, str]) -> str:
    known = set(task.groups.values())
    new = [name for name in dict.fromkeys(groups.values()) if name not in known]
    return f"Your drops made {listed(new)}." if new else ""


def _landed_on(drop: Points, members: Points, names: list[str]) -> str | None:
    """The group whose members are around `drop`, if any are. `names` holds the group of each of `members`."""
    gaps = cdist([drop], members).ravel()
    votes: dict[str, float] = {}
    for member in np.argsort(gaps)[:VOTERS]:
        if gaps[member] < REACH:
            votes[names[member]] = votes.get(names[member], 0) + REACH - gaps[member]
    return max(votes, key=votes.__getitem__, default=None)


def _carried(dropped: list[int], task: Task) -> str | None:
    """The group that the `dropped` rows were in, if they were only nudged or are most of it."""
    before = [task.groups.get(row) for row in dropped]
    name = _commonest(before)
    size = list(task.groups.values()).count(name or "")
    travelled = np.linalg.norm(task.arranged[dropped] - task.layout[dropped], axis=1)
    nudged = travelled.max() < REACH
    return name if nudged or 2 * before.count(name) > max(size, len(dropped) - 1) else None


def _commonest(names: Iterable[str | None]) -> str | None:
    counts = Counter(name for name in names if name)
    return counts.most_common(1)[0][0] if counts else None


def _unused_name(taken: set[str]) -> str:
    return next(name for number in count(1) if (name := f"Group {number}") not in taken)
