"""How far two people's labels, or two columns, agree."""

from dataclasses import dataclass

import pandas as pd

from ..errors import InputError
from ..snapshot import Snapshot
from ..wording import as_text, listed
from .filters import COLUMN, MAX_VALUES, column_of

GIVEN, CHECKED, GUESSED, PERSON = "given", "checked", "guessed", "person:"


@dataclass(frozen=True, eq=False)
class Agreement:
    labels: pd.DataFrame  # `first` and `second` by id, for the items that both have labelled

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
    return Agreement(both)


def _labels(snapshot: Snapshot, source: str) -> pd.Series:
    if source in (GIVEN, CHECKED, GUESSED):
        return snapshot.labels[source]
    if (said := snapshot.state.records.said.get(source.removeprefix(PERSON))) is not None:
        return pd.Series(said, dtype=object)
    if source.startswith(PERSON):
        raise InputError(f"Nobody called {source.removeprefix(PERSON)!r} has labelled anything here.")
    return as_text(column_of(snapshot, source.removeprefix(COLUMN)))
