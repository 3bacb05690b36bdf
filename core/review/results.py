"""How many of each, how surely, and whether it differs from one part of the collection to another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._design import Design
from ..arrays import EPSILON
from ..errors import InputError
from ..evaluation.scores import nearest
from ..names import unique
from ..wording import listed
from ._answers import marked
from ._comparison import Comparison, comparison
from ._counting import BORROWED as BORROWED
from ._counting import CHECKED as CHECKED
from ._counting import LABELLED as LABELLED
from ._counting import OUTDATED as OUTDATED
from ._counting import PARTLY as PARTLY
from ._counting import UNCHECKED as UNCHECKED
from ._counting import Counting
from ._crossing import Crossed
from ._grades import HALVES, GradeAccuracy, Scale
from ._subgroups import Columns, Subgroups, describing_columns, named_columns
from .estimation import FEWEST_CHECKS, UNKNOWN, Estimate
from .filters import (
    BLANK,
    QUESTION,
    categories,
    column_of,
)

COLUMNS = ("group", "estimate", "low", "high", "items", "basis")
BATCH = "batch"  # the column that says in which addition each item came
Z = 1.96


@dataclass(frozen=True)
class Accuracy:
    """Of the guesses, on the checked sample."""

    right: int
    checked: int
    untaught: int  # how many the nearest example on the first map gets right
    on_scale: GradeAccuracy | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        """Wilson's 95% interval for the share."""
        middle = self.right + Z**2 / 2
        reach = Z * (self.right * (1 - self.right / self.checked) + Z**2 / 4) ** 0.5
        return (middle - reach) / (self.checked + Z**2), (middle + reach) / (self.checked + Z**2)

    def __str__(self) -> str:
        low, high = self.bounds
        right, near = ("exactly right", f" {self.on_scale}") if self.on_scale else ("right", "")
        return (
            f"The model guessed {self.right:,} of {self.checked:,} randomly checked items {right}: "
            f"{self.right / self.checked:.0%} (95% interval {low:.0%} to {high:.0%}). The untaught map, with "
            f"the same examples, got {self.untaught / self.checked:.0%}.{near}"
        )


@dataclass(frozen=True)
class Tally:
    """How many items are in each of the states that the reader of a count should know of."""

    skipped: int  # drawn, and nobody could tell
    unanswered: int  # drawn, and still to be answered, as when one of two people stops
    disputed: int  # answered differently by two people
    outdated: int  # answered before a group was made to which they may belong
    accepted: int  # guesses that were accepted in bulk, and not checked
    later: int  # labelled after the draw
    undrawn: int  # answered in a check, but outside this sample
    conflicting: int  # counted by one label, though someone gave another


@dataclass(frozen=True, eq=False)
class Results(Counting):
    """The counts and comparisons for the items of `now` that pass the `conditions`.

    `first` is the untaught map. Wherever columns are asked for, `by` is one name or a list of names, and a
    column that does not exist raises `InputError`. Another question may stand for a column, in `by` or in a
    condition. The counts then come from the items that were checked for both, and `items` is an estimate too.
    """

    @cached_property
    def has_scale(self) -> bool:
        """Whether there is a mean grade."""
        return self.now.guesses is not None and len(set(self.now.grades.values())) > 1

    def values(self, by: Columns) -> list[str]:
        """Return the values of `by` as text, in the order in which the tables have them."""
        is_crossed = self.now.guesses is not None and self.questions_in(by)
        subgroups = self._estimate(by)[0] if is_crossed else self._subgroups(by)
        return [" · ".join(row) or "all" for row in subgroups.values.to_numpy()]

    def joint_checks(self, by: Columns = None) -> int:
        """Return how many sampled items have an answer to this question and to each of `questions_in`."""
        subgroups = self._estimate(by)[0]
        evidence = subgroups.joint if isinstance(subgroups, Crossed) else self._evidence
        return int((evidence.is_sampled & (evidence.truth != UNKNOWN)).sum())

    def counts(self, by: Columns = None) -> pd.DataFrame:
        """Return a row for each group, and each value of `by`. See `Exploration.counts`."""
        subgroups, estimate = self._estimate(by)
        basis = self._basis(subgroups, estimate)
        numbers = (each.astype(int).ravel() for each in (estimate.counts, *estimate.bounds))
        each_group = (
            np.repeat(each, len(self.names)) for each in (estimate.counts.sum(axis=1).astype(int), basis)
        )
        table = pd.DataFrame(
            dict(zip(COLUMNS, [self.names * len(subgroups), *numbers, *each_group], strict=True))
        )
        for place, (name, cells) in enumerate(self._typed(subgroups).items(), 1):
            table.insert(place, column_name(name), np.repeat(cells, len(self.names)))
        return table

    def share_bounds(self, by: Columns = None) -> pd.DataFrame:
        """Return the `low` and `high` ends of the 95% interval of the share, for each row of `counts`."""
        low, high = self._estimate(by)[1].share_bounds
        return pd.DataFrame({"low": low.ravel(), "high": high.ravel()})

    def crosstab(self, other: str) -> pd.DataFrame:
        """Return a row for each `group` and each of the `other` question's. See `Exploration.crosstab`."""
        column = other + QUESTION
        if self._question(column) is None:
            choices = listed(list(self.now.others()) or ["none"], 12)
            raise InputError(f"There is no other question called {other!r}. The others are: {choices}.")
        table = self.counts(column).rename(columns={column: "other"})
        table = table.iloc[np.argsort(np.arange(len(table)) % len(self.names), kind="stable")]
        found = table[["group", "other", "estimate", "low", "high"]].reset_index(drop=True)
        found.attrs = {"basis": str(table["basis"].iloc[0]), "checked": self.joint_checks(column)}
        return found

    def mean_grade(self, by: Columns = None) -> pd.DataFrame:
        """Return the `mean` grade on a scale, with the `low` and `high` ends of its 95% interval.

        There is a row for each value of `by`, with its number of graded `items` and the `basis`, as in
        `counts`. Groups that are no grade are left out. Raises `InputError` if the question is no scale.
        """
        subgroups, estimate = self._estimate(by)
        folded = self._scale.folded(estimate)
        items = folded.counts.sum(axis=1)
        shares = (folded.counts / np.where(items > 0, items, np.nan)[:, None], *folded.share_bounds)
        mean, low, high = (self._scale.graded(each[:, 0]) for each in shares)
        basis = self._basis(subgroups, estimate)
        numbers = {"mean": mean, "low": low, "high": high, "items": items.round().astype(int), "basis": basis}
        typed = self._typed(subgroups)
        return pd.DataFrame(dict(zip(unique(typed, taken=numbers), typed.values(), strict=True)) | numbers)

    def grade_difference(
        self, by: str, first: str, second: str, *, replicate: str | None = None, block: str | None = None
    ) -> pd.DataFrame:
        """Return one row, as `difference` does for a group, for the mean grade of `first` less `second`."""
        found = self.comparison(by, second, [first], Design(replicate, block), of_grades=True)
        table = found.table.drop(columns=["value", "group"] + ([] if replicate or block else ["p"]))
        table.attrs["notes"] = found.notes
        return table

    def shares(self, by: Columns) -> pd.DataFrame:
        """Return each group's estimated share as a column, indexed by the values of `by` as text."""
        subgroups, estimate = self._estimate(by)
        index = pd.MultiIndex.from_frame(subgroups.values) if subgroups.values.shape[1] else None
        items = estimate.unrounded.sum(axis=1, keepdims=True)
        return pd.DataFrame(estimate.unrounded / np.where(items > EPSILON, items, np.nan), index, self.names)

    def wide(self, by: Columns) -> pd.DataFrame:
        """Return a table for R or Prism: a row for each value of `by`, and a column of counts for each group.

        Before those stand the columns `by`, every other column that has one value in each row, the number of
        `items`, and how many of them were `checked`. The counts are estimates, to one decimal. Rows with few
        checks are corrected within the finest of the other columns that has enough, such as the treatment.
        """
        columns, (subgroups, estimate) = named_columns(by), self._estimate(by)
        if isinstance(subgroups, Crossed):
            typed, items = self._typed(subgroups), estimate.counts.sum(axis=1).astype(int)
            parts = [*typed.values(), items, estimate.checks, *estimate.unrounded.round(1).T]
            return pd.DataFrame(
                dict(zip(unique([*typed, "items", "checked", *self.names]), parts, strict=True))
            )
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

    def comparison(
        self, by: str, control: str, others: Sequence[str] | None, design: Design, *, of_grades: bool = False
    ) -> Comparison:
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
        for name in units:
            column_of(self.now, name)  # no question can name the replicates

        def measured(columns: list[str]) -> tuple[Subgroups, Estimate]:
            subgroups, estimate = self._estimate(columns)
            return subgroups, self._scale.folded(estimate) if of_grades else estimate

        names, replicates = HALVES if of_grades else self.names, measured([by, *units]) if units else None
        found = comparison(by, control, wanted, design, names, measured([by]), replicates)
        found = self._scale.unfolded(found) if of_grades else found
        found = replace(found, advice=None) if self._question(by) else found  # its arms share their checks
        return replace(found, notes=[*found.notes, *self._confounded(by, control, wanted)])

    @cached_property
    def tally(self) -> Tally:
        """How the check stands, over the whole collection."""
        known, sample = self.known, self.sample
        is_open = known.truth.isna().to_numpy()
        is_blank = sample.is_drawn & is_open & ~known.is_outdated & ~known.is_disputed
        return Tally(
            *(
                int(which.sum())
                for which in (
                    is_blank & known.is_answered,
                    is_blank & ~known.is_answered,
                    known.is_disputed,
                    known.is_outdated,
                    known.is_accepted & is_open,
                    sample.in_frame & ~is_open & ~known.is_answered,
                    known.is_answered & ~is_open & ~sample.is_drawn,
                    marked(self.now, self.now.state.records.disputed) & ~is_open,
                )
            )
        )

    @property
    def outside(self) -> int:
        """How many of the unlabelled items that are shown had no chance to be checked."""
        return int(self._estimate(None)[1].unmeasured.sum())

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
        both = np.array(self.names, object)[evidence.chances[rows].argmax(axis=1)], names[untaught]
        truth, on_scale = self.known.truth.to_numpy()[rows], None
        if self.has_scale and len(self.now.grades) > 2:
            near, untaught_near = (self._scale.are_near(list(each), list(truth)) for each in both)
            on_scale = GradeAccuracy(near, untaught_near, len(rows))
        return Accuracy(int((both[0] == truth).sum()), len(rows), int((both[1] == truth).sum()), on_scale)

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
        values = [" · ".join(row) or "all" for row in self._subgroups(by).values.to_numpy()]
        parts = pd.Categorical.from_codes(part_of, values)
        table = pd.DataFrame({"place": (along - low) / (high - low), "part": parts}, self.now.collection.ids)
        return table[self.shown]

    def _typed(self, subgroups: Subgroups) -> dict[str, np.ndarray]:
        """Return the subgroups' values as they were typed, so that a plate number stays a number."""
        rows = subgroups.first_rows[subgroups.parents if isinstance(subgroups, Crossed) else slice(None)]
        return {
            str(name): cells.to_numpy()
            if self._question(str(name))
            else column_of(self.now, str(name)).to_numpy()[rows]
            for name, cells in subgroups.values.items()
        }

    @cached_property
    def _scale(self) -> Scale:
        return Scale(self.names, self.now.grades)

    def _confounded(self, by: str, control: str, others: list[str]) -> list[str]:
        if by == BATCH or self._question(by) or BATCH not in self.now.collection.metadata:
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
