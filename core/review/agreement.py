"""How far two people's labels, or two columns, agree."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._scales import number_in, steps_of
from ..arrays import Floats
from ..errors import InputError
from ..snapshot import Snapshot
from ..wording import as_text, listed
from .filters import COLUMN, MAX_VALUES, column_of

GIVEN, CHECKED, GUESSED, PERSON = "given", "checked", "guessed", "person:"


@dataclass(frozen=True, eq=False)
class Agreement:
    labels: pd.DataFrame  # `first` and `second` by id, for the items that both have labelled
    steps: Mapping[str, float] = field(default_factory=dict)  # for a scale, each label's place on it

    @property
    def share(self) -> float:
        """Of those items, that have the same label in both."""
        return float((self.labels["first"] == self.labels["second"]).mean())

    @property
    def by_chance(self) -> float:
        """The `share` if both had used their labels as often, but at random."""
        first, second = (cells.value_counts(normalize=True) for _, cells in self.labels.items())
        return float((first * second).sum())

    @property
    def kappa(self) -> float:
        """Cohen's (1960): 0 for chance and 1 for full agreement. NaN if both used one and the same label."""
        return (self.share - self.by_chance) / (1 - self.by_chance) if self.by_chance < 1 else float("nan")

    @property
    def graded(self) -> pd.DataFrame:
        """The items to which both gave a grade, with each grade's place on the scale: 0, 1, 2 and so on."""
        return self.labels.apply(lambda cells: cells.map(self.steps)).dropna().astype(float)

    @property
    def within_one(self) -> float:
        """The share of the `graded` items whose two grades are the same or adjacent, or NaN with none."""
        graded = self.graded
        return float(((graded["first"] - graded["second"]).abs() <= 1).mean())

    @property
    def within_one_by_chance(self) -> float:
        """The share `within_one` if both had used their grades as often, but at random."""
        gaps, chances = self._random_gaps()
        return float(chances[gaps <= 1].sum()) if gaps.size else float("nan")

    @property
    def weighted_kappa(self) -> float:
        """Cohen's (1968) kappa of the `graded` items, with quadratic weights: a near miss costs little.

        It is NaN if the labels are no scale, or if both used one and the same grade.
        """
        graded, (gaps, chances) = self.graded, self._random_gaps()
        observed, expected = ((graded["first"] - graded["second"]) ** 2).mean(), (chances * gaps**2).sum()
        return float(1 - observed / expected) if expected else float("nan")

    def _random_gaps(self) -> tuple[Floats, Floats]:
        """Return how far apart each pair of grades is, and how often chance would pair them."""
        first, second = (cells.value_counts(normalize=True) for _, cells in self.graded.items())
        return np.abs(np.subtract.outer(first.index.to_numpy(), second.index.to_numpy())), np.outer(
            first, second
        )

    @property
    def disagreements(self) -> list[str]:
        return list(self.labels.index[self.labels["first"] != self.labels["second"]])


def sources(snapshot: Snapshot) -> dict[str, str]:
    """The sets of labels that can be compared: each one's words, by its name."""
    records, metadata = snapshot.state.records, snapshot.collection.metadata
    found = {PERSON + author: f"Labels by {author}" for author in records.said}
    found |= {COLUMN + str(name): f"Column {name}" for name in label_columns(metadata)}
    found |= {GIVEN: "All given labels", GUESSED: "The model's guesses"} if snapshot.state.groups else {}
    return found | ({CHECKED: "The checked sample"} if records.checks else {})


def label_columns(metadata: pd.DataFrame) -> list[str]:
    """Those whose few values could be groups."""
    most = min(MAX_VALUES, max(len(metadata) // 2, 2))
    return [
        str(name)
        for name, cells in metadata.items()
        if cells.head(500).nunique() <= most and 2 <= cells.nunique() <= most
    ]


def compared(snapshot: Snapshot, first: str, second: str) -> Agreement:
    """Each is a person, a column, or one of `sources`."""
    both = pd.DataFrame({"first": _labels(snapshot, first), "second": _labels(snapshot, second)})
    both = both.reindex(snapshot.collection.ids).dropna()
    if both.empty:
        names = (name.removeprefix(PERSON).removeprefix(COLUMN) for name in (first, second))
        raise InputError(f"{listed([f'“{name}”' for name in names])} have labelled no item in common.")
    return Agreement(both, _steps(snapshot, both))


def _steps(snapshot: Snapshot, labels: pd.DataFrame) -> dict[str, float]:
    """Return each grade's place on the scale. A column may hold numbers that no group has yet."""
    names = list(snapshot.grades)
    if snapshot.question.is_ordered and all(number_in(name) is not None for name in names):
        names += [name for name in pd.unique(labels.to_numpy().ravel()) if number_in(name) is not None]
    return dict(zip(names, steps_of((), names), strict=True))


def _labels(snapshot: Snapshot, source: str) -> pd.Series:
    if source in (GIVEN, CHECKED, GUESSED):
        return snapshot.labels[source]
    if (said := snapshot.state.records.said.get(source.removeprefix(PERSON))) is not None:
        return pd.Series(said, dtype=object)
    if source.startswith(PERSON):
        raise InputError(f"Nobody called {source.removeprefix(PERSON)!r} has labelled anything here.")
    return as_text(column_of(snapshot, source.removeprefix(COLUMN)))
