"""The pictures that a table's rows name."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...encoders.digests import identified
from ...pictures import Picture, is_picture
from ...wording import counted, listed
from ..imaging.scales import on_one_scale
from ..reading import Reading
from ..tabular.grid import Grid
from . import roles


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
    files, urls, absent = {}, {}, []
    for done, (item, cell) in enumerate(zip(ids, grid.text(header), strict=True)):
        reading.progress("Finding the pictures", done, len(ids))
        if re.match(roles.URL, cell):
            urls[item] = cell
        elif path := picture_inside(folder, cell):
            files[item] = path
        elif cell:
            absent.append(cell)
    pictures, unopened = identified(files, reading.cache)
    absent += [files[item].name for item in unopened]
    note = (
        f"{counted(len(absent), 'picture')} named in {header} cannot be shown: {listed(absent, 3)}. "
        "Pictures must be inside the table's folder, and their paths start from there."
    )
    scaled = on_one_scale(pictures, reading)
    return Illustrations(header, scaled.pictures, urls, [note] if absent else [])


def picture_inside(folder: Path, cell: str) -> Path | None:
    # Checked as written before any link is followed: merely resolving a network path contacts its host.
    path = Path(os.path.normpath(folder / cell.replace("\\", "/")))
    try:
        if path.is_relative_to(folder) and path.resolve().is_relative_to(folder.resolve()):
            return path if path.is_file() and is_picture(path) else None
    except (OSError, RuntimeError, ValueError):
        pass
    return None
