"""What is asked of the results: by which columns they are counted, and what is compared."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ...core._design import Design
from ...core.errors import InputError
from ...core.review._comparison import Comparison
from ...core.review.filters import other_questions
from ...core.review.results import Results

EACH = "(each of the others)"  # in place of a value that is compared with the control
CONTROL = re.compile(
    r"control|ctrl|untreated|mock|vehicle|placebo|dmso|wild.?type|\bwt\b|^none$", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Question:
    """The results by the columns `by` and `also`, and for the value `first` of `by` less its `second`."""

    results: Results
    by: str | None = None
    first: str | None = None
    second: str | None = None
    also: str | None = None
    design: Design = field(default_factory=Design)
    across: str | None = None  # the other question of the cross-table

    @property
    def columns(self) -> list[str]:
        """The columns by which the items are counted."""
        return list(dict.fromkeys(filter(None, (self.by, self.also))))

    @property
    def unit(self) -> str | None:
        """The column whose values are the replicates."""
        return self.design.replicate or self.design.block

    @property
    def units(self) -> list[str]:
        """The columns that together name a replicate: those that are counted by, and those of the design."""
        return list(dict.fromkeys(filter(None, (*self.columns, self.design.block, self.design.replicate))))

    @property
    def is_comparing(self) -> bool:
        has_pair = self.by and self.first and self.second and self.first != self.second
        return bool(has_pair and self.results.now.guesses is not None)

    @cached_property
    def comparison(self) -> Comparison | None:
        return self._compared(of_grades=False)

    @cached_property
    def grade_comparison(self) -> Comparison | None:
        """The same comparison of the mean grades."""
        return self._compared(of_grades=True) if self.results.has_scale else None

    @cached_property
    def crosstab(self) -> pd.DataFrame:
        return self.results.crosstab(str(self.across))

    @property
    def cross_title(self) -> str:
        return f"{self.results.now.question.name} by {self.across}"

    @cached_property
    def cross_fault(self) -> str:
        """Why the cross-table cannot be made, or nothing if it can."""
        try:
            return "" if len(self.crosstab) else "There is nothing to count."
        except InputError as error:
            return str(error)

    def _compared(self, *, of_grades: bool) -> Comparison | None:
        if not (self.is_comparing and self.by and self.first and self.second):
            return None
        others = None if self.first == EACH else [self.first]
        return self.results.comparison(self.by, self.second, others, self.design, of_grades=of_grades)

    @property
    def charts(self) -> dict[str, str]:
        """The titles of the charts that can be drawn, by name."""
        results, titles = self.results, {}
        if results.now.guesses is not None:
            by = " and ".join(self.columns)
            titles["counts"] = f"Share of each group, by {by}" if by else "How many of each"
            if self.across and not self.cross_fault:
                titles["crosstab"] = self.cross_title
            if results.has_scale:
                titles["grade"] = f"Mean grade, by {by}" if by else "Mean grade"
        if self.is_comparing:
            titles["difference"] = (
                f"{self.by}: {'each' if self.first == EACH else self.first} against {self.second}"
            )
        if results.order() is not None:
            titles["order"] = "Along your order"
        if results.accuracy:
            titles["confusion"] = "What gets confused"
        return titles | {"map": "The map"}


def crossings(question: Question, others: Sequence[Question] = ()) -> list[Question]:
    """Return a cross-table for each pair that one of these questions makes with any other, each pair once."""
    found, done = [], set[str]()
    for each in (question, *others):
        now = each.results.now
        found += [replace(each, across=name) for name in other_questions(now) if name not in done]
        done.add(now.question.name)
    return [each for each in found if not each.cross_fault]


def usual_pair(values: list[str]) -> tuple[str, str]:
    """Return what to compare with what, until the user chooses. A value named like a control comes second."""
    control = next((value for value in values if CONTROL.search(value)), None)
    if len(values) < 2 or control is None:
        return (values[0], values[1]) if len(values) > 1 else ("", "")
    return (EACH if len(values) > 2 else next(value for value in values if value != control)), control
