"""JSON Lines, and JSON lists of objects."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...limits import MAX_NESTING, check_columns, check_count, check_size
from ...options import Options
from ...progress import Progress, silent
from ..storage.compression import plain_name
from ..storage.decoding import read_text
from .frames import grid_of
from .grid import AUTOMATIC, Grid

Record = dict[str, Any]

GAP = re.compile(r"[\s,]*")  # between two values
REMEDY = 'Write one object for each item, [{"name": "a", ...}, ...], as pandas does with orient="records".'


def read_records(path: Path, options: Options = AUTOMATIC, progress: Progress = silent) -> Grid:
    """One row for each object. A nested value gets a column such as `size.width`."""
    records, notes = json_records(path)
    check_count(path.name, len(records))
    flat = [_flat(record) for record in records]
    columns = len({key for record in flat for key in record})
    check_columns(path.name, columns)
    check_size(path.name, 8 * columns * len(flat))  # objects that share no keys make a vast, empty table
    frame = pd.DataFrame(flat, dtype=object)
    return grid_of(frame, path.name).noting(*notes)


def json_records(path: Path) -> tuple[list[Record], tuple[str, ...]]:
    """The objects in the file, and notes on reading it."""
    values, notes = json_values(path)
    if (
        plain_name(path).suffix.lower() not in (".jsonl", ".ndjson")
        and len(values) == 1
        and isinstance(values[0], dict)
    ):
        values = _unwrapped(path.name, values[0])
    records = [record for value in values for record in (value if isinstance(value, list) else [value])]
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f"{path.name} is not a table. {REMEDY}")
    return records, notes


def json_values(path: Path) -> tuple[list[Any], tuple[str, ...]]:
    """Whatever JSON the file holds, and notes on reading it."""
    decoded = read_text(path)
    values = level = _values(path.name, decoded.text)
    for _ in range(MAX_NESTING):
        inner = (
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        )
        if not (level := [value for each in inner for value in each if isinstance(value, dict | list)]):
            return values, decoded.notes
    raise InputError(f"{path.name} is nested too deeply: more than {MAX_NESTING} levels. {REMEDY}")


def _values(name: str, text: str) -> list[Any]:
    """The JSON values in `text`, however they are spread over its lines."""
    decoder, values, end = json.JSONDecoder(strict=False), [], 0
    try:
        while (gap := GAP.match(text, end)) and gap.end() < len(text):
            value, end = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not JSON ({error.msg}). Mend it, or export it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is nested too deeply, or holds an endless number. {REMEDY}") from error
    return values


def _unwrapped(name: str, outer: Record) -> list[Any]:
    """The records in a wrapper such as {"items": [...]}. An object with plain values is one item."""
    lists = [v for v in outer.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
    if len(lists) == 1:
        return lists
    if all(
        isinstance(value, dict | list) for value in outer.values()
    ):  # by row or by column: it cannot be told
        raise InputError(f"{name} does not list its items one by one. {REMEDY}")
    return [outer]


def _flat(record: Record, prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in record.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat
