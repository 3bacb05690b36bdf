"""Plate maps, however they are laid out, as tables with a row for each well."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from ..tabular.grid import Grid
from ._names import well_name


def by_well(grid: Grid) -> Grid:
    """Return the table with a column `well`, if it is drawn as a plate or has a row and a column instead."""
    if drawn := _drawn_plates(grid):
        wells = sorted({well for cells in drawn.values() for well in cells})
        columns = [[cells.get(well, "") for well in wells] for cells in drawn.values()]
        return Grid.of(grid.name, ["well", *drawn], [wells, *columns])
    row = grid.find("row", "well row", "well_row")
    column = grid.find("column", "col", "well column", "well_column", "well_col")
    if not row or not column or grid.find("well"):
        return grid
    wells = list(map(well_name, grid.cells[row], grid.cells[column]))
    return replace(grid, cells=grid.cells.assign(well=pd.Series(wells, dtype="str")))


def _drawn_plates(grid: Grid) -> dict[str, dict[str, str]]:
    """Return the cells by well of each block that has numbers above it and letters to its left.

    A block is named by its corner, or else by the file.
    """
    if len(grid) > 1000 or not 3 <= len(grid.headers) <= 50:
        return {}
    blocks: dict[str, dict[str, str]] = defaultdict(dict)
    name, numbers = "", list[str]()
    for first, *cells in [grid.headers, *grid.cells.to_numpy().tolist()]:
        is_row = re.fullmatch("[A-Pa-p]", first)
        heads = [int(cell) for cell in cells if cell.isdecimal()]
        if is_row and numbers:
            blocks[name] |= {well_name(first, n): cell for n, cell in zip(numbers, cells, strict=True) if n}
        elif len(heads) > 1 and heads == list(range(heads[0], heads[0] + len(heads))):
            is_unnamed = re.fullmatch(r"(?i)|rows?|wells?|<>|column \d+", first)
            name = PurePosixPath(grid.name).stem if is_unnamed else first
            name += f" ({len(blocks) + 1})" if name in blocks else ""
            numbers = [cell if cell.isdecimal() else "" for cell in cells]
    return blocks
