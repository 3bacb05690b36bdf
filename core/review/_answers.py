"""Decides what each item's true group is known to be, and which answers of the check no longer hold."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import repeat

import numpy as np
import pandas as pd

from ..arrays import Mask, Rows
from ..snapshot import Snapshot
from .estimation import FEWEST_CHECKS
from .records import Answer


@dataclass(frozen=True, eq=False)
class Known:
    """Each array has an entry for every item."""

    truth: pd.Series  # the group that a person gave on looking at the item, or NaN
    is_answered: Mask  # whether the check has an answer or a skip for it, even an outdated one
    is_accepted: Mask  # whether its label is a guess that was accepted in bulk
    is_outdated: Mask  # whether it may belong to a group that was made after its answer
    is_disputed: Mask  # whether two people answered differently
    new_groups: list[str]  # the groups that outdate answers


def known_of(snapshot: Snapshot) -> Known:
    """Return what is known. A given label overrules a check, and a check overrules an accepted guess."""
    records, ids = snapshot.state.records, snapshot.collection.metadata.index
    accepted = {item for item, given in records.given.items() if given.how == "accepted"}
    labels = {item: group for item, group in snapshot.state.groups.items() if item not in accepted}
    answers = [answer for answer in records.answers if answer.item in snapshot.collection.row_of]
    outdated = _outdated(snapshot, answers)

    said: dict[str, dict[str, str]] = {}
    for answer in answers:
        if answer not in outdated:
            own = said.setdefault(answer.item, {})
            own |= {answer.by: answer.group} if answer.group else {}
    agreed = {item: set(own.values()) for item, own in said.items()}
    answered = {answer.item for answer in answers}
    checks = {item: group for item, group in records.checks.items() if item not in answered}
    checks |= {item: min(groups) for item, groups in agreed.items() if len(groups) == 1}
    waiting = {answer.item: group for answer, group in outdated.items() if answer.item not in said}
    waiting = {item: group for item, group in waiting.items() if item not in labels}
    disputed = [item for item, groups in agreed.items() if len(groups) > 1 and item not in labels]
    return Known(
        pd.Series(checks | labels, dtype=object).reindex(ids),
        marked(snapshot, [*answered, *checks]),
        marked(snapshot, accepted),
        marked(snapshot, waiting),
        marked(snapshot, disputed),
        list(dict.fromkeys(waiting.values())),
    )


def places_of(snapshot: Snapshot, items: Iterable[str]) -> Rows:
    """Return the row of each of the `items`, or -1 for one that has left the collection."""
    return np.fromiter(map(snapshot.collection.row_of.get, items, repeat(-1)), np.intp)


def marked(snapshot: Snapshot, items: Iterable[str]) -> Mask:
    """Return whether each item of the collection is one of the `items`."""
    return np.bincount(places_of(snapshot, items) + 1, minlength=len(snapshot.collection) + 1)[1:] > 0


def _outdated(snapshot: Snapshot, answers: list[Answer]) -> dict[Answer, str]:
    """Return the answers that might have been another group, had it been on offer, each with that group.

    They name a group from which the new one was split, or the model now puts their items in the new one.
    """
    earliest = {answer.item: answer for answer in reversed(answers) if answer.group}
    # Whoever makes a group on meeting its first member in the check has passed no earlier one.
    met = {answer.group for answer in earliest.values() if answer.group not in answer.offered}
    found: dict[Answer, str] = {}
    for group in dict.fromkeys([*snapshot.members, *(answer.group for answer in answers if answer.group)]):
        before = [each for each in answers if each.group not in (None, group) and group not in each.offered]
        if group in met or not before:
            continue
        members = {*snapshot.members.get(group, ()), *(each.item for each in answers if each.group == group)}
        alike, parents = _resembling(snapshot, group, before)
        parents |= {each.group for each in before if each.item in members}
        found |= {each: group for each in before if each.group in parents or each in alike}
    return found


def _resembling(snapshot: Snapshot, group: str, answers: list[Answer]) -> tuple[set[Answer], set[str | None]]:
    """Return the `answers` whose items the model now puts in `group`, and the groups it seems to come from.

    That is the commonest of these answers. If they are too few to tell, it may also be the commonest second
    guess for the group's own examples.
    """
    if snapshot.guesses is None or group not in snapshot.members:
        return set(), set()
    rows, own = snapshot.collection.rows, snapshot.names.index(group)
    best = snapshot.guesses.of(rows(answer.item for answer in answers)).best
    alike = [answer for answer, guess in zip(answers, best, strict=True) if guess == own]
    votes = [Counter(answer.group for answer in alike)]
    if len(alike) < FEWEST_CHECKS:
        offered = [name for answer in answers for name in (*answer.offered, answer.group or "")]
        scores = snapshot.guesses.of(rows(snapshot.members[group])).scores
        second = np.where(np.isin(snapshot.names, offered), scores, -np.inf).argmax(axis=1)
        votes.append(Counter(snapshot.names[each] for each in second))
    return set(alike), {name for each in votes for name in each if each[name] == max(each.values())}
