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
        cells = cells_of(snapshot, condition.field, labels)
        if condition.values is not None:
            passes &= categories(cells).isin(condition.values).to_numpy()
        if condition.text:
            passes &= categories(cells).str.contains(condition.text, case=False, regex=False).to_numpy()
        if condition.low is not None:
            passes &= (pd.to_numeric(cells, errors="coerce") >= condition.low).to_numpy()
        if condition.high is not None:
            passes &= (pd.to_numeric(cells, errors="coerce") <= condition.high).to_numpy()
    return passes


def cells_of(snapshot: Snapshot, field: str, labels: pd.DataFrame | None = None) -> pd.Series:
    """Return each item's value of a `Condition`'s field, by id. A checked item is in its true group."""
    if field not in (GROUP, CONFIDENCE):
        return column_of(snapshot, field.removeprefix(COLUMN))
    labels = snapshot.labels if labels is None else labels
    return labels["group"] if field == GROUP else 100 * labels["confidence"]


def column_of(snapshot: Snapshot, name: str) -> pd.Series:
    metadata = snapshot.collection.metadata
    for column in metadata.columns:
        if str(column) == str(name):
            return metadata[column]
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
