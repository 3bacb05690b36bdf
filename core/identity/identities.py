"""What each item is known by: its name, and a number for each cell of its content."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Rows
from ..collection import Collection
from ..wording import as_text

Cells = NDArray[np.uint64]

UNKNOWN, BLANK = 0, 1  # cells: of a column that the item was never seen with, and of a gap
# Columns that stand for a whole file, text or vector. No header can be spelt so.
PICTURE, TEXT, VECTOR = "\npicture", "\ntext", "\nvector"


@dataclass(frozen=True, eq=False)
class Identities:
    """Workspaces keep these, so the way in which a cell becomes a number must never change."""

    ids: list[str]
    names: list[str]  # the id, or "" where that is a row's number or was made unique
    columns: list[str]
    cells: Cells  # (items, columns)
    name_column: str | None = None
    counters: tuple[
        str, ...
    ] = ()  # the columns that only number the rows, and so change when those are sorted

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr((self.ids, self.columns)).encode())
        digest.update(np.ascontiguousarray(self.cells).data)
        return digest.hexdigest()[:32]

    @property
    def own_columns(self) -> list[str]:
        """The columns of the first item's reading, without those that only later items were seen with."""
        is_own = (self.cells[:1] != UNKNOWN).all(axis=0)
        return [name for name, own in zip(self.columns, is_own, strict=True) if own]

    def names_as_numbers(self) -> Cells:
        """Return the cell that each name would be in a column of numbers, or `BLANK` if it is none."""
        return _number_cells(pd.to_numeric(pd.Series(self.names), errors="coerce").to_numpy(float))

    def take(self, rows: Sequence[int] | Rows) -> Identities:
        ids, names = ([each[row] for row in rows] for each in (self.ids, self.names))
        return replace(self, ids=ids, names=names, cells=self.cells[np.asarray(rows, np.intp)])

    def under(self, columns: Sequence[str]) -> Cells:
        """The cells of these columns. Where every header is another, they are taken in their order."""
        places = pd.Index(self.columns).get_indexer(list(columns))
        if (places < 0).all() and len(columns) == len(own := self.own_columns) > 1:
            return self.under(own)
        return (
            np.where(places >= 0, self.cells[:, places], UNKNOWN)
            if self.columns
            else np.zeros((len(self), len(columns)), np.uint64)
        )

    def followed_by(self, more: Identities) -> Identities:
        """Return these items and then `more`, which keep their own columns, so as to be found again."""
        known, is_filled = set(self.columns), (more.cells != UNKNOWN).any(axis=0)
        extra = [name for name, has in zip(more.columns, is_filled, strict=True) if has and name not in known]
        columns = [*self.columns, *extra]
        cells = np.concatenate([np.pad(self.cells, ((0, 0), (0, len(extra)))), more.under(columns)])
        ids, names = self.ids + more.ids, self.names + more.names
        return replace(self, ids=ids, names=names, columns=columns, cells=cells)


def identities_of(collection: Collection) -> Identities:
    """A file is known by its content alone, as its folder and what a table says of it may change."""
    ids, whole = collection.ids, dict[str, Cells]()
    if collection.pictures:
        whole[PICTURE] = _hashed(p.content if (p := collection.pictures.get(item)) else "" for item in ids)
    if collection.texts:
        whole[TEXT] = _hashed(" ".join(collection.texts[item].split()) for item in ids)
    if collection.kind == "vectors" or (collection.kind == "table" and collection.metadata.columns.empty):
        whole[VECTOR] = _hashed(row.tobytes() for row in collection.values)
    are_files = collection.kind == "images" or (collection.kind == "documents" and not collection.text_column)
    table = collection.metadata.iloc[:, :0] if are_files else collection.own_metadata
    numbers, texts = table.select_dtypes("number"), table.select_dtypes(exclude="number")
    values = numbers.to_numpy(float, na_value=np.nan)
    counts_rows = (np.diff(values, axis=0) == 1).all(axis=0) & (len(values) > 2)
    columns = [*whole, *map(str, numbers.columns), *map(str, texts.columns)]
    cells = np.column_stack(
        [*whole.values(), _number_cells(values), *(_text_cells(each) for _, each in texts.items())]
    )

    names, name_column = (ids, None) if are_files or table.columns.empty else _names(collection, table)
    counters = tuple(map(str, numbers.columns[counts_rows]))
    if name_column in counters or (
        name_column is None and ids[:3] == ["1", "2", "3"][: len(ids)] and not are_files
    ):
        names = [""] * len(ids)
    return Identities(list(ids), list(names), columns, cells, name_column, counters)


def _names(collection: Collection, table: pd.DataFrame) -> tuple[list[str], str | None]:
    """The column that gave the ids, and those of them that it holds just once."""
    ids, first = np.array(collection.ids, object), table.head(20).select_dtypes(exclude="floating")
    named = collection.columns and collection.columns.name
    likely = [named] if named else [] if collection.columns else list(first.columns)[:200]
    for header in likely:
        if named or (as_text(first[header]).to_numpy() == ids[:20]).mean() > 0.5:
            cells = as_text(table[header])
            return list(np.where((cells.to_numpy() == ids) & ~cells.duplicated(keep=False), ids, "")), str(
                header
            )
    return [""] * len(ids), None


def _number_cells(values: NDArray[np.float64]) -> Cells:
    """Fractions count to seven digits, since a spreadsheet that saves them again may round the rest."""
    with np.errstate(over="ignore"):
        rounded = np.where(values == values.round(), values, values.astype(np.float32)) + 0.0  # no negative 0
    return np.where(np.isnan(rounded), np.uint64(BLANK), rounded.view(np.uint64) + np.uint64(2))


def _text_cells(cells: pd.Series) -> Cells:
    codes, distinct = pd.factorize(cells)
    return np.append(_hashed(map(str, distinct)), np.uint64(BLANK))[codes]


def _hashed(contents: Iterable[str | bytes]) -> Cells:
    plain = (each.encode(errors="replace") if isinstance(each, str) else each for each in contents)
    return np.frombuffer(b"".join(hashlib.blake2b(each, digest_size=8).digest() for each in plain), "<u8")
