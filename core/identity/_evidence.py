"""Judges whether the cells that an old and a new row share show them to be one item, or are a coincidence."""

from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask
from .identities import PICTURE, TEXT, UNKNOWN, VECTOR, Cells, Identities

WHOLES = (PICTURE, TEXT, VECTOR)
MOST_WEIGHED = 64  # columns, spread evenly over a wider table
REMEASURED = 0.25  # the share of replaced columns above which a table counts as measured anew


class Evidence:
    """The columns in which two readings of a source can be compared, and what agreement in them is worth.

    Attributes:
        columns: The headers that both readings have, less those whose values have been replaced.
        before: The old rows' cells in those columns.
        after: The new rows' cells in those columns.
        is_content: For each of those columns, whether it holds something other than the rows' names.
        replaced: How many columns hold other values than before, or have given way to new columns.
    """

    def __init__(self, old: Identities, new: Identities, present: int) -> None:
        before, self._smaller = old.under(new.columns), min(present, len(new))
        compared = [at for at, name in enumerate(new.columns) if name not in new.counters]
        kept = [at for at in compared if _is_kept(new.columns[at], before[:, at], new.cells[:, at])]
        self.columns = [new.columns[at] for at in kept]
        self.before, self.after = (np.ascontiguousarray(cells[:, kept]) for cells in (before, new.cells))
        self.is_content = np.array([name != new.name_column for name in self.columns], bool)
        others = [at for at in set(compared) - set(kept) if new.columns[at] != new.name_column]
        gained = int((before[:, others] == UNKNOWN).all(axis=0).sum())
        lost = set(old.own_columns) - {*new.columns, old.name_column}
        self.replaced = len(others) - gained + min(gained, len(lost))

    @property
    def is_remeasured(self) -> bool:
        """Whether so many columns were replaced that those left may only describe the study's design."""
        is_whole = any(name in WHOLES for name in self.columns)
        return not is_whole and self.replaced > REMEASURED * (self.replaced + self.is_content.sum())

    @cached_property
    def is_same_table(self) -> bool:
        """Whether most rows are still there, beyond those that tables of other items would share by chance.

        This is Cohen's kappa of at least a half, where chance is the new table with each column shuffled.
        """
        was, now = self.before[:, self.is_content], self.after[:, self.is_content]
        if not self.is_content.any():
            return False
        shared = _rows_in_common(was, now)
        if shared >= self._smaller or shared < self._smaller / 2:
            return shared >= self._smaller
        by_chance = _rows_in_common(was, np.random.default_rng(0).permuted(now, axis=0))
        return shared - by_chance >= (self._smaller - by_chance) / 2

    def has_whole(self, agrees: Mask) -> bool:
        """Return whether a whole picture, text or vector is among the columns marked in `agrees`."""
        return bool(agrees[self._is_whole].any())

    def chance(self, new: int, agrees: Mask, *, measured_only: bool = False) -> float:
        """Return the probability that an unrelated row has the cells of row `new` that `agrees` marks.

        With `measured_only`, words and whole numbers count for nothing, since two experiments of one design
        share their plots, blocks and treatments row for row.
        """
        weighed, chances, is_measured = self._chances
        return float(chances[new, agrees[weighed] & (is_measured | (not measured_only))].prod())

    @cached_property
    def _is_whole(self) -> Mask:
        return np.array([name in WHOLES for name in self.columns], bool)

    @cached_property
    def _chances(self) -> tuple[slice, Floats, Mask]:
        """Return the columns that are weighed, each new cell's chance in them, and which are measurements."""
        weighed = slice(None, None, len(self.columns) // MOST_WEIGHED + 1)
        cells, rows = self.after[:, weighed], len(self.after)
        is_measured = self._is_whole[weighed] | _holds_fractions(cells)
        chances = np.ones(cells.shape)
        for at, column in enumerate(cells.T):
            codes = pd.factorize(column)[0]
            counts = np.bincount(codes)
            # A measurement that no two rows share is far rarer than one in `rows`. A plot's number is not.
            ties = ((counts * (counts - 1)).sum() + 2) / (rows * (rows - 1) + 2)
            chances[:, at] = np.maximum((counts[codes] - is_measured[at]) / rows, ties)
        return weighed, chances, is_measured


def _is_kept(name: str, before: Cells, after: Cells) -> bool:
    """Return False for a column that is new or was worked out anew, as it cannot say which row is which."""
    before = before[before != UNKNOWN]
    if name in WHOLES or not len(before):
        return bool(len(before))
    shares = (
        np.isin(one[:: len(one) // 2000 + 1], other).mean()
        for one, other in ((before, after), (after, before))
    )
    return any(share >= 0.3 for share in shares)


def _rows_in_common(one: Cells, other: Cells) -> int:
    first, second = (Counter(row.tobytes() for row in cells) for cells in (one, other))
    return (first & second).total()


def _holds_fractions(cells: Cells) -> Mask:
    """Return which columns hold numbers that are not whole. Such a cell is a float32, and a hash is not."""
    sample = cells[:: len(cells) // 2000 + 1] - np.uint64(2)
    with np.errstate(invalid="ignore"):
        return ((sample % 2**29 == 0) & (sample.view(np.float64) % 1 > 0)).any(axis=0)
