"""What "How it was read" shows of a collection's columns, for `assets/source/columns.js`."""

import re
from typing import Any

from ..core import Collection
from ..core.sources.columns._names import MOST_PARTS, Split, names_of, split_names
from ..core.wording import as_text, counted, listed

VALUES_SHOWN = 3
COLUMNS_SHOWN = 12
SAMPLE = 20_000  # names that are split


def names_control(collection: Collection) -> dict[str, Any] | None:
    """Return how the items' names split and what each part is called, or None if they have no parts."""
    pattern = (collection.origin and collection.origin.options.name_pattern) or ""
    split = _split(collection)
    if not pattern and not _has_repeating_part(split):
        return None
    pieces = re.split(r"\{([^{}]*)\}", pattern)
    names = pieces[1::2] if pieces[::2] == split.separators else [""] * len(split.parts)
    distinct = [list(dict.fromkeys(filter(None, cells))) for cells in split.parts]
    return {
        "pattern": pattern,
        "separators": split.separators,
        "parts": [
            {
                "name": name,
                "values": values[:VALUES_SHOWN],
                "count": len(values),
                "is_all": len(collection) < SAMPLE,
            }
            for name, values in zip(names, distinct, strict=True)
        ],
    }


def has_unnamed_parts(collection: Collection) -> bool:
    """Return whether the pictures' own names seem to hold a design that no column has yet."""
    if collection.kind != "images" or any(not str(name).startswith("folder") for name in collection.metadata):
        return False
    split = _split(collection, SAMPLE // 20)
    folders = "".join(split.separators).count("/")
    return _has_repeating_part(Split([], split.parts[folders:]))


def column_summaries(collection: Collection) -> list[list[str]]:
    """Return the name of each column that describes the items, with a few of its values."""
    features = set(collection.feature_names)
    names = [name for name in collection.metadata if name not in features]
    summaries = []
    for name in names[-COLUMNS_SHOWN:]:
        cells = as_text(collection.metadata[name])
        values = listed([cell[:30] for cell in cells.dropna().unique()], VALUES_SHOWN)
        blank = f" ({counted(int(cells.isna().sum()), 'blank')})" if cells.isna().any() else ""
        summaries.append([str(name), values + blank])
    return summaries


def _split(collection: Collection, most: int = SAMPLE) -> Split:
    split = split_names(names_of(collection)[:: len(collection) // most + 1])
    return split if len(split.parts) <= MOST_PARTS else Split([""], [])


def _has_repeating_part(split: Split) -> bool:
    """Return whether some part of most names is shared by several items, as a treatment or a plot is."""
    filled = [list(filter(None, cells)) for cells in split.parts]
    are_most = bool(filled) and 2 * len(filled[0]) > len(split.parts[0])
    return are_most and any(1 < len(set(cells)) < len(cells) for cells in filled)
