"""Workbooks of Excel, old and new, and of LibreOffice."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...limits import check_size
from ...options import Options, Setting
from ...progress import Progress, silent
from ...wording import listed
from ..storage.compression import members_of
from ..storage.isolation import ParserError, isolated
from .frames import as_text
from .grid import AUTOMATIC, Grid, Stored
from .sheets import table_in

ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")  # how Excel writes a control character, such as a line break


def read_workbook(path: Path, options: Options = AUTOMATIC, progress: Progress = silent) -> Grid:
    """Unless one is chosen, the first visible sheet with a fair share of the cells, and so no cover."""
    sheets = _visible_sheets(path, progress)
    sizes = {
        title: size for title, rows in sheets.items() if (size := sum(bool(c) for row in rows for c in row))
    }
    chosen = next((title for title in sizes if sizes[title] >= max(sizes.values()) / 3), "")
    if options.sheet:
        chosen = next((title for title in sizes if title.casefold() == options.sheet.strip().casefold()), "")
        if sizes and not chosen:
            raise InputError(
                f"{path.name} has no sheet {options.sheet!r} with data. Choose among "
                f"{listed(list(sizes), 12)}."
            )
    grid = table_in(path.name, sheets.get(chosen, []), legacy=bool(options.legacy))
    if len(sizes) < 2:
        return grid
    others = listed([title for title in sizes if title != chosen])
    choice = Setting("sheet", "Sheet", chosen, tuple(zip(sizes, sizes, strict=True)))
    return replace(grid, settings=(choice,)).noting(
        f"Read the sheet {chosen}, and not {others}. To open another, give --sheet."
    )


def _visible_sheets(path: Path, progress: Progress) -> dict[str, list[list[str]]]:
    """Each sheet's rows as text, by its title."""
    check_size(path.name, sum(members_of(path).values()))
    sheets = defaultdict[str, list[list[str]]](list)
    try:
        for title, rows in isolated("workbook", path, lambda: progress("Reading the workbook", 0, 0)):
            sheets[title] += [list(map(_shown, row)) for row in rows]
    except ParserError as error:
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Save it again as .xlsx, without a password."
        ) from error
    return sheets


def _shown(cell: object) -> str:
    if isinstance(cell, str):
        return (
            as_text(ESCAPE.sub(lambda code: chr(int(code[1], 16)), cell)).replace("\r", "\n") if cell else ""
        )
    return Stored(as_text(cell)) if isinstance(cell, float) else as_text(cell)
