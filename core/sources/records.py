"""JSON Lines, and JSON lists of objects."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from .decoding import read_text
from .frames import grid_of
from .grid import Grid

Record = dict[str, Any]

GAP = re.compile(r"[\s,]*")  # between two values
REMEDY = 'Write one object for each item, [{"name": "a", ...}, ...], as pandas does with orient="records".'


def read_records(path: Path) -> Grid:
    """One row for each object. A nested value gets a column such as `size.width`."""
    records, notes = json_records(path)
    frame = pd.DataFrame([_flat(record) for record in records], dtype=object)
    return grid_of(frame, path.name).noting(*notes)


def json_records(path: Path) -> tuple[list[Record], tuple[str, ...]]:
    """The objects in the file, and notes on reading it."""
    decoded = read_text(path)
    values = _values(path.name, decoded.text)
    if path.suffix.lower() == ".json" and len(values) == 1 and isinstance(values[0], dict):
        values = _unwrapped(path.name, values[0])
    records = [record for value in values for record in (value if isinstance(value, list) else [value])]
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f"{path.name} is not a table. {REMEDY}")
    return records, decoded.notes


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
