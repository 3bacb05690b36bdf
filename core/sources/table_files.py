"""A table file of any format -> `Grid`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..wording import listed
from .delimited import read_delimited
from .frames import grid_of, read_parquet
from .grid import Grid
from .records import read_records
from .workbooks import read_workbook

TABLE_FORMATS: dict[str, Callable[[Path], Grid]] = {
    ".csv": read_delimited,
    ".tsv": read_delimited,
    ".tab": read_delimited,
    ".txt": read_delimited,
    ".xlsx": read_workbook,
    ".xlsm": read_workbook,
    ".parquet": read_parquet,
    ".jsonl": read_records,
    ".ndjson": read_records,
    ".json": read_records,
}


def read_grid(
    table: Path | pd.DataFrame, decimal: str | None = None, *, keep_blank_rows: bool = False
) -> Grid:
    """A table with at least one row, or an `InputError`.

    `decimal` is the decimal mark, if the user has named one. `keep_blank_rows` keeps those that the format
    stores as rows; an empty line of a text file or a sheet is never one.
    """
    grid = grid_of(table) if isinstance(table, pd.DataFrame) else _read_file(table)
    if not keep_blank_rows and not grid.vectors:
        grid = grid.rows((grid.cells != "").any(axis="columns"))
    if not len(grid):
        raise InputError(f"{grid.name} has no rows of data. Add one row for each item, under the header.")
    return replace(grid, decimal=decimal)


def _read_file(path: Path) -> Grid:
    reader = TABLE_FORMATS.get(path.suffix.lower() or ".csv")
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    if reader is None:
        raise InputError(f"{path.name} is not a table. Save it as one of {listed(list(TABLE_FORMATS), 12)}.")
    try:
        return reader(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from error
