"""Gives a collection its columns: from its items' names, and from tables about them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from threading import Lock
from typing import ClassVar

import pandas as pd
from cachetools import LRUCache

from ...collection import Collection
from ...errors import InputError
from ...names import unique
from ...options import Options, Setting
from ...wording import as_text, counted, listed
from ..imaging._annotations import read_annotations, with_plain_answers
from ..imaging.coco import read_coco
from ..tabular.grid import AUTOMATIC, Grid
from ..tabular.table_files import read_grid
from ._matching import SAMPLE_ROWS as SAMPLE_ROWS
from ._matching import Finder, has_repeats, is_number, key_of, shared_columns
from ._names import NamePattern, names_of, plate_columns, split_names
from ._plate_maps import by_well
from .items import metadata_from

MOST_TABLES_TRIED = 5  # in one folder
MOST_TABLES = 200
MOST_KEYS_OFFERED = 40


def given_metadata(options: Options) -> Grid | None:
    """Return the table that the user named as metadata, if they did."""
    table = options.metadata
    if table is None:
        return None
    source = table if isinstance(table, pd.DataFrame) else Path(table).expanduser()
    if isinstance(source, Path) and options.follows(3) and (annotations := read_annotations(source)):
        return annotations
    return read_grid(source, options.decimal, keep_blank_rows=True)  # each may stand for a vector


def with_name_columns(
    collection: Collection, options: Options, *, must_fit: bool = True, wanted: Container[str] = ()
) -> Collection:
    """Return the collection with the columns that its items' names hold; a `wanted` one even if constant.

    Raises:
        InputError: The pattern is malformed, or no name fits it although some `must_fit`.
    """
    names, cells, notes = names_of(collection), dict[str, list[str]](), []
    if options.name_pattern:
        pattern = NamePattern(options.name_pattern)
        rows = pattern.cut(names)
        misfits = [item for item, row in zip(collection.ids, rows, strict=True) if row is None]
        if must_fit and len(misfits) == len(rows):
            raise InputError(
                f"No name in “{collection.name}” fits {options.name_pattern}. They look like {names[0]!r}."
            )
        cells = {name: [row[at] if row else "" for row in rows] for at, name in enumerate(pattern.columns)}
        if misfits:
            notes.append(
                f"{counted(len(misfits), 'name')} did not fit {options.name_pattern}, and got no "
                f"{listed(pattern.columns)}: {listed(misfits, 3)}."
            )
    if collection.kind == "images" and options.follows(3):
        first = collection.pictures[collection.ids[0]]
        is_instrument = bool(first.rendering) or first.path.suffix.lower() in (".tif", ".tiff")
        plate = plate_columns(names, is_instrument=is_instrument, wanted=wanted)
        if own := [
            name for name in plate if name not in map(str.casefold, cells) and ("well" in plate or not cells)
        ]:
            cells |= {name: plate[name] for name in own}
            notes.append(f"The file names gave the {listed(own)} of each picture.")
    if not cells:
        return collection
    added = metadata_from(Grid.of("The names", list(cells), list(cells.values())), collection.ids)
    return replace(
        collection,
        metadata=_side_by_side(added, collection.metadata),
        notes=[*collection.notes, *notes],
        describe=_Describer(options, frozenset(cells)),
    )


def with_given_table(collection: Collection, grid: Grid, options: Options, key: str | None) -> Collection:
    """Join the user's table, by `options.join_column` or `key` if there is one, and offer that choice."""
    rows = _rows_for(collection, collection.ids, grid.as_text(), options.join_column or key, options)
    headers = ((header, header) for header in grid.headers[:MOST_KEYS_OFFERED])
    choices = (
        (None, f"What fits best: {listed(rows.keys)}" if not options.join_column else "What fits best"),
    )
    setting = Setting("join_column", "Join the table by", options.join_column, (*choices, *headers))
    return replace(
        _with_rows(collection, [rows]),
        settings=(*collection.settings, setting),
        describe=_Describer(options, frozenset(collection.metadata), rows),
    )


def with_later_columns(collection: Collection, options: Options) -> Collection:
    """Return items that came without their source, with any pattern and table that they were given since."""
    if collection.origin is None or (options.metadata is None and options.name_pattern is None):
        return collection
    later = Options(options.metadata, name_pattern=options.name_pattern, join_column=options.join_column)
    origin = replace(collection.origin, options=collection.origin.options.overlaid(later))
    collection = with_name_columns(collection, origin.options) if later.name_pattern else collection
    if (table := given_metadata(later)) is not None:
        collection = with_given_table(collection, table, origin.options, None)
    return replace(collection, origin=origin)


def names_files(collection: Collection, grid: Grid, options: Options) -> bool:
    """Return whether the table can be joined by the items' names, as against by another column or not."""
    with suppress(InputError):
        key = options.join_column or options.id_column
        return _rows_for(collection, collection.ids, grid.as_text(), key, options).is_by_name
    return False


def with_found_metadata(
    collection: Collection, tables: Mapping[str, Path | Grid], options: Options, *, by_name_only: bool = False
) -> Collection:
    """Join those of a folder's `tables` that are about its files. Nobody asked for them, so faults are notes.

    Tables about different files, such as those of a training and a test set, are all used. So are tables
    with different columns, such as labels and a plate map.
    """
    joins, notes, later = dict[str, _Rows](), [], dict[str, Grid]()
    folders = Counter(name.rpartition("/")[0] for name in tables)
    are_few = max(folders.values(), default=0) <= MOST_TABLES_TRIED and len(tables) <= MOST_TABLES
    for name, table in tables.items():
        if not are_few and isinstance(table, Path):
            continue
        grid = None
        try:
            if grid := table if isinstance(table, Grid) else _found_table(table, options):
                rows = _rows_for(
                    collection,
                    _beside(name, collection, options),
                    replace(grid, name=name),
                    options.id_column,
                    options,
                )
                joins |= {name: rows} if rows.is_by_name or not by_name_only else {}
        except InputError as error:
            if options.id_column and len(tables) == 1:
                raise
            notes.append(f"Not used as metadata: {error}")
            later |= {name: grid} if grid else {}
    for parts in _by_subject(list(joins.values())) if options.follows(3) else [list(joins.values())]:
        named = Counter(item for part in parts for item in part.ids)
        if parts and max(named.values()) == 1:
            collection = _with_rows(collection, parts)
        elif parts:
            rivals = listed([part.table for part in parts])
            notes.append(f"None of the tables {rivals} was used. Choose one with --metadata.")
    if untried := [name for name in tables if name not in joins and not any(name in note for note in notes)]:
        notes.append(
            f"Not used as metadata: {listed(untried)}."
            if are_few
            else f"None of the tables {listed(untried)} was used. Choose one with --metadata."
        )
    if joins and later and options.follows(3):  # they may go by a column that the others have brought
        notes = [note for note in notes if not any(f"metadata: {name} " in note for name in later)]
        collection = with_found_metadata(collection, later, options, by_name_only=by_name_only)
    return replace(collection, notes=[*collection.notes, *notes])


def _found_table(path: Path, options: Options) -> Grid | None:
    return read_coco(path) if path.suffix.lower() == ".json" else read_grid(path, options.decimal)


def _beside(table: str, collection: Collection, options: Options) -> list[str]:
    """Return the items in the table's folder, or in one that it names, such as `plate2`; else all."""
    folder, _, name = table.rpartition("/")
    own = [item for item in collection.ids if item.startswith(f"{folder}/")]
    words = set(re.findall(r"[^\W_]+", name.casefold())) & {"train", "test", "val", "valid", "validation"}
    if options.follows(3):
        words |= set(map(key_of, re.findall(r"[^\W\d_]+[-_ ]?\d+", name)))
    plain = cache(key_of) if options.follows(3) else str.casefold
    split = [
        item for item in own or collection.ids if words and words & set(map(plain, item.split("/")[:-1]))
    ]
    return split or own or collection.ids


@dataclass(frozen=True)
class _Rows:
    """What one table says of the items that it is about."""

    table: str
    ids: list[str]
    cells: Grid  # a row for each of those
    notes: list[str]
    keys: list[str]  # the table's columns by which its rows found their items
    is_by_name: bool
    spare: Grid  # the rows that may be about items that come later


def _by_subject(joins: list[_Rows]) -> list[list[_Rows]]:
    """Return the tables in groups, so that any two with a column in common are in the same one."""
    groups: list[list[_Rows]] = []
    for rows in joins:
        own = set(rows.cells.headers) - set(rows.keys)
        alike = [group for group in groups if any(own & set(other.cells.headers) for other in group)]
        others = [group for group in groups if all(group is not each for each in alike)]
        groups = [*others, [*(other for group in alike for other in group), rows]]
    return groups


def joined(
    collection: Collection, grid: Grid, key: str | None = None, options: Options = AUTOMATIC
) -> Collection:
    """`collection` with the grid's columns in its metadata, and notes on whatever found no partner.

    Rows find their items by the column `key`, or the one that names the most; failing that, by a column
    that the items have too, such as a well. Several rows become one.
    """
    return _with_rows(collection, [_rows_for(collection, collection.ids, grid.as_text(), key, options)])


def _rows_for(collection: Collection, ids: list[str], grid: Grid, key: str | None, options: Options) -> _Rows:
    is_newest = options.follows(3)
    places = {item: picture.path.as_posix() for item, picture in collection.pictures.items()}
    finder = Finder(ids, places if is_newest else None)
    grid, wanted = with_plain_answers(grid) if is_newest else grid, key and grid.column(key)
    key = wanted or max(grid.headers, key=lambda header: finder.fit(grid.cells[header]), default="")
    items = finder.rows(grid, key) if key else []
    by_chance = all(is_number(grid.cells[key][row]) for row, item in enumerate(items) if item)
    # The plots P1 and P2 are not the plants p1 and p2, if each plant has a column that names its plot.
    is_group = key in collection.metadata and collection.metadata[key].nunique() <= len(collection) / 2
    is_group = is_group and grid.cells[key].is_unique
    if (is_newest or not any(items)) and (by_chance or is_group) and not (wanted and any(items)):
        # An older map's own tables stay unused, but one that the user attaches to it is joined.
        may_join = is_newest or options.metadata is not None
        shared = _rows_by_column(collection, ids, grid, wanted) if may_join else None
        if shared and len(shared.ids) > len(set(filter(None, items))):
            return shared
    if not any(items):
        raise InputError(
            f"{grid.name} names none of the items in “{collection.name}”. "
            f"It needs a column of names such as {ids[0]!r}, or a row for each value of a column that "
            "they have, such as a well or a plot."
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
    cells = _merged(grid, list(rows_of.values()), [key])
    are_distinct = not grid.cells[key].duplicated().any()  # else a later file of the same name may be another
    spare = grid.rows([item is None and are_distinct for item in items])
    return _Rows(grid.name, list(map(str, rows_of)), cells, notes, [key], True, spare)


def _rows_by_column(collection: Collection, ids: list[str], grid: Grid, wanted: str | None) -> _Rows | None:
    """Give each item the row that has its value of a column, or of several. None if no column is shared."""
    own, names = collection.metadata.loc[ids], dict(zip(collection.ids, names_of(collection), strict=True))
    known = {
        str(name): as_text(cells).fillna("").tolist()
        for name, cells in own.select_dtypes(exclude="float").items()
    }
    known |= {name: as_text(own[name]).fillna("").tolist() for name in own.columns if grid.find(str(name))}
    table = by_well(grid) if "well" in map(str.casefold, known) else grid
    keys = shared_columns(table, known, split_names([names[item] for item in ids]).parts, wanted)
    if not keys:
        return None
    if has_repeats(table, list(keys)):
        raise InputError(
            f"{grid.name} has several different rows for one {listed(list(keys))}, and no column of names "
            f"such as {ids[0]!r}. Keep one row for each, or name the parts of the names that tell them apart."
        )
    typed = table.cells[list(keys)].to_numpy().tolist()
    row_of = {tuple(map(key_of, cells)): row for row, cells in enumerate(typed) if all(cells)}
    values = dict(zip(ids, zip(*keys.values(), strict=True), strict=True))
    found = {item: row_of[value] for item, value in values.items() if value in row_of}
    notes = [*table.notes, f"{grid.name} was joined by {listed(list(keys))}."]
    if idle := [" ".join(typed[row]) for row in sorted(set(row_of.values()) - set(found.values()))]:
        notes.append(f"{counted(len(idle), 'row')} of {grid.name} matched no item: {listed(idle, 3)}.")
    had = [header for header in keys if header.casefold() in map(str.casefold, known)]
    cells = _merged(table, [[row] for row in found.values()], had)
    return _Rows(grid.name, list(found), cells, notes, list(keys), False, table) if found else None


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


def _merged(grid: Grid, groups: list[list[int]], without: list[str]) -> Grid:
    """Return a row for each group of rows, with its different cells on separate lines."""
    columns = {header: grid.cells[header].tolist() for header in grid.headers if header not in without}
    merged = {
        header: ["\n".join(dict.fromkeys(cells[row] for row in rows if cells[row])) for rows in groups]
        for header, cells in columns.items()
    }
    return replace(grid, cells=pd.DataFrame(merged, index=range(len(groups)), dtype="str"), typed={})


def _side_by_side(added: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    repeated = [header for header in added if header in own and added[header].equals(own[header])]
    both = pd.concat([own, added.drop(columns=repeated)], axis="columns")
    return both.set_axis(unique(both.columns), axis="columns")


@dataclass(frozen=True, eq=False)
class _Describer:
    """Gives the items that are added to a map the columns of its pattern and of the user's table.

    A table that merely lay in the map's folder is about that folder: another plate has another layout.
    """

    options: Options
    columns: frozenset[str]  # that the map has
    rows: _Rows | None = None
    _known: LRUCache[tuple[str, ...], pd.DataFrame] = field(default_factory=lambda: LRUCache(256))
    _lock: ClassVar[Lock] = Lock()

    def __call__(self, more: Collection) -> pd.DataFrame:
        """Return the metadata of `more`, with the table's cells only where it has none of its own."""
        bare = replace(more, metadata=more.metadata.iloc[:, :0])
        named = self._once(bare, self._from_names)
        own = _filled(named, more.metadata) if more.is_of_files else _filled(more.metadata, named)
        return _filled(own, self._once(replace(more, metadata=own), self._from_table)) if self.rows else own

    def _once(self, more: Collection, work: Callable[[Collection], pd.DataFrame]) -> pd.DataFrame:
        """Remember the answers, since every step of the map asks again."""
        with self._lock:
            content = pd.util.hash_pandas_object(more.metadata.reset_index(allow_duplicates=True))
            key = (work.__name__, *more.ids, str(content.sum()))
            if key not in self._known:
                self._known[key] = work(more)
            return self._known[key]

    def _from_names(self, more: Collection) -> pd.DataFrame:
        return with_name_columns(more, self.options, must_fit=False, wanted=self.columns).metadata

    def _from_table(self, more: Collection) -> pd.DataFrame:
        bare = replace(more, metadata=more.metadata.iloc[:, :0])
        with suppress(InputError):
            if self.rows and len(self.rows.spare):
                rows = _rows_for(more, more.ids, self.rows.spare, self.rows.keys[0], self.options)
                return _with_rows(bare, [rows]).metadata
        return bare.metadata


def _filled(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Return the columns of both, with the cells of `second` where `first` has none."""
    both = {name: first[name].combine_first(second[name]) for name in first if name in second}
    return pd.concat([first.assign(**both), second.drop(columns=list(both))], axis="columns")
