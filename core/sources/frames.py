"""Tables whose cells have types: a DataFrame or a Parquet file."""

import datetime
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Features
from ..errors import InputError
from .grid import Grid
from .numbers import LARGEST_WHOLE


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
        case float() if value.is_integer() and abs(value) < LARGEST_WHOLE:
            return str(int(value))
        case datetime.datetime():
            return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _as_texts(cells: pd.Series) -> pd.Series:
    """`as_text` for a column. Arrow writes numbers far faster, and as exactly."""
    if cells.dtype.kind not in "iuf" or isinstance(cells.dtype, pd.SparseDtype):
        return cells.astype(object).map(as_text)
    numbers = pa.array(cells.astype("float32") if cells.dtype == np.float16 else cells)
    present = cells.dropna().to_numpy(float)
    if cells.dtype.kind == "f" and ((present == present.round()) & (np.abs(present) < LARGEST_WHOLE)).all():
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
