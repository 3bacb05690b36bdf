"""Joins a table about the items to a collection."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

import pandas as pd

from ..collection import Collection
from ..errors import InputError
from ..names import unique
from ..wording import counted, listed
from .grid import Grid
from .items import metadata_from
from .options import Options
from .table_files import read_grid

SAMPLE_ROWS = 2000  # from which the column that names the items is recognised
MOST_TABLES_TRIED = 5


def given_metadata(options: Options) -> Grid | None:
    """The table that the user named as metadata, if they did."""
    table = options.metadata
    if table is None:
        return None
    source = table if isinstance(table, pd.DataFrame) else Path(table).expanduser()
    return read_grid(source, options.decimal, keep_blank_rows=True)  # each may stand for a vector


def with_found_metadata(collection: Collection, tables: Mapping[str, Path], options: Options) -> Collection:
    """Join the one of a folder's `tables` that names its files. Nobody asked for it, so faults are notes."""
    joins, notes = {}, []
    for name, path in tables.items() if len(tables) <= MOST_TABLES_TRIED else ():
        try:
            joins[name] = joined(collection, read_grid(path, options.decimal), options.id_column)
        except InputError as error:
            if options.id_column and len(tables) == 1:
                raise
            notes.append(f"Not used as metadata: {error}")
    if len(joins) == 1:
        (collection,) = joins.values()
    elif len(notes) < len(tables):
        names = listed(list(joins or tables))
        notes.append(f"None of the tables {names} was used. Choose one with --metadata.")
    return replace(collection, notes=[*collection.notes, *notes])


def joined(collection: Collection, grid: Grid, key: str | None = None) -> Collection:
    """`collection` with the grid's columns in its metadata, and notes on whatever found no partner.

    Rows find their items by the column `key`, or the one that names the most. Several rows become one.
    """
    finder = _Finder(collection.ids)
    key = grid.column(key) if key else max(grid.headers, key=lambda h: finder.fit(grid.cells[h]), default="")
    items = finder.items(list(grid.cells[key])) if key else []
    if not any(items):
        raise InputError(
            f"{grid.name} names none of the items in “{collection.name}”. "
            f"It needs a column of names such as {collection.ids[0]!r}."
        )
    rows_of = defaultdict(list)
    for row, item in enumerate(items):
        rows_of[item].append(row)
    groups = [rows_of.get(item, []) for item in collection.ids]
    merged = {header: _merged(list(grid.cells[header]), groups) for header in grid.headers if header != key}
    added = replace(grid, cells=pd.DataFrame(merged, index=range(len(groups)), dtype="str"))

    notes = [*grid.notes, *added.doubts(added.headers)]
    if strangers := [grid.cells[key][row] or "(blank)" for row in rows_of.get(None, [])]:
        notes.append(
            f"{counted(len(strangers), 'row')} of {grid.name} matched no item, or more than one: "
            f"{listed(list(dict.fromkeys(strangers)), 3)}."
        )
    if bare := [item for item, rows in zip(collection.ids, groups, strict=True) if not rows]:
        notes.append(f"{counted(len(bare), 'item')} had no row in {grid.name}: {listed(bare, 3)}.")
    metadata = _side_by_side(metadata_from(added, collection.ids), collection.metadata)
    return replace(collection, metadata=metadata, notes=[*collection.notes, *notes])


def _merged(cells: list[str], groups: list[list[int]]) -> list[str]:
    """For each group of rows, its different cells on separate lines."""
    return ["\n".join(dict.fromkeys(cells[row] for row in rows if cells[row])) for rows in groups]


def _side_by_side(added: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    repeated = [header for header in added if header in own and added[header].equals(own[header])]
    both = pd.concat([own, added.drop(columns=repeated)], axis="columns")
    return both.set_axis(unique(both.columns), axis="columns")


class _Finder:
    """Finds the item that a cell means: by its path, the end of its path, its file name or its stem."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.exact = set(ids)
        self.paths = {_plain(item): item for item in ids}
        self.endings: dict[str, set[str]] = defaultdict(set)
        for item in ids:
            for ending in _endings(_plain(item)):
                self.endings[ending].add(item)
                self.endings[_without_suffix(ending)].add(item)

    def fit(self, cells: pd.Series) -> int:
        """How well a column names the items. File names count double: row numbers match stems by chance."""
        sample = list(cells.drop_duplicates().head(SAMPLE_ROWS))
        found = {item: cell for item, cell in zip(self.items(sample), sample, strict=True) if item}
        return sum(2 if PurePosixPath(cell).suffix else 1 for cell in found.values())

    def items(self, cells: list[str]) -> list[str | None]:
        """The id that each cell means, or None."""
        found = {cell: self._by_path(cell) for cell in dict.fromkeys(cells)}
        # Files get moved and converted, so a bare stem may claim an item that nothing else claims.
        claimed, claims = set(found.values()), defaultdict(list)
        for cell in (cell for cell, item in found.items() if item is None and not _is_number(cell)):
            claims[self._only(_without_suffix(_endings(_plain(unquote(cell)))[-1]))].append(cell)
        found |= {by[0]: item for item, by in claims.items() if len(by) == 1 and item not in claimed}
        return [found[cell] for cell in cells]

    def _by_path(self, cell: str) -> str | None:
        if cell in self.exact:
            return cell
        path = _plain(cell)
        longer = (self.paths[ending] for ending in _endings(path) if ending in self.paths)
        return self._only(path) or next(longer, None)

    def _only(self, ending: str) -> str | None:
        matches = self.endings.get(ending, set())
        return next(iter(matches)) if len(matches) == 1 else None


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", path).replace("\\", "/").removeprefix("./").casefold()


def _endings(path: str) -> list[str]:
    """`a/b/c` gives `a/b/c`, `b/c` and `c`."""
    parts = path.split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _without_suffix(path: str) -> str:
    return path.removesuffix(PurePosixPath(path).suffix)


def _is_number(cell: str) -> bool:
    return cell.replace(".", "").isdigit()
