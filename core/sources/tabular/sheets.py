"""Rows as a person laid them out -> the table among them, without titles, units, totals or footnotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ...errors import InputError
from ...limits import check_columns, check_size
from ...wording import counted, listed
from .grid import Grid
from .headers import Row, filled, has_repeats, joined_names, numbers_in, quoted, settled_header

TOP_ROWS = 60  # in which the header is looked for
RULE = re.compile(r":?(-{3,}|={3,}):?")
SUMMARY = r"(?i)((grand |sub)?totals?|sum|summe|gesamt|totaal|totale|average|mean|合计|合計):?"


def table_in(name: str, rows: Sequence[Row], separator: str | None = None, *, legacy: bool = False) -> Grid:
    """The table among `rows`, with a note for whatever is left out. `name` is the file's.

    `separator` is that of a text file, in which a row longer than the header is a fault.
    """
    lines = [number for number, row in enumerate(rows) if not _is_blank(row)]
    if not lines:
        raise InputError(f"{name} is empty. Save or export it again.")
    check_columns(name, width := max(map(len, rows)))
    check_size(name, 8 * width * len(lines))
    start = top = lines[header_position(rows, lines[:TOP_ROWS])]
    end = _end_of_table(rows, [line for line in lines if line >= start])
    first, *body = (rows[line] for line in lines if start <= line < end)
    if separator:
        first = _fitted_header(name, first, body, separator)
    header = settled_header(first, body, legacy=legacy)
    names, body = header.names, header.body
    if not legacy and start and has_repeats(names) and len(filled(rows[start - 1])) > 1:
        names, top = joined_names(rows[start - 1], names), start - 1

    outside = [quoted(rows[line]) for line in lines if not top <= line < end]
    notes = [f"Left out the text above or below the table: {listed(outside, 3)}."] if outside else []
    repeats = sum(row == names for row in body)
    if repeats and len(names) > 1:
        body = [row for row in body if row != names]
        notes.append(f"Left out {counted(repeats, 'row')} that only repeated the column names.")

    columns = list(zip_longest(names, *body, fillvalue=""))
    grid = Grid.of(name, [column[0] for column in columns], [column[1:] for column in columns])
    grid = replace(grid, separator=separator, has_header=bool(names), descriptive=header.descriptive)
    return without_totals(grid.noting(*notes, *header.notes))


def header_position(rows: Sequence[Row], lines: list[int]) -> int:
    """The place among `lines` of the first row that is about as wide as the table."""
    if all(map(str.strip, rows[lines[0]])) and len(rows[lines[0]]) == max(len(rows[line]) for line in lines):
        return 0
    used = [[column for column, cell in enumerate(rows[line]) if cell.strip()] for line in lines]
    fullest = max(used, key=len)
    for position, columns in enumerate(used[:-1]):
        touches_next = lines[position + 1] == lines[position] + 1
        if len(columns) == len(fullest) or columns == fullest[1:]:  # row names often have no header
            return position
        if touches_next and len(columns) > max(2, len(fullest) / 2):
            return position
        above_data = len(used[position + 1]) == len(fullest) and numbers_in(rows[lines[position + 1]]).count
        if touches_next and len(columns) > 1 and above_data:
            return position
    return len(lines) - 1


def _end_of_table(rows: Sequence[Row], lines: list[int]) -> int:
    """Footnotes are lone cells of several words at the bottom, set off from the table by an empty row."""
    end = lines[-1] + 1
    if len(filled(rows[lines[0]])) > 1:
        for line, above in zip(lines[:1:-1], lines[-2::-1], strict=False):
            cells = filled(rows[line])
            if len(cells) > 1 or " " not in cells[0]:
                break
            end = line if line > above + 1 else end
    return end


def _fitted_header(name: str, header: Row, body: list[Row], separator: str) -> Row:
    """The header, made as wide as the rows where that is safe."""
    overlong = [row for row in body if len(row) > len(header) and filled(row[len(header) :])]
    if not overlong:
        return header
    one_more = all(len(row) == len(header) + 1 for row in body)
    may_be_split = separator == "," and all(row[-1].isdigit() and "." not in "".join(row[1:]) for row in body)
    if one_more and len({row[0] for row in body}) == len(body) and not may_be_split:  # by a decimal comma
        return ["", *header]  # R writes no header above its row names
    raise InputError(
        f"{name}: the row {quoted(overlong[0])} has {len(overlong[0])} cells, but there are only "
        f"{len(header)} column names. Put quotes round cells that hold {separator!r}, or name every column."
    )


def without_totals(grid: Grid) -> Grid:
    """An item may be called Total. A last row of that name is left out only if it adds up."""
    if len(grid) < 3:
        return grid
    last = grid.cells.select_dtypes(exclude="number").iloc[-1].tolist()
    if not any(re.fullmatch(SUMMARY, cell) for cell in last):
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
    return kept.noting(
        "Left out the last row, which sums up the others: "
        f"{quoted([grid.text(header).iloc[-1] for header in grid.headers[:20]])}."
    )


def _is_blank(row: Row) -> bool:
    """A rule, such as Markdown puts under the header, says no more than an empty row."""
    text = "".join(row).strip()
    return not text or (text[0] in "-:=" and all(RULE.fullmatch(cell) for cell in filled(row)))
