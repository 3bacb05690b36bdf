"""The rows of a table as items: their ids and their metadata."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...names import unique
from ...options import Options
from ...wording import listed
from ..tabular.grid import Grid
from ..tabular.numbers import LARGEST_WHOLE, Numbers, are_truths, has_leading_zeros
from . import roles


def chosen_name(grid: Grid, options: Options, *, prefer_id: bool = False) -> str | None:
    """The user's name column, none if they said "", and otherwise the likeliest."""
    if options.id_column is None:
        return roles.name_column(grid, prefer_id=prefer_id)
    return grid.column(options.id_column) if options.id_column else None


def ids_from(grid: Grid, header: str | None) -> tuple[list[str], list[str]]:
    """The column's names made unique, or row numbers from 1; and notes on what was changed."""
    if header is None:
        return [str(number) for number in range(1, len(grid) + 1)], []
    cells = grid.text(header).tolist()
    if all(cells) and len(set(cells)) == len(cells):
        return cells, []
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
        if header in grid.typed and header not in texts:
            return grid.typed[header]
        if header in numbers:
            return _as_column(grid.numbers(header).values)
        cells = grid.text(header)
        return cells.mask(cells == "") if header in texts else _typed_column(grid, header)

    held = [header for header in grid.numeric if header not in texts]
    rest = {
        header: column(header) for header in grid.headers if header in texts or header not in grid.numeric
    }
    parts = [*_number_blocks(grid, held), pd.DataFrame(rest, index=range(len(grid)), copy=False)]
    frame = pd.concat(parts, axis="columns")[grid.headers]
    return frame.set_axis(pd.Index(ids, name="id"))


def _number_blocks(grid: Grid, headers: list[str]) -> list[pd.DataFrame]:
    """The columns that are held as numbers. From a text file, whole ones become integers."""
    block = grid.cells[headers]
    if grid.separator is None:
        return [block]
    whole = [header for header in headers if _is_whole(grid.numbers(header))]
    return [block[whole].astype(np.int64), block.drop(columns=whole)]


def _is_whole(numbers: Numbers) -> bool:
    low, high, is_whole = numbers.span
    return is_whole and numbers.count == len(numbers.values) and max(-low, high) < LARGEST_WHOLE


def _typed_column(grid: Grid, header: str) -> pd.Series:
    """For showing: numbers where every cell is one, else the text as typed. Blanks are missing."""
    cells, numbers = grid.cells[header], grid.numbers(header)
    if numbers.count and not numbers.unread and not has_leading_zeros(cells) and not are_truths(cells):
        is_exact = np.nanmax(np.abs(numbers.values)) < LARGEST_WHOLE
        if is_exact or not cells.str.fullmatch("[0-9]*").all():
            return _as_column(numbers.values)
    return cells.mask(cells == "")


def _as_column(values: Floats) -> pd.Series:
    """Whole numbers stay whole, so that a year does not show as 2020.0."""
    is_whole = (values % 1 == 0).all() and (np.abs(values) < LARGEST_WHOLE).all()
    return pd.Series(values.astype(np.int64) if is_whole else values)
