"""A table file of any format -> `Grid`."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...options import Options
from ...progress import Progress, silent
from ..storage.compression import content_of, members_of
from ..storage.decoding import read_text
from ._anndata import is_anndata, read_anndata
from ._statistics import is_statistics_file, read_statistics
from .delimited import read_delimited
from .frames import as_text, grid_of, read_parquet
from .grid import Grid, check_cells
from .headers import are_types, quoted
from .records import read_records
from .web_tables import read_web_table
from .workbooks import read_workbook

TableReader = Callable[..., Grid]  # of a path, and optionally `Options` and `Progress`

TABLE_FORMATS: dict[str, TableReader] = {  # by their usual suffixes
    **dict.fromkeys((".csv", ".tsv", ".tab", ".txt", ".dat"), read_delimited),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), read_workbook),
    ".parquet": read_parquet,
    **dict.fromkeys((".jsonl", ".ndjson", ".json"), read_records),
    **dict.fromkeys((".dta", ".sav", ".zsav"), read_statistics),
    ".h5ad": read_anndata,
}
OFFICE_97 = b"\xd0\xcf\x11\xe0"  # also the wrapping of a newer file that has a password
JSON_START = re.compile(r'\s*(\[\s*)*\{\s*["}]')


def read_grid(
    table: Path | pd.DataFrame, decimal: str | None = None, *, keep_blank_rows: bool = False
) -> Grid:
    """A table as text, with at least one row; or an `InputError`.

    `decimal` is the decimal mark, if the user has named one. `keep_blank_rows` keeps those that the format
    stores as rows; an empty line of a text file or a sheet is never one.
    """
    return read_typed_grid(
        table, Options(decimal=decimal), keep_blank_rows=keep_blank_rows, typed=False
    ).as_text()


def read_typed_grid(
    table: Path | pd.DataFrame,
    options: Options,
    progress: Progress = silent,
    *,
    keep_blank_rows: bool = False,
    typed: bool = True,
) -> Grid:
    """Like `read_grid`, but a column of plain numbers may be held as numbers, which is far quicker."""
    grid = grid_of(table) if isinstance(table, pd.DataFrame) else _read_file(table, options, progress, typed)
    if not keep_blank_rows and not grid.vectors and not grid.files:
        grid = grid.without_blank_rows()
    grid = _without_types(grid) if options.follows(3) else replace(grid, edition=2)
    if not len(grid):
        raise InputError(f"{grid.name} has no rows of data. Add one row for each item, under the header.")
    is_stored = options.legacy and grid.separator is None
    grid = replace(
        grid, decimal=options.decimal, stored=frozenset(grid.headers) if is_stored else grid.stored
    )
    check_cells(grid)
    return grid


def is_workbook(path: Path) -> bool:
    head = content_of(path, 128)
    if head.startswith(b"PK"):
        return b"opendocument.spreadsheet" in head or any(name.startswith("xl/") for name in members_of(path))
    return head.startswith(OFFICE_97) and path.suffix.lower() not in (".doc", ".ppt", ".msg", ".db")


def binary_reader(path: Path) -> TableReader | None:
    """Return the reader of a table that is not text, by the file's content; None for any other file."""
    if path.is_dir() or (start := content_of(path, 16)).startswith(b"PAR1"):
        return read_parquet
    if is_statistics_file(start):
        return read_statistics
    return read_workbook if is_workbook(path) else read_anndata if is_anndata(path) else None


def _without_types(grid: Grid) -> Grid:
    """Return the table without a first row that only gives each column's type."""
    top = [list(map(as_text, row)) for row in grid.cells.iloc[:2, :200].to_numpy(object)]
    if len(top) < 2 or not are_types(top[0]) or are_types(top[1]):
        return grid
    note = f"Left out the row of types under the column names: {quoted(top[0])}."
    return grid.rows([False] + [True] * (len(grid) - 1)).noting(note)


def _reader_of(path: Path) -> TableReader:
    """By its content. The suffix counts only for a damaged file, whose reader can then say what is wrong."""
    if reader := binary_reader(path):
        return reader
    usual = TABLE_FORMATS.get(path.suffix.lower(), read_delimited)
    try:
        start = read_text(path, 2000).text
    except InputError:
        return usual
    if JSON_START.match(start) or (usual is read_records and start.lstrip()[:1] in "[{" and start.strip()):
        return read_records
    return (
        read_web_table
        if re.match(r"(?is)\s*<(!doctype html|html|table|meta|style)", start)
        else read_delimited
    )


def _read_file(path: Path, options: Options, progress: Progress, typed: bool) -> Grid:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    try:
        reader = _reader_of(path)
        return reader(path, options, progress, **({"typed": typed} if reader is read_delimited else {}))
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from error
