"""Pairs the items that were with those that are. The surest evidence comes first, and nothing is guessed."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from ..arrays import Rows
from .identities import PICTURE, TEXT, UNKNOWN, VECTOR, Identities

COINCIDENCE = 0.05  # the chance of two different rows agreeing so far, above which a person is asked
EDITED = 0.25  # the share of a row's cells that may have been corrected; at least one
PROBES = 4  # of a row's rarest cells, by which rows like it are looked up
MOST_COMPARED = 5 * 10**8  # cells; after so many, only labelled rows are still looked for
MOST_CANDIDATES = 6


@dataclass
class Matching:
    """All by row."""

    pairs: dict[int, int] = field(default_factory=dict)  # old to new
    edited: set[int] = field(default_factory=set)  # the old ones among those whose content has changed
    by_name: set[int] = field(default_factory=set)  # those of the edited for which only the name speaks
    doubts: dict[int, list[int]] = field(default_factory=dict)  # for an old one, the new ones that it may be

    def ordered(self) -> list[int]:
        """The new rows that are, or may be, old ones, in the order of those."""
        rows = {old: [new] for old, new in self.pairs.items()} | self.doubts
        return list(dict.fromkeys(new for old in sorted(rows) for new in rows[old]))


def match(
    old: Identities, new: Identities, labels: Mapping[int, Hashable], present: int | None = None
) -> Matching:
    """`labels` holds what was taught of some old rows. The first `present` were there the last time."""
    matcher = _Matcher(old, new, labels, len(old) if present is None else present)
    matcher.by_content()
    matcher.by_name()
    matcher.by_likeness()
    found, taken = matcher.found, set(matcher.found.pairs.values())
    open_ones = {
        row: [each for each in rows if each not in taken]
        for row, rows in found.doubts.items()
        if row not in found.pairs
    }
    found.doubts = {row: rows[:MOST_CANDIDATES] for row, rows in open_ones.items() if rows and row in labels}
    return found


class _Matcher:
    def __init__(
        self, old: Identities, new: Identities, labels: Mapping[int, Hashable], present: int
    ) -> None:
        self.old, self.new, self.labels, self.present, self.found = old, new, labels, present, Matching()
        before = old.under(new.columns)
        usable = [
            at
            for at, name in enumerate(new.columns)
            if name not in new.counters and _is_kept(name, before[:, at], new.cells[:, at])
        ]
        self.columns = [new.columns[at] for at in usable]
        self.before, self.after = (
            np.ascontiguousarray(before[:, usable]),
            np.ascontiguousarray(new.cells[:, usable]),
        )
        self.is_taken = np.zeros(len(new), bool)
        self.rows_with = cache(lambda column: pd.Series(0, self.after[:, column]).groupby(level=0).indices)

    def by_content(self) -> None:
        if not self.columns:
            return
        was, now = ([row.tobytes() for row in cells] for cells in (self.before, self.after))
        old_ids, new_ids = self.old.ids, self.new.ids
        self._pair_lone(
            lambda row: row < self.present and (was[row], old_ids[row]), lambda row: (now[row], new_ids[row])
        )
        # Copies of one file are told apart by what is left of their paths.
        for parts in (slice(None), slice(-2, None), slice(-1, None), slice(-1)):
            self._pair_lone(
                lambda row, parts=parts: (
                    self.old.names[row] and (was[row], *self.old.names[row].split("/")[parts])
                ),
                lambda row, parts=parts: (now[row], *self.new.names[row].split("/")[parts]),
            )
        for olds, news in self._groups(was.__getitem__, now.__getitem__):
            are_nameless = not any(self.old.names[row] for row in olds)
            there = [row for row in olds if row < self.present]
            if len({self.labels.get(row) for row in olds}) == 1 or (
                are_nameless and len(news) in (len(there), len(olds))
            ):
                for one, other in zip(olds, news, strict=False):
                    self._pair(one, other)
            else:
                self.found.doubts |= dict.fromkeys(olds, news)
        if self.new.name_column in self.columns and len(self.columns) > 1:  # the names may have been changed
            rest = [at for at, name in enumerate(self.columns) if name != self.new.name_column]
            for olds, news in self._groups(
                lambda row: self.before[row, rest].tobytes(), lambda row: self.after[row, rest].tobytes()
            ):
                if len(olds) == len(news) == 1 and self._is_telling(olds[0], rest, 1):
                    self._pair(olds[0], news[0])
                else:
                    self.found.doubts |= dict.fromkeys(olds, news)

    def by_name(self) -> None:
        """Unless the content has shown that names were handed on from one item to another."""
        former = set(self.old.names) - {""}
        handed_on = sum(
            self.new.names[new] in former and self.new.names[new] != self.old.names[old]
            for old, new in self.found.pairs.items()
        )
        for olds, news in self._groups(self.old.names.__getitem__, self.new.names.__getitem__):
            there = [row for row in olds if row < self.present] or olds
            if len(there) == len(news) == 1 and handed_on <= len(self.found.pairs) / 10:
                self._pair(there[0], news[0], is_edited=True)
                self.found.by_name.add(there[0])
            else:
                self.found.doubts |= dict.fromkeys(olds, news)

    def by_likeness(self) -> None:
        """A row with a corrected cell is the one row that has nearly all of its other cells."""
        waiting = sorted(
            set(range(len(self.old))) - self.found.pairs.keys(), key=lambda row: row not in self.labels
        )
        claims, compared, strangers = defaultdict(list), 0, int((~self.is_taken).sum())
        for row in waiting if strangers and len(self.columns) > 1 else ():
            known = np.flatnonzero(self.before[row] != UNKNOWN)
            if compared > MOST_COMPARED and row not in self.labels:
                break
            sharing = sorted(
                filter(len, (self._sharing(row, at) for at in known[:: len(known) // 64 + 1])), key=len
            )
            if not sharing:
                continue
            rows = np.unique(np.concatenate(sharing[:PROBES]))
            agrees = self.after[np.ix_(rows, known)] == self.before[row, known]
            compared += agrees.size
            misses = len(known) - agrees.sum(axis=1)
            is_near = (misses <= max(EDITED * len(known), 1)) & (misses < len(known))
            if not (is_free := is_near & ~self.is_taken[rows]).any():
                continue
            best = np.flatnonzero(is_free)[misses[is_free].argmin()]
            self.found.doubts.setdefault(
                row, rows[is_free][np.argsort(misses[is_free], kind="stable")].tolist()
            )
            is_alone = (misses <= misses[best]).sum() == 1
            if is_alone and self._is_telling(row, known[agrees[best]].tolist(), strangers):
                claims[int(rows[best])].append((int(misses[best]), row))
        for new, ((misses_of_first, first), *rivals) in ((new, sorted(each)) for new, each in claims.items()):
            if not rivals or rivals[0][0] > misses_of_first:
                self._pair(first, new, is_edited=misses_of_first > 0)

    def _sharing(self, old: int, column: int) -> Rows:
        return self.rows_with(column).get(self.before[old, column], np.empty(0, np.intp))

    def _is_telling(self, old: int, columns: list[int], tries: int) -> bool:
        """Whether so many other rows would be unlikely to have these cells of the row `old` by chance."""
        if {PICTURE, TEXT, VECTOR} & {self.columns[at] for at in columns}:
            return True
        return bool(
            tries * np.prod([len(self._sharing(old, at)) / len(self.new) for at in columns[:64]])
            < COINCIDENCE
        )

    def _groups(
        self, of_old: Callable[[int], Hashable], of_new: Callable[[int], Hashable]
    ) -> Iterator[tuple[list[int], list[int]]]:
        """The unpaired rows of both sides that have one key. An empty key is none."""
        olds, news = defaultdict(list), defaultdict(list)
        for row in np.flatnonzero(~self.is_taken).tolist():
            news[of_new(row)].append(row)
        for row in range(len(self.old)) if news else ():
            if row not in self.found.pairs and (key := of_old(row)) and key in news:
                olds[key].append(row)
        return ((rows, news[key]) for key, rows in olds.items())

    def _pair_lone(self, of_old: Callable[..., Hashable], of_new: Callable[..., Hashable]) -> None:
        for olds, news in self._groups(of_old, of_new):
            if len(olds) == len(news) == 1:
                self._pair(olds[0], news[0])

    def _pair(self, old: int, new: int, *, is_edited: bool = False) -> None:
        self.found.pairs[old], self.is_taken[new] = new, True
        if is_edited:
            self.found.edited.add(old)


def _is_kept(name: str, before: np.ndarray, after: np.ndarray) -> bool:
    """A column that is new, or was worked out anew, says nothing of which row is which."""
    before = before[before != UNKNOWN]
    if name in (PICTURE, TEXT, VECTOR) or not len(before):
        return bool(len(before))
    shares = (
        np.isin(one[:: len(one) // 2000 + 1], other).mean()
        for one, other in ((before, after), (after, before))
    )
    return any(share >= 0.3 for share in shares)
