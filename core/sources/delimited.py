"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pandas as pd

from ..errors import InputError
from .decoding import read_text
from .export import unguarded
from .grid import Grid
from .sheets import table_in

SEPARATORS = "\t;|,"  # of two that fit equally, the earlier is less likely to be part of a cell
SAMPLE_ROWS = 200
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
CODE_FENCE = re.compile(r"\s*```\w*\n(.*)```\s*", re.DOTALL)
LONE_DECIMALS = re.compile(r"[^,\n]*\n(-?\d+(,\d+)?(\n|$))+\s*")  # one column, with decimal commas

csv.field_size_limit(2**31 - 1)  # a cell may hold a whole document


def read_delimited(path: Path) -> Grid:
    """The encoding and the separator are worked out. The guards of our own exports are taken off."""
    decoded = read_text(path)
    text = fenced[1] if (fenced := CODE_FENCE.fullmatch(decoded.text)) else decoded.text
    if declared := DECLARATION.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _separator_of(text) or "\x1f"  # one column: split by a character that no text holds
    grid = table_in(path.name, _rows(path.name, text, separator), separator)
    headers = unguarded(pd.Series(grid.headers, dtype="str"))
    cells = pd.DataFrame(
        {new: unguarded(grid.cells[old]) for new, old in zip(headers, grid.headers, strict=True)}
    )
    return replace(grid, cells=cells).noting(*decoded.notes)


def _separator_of(text: str) -> str | None:
    """The character that cuts the most rows into the same number of cells."""
    start = text[:2_000_000]
    if LONE_DECIMALS.fullmatch(start[:2000].removesuffix(",")):
        return None
    shares = {separator: _regularity(start, separator) for separator in SEPARATORS}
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


def _rows(name: str, text: str, separator: str) -> list[list[str]]:
    """Strictly, because a lenient reader lets one stray quote swallow the rows below it."""
    padded_quote = re.compile(rf'" +(?={re.escape(separator)}|$)', re.MULTILINE)
    line = 1
    for attempt in (lambda: text, lambda: padded_quote.sub('"', text)):
        reader = csv.reader(io.StringIO(attempt()), delimiter=separator, skipinitialspace=True, strict=True)
        rows = []
        try:
            for row in reader:
                rows.append(row)
                line = reader.line_num + 1
        except csv.Error:
            continue
        return rows
    rows = [row.split(separator) for row in text.split("\n")]  # programs that never quote leave quotes bare
    if len({len(row) for row in rows if row != [""]}) == 1 and not text.lstrip().startswith('"'):
        return rows
    raise InputError(
        f'{name}, line {line}: a cell opens a quote (") and does not end with one. '
        "Close the quote, or save the file again from a spreadsheet."
    )
