"""The mean grade on a scale, which is estimated and compared as the share of a group is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ._comparison import Comparison
from .estimation import Estimate

MEAN = "mean grade"
HALVES = [MEAN, ""]  # the names of the two groups that `Scale.folded` makes


@dataclass(frozen=True)
class GradeAccuracy:
    """How many of the `checked` items were guessed within one step of their grade."""

    within_one: int
    untaught_within_one: int
    checked: int

    def __str__(self) -> str:
        return (
            f"Within one grade, the model got {self.within_one / self.checked:.0%} and the untaught map "
            f"{self.untaught_within_one / self.checked:.0%}."
        )


@dataclass(frozen=True, eq=False)
class Scale:
    """The `grades` of some groups, by name. A group that has none is left out of the mean."""

    names: Sequence[str]
    grades: Mapping[str, float]

    def __post_init__(self) -> None:
        if len(set(self.grades.values())) < 2:
            raise InputError(
                "A mean grade needs a scale with two grades or more. Make this question a scale."
            )

    @property
    def lowest(self) -> float:
        return min(self.grades.values())

    @property
    def span(self) -> float:
        return max(self.grades.values()) - self.lowest

    def folded(self, estimate: Estimate) -> Estimate:
        """Return an estimate of two groups, of which the first's share is the mean grade, from 0 to 1.

        An item a quarter of the way up the scale counts as a quarter in the first, and the rest in the other.
        """
        height = (np.array([self.grades.get(name, np.nan) for name in self.names]) - self.lowest) / self.span
        into = np.nan_to_num(np.column_stack([height, 1 - height]))
        floors, unrounded = estimate.draws @ into, estimate.unrounded @ into
        slack = (estimate.ceilings - estimate.draws).max(axis=-1, keepdims=True)
        return replace(
            estimate,
            counts=unrounded,
            unrounded=unrounded,
            draws=floors,
            ceilings=floors + slack,
            known=estimate.known @ into,
            candidates=estimate.open,
        )

    def graded(self, shares: Floats) -> Floats:
        """Return the mean grades for which some shares of the `folded` estimate stand."""
        return self.lowest + self.span * shares

    def unfolded(self, found: Comparison) -> Comparison:
        """Return a comparison of `folded` estimates in grades."""
        table = found.table[found.table["group"] == MEAN].reset_index(drop=True)
        table[["difference", "low", "high"]] *= self.span
        shares = None if found.shares is None else self.lowest + self.span * found.shares[[MEAN]]
        return replace(found, table=table, shares=shares, margin=self.span * found.margin, advice=None)

    def are_near(self, one: Sequence[str], other: Sequence[str]) -> int:
        """Return how many pairs of groups are the same, or neighbours on the scale."""
        step = {name: place for place, name in enumerate(self.grades)}
        return sum(
            first == second or (first in step and second in step and abs(step[first] - step[second]) == 1)
            for first, second in zip(one, other, strict=True)
        )
