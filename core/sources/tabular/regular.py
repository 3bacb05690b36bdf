"""The usual large CSV file, at the speed of Arrow: a header, then one line for each row.

Whatever is less regular is left to `sheets.py`, which gives the same result for these, only slower.
"""

import csv
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ...options import Options
from ...threads import cores
from .grid import Grid, column_names, trimmed
from .headers import settled_header
from .numbers import are_whole
from .sheets import header_position

FEWEST_CHARACTERS = 20_000  # a smaller file is quick either way
SAMPLE_ROWS = 50
GAPS = pa.array(["", "NA", "NaN", "nan", "N/A", "n/a", "null", "NULL", "#N/A"])
PLAIN = r"^(-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?([eE][-+]?[0-9]+)?|NA|NaN|nan|N/A|n/a|null|NULL|#N/A|)$"
CODE = r"^(0[0-9]+|-?[0-9]{16,})$"  # digits that are no amount, or more than a float holds
DECIMAL_COMMA = re.compile(r"\d,\d")
CELLS_AT_ONCE = 200_000


def regular_table(name: str, text: str, start: str, separator: str, options: Options) -> Grid | None:
    """None if the file is not so regular. `start` holds its first lines."""
    if len(text) < FEWEST_CHARACTERS or separator not in ",;\t|" or options.decimal == ",":
        return None
    try:
        top = list(csv.reader(start.split("\n")[:SAMPLE_ROWS], delimiter=separator, strict=True))
    except csv.Error:
        return None
    top = [row for row in top if row] if top and top[0] else []
    if (
        len(top) < 3
        or len(top[0]) < 2
        or len(set(map(len, top))) > 1
        or header_position(top, list(range(len(top))))
    ):
        return None
    header = settled_header(top[0], [*top[1:]])
    is_continental = DECIMAL_COMMA.search("\n".join(cell for row in top[1:] for cell in row if "," in cell))
    if header.notes or len(header.body) < len(top) - 1 or is_continental or not all(top[0][1:]):
        return None

    content, end = text.encode(), len(text)
    while text[end - 1] == "\n":
        end -= 1
    lines = content.count(b"\n") - (len(text) - end)
    mark = re.escape(separator)
    if (
        '"' in text
        and pc.match_substring_regex(pa.array([content]), rf'[^{mark}"\n]"[^{mark}"\n]')[0].as_py()
    ):
        return None
    names, notes = column_names(top[0])
    try:
        table = _parsed(content, separator, names)
    except pa.ArrowInvalid:
        return None
    first, last = table.column(0), [column[-1].as_py() for column in table.columns[:50]]
    if len(table) != lines or pc.any(pc.equal(first, top[0][0])).as_py() or sum(map(bool, last)) < 2:
        return None  # a cell of several lines, the header again, or a footnote

    named = {str(each).casefold() for each in (options.id_column, options.text_column, "id", "name")}
    wanted = [at for at, header in enumerate(names) if header.casefold() not in named]
    numbers = _number_columns(table.columns, wanted)
    texts = {header: trimmed(table.column(at)) for at, header in enumerate(names) if at not in numbers}
    block = np.array(list(numbers.values())).reshape(len(numbers), len(table)).T
    block[np.isinf(block)] = np.nan
    parts = (
        pd.DataFrame(block, columns=[names[at] for at in numbers], copy=False),
        pd.DataFrame(texts, copy=False),
    )
    return Grid(name, pd.concat(parts, axis="columns")[names], notes, separator)


def _parsed(content: bytes, separator: str, names: list[str]) -> pa.Table:
    """Every cell as text."""
    return arrow_csv.read_csv(
        pa.BufferReader(content),
        arrow_csv.ReadOptions(column_names=names, skip_rows=1, block_size=max(2**22, 2000 * len(names))),
        arrow_csv.ParseOptions(delimiter=separator),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )


def _number_columns(columns: list[pa.ChunkedArray], wanted: list[int]) -> dict[int, Any]:
    """By position, the `wanted` columns that hold plain numbers alone. Short ones go many at a time."""
    rows = len(columns[0])
    step = max(CELLS_AT_ONCE // rows, 1)

    def converted(first: int) -> dict[int, Any]:
        some = wanted[first : first + step]
        cells = pa.concat_arrays([chunk for at in some for chunk in columns[at].chunks])
        places = np.arange(len(some))[:, None] * rows + np.arange(min(rows, max(200 // len(some), 5)))
        is_plain = np.asarray(pc.match_substring_regex(cells.take(places.ravel()), PLAIN)).reshape(
            places.shape
        )
        is_likely = np.asarray(is_plain.all(axis=1))
        likely = [at for at, fits in zip(some, is_likely, strict=True) if fits]
        return _converted(cells if is_likely.all() else cells.filter(is_likely.repeat(rows)), likely, rows)

    with ThreadPoolExecutor(cores()) as pool:
        return {
            at: values
            for some in pool.map(converted, range(0, len(wanted), step))
            for at, values in some.items()
        }


def _converted(cells: pa.Array, positions: list[int], rows: int) -> dict[int, Any]:
    """`cells` holds the columns one after another. Any that are not numbers are found by halving."""
    with suppress(pa.ArrowInvalid):
        values = _floats(cells).reshape(len(positions), rows)
        is_code = np.zeros(len(positions), bool)
        if (is_whole := are_whole(values)).any():
            codes = pc.match_substring_regex(cells.filter(is_whole.repeat(rows)), CODE)
            is_code[is_whole] = np.asarray(codes).reshape(-1, rows).any(axis=1)
        return {at: column for at, column, code in zip(positions, values, is_code, strict=True) if not code}
    if (half := len(positions) // 2) == 0:
        return {}
    left, right = cells[: half * rows], cells[half * rows :]
    return _converted(left, positions[:half], rows) | _converted(right, positions[half:], rows)


def _floats(cells: pa.Array) -> Any:
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return (
            pc.if_else(pc.is_in(cells, GAPS), None, cells).cast(pa.float64()).to_numpy(zero_copy_only=False)
        )
