"""How many of each, how surely, and whether it differs from one part of the collection to another."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Mask, Rows
from ..errors import InputError
from ..evaluation.scores import nearest
from ..snapshot import Snapshot
from ..wording import listed
from .estimation import UNKNOWN, Estimate, Evidence, estimated
from .filters import MAX_VALUES, Condition, categories, column_of, in_order, passing
from .sampling import Sample, sample_of

CHECKED, UNCHECKED, PARTLY, LABELLED = (
    "checked sample",
    "unchecked guesses",
    "partly unchecked",
    "all labelled",
)
COLUMNS = ("group", "estimate", "low", "high", "items", "basis")
Z = 1.96


@dataclass(frozen=True)
class Accuracy:
    """Of the guesses, on the checked sample."""

    right: int
    checked: int
    untaught: int  # how many the nearest example on the first map gets right

    @property
    def bounds(self) -> tuple[float, float]:
        """Wilson's 95% interval for the share."""
        middle = self.right + Z**2 / 2
        reach = Z * (self.right * (1 - self.right / self.checked) + Z**2 / 4) ** 0.5
        return (middle - reach) / (self.checked + Z**2), (middle + reach) / (self.checked + Z**2)

    def __str__(self) -> str:
        low, high = self.bounds
        return (
            f"The model guessed {self.right:,} of {self.checked:,} randomly checked items right: "
            f"{self.right / self.checked:.0%} (95% interval {low:.0%} to {high:.0%}). The untaught map, with "
            f"the same examples, got {self.untaught / self.checked:.0%}."
        )


@dataclass(frozen=True, eq=False)
class Results:
    """Of the items of `now` that pass the `conditions`. `first` is its untaught map."""

    now: Snapshot
    first: Snapshot
    seed: int
    conditions: Sequence[Condition] = ()
    since: int = 0  # the row from which items are counted
    _estimates: dict[bytes, Estimate] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.now, self.seed)

    @cached_property
    def shown(self) -> Mask:
        return passing(self.now, self.conditions) & (np.arange(len(self.now.collection)) >= self.since)

    @cached_property
    def names(self) -> list[str]:
        """The groups, the oldest first, and then any that only the check has found."""
        return list(dict.fromkeys([*self.now.members, *self.now.labels["checked"].dropna()]))

    def values(self, by: str | None) -> list[str]:
        """Those of the column `by`, as text, in the order in which the tables have them."""
        return self._parts(by)[0]

    def counts(self, by: str | None = None) -> pd.DataFrame:
        """A row for each group, and each value of the column `by`. See `Exploration.counts`."""
        values, part_of = self._parts(by)
        estimate = self._estimate(part_of, len(values))
        sizes, open_items = estimate.counts.sum(axis=1), self._open(part_of, len(values))
        cases = [open_items == 0, estimate.unmeasured == open_items, estimate.unmeasured > 0]
        basis = np.select(cases, [LABELLED, UNCHECKED, PARTLY], CHECKED)
        numbers = (each.astype(int).ravel() for each in (estimate.counts, *estimate.bounds))
        each_group = (np.repeat(each, len(self.names)) for each in (sizes.astype(int), basis))
        table = pd.DataFrame(
            dict(zip(COLUMNS, [self.names * len(values), *numbers, *each_group], strict=True))
        )
        if by is not None:
            cells = column_of(self.now, by)
            as_typed = cells.groupby(categories(cells)).first()  # so that a plate number stays a number
            table.insert(1, column_name(by), as_typed[np.repeat(values, len(self.names))].to_numpy())
        return table

    def difference(self, by: str, first: str, second: str) -> pd.DataFrame:
        """For each group, its share among the items with the `first` value less that among the `second`."""
        values, part_of = self._parts(by)
        wanted = categories(pd.Series([first, second], dtype=object)).tolist()
        if unknown := [value for value in wanted if value not in values]:
            raise InputError(f"No item has {unknown[0]!r} as its {by}. Choose from {listed(values, 12)}.")
        estimate, pair = self._estimate(part_of, len(values)), [values.index(value) for value in wanted]
        sizes = estimate.counts.sum(axis=1, keepdims=True)[pair]
        shares, draws = estimate.counts[pair] / sizes, estimate.draws[:, pair] / sizes
        low, high = np.quantile(draws[:, 0] - draws[:, 1], [0.025, 0.975], axis=0)
        slack, gap = estimate.unmeasured[pair] / sizes[:, 0], shares[0] - shares[1]
        bounds = {"low": np.minimum(low - slack[1], gap), "high": np.maximum(high + slack[0], gap)}
        return pd.DataFrame({"group": self.names, "difference": gap, **bounds})

    @cached_property
    def accuracy(self) -> Accuracy | None:
        """Over the whole collection, whatever the filter. None before any check."""
        rows, guesses = np.flatnonzero(self.sample.is_sampled), self.now.guesses
        if not len(rows) or guesses is None:
            return None
        truth, names = self.now.labels["group"].to_numpy()[rows], np.array(self.now.names, object)
        is_example = ~self.sample.is_sampled[guesses.examples]
        is_example |= not is_example.any()
        points = self.now.under(self.first).layout
        untaught = guesses.group_of[is_example][nearest(points[rows], points[guesses.examples[is_example]])]
        right, before = ((names[each] == truth).sum() for each in (guesses.of_all.best[rows], untaught))
        return Accuracy(int(right), len(rows), int(before))

    def confusion(self) -> pd.DataFrame:
        """The checked sample: a row for each true group, and a column for each guess."""
        evidence, count = self._evidence, len(self.names)
        cells = (evidence.truth * count + evidence.chances.argmax(axis=1))[evidence.is_sampled & self.shown]
        table = np.bincount(cells, minlength=count**2).reshape(count, count)
        return pd.DataFrame(table, pd.Index(self.names, name="true"), pd.Index(self.names, name="guessed"))

    def order(self, by: str | None = None) -> pd.DataFrame | None:
        """Where the map shows an order: each item's `place` along it, from 0 to 1, and its `part`."""
        placement = self.now.placement
        if placement is None or len(placement.axes) > 1:
            return None
        (axis,), (values, part_of) = placement.axes, self._parts(by)
        along = self.now.layout @ (axis if axis[np.abs(axis).argmax()] > 0 else -axis)
        low, high = along[placement.examples].min(), along[placement.examples].max()
        parts = pd.Categorical.from_codes(part_of, values)
        table = pd.DataFrame({"place": (along - low) / (high - low), "part": parts}, self.now.collection.ids)
        return table[self.shown]

    @cached_property
    def _evidence(self) -> Evidence:
        if self.now.guesses is None:
            raise InputError("There are no groups to count yet. Sort a few items into piles, or label some.")
        belief, names = self.now.guesses.of_all, pd.Index(self.names)
        chances = np.zeros((len(belief.best), len(names)))
        # The best score breaks the tie where the chances are even.
        chances[:, names.get_indexer(self.now.names)] = (
            belief.chances + 1e-6 * np.eye(len(self.now.names))[belief.best]
        )
        truth = names.get_indexer(self.now.labels["given"].fillna(self.now.labels["checked"]))
        return Evidence(chances, belief.confidence, truth, self.sample.is_sampled, self.sample.batch)

    def _estimate(self, part_of: Rows, parts: int) -> Estimate:
        """Remembered, since a page asks for the same counts as a chart, a table and a headline."""
        if (key := part_of.tobytes()) not in self._estimates:
            self._estimates[key] = estimated(self._evidence, part_of, parts)
        return self._estimates[key]

    def _open(self, part_of: Rows, parts: int) -> Rows:
        return np.bincount(part_of[self.shown & (self._evidence.truth == UNKNOWN)], minlength=parts)

    def _parts(self, by: str | None) -> tuple[list[str], Rows]:
        if by is None:
            return ["all"], np.where(self.shown, 0, UNKNOWN)
        cells = column_of(self.now, by)
        if cells[self.shown].nunique() > MAX_VALUES:
            raise InputError(
                f"The column {by!r} has {cells[self.shown].nunique():,} different values. "
                f"Count by one with at most {MAX_VALUES}, such as a treatment or a site, or filter first."
            )
        values = in_order(cells[self.shown])
        return values, np.where(self.shown, pd.Index(values).get_indexer(categories(cells)), UNKNOWN)


def column_name(by: str) -> str:
    """Under which the column `by` stands in a table of counts."""
    return f"{by} (column)" if by in COLUMNS else by
