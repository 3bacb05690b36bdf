"""Which items are being looked at. The map, the gallery, the table and the results take the same filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from ..arrays import Mask
from ..errors import InputError
from ..snapshot import Snapshot
from ..wording import as_text, listed

GROUP, CONFIDENCE, COLUMN = "group", "confidence", "column:"
BLANK = "(blank)"
QUESTION = " (question)"  # after another question's name, which tells it from a column of the same name
# Of a column, to choose among; one with more is filtered by a range, or by a part of its text.
MAX_VALUES = 60


@dataclass(frozen=True)
class Condition:
    """An item passes if it meets every part that is given."""

    field: str  # `GROUP`, `CONFIDENCE` (in percent), or `COLUMN` and its name
    values: tuple[str, ...] | None = None
    low: float | None = None
    high: float | None = None
    text: str | None = None

    def met_by(self, cells: pd.Series) -> Mask:
        """Return whether each of the `cells` meets the condition."""
        passes = np.ones(len(cells), bool)
        if self.values is not None:
            passes &= categories(cells).isin(self.values).to_numpy()
        if self.text:
            passes &= categories(cells).str.contains(self.text, case=False, regex=False).to_numpy()
        if self.low is not None:
            passes &= (pd.to_numeric(cells, errors="coerce") >= self.low).to_numpy()
        if self.high is not None:
            passes &= (pd.to_numeric(cells, errors="coerce") <= self.high).to_numpy()
        return passes

    def __str__(self) -> str:
        parts = [
            "" if self.values is None else listed(self.values or ["nothing"], 3).replace(" and ", " or "),
            "" if self.low is None else f"from {self.low:g}",
            "" if self.high is None else f"up to {self.high:g}",
            f"has “{self.text}”" if self.text else "",
        ]
        return f"{self.field.removeprefix(COLUMN)}: {' '.join(filter(None, parts))}"


_CONDITIONS = TypeAdapter(list[Condition])


def conditions_from(text: str | None) -> list[Condition]:
    """From the JSON that the page sends."""
    try:
        return _CONDITIONS.validate_json(text or "[]")
    except ValidationError as error:
        raise InputError("The filter cannot be read. Clear it, and set it again.") from error


def passing(snapshot: Snapshot, conditions: Sequence[Condition], labels: pd.DataFrame | None = None) -> Mask:
    """Return which items meet every condition. `labels` replaces the groups and confidences."""
    passes = np.ones(len(snapshot.collection), bool)
    for condition in conditions:
        passes &= condition.met_by(cells_of(snapshot, condition.field, labels))
    return passes


def cells_of(snapshot: Snapshot, field: str, labels: pd.DataFrame | None = None) -> pd.Series:
    """Return each item's value of a `Condition`'s field, by id. A checked item is in its true group."""
    if field not in (GROUP, CONFIDENCE):
        name = field.removeprefix(COLUMN)
        other = question_of(snapshot, name)
        return column_of(snapshot, name) if other is None else labels_in(other, snapshot)["group"]
    labels = snapshot.labels if labels is None else labels
    return labels["group"] if field == GROUP else 100 * labels["confidence"]


def other_questions(snapshot: Snapshot) -> dict[str, Snapshot]:
    """Return the other questions that have groups, by name."""
    return {name: other for name, other in snapshot.others().items() if other.state.groups}


def question_of(snapshot: Snapshot, name: str) -> Snapshot | None:
    """Return the other question that `name` stands for, with or without `QUESTION`. A column comes first.

    Raises `InputError` if that question has no groups.
    """
    if name in map(str, snapshot.collection.metadata.columns):
        return None
    others = snapshot.others()
    other = others.get(name.removesuffix(QUESTION), others.get(name))
    if other is not None and not other.state.groups:
        raise InputError(f"The question “{other.question.name}” has no groups yet. Label a few items in it.")
    return other


def labels_in(other: Snapshot, snapshot: Snapshot) -> pd.DataFrame:
    """Return the labels of an `other` question for the items of `snapshot`."""
    return other.labels.reindex(snapshot.labels.index)


def column_of(snapshot: Snapshot, name: str) -> pd.Series:
    metadata = snapshot.collection.metadata
    for column in metadata.columns:
        if str(column) == str(name):
            return metadata[column]
    if str(name).removesuffix(QUESTION) in snapshot.others():
        raise InputError(f"{name!r} is a question, whose labels are partly guesses. Choose a column instead.")
    choices = f"Choose from {listed(list(map(str, metadata.columns)), 12)}." if len(metadata.columns) else ""
    raise InputError(f"“{snapshot.collection.name}” has no column {name!r}. {choices}".strip())


def categories(cells: pd.Series) -> pd.Series:
    """As text, with a word for gaps."""
    return as_text(cells).fillna(BLANK).astype(str)


def in_order(cells: pd.Series) -> list[str]:
    """The `categories` of a column, each once: numbers by size, text by the alphabet, and gaps last."""
    distinct = cells.drop_duplicates()
    is_numeric = pd.api.types.is_numeric_dtype(cells)
    ranked = distinct.sort_values(key=None if is_numeric else lambda each: each.astype(str).str.casefold())
    return sorted(categories(ranked).unique(), key=lambda value: value == BLANK)
