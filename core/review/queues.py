"""What the gallery shows, and in which order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import Mask, Rows
from ..collection import Collection
from ..errors import InputError
from ..guessing import questions
from ..snapshot import Snapshot
from ._subgroups import with_design
from ._teamwork import to_label_again
from .agreement import compared
from .duplicates import near_duplicates
from .merging import conflicts_in
from .sampling import in_one_queue, rows_to_check

MAX_SUGGESTED = 200


@dataclass(frozen=True, eq=False)
class Wanted:
    now: Snapshot
    seed: int
    shown: Mask  # by the filter
    group: str = ""
    compare: tuple[str, str] = ("", "")
    person: str = ""  # who is labelling
    share: float = 1.0  # of the others' labels, to label again
    by: str = ""  # for the check: the column of which two values are compared

    @property
    def is_open(self) -> Mask:
        """Whether nobody has labelled or checked it, and it passes the filter."""
        return self.shown & (self.now.labels["source"].fillna("guessed") == "guessed").to_numpy()

    @property
    def in_group(self) -> Mask:
        return (self.now.labels["group"] == self.group).to_numpy()


def queue(order: str, wanted: Wanted) -> Rows:
    if order not in ORDERS:
        raise InputError(f"The gallery has no order called {order!r}. Reload the page.")
    return ORDERS[order](wanted)


def _surest(wanted: Wanted) -> Rows:
    rows = np.flatnonzero(wanted.is_open & wanted.in_group)
    return rows[np.argsort(-wanted.now.labels["confidence"].to_numpy()[rows], kind="stable")]


def _labelled(wanted: Wanted) -> Rows:
    return np.flatnonzero(wanted.shown & ~wanted.is_open & wanted.in_group)


def _next(wanted: Wanted) -> Rows:
    """Until there are two groups to be torn between, items from all over the collection."""
    guesses = wanted.now.guesses
    if guesses is not None and guesses.groups > 1:
        return questions.suggestions(guesses, MAX_SUGGESTED, np.flatnonzero(~wanted.is_open))
    # Not in the order of the check's lots, or the first to be checked would all be labelled already.
    return np.random.default_rng(wanted.seed).permutation(np.flatnonzero(wanted.is_open))


def _doubts(wanted: Wanted) -> Rows:
    guesses = wanted.now.guesses
    if guesses is None:
        return np.empty(0, np.intp)
    rows = questions.doubts(guesses, len(guesses.examples))
    is_disputed = guesses.of_all.best[rows] != guesses.group_of[np.searchsorted(guesses.examples, rows)]
    return rows[is_disputed & wanted.shown[rows]]


@cached(LRUCache(4), key=lambda collection: collection.fingerprint, lock=Lock())
def _pairs(collection: Collection) -> Rows:
    return near_duplicates(collection)


def _duplicates(wanted: Wanted) -> Rows:
    """Pair by pair."""
    pairs = _pairs(wanted.now.collection)
    return pairs[wanted.shown[pairs].all(axis=1)].ravel()


def _disagreements(wanted: Wanted) -> Rows:
    rows = wanted.now.collection.rows(compared(wanted.now, *wanted.compare).disagreements)
    return rows[wanted.shown[rows]]


def _conflicts(wanted: Wanted) -> Rows:
    rows = wanted.now.collection.rows(conflicts_in(wanted.now)["id"].unique())
    return rows[wanted.shown[rows]]


def _second(wanted: Wanted) -> Rows:
    rows = to_label_again(wanted.now, wanted.seed, wanted.person, wanted.share)
    return rows[wanted.shown[rows]]


def _to_check(wanted: Wanted) -> Rows:
    """Never filtered, or it would be no sample of the whole. A comparison's values share the checks."""
    values = wanted.compare if all(wanted.compare) else ()
    return rows_to_check(wanted.now, wanted.seed, MAX_SUGGESTED, with_design(wanted.now, wanted.by), values)


def joint_check(wanted: Wanted, questions: Mapping[str, Snapshot]) -> dict[str, list[str]]:
    """Return the items to check next, in order, each with the names of the `questions` that it needs."""
    waiting = {
        name: [now.collection.ids[row] for row in _to_check(replace(wanted, now=now))]
        for name, now in questions.items()
    }
    needs = {name: set(items) for name, items in waiting.items()}
    items = in_one_queue(wanted.now, wanted.seed, list(waiting.values()))[:MAX_SUGGESTED]
    return {item: [name for name in needs if item in needs[name]] for item in items}


ORDERS: dict[str, Callable[[Wanted], Rows]] = {
    "next": _next,
    "surest": _surest,
    "unsure": lambda wanted: _surest(wanted)[::-1],
    "labelled": _labelled,
    "doubts": _doubts,
    "duplicates": _duplicates,
    "disagreements": _disagreements,
    "conflicts": _conflicts,
    "second": _second,
    "check": _to_check,
}
