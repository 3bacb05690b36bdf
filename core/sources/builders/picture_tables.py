"""A table whose rows are pictures, by their paths or their bytes -> a collection of those pictures."""

import hashlib
import re
from dataclasses import replace
from itertools import permutations
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from ...collection import Collection
from ...errors import InputError
from ...home import naming_a_full_disk, write_atomically
from ...names import unique
from ...wording import counted, listed
from ..columns import roles
from ..columns._matching import FOLDER_HEADER
from ..columns.bookkeeping import words_of
from ..columns.illustrations import picture_inside
from ..columns.metadata import joined
from ..reading import Reading
from ..tabular.frames import as_text
from ..tabular.grid import Grid
from .images import read_images

LABEL = re.compile(
    r"(\w+ )*(label|class|category|target|split|fold|idx|index|score|confidence)s?( \w+)?|y|level|grade"
)
CORNER = re.compile(r"(b?box )?([xy] ?(min|max|[0-2]|cent(er|re))|left|top|right|bottom)|b?box( \w+)?")
EXTENT = re.compile(r"(img |image )?([xywh]|width|height|area)")
SUFFIX_OF = {
    b"\xff\xd8": ".jpg",
    b"\x89P": ".png",
    b"II": ".tif",
    b"MM": ".tif",
    b"GI": ".gif",
    b"RI": ".webp",
    b"BM": ".bmp",
}


def pictures_column(grid: Grid, folder: Path, reading: Reading) -> str | None:
    """The column that holds pictures, or names some that are there."""
    chosen = reading.options.picture_column
    header = (
        next(iter(grid.files), None) or roles.picture_column(grid)
        if chosen is None
        else chosen and grid.column(chosen)
    )
    if not header or header in grid.files:
        return header or None
    return header if _share_found(_paths(grid, header, folder, reading), folder) > 0.5 else None


def _paths(grid: Grid, header: str, folder: Path, reading: Reading) -> pd.Series:
    """Return each row's path, with the folder from another column if that finds the pictures as well."""
    cells = grid.text(header)
    if not reading.options.follows(3):
        return cells
    folders = [grid.text(other) for other in grid.headers if other != header and FOLDER_HEADER.search(other)]
    prefixes = [*folders, *(outer + "/" + inner for outer, inner in permutations(folders[:4], 2))]
    ways = [
        *(
            (prefix + "/" + cells).str.replace(r"[\\/]+", "/", regex=True).str.lstrip("/")
            for prefix in prefixes
            if (prefix != "").any()
        ),
        cells,
        cells.str.replace(r"^/data/upload/\d+/[0-9a-f]{8}-", "", regex=True),  # as Label Studio has it
    ]
    return max(ways, key=lambda paths: _share_found(paths, folder))


def _share_found(paths: pd.Series, folder: Path) -> float:
    sample = paths.iloc[:: len(paths) // 20 + 1]
    return sum(bool(_found(folder, cell)) for cell in sample) / max(len(sample), 1)


def only_annotates(grid: Grid) -> bool:
    """Whether its numbers are only classes and boxes, and so no measurements."""
    if any(vectors.shape[1] > 4 for vectors in grid.vectors.values()):
        return False
    features = {
        header: " ".join(words_of(header)) for header, why in roles.objections(grid).items() if why is None
    }
    has_box = any(map(CORNER.fullmatch, features.values())) or {"x", "y"} < set(features.values())
    others = [
        grid.numbers(header).values
        for header, words in features.items()
        if not (LABEL.fullmatch(words) or CORNER.fullmatch(words) or (has_box and EXTENT.fullmatch(words)))
    ]
    is_one_hot = bool(others) and np.isin(others, (0, 1)).all() and (np.sum(others, axis=0) <= 1).all()
    is_one_class = (
        len(others) == 1 and (others[0] % 1 == 0).all() and len(np.unique(others[0])) <= len(grid) / 2
    )
    return bool(not others or is_one_hot or is_one_class)


def read_picture_table(name: str, grid: Grid, header: str, folder: Path, reading: Reading) -> Collection:
    """The other columns are the metadata. Several rows for one picture, such as its boxes, become one."""
    grid = grid.as_text()
    if header in grid.files:
        cells = unique(PurePosixPath(cell).name or str(row) for row, cell in enumerate(grid.cells[header], 1))
        paths = _unpacked(dict(zip(cells, grid.files[header], strict=True)), reading)
    else:
        cells = [cell.replace("\\", "/").removeprefix("./") for cell in _paths(grid, header, folder, reading)]
        paths = {cell: _found(folder, cell) for cell in dict.fromkeys(cells)}
    files = {cell: path for cell, path in paths.items() if path}
    if not files:
        raise InputError(
            f"None of the pictures that {grid.name} names is there. Put them into the table's folder."
        )
    every = replace(reading, options=replace(reading.options, every_file=True))
    collection = read_images(name, files, every, by_positions=False)
    notes = [f"Mapped by the pictures in {header}."]
    if absent := [cell or "(blank)" for cell in paths if cell not in files]:
        notes.append(
            f"Skipped {counted(len(absent), 'picture')} that could not be found: {listed(absent, 3)}."
        )
    lists = {
        column: [as_text(list(map(float, row))) for row in values]
        for column, values in grid.vectors.items()
        if values.shape[1] <= 4
    }
    table = replace(grid, cells=grid.cells.assign(**{header: pd.Series(cells, dtype="str")}, **lists))
    settings = tuple(setting for setting in collection.settings if setting.option != "every_file")
    collection = replace(collection, notes=[*notes, *collection.notes], settings=settings)
    return joined(
        collection, table.rows([cell in collection.row_of for cell in cells]), header, reading.options
    )


def _found(folder: Path, cell: str) -> Path | None:
    """A bare name may also mean a file in the folder of pictures beside the table."""
    places = ("", "images/", "Images/", "img/", "train/") if cell else ()
    return next(filter(None, (picture_inside(folder, place + cell) for place in places)), None)


def _unpacked(contents: dict[str, bytes | None], reading: Reading) -> dict[str, Path | None]:
    """Each becomes a file in the workspace, once."""
    paths: dict[str, Path | None] = dict.fromkeys(contents)
    with naming_a_full_disk(reading.unpacked):
        for done, (item, content) in enumerate(contents.items()):
            reading.progress("Unpacking", done, len(contents))
            if content:
                digest = hashlib.sha256(content).hexdigest()
                path = paths[item] = (
                    reading.unpacked / "pictures" / digest[:2] / (digest + SUFFIX_OF[content[:2]])
                )
                if not path.exists():
                    write_atomically(path, content)
    return paths
