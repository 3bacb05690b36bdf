"""Tables whose cells have types: a DataFrame or a Parquet file."""

import datetime
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ...arrays import Features
from ...errors import InputError
from ...limits import check_columns, check_count, check_size
from ...options import Options
from ...progress import Progress, silent
from .grid import AUTOMATIC, Grid, column_names, trimmed
from .numbers import LARGEST_WHOLE

PICTURE_MARKS = (b"\xff\xd8\xff", b"\x89PNG", b"II*\0", b"MM\0*", b"GIF8", b"RIFF", b"BM")


def grid_of(frame: pd.DataFrame, name: str = "The DataFrame") -> Grid:
    """Each column keeps its type. An index counts as a column, unless it merely numbers the rows."""
    check_columns(name, frame.shape[1])
    index = frame.index
    only_counts = index.equals(pd.RangeIndex(len(frame))) or (index.dtype.kind == "i" and not index.is_unique)
    if any(index.names) or not only_counts:
        frame = frame.reset_index(names=[level or "" for level in index.names], allow_duplicates=True)
    labels = [
        " ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns
    ]
    headers, notes = column_names(labels)
    frame = frame.set_axis(headers, axis="columns").reset_index(drop=True)
    changed, vectors, files, typed, stored = {}, {}, {}, dict[str, pd.Series](), set[str]()
    for header, dtype in frame.dtypes.items():
        if dtype.kind in "iuf" and not isinstance(dtype, pd.SparseDtype) and dtype != np.float16:
            continue
        cells = frame[header]
        if dtype.kind in "iuf":
            changed[header] = pd.Series(np.asarray(cells, float))
        elif (stacked := stacked_lists(cells)) is not None:
            vectors[header] = stacked
        elif contents := _picture_bytes(cells):
            files[header] = contents
            changed[header] = trimmed([as_text(c.get("path")) if isinstance(c, dict) else "" for c in cells])
        else:
            changed[header] = trimmed(
                cells
                if dtype == "str" and not cells.str.contains("[\r\0]").any()
                else cells.astype(object).map(as_text)
            )
            stored |= (
                {header}
                if dtype.kind == "O"
                and dtype != "str"
                and any(isinstance(c, float) and c == c for c in cells)
                else set()
            )
            typed |= {header: cells} if dtype.kind in "bMm" or isinstance(dtype, pd.CategoricalDtype) else {}
    others = pd.DataFrame(changed, index=frame.index)
    cells = pd.concat([frame.drop(columns=[*changed, *vectors]), others], axis="columns")
    cells = cells[[header for header in headers if header not in vectors]]
    return Grid(name, cells, notes, vectors=vectors, files=files, typed=typed, stored=frozenset(stored))


def read_parquet(path: Path, options: Options = AUTOMATIC, progress: Progress = silent) -> Grid:
    """A file, or a folder of them. A subfolder such as `year=2024` gives a column."""
    from pyarrow import dataset

    try:
        parts = (
            [str(part) for part in sorted(path.rglob("*.parquet")) if part.is_file()]
            if path.is_dir()
            else [str(path)]
        )
        whole = dataset.dataset(parts, format="parquet", partitioning="hive", partition_base_dir=str(path))
        check_count(path.name, whole.count_rows())
        batches, size = list[pa.RecordBatch](), 0
        for batch in whole.to_batches(batch_size=2**14):
            progress("Reading the table", len(batches), 0)
            batches.append(batch)
            check_size(path.name, (size := size + batch.nbytes) // 4)  # it may be pictures, and is not copied
        table = pa.Table.from_batches(batches, whole.schema)
        # A whole number beside a gap would become a float, and lose digits.
        gapped = {
            column.type for column in table.columns if column.null_count and pa.types.is_integer(column.type)
        }
        frame = table.to_pandas(
            types_mapper=lambda kind: (
                pd.api.types.pandas_dtype(str(kind).title().replace("Ui", "UI")) if kind in gapped else None
            )
        )
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is not a whole Parquet file ({error}). Export it again.") from error
    return grid_of(frame, path.name)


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


def _picture_bytes(cells: pd.Series) -> list[bytes | None] | None:
    """Of a column of picture files, bare or as Hugging Face's {"bytes": ..., "path": ...}."""
    if cells.dtype != object:
        return None
    contents = [cell.get("bytes") if isinstance(cell, dict) else cell for cell in cells]
    contents = [
        each if isinstance(each, bytes) and each.startswith(PICTURE_MARKS) else None for each in contents
    ]
    return contents if sum(map(bool, contents)) > cells.count() / 2 else None


def stacked_lists(cells: pd.Series) -> Features | None:
    """A column of number lists as one array. A list that is absent or of another length is a row of NaN."""
    if cells.dtype != object:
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
