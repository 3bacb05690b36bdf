"""Tables whose cells have types: a DataFrame, Parquet, JSON records."""

import datetime
import json
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Features
from ..errors import InputError
from .decoding import read_text
from .grid import Grid

WHOLE_LIMIT = 2**53


def grid_of(frame: pd.DataFrame, name: str = "The DataFrame") -> Grid:
    """An index counts as a column, unless it merely numbers the rows."""
    index = frame.index
    only_counts = index.equals(pd.RangeIndex(len(frame))) or (index.dtype.kind == "i" and not index.is_unique)
    if any(index.names) or not only_counts:
        frame = frame.reset_index(names=[level or "" for level in index.names], allow_duplicates=True)
    headers, columns, vectors = [], [], {}
    for label, cells in frame.items():
        header = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        if (stacked := _stacked(cells)) is not None:
            vectors[header] = stacked
        else:
            headers.append(header)
            columns.append(_as_texts(cells))
    grid = Grid.of(name, headers, columns)
    return replace(grid, cells=grid.cells.reindex(range(len(frame))), vectors=vectors)


def read_parquet(path: Path) -> Grid:
    try:
        return grid_of(pd.read_parquet(path), path.name)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path.name} is not a whole Parquet file ({error}). Export it again.") from error


def read_records(path: Path) -> Grid:
    """JSON Lines, or a JSON list of objects. A nested value gets a column such as `size.width`."""
    records, notes = json_records(path)
    frame = pd.DataFrame([_flat(record) for record in records], dtype=object)
    return grid_of(frame, path.name).noting(*notes)


def json_records(path: Path) -> tuple[list[dict[str, Any]], tuple[str, ...]]:
    """The objects in the file, and notes on reading it."""
    decoded, decoder, gap = read_text(path), json.JSONDecoder(strict=False), re.compile(r"[\s,]*")
    text, end = decoded.text, 0
    values: list[Any] = []
    try:
        while (space := gap.match(text, end)) and space.end() < len(text):
            value, end = decoder.raw_decode(text, space.end())
            values += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {error.lineno}: this is not JSON ({error.msg}). Mend it, or export it again."
        ) from error
    if len(values) == 1 and isinstance(values[0], dict):  # a wrapper such as {"items": [...]}
        inside = [v for v in values[0].values() if isinstance(v, list) and v and isinstance(v[0], dict)]
        values = inside[0] if len(inside) == 1 and path.suffix.lower() == ".json" else values
    if not all(isinstance(value, dict) for value in values):
        raise InputError(f'{path.name} is not a table. Write one object for each item: {{"name": "a", ...}}')
    return values, decoded.notes


def as_text(value: object) -> str:
    """A cell as a CSV file would hold it."""
    match value:
        case str():
            return value.replace("\r\n", "\n").replace("\0", "").encode(errors="replace").decode()
        case bytes():
            return as_text(value.decode(errors="replace")) if len(value) < 1000 else f"{len(value):,} bytes"
        case list() | tuple() | np.ndarray():
            return "; ".join(map(as_text, value))
        case dict():
            return "; ".join(f"{key}: {as_text(inner)}" for key, inner in value.items())
        case _ if pd.isna(value) is True:
            return ""
        case float() if value.is_integer() and abs(value) < WHOLE_LIMIT:
            return str(int(value))
        case datetime.datetime():
            return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _as_texts(cells: pd.Series) -> pd.Series:
    if cells.dtype.kind not in "iuf" or isinstance(cells.dtype, pd.SparseDtype):
        return cells.astype(object).map(as_text)
    numbers = pa.array(cells.astype("float32") if cells.dtype == np.float16 else cells)
    present = cells.dropna().to_numpy(float)
    if cells.dtype.kind == "f" and ((present == present.round()) & (np.abs(present) < WHOLE_LIMIT)).all():
        numbers = numbers.cast(pa.int64(), safe=False)
    return numbers.cast(pa.string()).to_pandas()


def _stacked(cells: pd.Series) -> Features | None:
    """A column of number lists as one array. A list that is absent or of another length is a row of NaN."""
    if cells.dtype.kind != "O":
        return None
    lengths = [len(cell) if isinstance(cell, list | tuple | np.ndarray) else 0 for cell in cells]
    width, count = next(iter(Counter(filter(None, lengths)).most_common(1)), (0, 0))
    if width < 2 or count < len(cells) / 2:
        return None
    fits = np.equal(lengths, width)
    stacked = np.full((len(cells), width), np.nan, np.float32)
    try:
        stacked[fits] = np.array(list(cells[fits]), np.float32)
    except (ValueError, TypeError):
        return None
    return stacked


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat
