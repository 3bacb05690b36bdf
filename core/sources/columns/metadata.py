"""Joins a table about the items to a collection."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

import pandas as pd

from ...collection import Collection
from ...errors import InputError
from ...names import unique
from ...options import Options
from ...wording import counted, listed
from ..imaging.coco import read_coco
from ..tabular.grid import Grid
from ..tabular.table_files import read_grid
from .items import metadata_from

SAMPLE_ROWS = 2000  # from which the column that names the items is recognised
MOST_TABLES_TRIED = 5  # in one folder
MOST_TABLES = 200


def given_metadata(options: Options) -> Grid | None:
    """The table that the user named as metadata, if they did."""
    table = options.metadata
    if table is None:
        return None
    source = table if isinstance(table, pd.DataFrame) else Path(table).expanduser()
    return read_grid(source, options.decimal, keep_blank_rows=True)  # each may stand for a vector


def with_found_metadata(collection: Collection, tables: Mapping[str, Path], options: Options) -> Collection:
    """Join those of a folder's `tables` that name its files. Nobody asked for them, so faults are notes.

    Tables that name different files, such as those of a training and a test set, are all used.
    """
    joins, notes = {}, []
    folders = Counter(name.rpartition("/")[0] for name in tables)
    for name, path in (
        tables.items()
        if max(folders.values(), default=0) <= MOST_TABLES_TRIED and len(tables) <= MOST_TABLES
        else ()
    ):
        try:
            is_json = path.suffix.lower() == ".json"
            if grid := read_coco(path) if is_json else read_grid(path, options.decimal):
                joins[name] = _rows_for(
                    _beside(name, collection), replace(grid, name=name), options.id_column, collection.name
                )
        except InputError as error:
            if options.id_column and len(tables) == 1:
                raise
            notes.append(f"Not used as metadata: {error}")
    named = Counter(item for found in joins.values() for item in found.ids)
    if joins and max(named.values()) == 1:
        collection = _with_rows(collection, list(joins.values()))
    elif joins or (not notes and len(tables) > MOST_TABLES_TRIED):
        notes.append(
            f"None of the tables {listed(list(joins or tables))} was used. Choose one with --metadata."
        )
    return replace(collection, notes=[*collection.notes, *notes])


def _beside(table: str, collection: Collection) -> list[str]:
    """The items in the table's own folder, or in one that shares its name, such as `train`; else all."""
    folder, _, name = table.rpartition("/")
    own = [item for item in collection.ids if item.startswith(f"{folder}/")]
    words = set(re.findall(r"[^\W_]+", name.casefold())) & {"train", "test", "val", "valid", "validation"}
    split = [item for item in own or collection.ids if words and words & set(item.casefold().split("/")[:-1])]
    return split or own or collection.ids


@dataclass(frozen=True)
class _Rows:
    """What one table says of the items that it names."""

    table: str
    ids: list[str]
    cells: Grid  # a row for each of those
    notes: list[str]


def joined(collection: Collection, grid: Grid, key: str | None = None) -> Collection:
    """`collection` with the grid's columns in its metadata, and notes on whatever found no partner.

    Rows find their items by the column `key`, or the one that names the most. Several rows become one.
    """
    return _with_rows(collection, [_rows_for(collection.ids, grid.as_text(), key, collection.name)])


def _rows_for(ids: list[str], grid: Grid, key: str | None, collection_name: str) -> _Rows:
    finder = _Finder(ids)
    key = grid.column(key) if key else max(grid.headers, key=lambda h: finder.fit(grid.cells[h]), default="")
    items = finder.items(grid.cells[key].tolist()) if key else []
    if not any(items):
        raise InputError(
            f"{grid.name} names none of the items in “{collection_name}”. "
            f"It needs a column of names such as {ids[0]!r}."
        )
    rows_of = defaultdict(list)
    for row, item in enumerate(items):
        rows_of[item].append(row)
    notes = list(grid.notes)
    if strangers := [grid.cells[key][row] or "(blank)" for row in rows_of.pop(None, [])]:
        notes.append(
            f"{counted(len(strangers), 'row')} of {grid.name} matched no item, or more than one: "
            f"{listed(list(dict.fromkeys(strangers)), 3)}."
        )
    groups = list(rows_of.values())
    merged = {
        header: _merged(grid.cells[header].tolist(), groups) for header in grid.headers if header != key
    }
    cells = pd.DataFrame(merged, index=range(len(groups)), dtype="str")
    return _Rows(grid.name, list(map(str, rows_of)), replace(grid, cells=cells, typed={}), notes)


def _with_rows(collection: Collection, parts: list[_Rows]) -> Collection:
    cells = pd.concat([part.cells.cells.set_axis(part.ids) for part in parts])
    notes = [note for part in parts for note in part.notes]
    if bare := [item for item in collection.ids if item not in cells.index]:
        tables = listed([part.table for part in parts], 3)
        notes.append(f"{counted(len(bare), 'item')} had no row in {tables}: {listed(bare, 3)}.")
    added = replace(parts[0].cells, cells=cells.reindex(collection.ids).fillna("").reset_index(drop=True))
    metadata = _side_by_side(metadata_from(added, collection.ids), collection.metadata)
    return replace(
        collection, metadata=metadata, notes=[*collection.notes, *notes, *added.doubts(added.headers)]
    )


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
