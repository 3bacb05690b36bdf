"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...limits import MAX_ITEMS, check_columns, check_count
from ...names import unique
from ...options import Options
from ...progress import Progress, silent
from ..export import unguarded
from ..storage.decoding import read_text
from .grid import AUTOMATIC, Grid
from .regular import regular_table
from .sheets import TOP_ROWS, table_in, without_totals

SEPARATORS = "\t;|,"  # of two that fit equally, the earlier is less likely to be part of a cell
SAMPLE_ROWS = 200
SAMPLE_CHARACTERS = 100_000
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
CODE_FENCE = re.compile(r"\s*```\w*\n(.*)```\s*", re.DOTALL)
LONE_DECIMALS = re.compile(r"[^,\n]*\n(-?\d+(,\d+)?(\n|$))+\s*")  # one column, with decimal commas

csv.field_size_limit(2**31 - 1)  # a cell may hold a whole document


def read_delimited(
    path: Path, options: Options = AUTOMATIC, progress: Progress = silent, *, typed: bool = False
) -> Grid:
    """The encoding and the separator are worked out. The guards of our own exports are taken off."""
    decoded = read_text(path)
    text = fenced[1] if (fenced := CODE_FENCE.fullmatch(decoded.text)) else decoded.text
    start = opening_lines(text)
    if declared := DECLARATION.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _separator_of(start) or "\x1f"  # one column: split by a character that no text holds
        if separator in "\x1f," and is_spaced(start):
            separator, text = " ", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", re.sub(r"\A\s*# ", "", text))
    if '"' not in start:
        check_columns(
            path.name, max(line.count(separator) + 1 for line in start.split("\n")) if separator != " " else 0
        )
    if text.count("\n") > MAX_ITEMS:
        _check_length(path.name, text, separator, progress)
    grid = regular_table(path.name, text, start, separator, options) if typed and not declared else None
    if grid is None:
        grid = table_in(
            path.name, _rows(path.name, text, separator, progress), separator, legacy=bool(options.legacy)
        )
    else:
        grid = without_totals(grid)
    return _unguarded(grid).noting(*decoded.notes) if "'" in text else grid.noting(*decoded.notes)


def opening_lines(text: str) -> str:
    """Enough whole lines to judge the layout by, however long they are."""
    end = 0
    for count in range(SAMPLE_ROWS * 10):
        if (count >= 6 and end > SAMPLE_CHARACTERS) or not (end := text.find("\n", end) + 1):
            break
    return text[:end] if end else text


def is_spaced(start: str) -> bool:
    """Whether spaces part the cells, as R and NumPy write them: rows of one width, with numbers."""
    lines = [line.strip() for line in start.split("\n")[:SAMPLE_ROWS] if line.strip() and line[0] != "#"]
    try:
        _, *rows = list(csv.reader(lines, delimiter=" ", skipinitialspace=True, strict=True)) or [[]]
    except csv.Error:
        return False
    if (
        len(rows) < 2
        or len(set(map(len, rows))) > 1
        or len(rows[0]) < 2
        or "," in re.sub(r'"[^"]*"', "", lines[0])
    ):
        return False
    numeric = sum(
        all(re.fullmatch(r"[-+]?\.?\d[-+.,\deE]*|NA|nan", cell) for cell in cells)
        for cells in zip(*rows, strict=True)
    )
    return numeric >= 2 and (numeric >= len(rows[0]) / 2 or lines[0].startswith('"'))


def _check_length(name: str, text: str, separator: str, progress: Progress) -> None:
    """Refuse a table of too many rows before they are held in memory, and say how many it has."""
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    blank = filled = 0
    with suppress(csv.Error):  # reading it in earnest says what is wrong
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            is_filled = any(row)
            blank, filled = blank + (not is_filled), filled + is_filled
            if not (blank + filled) % 50_000:
                progress("Counting the rows", filled, 0)
            if blank > filled + 2 * MAX_ITEMS:
                raise InputError(f"{name} has more than {2 * MAX_ITEMS:,} blank rows. Delete them.")
    if filled > MAX_ITEMS + TOP_ROWS:  # a few more may be titles and notes
        check_count(name, filled - 1)


def _unguarded(grid: Grid) -> Grid:
    texts = {header: unguarded(grid.cells[header]) for header in grid.headers if header not in grid.numeric}
    headers = unique(unguarded(pd.Series(grid.headers, dtype="str")))
    cells = pd.concat(
        [grid.cells[list(grid.numeric)], pd.DataFrame(texts, index=grid.cells.index)], axis="columns"
    )
    return replace(grid, cells=cells[grid.headers].set_axis(headers, axis="columns"))


def _separator_of(start: str) -> str | None:
    """The character that cuts the most rows into the same number of cells."""
    if LONE_DECIMALS.fullmatch(start[:2000].removesuffix(",")):
        return None
    shares = {
        separator: _regularity(start, separator) if separator in start else 0 for separator in SEPARATORS
    }
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] else None


def _regularity(text: str, separator: str) -> float:
    """The share of rows that `separator` cuts to the commonest width; 0 if it makes no table."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    widths = [len(row) for row in islice(reader, SAMPLE_ROWS) if row]
    split = Counter(width for width in widths if width > 1)
    if not split:
        return 0
    ((width, count),) = split.most_common(1)
    table = widths[widths.index(width) :]
    is_table = widths[0] > 1 or (count > 1 and split.total() > len(table) / 2)
    return count / len(widths) if is_table else 0


def _rows(name: str, text: str, separator: str, progress: Progress) -> list[list[str]]:
    """Strictly, because a lenient reader lets one stray quote swallow the rows below it."""
    mark, line = re.escape(separator), 1
    repairs = (
        ("", ""),
        (rf'" +(?={mark}|$)', '"'),  # a space after the closing quote
        (rf'(?<=[^\n{mark}])(""|")(?!{mark}[^ ]|{mark}?$)', '""'),  # bare quotes inside a quoted cell
    )
    for pattern, replacement in repairs[: 2 if separator == "\t" and text[:1] != '"' else 3]:
        mended = re.sub(pattern, replacement, text, flags=re.MULTILINE) if pattern else text
        reader = csv.reader(io.StringIO(mended), delimiter=separator, skipinitialspace=True, strict=True)
        rows = []
        try:
            for row in reader:
                rows.append(row)
                line = line if pattern else reader.line_num + 1
                if not len(rows) % 1000:
                    progress("Reading the table", len(rows), 0)
        except csv.Error:
            continue
        widths = [len(row) for row in rows if row]
        if replacement == '""' and (len(set(widths)) > 1 or len(widths) < text.strip().count("\n") + 1):
            break
        has_row_names = text.startswith('"') and len(widths) > 1 and set(widths[1:]) == {widths[0] + 1}
        return [["", *rows[0]], *rows[1:]] if has_row_names else rows  # R writes no header above those
    rows = [row.split(separator) for row in text.split("\n")]  # programs that never quote leave quotes bare
    if len(
        {len(row) - (not row[-1] and len(row) > len(rows[0])) for row in rows if row != [""]}
    ) == 1 and not text.lstrip().startswith('"'):
        return rows
    raise InputError(
        f'{name}, line {line}: a cell opens a quote (") and does not end with one. '
        "Close the quote, or save the file again from a spreadsheet."
    )
