"""How many of each, how surely, and whether it differs from one part of the collection to another."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._design import Design
from ..arrays import Mask
from ..errors import InputError
from ..evaluation.scores import nearest
from ..names import unique
from ..snapshot import Snapshot
from ..wording import listed
from ._answers import Known, known_of
from ._comparison import Comparison, comparison
from ._subgroups import Columns, Subgroups, describing_columns, named_columns, subgroups_of
from .estimation import FEWEST_CHECKS, UNKNOWN, Estimate, Evidence, estimated
from .filters import BLANK, Condition, categories, column_of, passing
from .sampling import Sample, sample_of

CHECKED, UNCHECKED, PARTLY, LABELLED = (
    "checked sample",
    "unchecked guesses",
    "partly unchecked",
    "all labelled",
)
OUTDATED, BORROWED = "needs checking again", "no checks of its own"
COLUMNS = ("group", "estimate", "low", "high", "items", "basis")
BATCH = "batch"  # the column that says in which addition each item came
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


@dataclass(frozen=True)
class Tally:
    """How many items are in each of the states that the reader of a count should know of."""

    skipped: int  # drawn, and left without an answer
    disputed: int  # answered differently by two people
    outdated: int  # answered before a group was made to which they may belong
    accepted: int  # guesses that were accepted in bulk, and not checked
    later: int  # labelled after the draw


@dataclass(frozen=True, eq=False)
class Results:
    """The counts and comparisons for the items of `now` that pass the `conditions`.

    `first` is the untaught map. Wherever columns are asked for, `by` is one name or a list of names, and a
    column that does not exist raises `InputError`.
    """

    now: Snapshot
    first: Snapshot
    seed: int
    conditions: Sequence[Condition] = ()
    since: int = 0  # the row from which items are counted
    among: Mask | None = None  # if given, only these items are counted
    _estimates: dict[tuple[str, ...], tuple[Subgroups, Estimate]] = field(
        default_factory=dict, init=False, repr=False
    )

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.now, self.seed)

    @cached_property
    def known(self) -> Known:
        """What people have said of each item, and which answers no longer hold."""
        return self.sample.known or known_of(self.now)

    @cached_property
    def shown(self) -> Mask:
        return passing(self.now, self.conditions) & self._is_counted

    @cached_property
    def names(self) -> list[str]:
        """The groups, the oldest first, and then any that only the check has found."""
        found = self.known.truth[self.known.is_answered].dropna()
        return list(dict.fromkeys([*self.now.members, *found]))

    def values(self, by: Columns) -> list[str]:
        """Return the values of `by` as text, in the order in which the tables have them."""
        return [" · ".join(row) or "all" for row in self._subgroups(by).values.to_numpy()]

    def counts(self, by: Columns = None) -> pd.DataFrame:
        """Return a row for each group, and each value of `by`. See `Exploration.counts`."""
        subgroups, estimate = self._estimate(by)
        is_outdated = np.isin(
            np.arange(len(subgroups)), subgroups.part_of[self.known.is_outdated & self.shown]
        )
        cases = {
            LABELLED: estimate.open == 0,
            OUTDATED: is_outdated,
            UNCHECKED: (estimate.unmeasured == estimate.open) & (estimate.checks == 0),
            PARTLY: estimate.unmeasured > 0,
            BORROWED: (estimate.checks == 0) & ~self._is_exhausted(subgroups),
        }
        basis = np.select(list(cases.values()), list(cases), CHECKED)
        numbers = (each.astype(int).ravel() for each in (estimate.counts, *estimate.bounds))
        each_group = (
            np.repeat(each, len(self.names)) for each in (estimate.counts.sum(axis=1).astype(int), basis)
        )
        table = pd.DataFrame(
            dict(zip(COLUMNS, [self.names * len(subgroups), *numbers, *each_group], strict=True))
        )
        rows = np.repeat(subgroups.first_rows, len(self.names))
        for place, name in enumerate(subgroups.values, 1):  # as typed, so that a plate number stays a number
            table.insert(place, column_name(name), column_of(self.now, name).iloc[rows].to_numpy())
        return table

    def shares(self, by: Columns) -> pd.DataFrame:
        """Return each group's estimated share as a column, indexed by the values of `by` as text."""
        subgroups, estimate = self._estimate(by)
        index = pd.MultiIndex.from_frame(subgroups.values) if subgroups.values.shape[1] else None
        return pd.DataFrame(
            estimate.unrounded / estimate.counts.sum(axis=1, keepdims=True), index, self.names
        )

    def wide(self, by: Columns) -> pd.DataFrame:
        """Return a table for R or Prism: a row for each value of `by`, and a column of counts for each group.

        Before those stand the columns `by`, every other column that has one value in each row, the number of
        `items`, and how many of them were `checked`. The counts are estimates, to one decimal. Rows with few
        checks are corrected within the finest of the other columns that has enough, such as the treatment.
        """
        columns, (subgroups, estimate) = named_columns(by), self._estimate(by)
        described = describing_columns(self.now, subgroups, self.shown)
        most = estimate.checks.sum() // (2 * FEWEST_CHECKS)
        families = [name for name, values in described.items() if 1 < values <= most]
        if len(columns) == 1 and families and estimate.is_borrowed.any():
            subgroups, estimate = self._estimate([max(families, key=described.__getitem__), *columns])
        part_of = subgroups.part_of[self.shown]
        rows = np.flatnonzero(self.shown)[np.unique(part_of, return_index=True)[1]]
        table = {name: column_of(self.now, name).to_numpy()[rows] for name in [*columns, *described]}
        checked = np.bincount(part_of, self.sample.is_sampled[self.shown], len(subgroups)).astype(int)
        cells = [
            *table.values(),
            estimate.counts.sum(axis=1).astype(int),
            checked,
            *estimate.unrounded.round(1).T,
        ]
        return pd.DataFrame(dict(zip(unique([*table, "items", "checked", *self.names]), cells, strict=True)))

    def difference(
        self, by: str, first: str, second: str, *, replicate: str | None = None, block: str | None = None
    ) -> pd.DataFrame:
        """Return each group's share among the items with the `first` value of `by`, less that for `second`.

        Args:
            by: The column of the treatments.
            first: One of its values.
            second: Another.
            replicate: The column of the replicates, such as plots. Each then counts once, whatever its size,
                and Welch's t-test gives the interval and `p`. Without it, the interval covers only the error
                of labelling these very items, and there is no `p`.
            block: The column of the blocks or pairs that hold both treatments. The test is then paired.

        Returns:
            `group`, `difference`, and the `low` and `high` ends of its 95% interval, as shares. With fewer
            than two replicates a side, those and `p` are NaN. `attrs["notes"]` says what cannot be concluded.

        Raises:
            InputError: If a column or a value does not exist.
        """
        found = self.comparison(by, second, [first], Design(replicate, block))
        table = found.table.drop(columns=["value"] if replicate or block else ["value", "p"])
        table.attrs["notes"] = found.notes
        return table

    def against(
        self, by: str, control: str, *, replicate: str | None = None, block: str | None = None
    ) -> pd.DataFrame:
        """Return the `difference` of every other `value` of `by` from the `control`.

        The intervals and `p` allow for the number of treatments that are compared with it.
        """
        found = self.comparison(by, control, None, Design(replicate, block))
        table = found.table.drop(columns=[] if replicate or block else ["p"])
        table.attrs["notes"] = found.notes
        return table

    def comparison(self, by: str, control: str, others: Sequence[str] | None, design: Design) -> Comparison:
        """Return all that the page shows of comparing `others`, or else every other value, with `control`."""
        by, values = str(by), self.values(by)
        control, *wanted = categories(pd.Series([control, *(others or [])], dtype=object))
        if unknown := [value for value in (*wanted, control) if value not in values]:
            raise InputError(f"No item has {unknown[0]!r} as its {by}. Choose from {listed(values, 12)}.")
        if not (wanted := wanted or [value for value in values if value not in (control, BLANK)]):
            raise InputError(
                f"Every item has {control!r} as its {by}, so there is nothing to compare it with."
            )
        units = [str(name) for name in (design.block, design.replicate) if name]
        design = Design(*(str(name) if name else None for name in (design.replicate, design.block)))
        replicates = self._estimate([by, *units]) if units else None
        found = comparison(by, control, wanted, design, self.names, self._estimate(by), replicates)
        return replace(found, notes=[*found.notes, *self._confounded(by, control, wanted)])

    @cached_property
    def tally(self) -> Tally:
        """How the check stands, over the whole collection."""
        known, sample = self.known, self.sample
        is_open = known.truth.isna().to_numpy()
        is_skipped = sample.is_drawn & is_open & ~known.is_outdated & ~known.is_disputed
        return Tally(
            *(
                int(which.sum())
                for which in (
                    is_skipped,
                    known.is_disputed,
                    known.is_outdated,
                    known.is_accepted & is_open,
                    sample.in_frame & ~is_open & ~known.is_answered,
                )
            )
        )

    @cached_property
    def covered(self) -> "Results | None":
        """The results for the items that the check speaks for, if others have come since."""
        sample = self.sample
        is_new = sample.in_frame & ~np.isin(sample.batch, sample.batch[sample.is_drawn])
        is_new &= self.known.truth.isna().to_numpy()
        if not (is_new & self.shown).any() or not (sample.is_drawn & self.shown).any():
            return None
        return replace(self, among=self._is_counted & ~is_new)

    @cached_property
    def accuracy(self) -> Accuracy | None:
        """Over the whole collection, whatever the filter. None before any check."""
        rows, guesses = np.flatnonzero(self.sample.is_sampled), self.now.guesses
        if not len(rows) or guesses is None:
            return None
        evidence, names = self._evidence, np.array(self.now.names, object)
        is_example = ~self.sample.is_sampled[guesses.examples]
        is_example |= not is_example.any()
        points = self.now.under(self.first).layout
        untaught = guesses.group_of[is_example][nearest(points[rows], points[guesses.examples[is_example]])]
        right = (evidence.chances[rows].argmax(axis=1) == evidence.truth[rows]).sum()
        return Accuracy(
            int(right), len(rows), int((names[untaught] == self.known.truth.to_numpy()[rows]).sum())
        )

    def confusion(self) -> pd.DataFrame:
        """Return the checked sample, with a row for each true group and a column for each guess."""
        evidence, count = self._evidence, len(self.names)
        cells = (evidence.truth * count + evidence.chances.argmax(axis=1))[
            self.sample.is_sampled & self._domain
        ]
        table = np.bincount(cells, minlength=count**2).reshape(count, count)
        return pd.DataFrame(table, pd.Index(self.names, name="true"), pd.Index(self.names, name="guessed"))

    def order(self, by: str | None = None) -> pd.DataFrame | None:
        """Where the map shows an order: each item's `place` along it, from 0 to 1, and its `part`."""
        placement = self.now.placement
        if placement is None or len(placement.axes) > 1:
            return None
        (axis,), part_of = placement.axes, self._subgroups(by).part_of
        along = self.now.layout @ (axis if axis[np.abs(axis).argmax()] > 0 else -axis)
        low, high = along[placement.examples].min(), along[placement.examples].max()
        parts = pd.Categorical.from_codes(part_of, self.values(by))
        table = pd.DataFrame({"place": (along - low) / (high - low), "part": parts}, self.now.collection.ids)
        return table[self.shown]

    @cached_property
    def _is_counted(self) -> Mask:
        is_counted = np.arange(len(self.now.collection)) >= self.since
        return is_counted if self.among is None else is_counted & self.among

    @cached_property
    def _domain(self) -> Mask:
        """Which items would pass the filter if none had been checked or labelled since the draw.

        A filter by group or confidence moves a checked item by its answer, so the checks that it shows are
        no sample of the guesses that it shows. These are.
        """
        evidence = self._evidence
        guesses = {
            "group": np.array(self.names, object)[evidence.chances.argmax(axis=1)],
            "confidence": np.where(self.sample.accepted_as == UNKNOWN, evidence.confidence, 1),
        }
        return passing(self.now, self.conditions, pd.DataFrame(guesses)) & self._is_counted

    @cached_property
    def _evidence(self) -> Evidence:
        if self.now.guesses is None:
            raise InputError("There are no groups to count yet. Sort a few items into piles, or label some.")
        belief, names, sample = self.now.guesses.of_all, pd.Index(self.names), self.sample
        chances, confidence = np.zeros((len(belief.best), len(names))), belief.confidence.copy()
        # The best guess must be the largest: chances may be even, and on a scale the guess is their median.
        chances[:, names.get_indexer(self.now.names)] = np.where(
            np.eye(len(self.now.names))[belief.best],
            belief.chances.max(axis=1, keepdims=True) + 1e-6,
            belief.chances,
        )
        # What was accepted before the draw is the guess that the check measures.
        on_offer = names.get_indexer([group.name for group in self.now.state.records.groups])
        accepted = np.append(on_offer, UNKNOWN)[sample.accepted_as]
        rows = np.flatnonzero(accepted != UNKNOWN)
        confidence[rows] = chances[rows, accepted[rows]]
        chances[rows] = 0.49 * chances[rows] + 0.51 * np.eye(len(names))[accepted[rows]]
        truth = names.get_indexer(self.known.truth)
        return Evidence(
            chances, confidence, truth, sample.is_drawn, sample.batch, sample.in_frame, accepted != UNKNOWN
        )

    def _subgroups(self, by: Columns) -> Subgroups:
        return subgroups_of(self.now, by, self.shown)

    def _estimate(self, by: Columns) -> tuple[Subgroups, Estimate]:
        """Return the estimate, which is remembered: a page asks for it as a chart, a table and a headline."""
        if (key := tuple(named_columns(by))) not in self._estimates:
            subgroups = self._subgroups(by)
            part_of, counted_in = (
                np.where(each, subgroups.part_of, UNKNOWN) for each in (self._domain, self.shown)
            )
            found = estimated(
                self._evidence, part_of, len(subgroups), counted_in=counted_in, family_of=subgroups.family_of
            )
            self._estimates[key] = subgroups, found
        return self._estimates[key]

    def _is_exhausted(self, subgroups: Subgroups) -> Mask:
        """Return whether all that is open in each subgroup is skips, so that it needs no checks."""
        is_left = self.shown & ~self.sample.is_drawn & (self._evidence.truth == UNKNOWN)
        return ~np.isin(np.arange(len(subgroups)), subgroups.part_of[is_left])

    def _confounded(self, by: str, control: str, others: list[str]) -> list[str]:
        if by == BATCH or BATCH not in self.now.collection.metadata:
            return []
        batches = self._subgroups([by, BATCH]).values.groupby(by)[BATCH].agg(set)
        apart = [f"“{value}”" for value in others if batches[value].isdisjoint(batches[control])]
        warning = (
            f"No batch has both {listed(apart)} and “{control}”. Whatever else differs between the batches, "
            "such as the day or the light, cannot be told from the treatment."
        )
        return [warning] if apart else []


def column_name(by: str) -> str:
    """Return the name under which the column `by` stands in a table of counts."""
    return f"{by} (column)" if by in COLUMNS else by
