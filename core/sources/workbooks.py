"""Excel workbooks."""

import re
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..wording import listed
from .frames import as_text
from .grid import Grid
from .sheets import table_in

# It warns of styles and charts that it passes over. Set once, as `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def read_workbook(path: Path) -> Grid:
    """The first visible sheet that is not a mere cover: one with a fair share of the workbook's cells."""
    sheets = _visible_sheets(path)
    sizes = {title: sum(bool(cell) for row in rows for cell in row) for title, rows in sheets.items()}
    chosen = next((title for title in sheets if sizes[title] >= max(sizes.values()) / 3), "")
    grid = table_in(path.name, sheets.get(chosen, []))
    others = [title for title in sheets if title != chosen and sizes[title]]
    note = (
        f"Read the sheet {chosen}, and not {listed(others)}. To open another, save it as a file of its own."
    )
    return grid.noting(note) if others else grid


def _visible_sheets(path: Path) -> dict[str, list[list[str]]]:
    """Each sheet's rows as text, by its title."""
    import openpyxl

    sheets = {}
    try:
        with (
            path.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as workbook,
        ):
            for sheet in workbook.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs declare them wrongly
                    sheets[sheet.title] = [[_shown(cell) for cell in row] for row in sheet.iter_rows()]
    except Exception as error:  # a damaged file fails in whichever parser meets it first
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Save it again as .xlsx, without a password."
        ) from error
    return sheets


def _shown(cell: Any) -> str:
    """A format such as 000 is how a workbook keeps the zeros of 007."""
    text = as_text(cell.value)
    is_padded = text.isdigit() and re.fullmatch("00+", cell.number_format or "")
    return text.zfill(len(cell.number_format)) if is_padded else text
