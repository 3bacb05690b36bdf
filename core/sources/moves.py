"""A table of drags: `id`, `x`, `y` and optionally `group`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from .tabular.table_files import read_grid


@dataclass(frozen=True)
class Placements:
    moves: dict[str, tuple[float, float]]
    groups: dict[str, str]
    notes: tuple[str, ...]  # whatever was guessed or left out in reading the file


def read_moves(path: Path) -> Placements:
    """A row with a group may leave x and y blank: the item joins the group without being placed."""
    grid = read_grid(path)
    items, x, y = (grid.column(header) for header in ("id", "x", "y"))
    group = grid.find("group")
    points = np.column_stack([grid.numbers(x).values, grid.numbers(y).values])
    placements = Placements({}, {}, (*grid.notes, *grid.doubts([x, y])))
    for (_, cells), point in zip(grid.cells.iterrows(), points, strict=True):
        item = cells[items]
        if item in placements.moves or item in placements.groups:
            raise InputError(f"{path.name} lists {item!r} twice. Keep one row for each item.")
        if group and cells[group]:
            placements.groups[item] = cells[group]
        if np.isfinite(point).all():
            placements.moves[item] = (float(point[0]), float(point[1]))
        elif cells[x] or cells[y] or item not in placements.groups:
            raise InputError(f"{path.name} puts {item!r} at ({cells[x]!r}, {cells[y]!r}). Give two numbers.")
    return placements
