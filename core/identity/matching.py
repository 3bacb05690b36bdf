"""Pairs the items that were with those that are. The surest evidence comes first, and nothing is guessed."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
import pandas as pd

from ..arrays import Mask, Rows
from ._evidence import Evidence
from .identities import BLANK, UNKNOWN, Identities

COINCIDENCE = 0.05  # the chance of two different rows agreeing so far, above which a person is asked
OVERRULING = 1e-5  # the same chance, below which a row's values count for more than its name
CORRELATION = 100  # how many times likelier a coincidence may be than it seems, as columns go together
HANDED_ON = 0.1  # the share of names that went to other items, above which a name says nothing
EDITED = 0.25  # the share of a row's cells that may have been corrected; at least one
PROBES = 4  # of a row's rarest cells, by which rows like it are looked up
MOST_COMPARED = 5 * 10**8  # cells; after so many, only labelled rows are still looked for
MOST_SOUGHT = 5000  # rows; the same, where few rows of the table are as they were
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
    matcher.by_repeated_name()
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
        self.evidence = Evidence(old, new, present)
        self.columns, self.before, self.after = (
            self.evidence.columns,
            self.evidence.before,
            self.evidence.after,
        )
        self.is_taken = np.zeros(len(new), bool)
        self.rows_with = cache(lambda column: pd.Series(0, self.after[:, column]).groupby(level=0).indices)

    def by_content(self) -> None:
        """Pair the rows that agree in every column that can be compared, and then in all but their names."""
        if not self.columns:
            return
        was, now = ([row.tobytes() for row in cells] for cells in (self.before, self.after))
        old_ids, new_ids, evidence = self.old.ids, self.new.ids, self.evidence
        everything = np.ones(len(self.columns), bool)
        is_enough = not evidence.is_remeasured
        if is_enough and (evidence.has_whole(everything) or evidence.is_same_table):
            self._pair_lone(
                lambda row: row < self.present and (was[row], old_ids[row]),
                lambda row: (now[row], new_ids[row]),
            )
        # Copies of one file are told apart by what is left of their paths.
        parts_of_names = [slice(None), slice(-2, None), slice(-1, None), slice(-1)]
        for parts in parts_of_names[: None if self.new.name_column is None else int(is_enough)]:
            self._pair_lone(
                lambda row, parts=parts: (
                    self.old.names[row] and (was[row], *self.old.names[row].split("/")[parts])
                ),
                lambda row, parts=parts: (now[row], *self.new.names[row].split("/")[parts]),
            )
        self._pair_alike(list(self._groups(was.__getitem__, now.__getitem__)), everything)
        if evidence.is_content.any() and not evidence.is_content.all():
            rest = evidence.is_content
            groups = self._groups(
                lambda row: self.before[row, rest].tobytes(), lambda row: self.after[row, rest].tobytes()
            )
            self._pair_alike(list(groups), rest)

    def _pair_alike(self, groups: list[tuple[list[int], list[int]]], agrees: Mask) -> None:
        """Pair, or ask about, each group of old and new rows that agree in the columns marked in `agrees`."""
        olds_left, news_left = len(self.old) - len(self.found.pairs), int((~self.is_taken).sum())
        matches = sum(min(len(olds), len(news)) for olds, news in groups)
        # The pairs that could have agreed by chance, for each that does; one, if the rest agree row for row.
        all_agree = matches == olds_left == news_left
        tries = 1 if all_agree else olds_left * news_left / max(matches, 1)
        contested = sum(self._is_contested(olds[0], news[0]) for olds, news in groups)
        is_renumbered = all_agree or contested > max(2, (len(self.found.pairs) + matches) * HANDED_ON)
        is_same_table, is_remeasured = self.evidence.is_same_table, self.evidence.is_remeasured
        has_names = bool((agrees & ~self.evidence.is_content).any())
        for olds, news in groups:
            old, new, is_lone = olds[0], news[0], len(olds) == len(news) == 1
            if self._is_contested(old, new) and not (is_renumbered and is_same_table):
                is_sure = self._chance(old, new, agrees, tries, trusts_whole=False) < OVERRULING
                if is_lone and is_sure and is_same_table:
                    self._pair(old, new)
                continue
            chance = self._chance(old, new, agrees, tries)
            if self._is_renamed(old, new) or not (has_names or self.evidence.is_content.all()):
                is_sure = is_lone and chance < COINCIDENCE
            elif self.old.names[old] and self.old.names[old] == self.new.names[new]:
                if chance >= COINCIDENCE:
                    continue  # only the name speaks for it
                is_sure = True
            else:
                is_sure = chance < COINCIDENCE or (
                    (is_same_table or not self.evidence.is_content.any()) and (has_names or not is_remeasured)
                )
            are_nameless = not any(self.old.names[row] for row in olds)
            there = [row for row in olds if row < self.present]
            if is_sure and (
                len({self.labels.get(row) for row in olds}) == 1
                or (are_nameless and len(news) in (len(there), len(olds)))
            ):
                for one, other in zip(olds, news, strict=False):
                    self._pair(one, other)
            elif is_sure or self._is_worth_asking(old, new, chance):
                self.found.doubts |= dict.fromkeys(olds, news)

    def by_name(self) -> None:
        """Pair rows of one name, unless the content has shown that names were handed on to other items."""
        handed_on = sum(
            self.new.names[new] in self._old_names and self.new.names[new] != self.old.names[old]
            for old, new in self.found.pairs.items()
        )
        for olds, news in self._groups(self.old.names.__getitem__, self.new.names.__getitem__):
            there = [row for row in olds if row < self.present] or olds
            if len(there) == len(news) == 1 and handed_on <= len(self.found.pairs) * HANDED_ON:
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
        if not strangers or not waiting or len(self.columns) < 2:
            return
        is_hopeless = len(waiting) > MOST_SOUGHT and not self.evidence.is_same_table
        for row in waiting:
            known = np.flatnonzero(self.before[row] != UNKNOWN)
            if (is_hopeless or compared > MOST_COMPARED) and row not in self.labels:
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
            new, tries = int(rows[best]), strangers * (1 if self.evidence.is_same_table else len(waiting))
            chance = self._chance(row, new, self.after[new] == self.before[row], tries)
            if self._is_worth_asking(row, new, chance):
                nearest = rows[is_free][np.argsort(misses[is_free], kind="stable")]
                self.found.doubts.setdefault(row, nearest.tolist())
            if (misses <= misses[best]).sum() == 1 and chance < COINCIDENCE:
                claims[new].append((int(misses[best]), row))
        for new, ((misses_of_first, first), *rivals) in ((new, sorted(each)) for new, each in claims.items()):
            if not rivals or rivals[0][0] > misses_of_first:
                self._pair(first, new, is_edited=misses_of_first > 0)

    def by_repeated_name(self) -> None:
        """Ask about the rows that have nothing left but a name that several had, as a person's visits do."""
        if not (header := self.new.name_column) or header not in self.old.columns or self.is_taken.all():
            return
        was = self.old.cells[:, self.old.columns.index(header)]
        # The same name is a text where it names the rows, and may have been a number where it did not.
        for now in (self.new.cells[:, self.new.columns.index(header)], self.new.names_as_numbers()):
            for olds, news in self._groups(
                lambda row: row < self.present and was[row] > BLANK and was[row], now.__getitem__
            ):
                self.found.doubts |= dict.fromkeys(olds, news)

    def _sharing(self, old: int, column: int) -> Rows:
        return self.rows_with(column).get(self.before[old, column], np.empty(0, np.intp))

    @cached_property
    def _old_names(self) -> set[str]:
        return set(self.old.names) - {""}

    @cached_property
    def _new_names(self) -> set[str]:
        return set(self.new.names) - {""}

    def _is_renamed(self, old: int, new: int) -> bool:
        """Return whether two rows of a table have different names. A file is known by its content alone."""
        was, now = self.old.names[old], self.new.names[new]
        return bool(self.new.name_column and was and now and was != now)

    def _is_contested(self, old: int, new: int) -> bool:
        """Return whether pairing these rows would part one of them from the row that has its name."""
        return self._is_renamed(old, new) and (
            self.old.names[old] in self._new_names or self.new.names[new] in self._old_names
        )

    def _chance(self, old: int, new: int, agrees: Mask, tries: float, *, trusts_whole: bool = True) -> float:
        """Return how many of `tries` pairs of unrelated rows would agree in these columns by coincidence."""
        evidence = self.evidence
        if trusts_whole and evidence.has_whole(agrees):
            return 0.0
        misses = (~agrees & (self.before[old] != UNKNOWN) & evidence.is_content).sum()
        if self._is_renamed(old, new):
            measured_only = bool(misses or evidence.replaced) or not evidence.is_same_table
        else:  # people of like mind give many of the same answers
            measured_only = evidence.is_remeasured or (misses > 1 and not evidence.is_same_table)
        allowance = 1 if evidence.is_same_table else CORRELATION
        return tries * allowance * evidence.chance(new, agrees, measured_only=measured_only)

    def _is_worth_asking(self, old: int, new: int, chance: float) -> bool:
        """Return False where a likeness is only what tables of different items have."""
        is_stranger = self._is_renamed(old, new) and self.evidence.is_remeasured
        return chance < 1 or (self.evidence.is_same_table and not is_stranger)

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
