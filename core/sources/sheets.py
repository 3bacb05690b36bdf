"""Rows as a person laid them out -> the table among them, without titles, units, totals or footnotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd

from ..errors import InputError
from ..wording import counted, listed
from .grid import Grid, trimmed
from .numbers import Numbers, parse_numbers

Row = Sequence[str]

TOP_ROWS = 60  # in which the header is looked for
SAMPLE_COLUMNS = 40  # from which the nature of a row is judged
RULE = re.compile(r":?(-{3,}|={3,}):?")
SUMMARY = r"(?i)((grand |sub)?totals?|sum|summe|gesamt|totaal|totale|average|mean|合计|合計):?"


def table_in(name: str, rows: Sequence[Row], separator: str | None = None) -> Grid:
    """The table among `rows`, with a note for whatever is left out. `name` is the file's.

    `separator` is that of a text file, in which a row longer than the header is a fault.
    """
    lines = [number for number, row in enumerate(rows) if not _is_blank(row)]
    if not lines:
        raise InputError(f"{name} is empty. Save or export it again.")
    start = lines[_header_position(rows, lines[:TOP_ROWS])]
    end = _end_of_table(rows, [line for line in lines if line >= start])
    outside = [_quoted(rows[line]) for line in lines if not start <= line < end]
    notes = [f"Left out the text above or below the table: {listed(outside, 3)}."] if outside else []

    header, *body = (rows[line] for line in lines if start <= line < end)
    if separator:
        header = _fitted_header(name, header, body, separator)
    header, body, header_notes = _settled_header(header, body)
    repeats = sum(row == header for row in body)
    if repeats and len(header) > 1:
        body = [row for row in body if row != header]
        notes.append(f"Left out {counted(repeats, 'row')} that only repeated the column names.")

    columns = list(zip_longest(header, *body, fillvalue=""))
    grid = Grid.of(name, [column[0] for column in columns], [column[1:] for column in columns])
    return _without_totals(replace(grid, separator=separator).noting(*notes, *header_notes))


def _header_position(rows: Sequence[Row], lines: list[int]) -> int:
    """The place among `lines` of the first row that is about as wide as the table."""
    filled = [[column for column, cell in enumerate(rows[line]) if cell.strip()] for line in lines]
    fullest = max(filled, key=len)
    for position, columns in enumerate(filled[:-1]):
        touches_next = lines[position + 1] == lines[position] + 1
        if len(columns) == len(fullest) or columns == fullest[1:]:  # row names often have no header
            return position
        if touches_next and len(columns) > max(2, len(fullest) / 2):
            return position
        above_data = len(filled[position + 1]) == len(fullest) and _numbers(rows[lines[position + 1]]).count
        if touches_next and len(columns) > 1 and above_data:
            return position
    return len(lines) - 1


def _end_of_table(rows: Sequence[Row], lines: list[int]) -> int:
    """Footnotes are lone cells of several words at the bottom, set off from the table by an empty row."""
    end = lines[-1] + 1
    if len(_filled(rows[lines[0]])) > 1:
        for line, above in zip(lines[:1:-1], lines[-2::-1], strict=False):
            cells = _filled(rows[line])
            if len(cells) > 1 or " " not in cells[0]:
                break
            end = line if line > above + 1 else end
    return end


def _fitted_header(name: str, header: Row, body: list[Row], separator: str) -> Row:
    """The header, made as wide as the rows where that is safe."""
    overlong = [row for row in body if len(row) > len(header) and _filled(row[len(header) :])]
    if not overlong:
        return header
    one_more = all(len(row) == len(header) + 1 for row in body)
    if one_more and len({row[0] for row in body}) == len(body) and separator != ",":
        return ["", *header]  # R writes no header above its row names
    raise InputError(
        f"{name}: the row {_quoted(overlong[0])} has {len(overlong[0])} cells, but there are only "
        f"{len(header)} column names. Put quotes round cells that hold {separator!r}, or name every column."
    )


def _settled_header(header: Row, body: list[Row]) -> tuple[Row, list[Row], list[str]]:
    """Header, body and notes. Columns of numbers show whether the header takes no row, one or two."""
    sample = list(zip_longest(*body[1:30] or body, fillvalue=""))[:SAMPLE_COLUMNS]
    numeric = [column for column, cells in enumerate(sample) if _numbers(cells).is_number_column]
    if not numeric:
        return header, body, []
    first, second = ([row[c] if c < len(row) else "" for c in numeric] for row in (header, body[0]))
    if _numbers(first).count == len(numeric) and not _are_labels(header, _numbers(first).values):
        return [], [header, *body], ["The first row holds data, not column names, so columns are numbered."]
    if len(body) < 3 or not _are_units(body[0], second):
        return header, body, []
    if len(set(_filled(body[0]))) > len(set(_filled(header))):
        return body[0], body[1:], [f"Left out the row above the column names: {_quoted(header)}."]
    return header, body[1:], [f"Left out the row under the column names, as units: {_quoted(body[0])}."]


def _are_units(row: Row, over_numbers: Row) -> bool:
    """A row with words where the numbers belong, or with nothing but dashes and units."""
    numbers = _numbers(over_numbers)
    words, others = len(numbers.unread), len(_filled(row)) - len(_filled(over_numbers))
    if numbers.count:
        return False
    return words >= max(len(over_numbers) / 2, 2) or (not others and (words > 0 or "-" in _filled(row)))


def _are_labels(row: Row, numbers: np.ndarray) -> bool:
    """Numbers can name columns: years, wavelengths, doses, or 0, 1, 2. Such names come in order."""
    steps = np.diff(numbers)
    rising = len(steps) > 0 and (steps > 0).all()
    are_years = np.isin(numbers, range(1800, 2200)).all()
    if (rising or (steps < 0).all()) and (are_years or len(numbers) >= 8):
        return True
    return np.array_equal(numbers, range(len(numbers))) or bool(rising and _numbers(row).count < len(row))


def _without_totals(grid: Grid) -> Grid:
    """An item may be called Total. A last row of that name is left out only if it adds up."""
    if len(grid) < 3:
        return grid
    last = pd.Series(grid.cells.iloc[-1], dtype="str")
    if not last.str.fullmatch(SUMMARY).any():
        return grid
    columns = [grid.numbers(header).values for header in grid.headers]
    agree = [
        np.isclose(values[-1], [np.nansum(values[:-1]), np.nanmean(values[:-1])], rtol=0.01).any()
        for values in columns
        if np.isfinite(values[-1]) and np.isfinite(values[:-1]).any()
    ]
    if agree and np.mean(agree) < 0.5:
        return grid
    kept = grid.rows([True] * (len(grid) - 1) + [False])
    return kept.noting(f"Left out the last row, which sums up the others: {_quoted(list(last))}.")


def _is_blank(row: Row) -> bool:
    """A rule, such as Markdown puts under the header, says no more than an empty row."""
    text = "".join(row).strip()
    return not text or (text[0] in "-:=" and all(RULE.fullmatch(cell) for cell in _filled(row)))


def _numbers(cells: Row) -> Numbers:
    return parse_numbers(trimmed(cells))


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _quoted(row: Row) -> str:
    text = ", ".join(_filled(row))
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"
