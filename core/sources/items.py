"""The rows of a table as items: their ids, their metadata and their pictures."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..pictures import Picture, is_picture
from ..wording import counted, listed
from . import roles
from .grid import Grid
from .names import unique
from .options import Reading


@dataclass(frozen=True)
class Illustrations:
    column: str | None
    pictures: dict[str, Picture]  # by id
    urls: dict[str, str]  # by id
    notes: list[str]


def ids_from(grid: Grid, header: str | None) -> tuple[list[str], list[str]]:
    """The column's names made unique, or row numbers from 1; and notes on what was changed."""
    if header is None:
        return [str(number) for number in range(1, len(grid) + 1)], []
    cells = list(grid.cells[header])
    names = [name or f"row {number}" for number, name in enumerate(cells, 1)]
    ids, notes = unique(names), []
    if blank := [item for item, cell in zip(ids, cells, strict=True) if not cell]:
        notes.append(f"Rows with nothing in {header} were named by their number: {listed(blank)}.")
    if renamed := [item for item, name in zip(ids, names, strict=True) if item != name]:
        notes.append(f"Repeated names in {header} were made unique: {listed(renamed)}.")
    return ids, notes


def metadata_from(
    grid: Grid, ids: Sequence[str], *, texts: Collection[str | None] = (), numbers: Collection[str] = ()
) -> pd.DataFrame:
    """Every column, by id. `texts` and `numbers` name those whose type is already decided."""

    def column(header: str) -> pd.Series:
        if header in numbers:
            return roles.as_column(grid.numbers(header).values)
        cells = grid.cells[header]
        return cells.mask(cells == "") if header in texts else roles.typed_column(grid, header)

    frame = pd.DataFrame({header: column(header) for header in grid.headers}, index=range(len(grid)))
    return frame.set_axis(pd.Index(ids, name="id"))


def illustrations(grid: Grid, ids: Sequence[str], folder: Path, reading: Reading) -> Illustrations:
    """The pictures that a column names. A URL is only passed on; a file must lie inside `folder`."""
    chosen = reading.options.picture_column
    header = roles.picture_column(grid) if chosen is None else grid.column(chosen) if chosen else None
    if header is None:
        return Illustrations(None, {}, {}, [])
    pictures, urls, absent = {}, {}, []
    for done, (item, cell) in enumerate(zip(ids, grid.cells[header], strict=True)):
        reading.progress("Finding the pictures", done, len(ids))
        if re.match(roles.URL, cell):
            urls[item] = cell
        elif picture := _picture_inside(folder, cell):
            pictures[item] = picture
        elif cell:
            absent.append(cell)
    note = (
        f"{counted(len(absent), 'picture')} named in {header} cannot be shown: {listed(absent, 3)}. "
        "Pictures must be inside the table's folder, and their paths start from there."
    )
    return Illustrations(header, pictures, urls, [note] if absent else [])


def _picture_inside(folder: Path, cell: str) -> Picture | None:
    # Checked as written before any link is followed: merely resolving a network path contacts its host.
    path = Path(os.path.normpath(folder / cell.replace("\\", "/")))
    try:
        if path.is_relative_to(folder) and path.resolve().is_relative_to(folder.resolve()):
            return Picture.at(path) if path.is_file() and is_picture(path) else None
    except (OSError, RuntimeError):
        pass
    return None
