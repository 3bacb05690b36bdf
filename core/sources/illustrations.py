"""The pictures that a table's rows name."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..pictures import Picture, is_picture
from ..wording import counted, listed
from . import roles
from .grid import Grid
from .options import Reading


@dataclass(frozen=True)
class Illustrations:
    column: str | None
    pictures: dict[str, Picture]  # by id
    urls: dict[str, str]  # by id
    notes: list[str]


def illustrations(grid: Grid, ids: Sequence[str], folder: Path, reading: Reading) -> Illustrations:
    """The pictures that a column names. A URL is only passed on; a file must lie inside `folder`."""
    chosen = reading.options.picture_column
    header = roles.picture_column(grid) if chosen is None else chosen and grid.column(chosen)
    if not header:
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
