"""Splits items into subgroups by the values of some columns, and finds the columns that are worth it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Mask, Rows
from ..errors import InputError
from ..snapshot import Snapshot
from .estimation import UNKNOWN
from .filters import MAX_VALUES, categories, column_of, in_order, question_of

Columns = str | Sequence[str] | None


@dataclass(frozen=True, eq=False)
class Subgroups:
    """The combinations of some columns' values. With no columns there is one, of all the items."""

    values: pd.DataFrame  # a row for each subgroup, as text
    part_of: Rows  # each item's row of `values`, or `UNKNOWN`

    def __len__(self) -> int:
        return len(self.values)

    @property
    def family_of(self) -> Rows | None:
        """Each subgroup's value of the first column, as a number, if there are more columns."""
        return pd.factorize(self.values.iloc[:, 0])[0] if self.values.shape[1] > 1 else None

    @property
    def first_rows(self) -> Rows:
        """The row of one item of each subgroup."""
        parts, rows = np.unique(self.part_of, return_index=True)
        return rows[parts != UNKNOWN]


def named_columns(by: Columns) -> list[str]:
    """Return one name, several or none as a list without repeats."""
    names = (
        []
        if by is None
        else list(by)
        if isinstance(by, Sequence | pd.Index) and not isinstance(by, str)
        else [by]
    )
    return list(dict.fromkeys(map(str, names)))


def remaining_columns(snapshot: Snapshot, names: Iterable[str | None]) -> list[str]:
    """Return those `names` that are still columns. One may have gone with a table that was replaced."""
    present = set(map(str, snapshot.collection.metadata.columns))
    return [name for name in names if name and name in present]


def with_design(snapshot: Snapshot, by: str) -> list[str]:
    """Return the column `by` with those of the blocks and replicates, or nothing if `by` is empty."""
    design = snapshot.design
    return named_columns([by, *remaining_columns(snapshot, (design.block, design.replicate))]) if by else []


def subgroups_of(snapshot: Snapshot, by: Columns, among: Mask | None = None) -> Subgroups:
    """Return the subgroups that occur `among` some items, in the order of their values."""
    among = np.ones(len(snapshot.collection), bool) if among is None else among
    part_of, texts = np.zeros(len(among), np.intp), {}
    for name in named_columns(by):
        cells = column_of(snapshot, name)
        if _is_measurement(cells[among]):
            raise InputError(
                f"The column {name!r} is a measurement, with {cells[among].nunique():,} different values. "
                "Count by one that names things, such as a treatment or a plot, or filter by a range of it."
            )
        texts[name], values = categories(cells).to_numpy(), in_order(cells)
        part_of = pd.factorize(part_of * len(values) + pd.Index(values).get_indexer(texts[name]), sort=True)[
            0
        ]
    if not texts:
        return Subgroups(pd.DataFrame(index=range(1)), part_of)
    kept, first = np.unique(part_of[among], return_index=True)
    table = pd.DataFrame({name: cells[among][first] for name, cells in texts.items()})
    return Subgroups(table, pd.Index(kept).get_indexer(part_of))


def countable_columns(snapshot: Snapshot) -> list[str]:
    """Return the columns that sort the items into subgroups, however many."""
    metadata, features = snapshot.collection.metadata, set(snapshot.collection.feature_names)
    return [
        str(name)
        for name, cells in metadata.items()
        if (name not in features or cells.head(500).nunique() <= MAX_VALUES)
        and 2 <= cells.nunique() <= (MAX_VALUES if name in features else len(cells) - 1)
        and cells.nunique() <= max(len(cells) * (0.5 if name in features else 0.9), 2)
        and not _is_measurement(cells)
    ]


def describing_columns(snapshot: Snapshot, subgroups: Subgroups, among: Mask) -> dict[str, int]:
    """Return the columns that have one value in each of the `subgroups`, with their numbers of values."""
    columns = {name: column_of(snapshot, name)[among] for name in countable_columns(snapshot)}
    return {
        name: cells.nunique(dropna=False)
        for name, cells in columns.items()
        if cells.groupby(subgroups.part_of[among]).nunique(dropna=False).max() == 1
    }


def nested_column(snapshot: Snapshot, by: str) -> str | None:
    """Return the coarsest column that divides each value of `by` further, as plots divide a treatment."""
    if question_of(snapshot, by) is not None:
        return None
    outer, found = categories(column_of(snapshot, by)), {}
    for name in set(countable_columns(snapshot)) - set(snapshot.collection.feature_names):
        pairs = pd.DataFrame({"outer": outer, "inner": column_of(snapshot, name)}).dropna().drop_duplicates()
        if pairs["inner"].is_unique and pairs["outer"].value_counts().min() >= 2:
            found[name] = len(pairs)
    return min(sorted(found), key=found.__getitem__, default=None)


def _is_measurement(cells: pd.Series) -> bool:
    """Return whether the cells are fractions, most of which differ."""
    is_fraction = pd.api.types.is_float_dtype(cells) and bool((cells.dropna() % 1 != 0).any())
    return is_fraction and cells.nunique() > max(MAX_VALUES, len(cells) // 10)
