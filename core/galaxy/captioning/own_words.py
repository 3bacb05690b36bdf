"""The captions and tags that came with the pictures."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...collection import Collection
from ...errors import InputError
from ...wording import listed
from .description import Description
from .tokens import content_words, term

CAPTION_HEADER = re.compile(r"caption|descri|comment|sentence|(\b|_)(title|text|alt|notes?)(\b|_)", re.I)
TAG_HEADER = re.compile(r"keyword|(\b|_)(tags?|labels?|subjects?)(\b|_)", re.I)
SEPARATOR = re.compile(r"[,;|\n]")
FOLDER = "folder"
LONGEST_TAG = 3  # words
MOST_COUNTS = 6  # the different whole numbers in a column that is taken for a category
FLAGS = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False}


@dataclass(frozen=True)
class OwnWords:
    descriptions: list[Description]
    columns: list[str]
    is_described: list[bool]  # by more than the name of its folder
    rivals: list[set[str]]  # terms that exclude each other, such as "2 seeds" and "3 seeds"


def wordy_columns(collection: Collection) -> list[str]:
    """The columns that hold any text."""
    return [str(header) for header in collection.metadata if len(_cells(collection, str(header)))]


def own_words(collection: Collection, columns: Sequence[str] | None) -> OwnWords:
    """From these `columns`, or from those that look like captions and tags."""
    offered = wordy_columns(collection)
    if strangers := [header for header in columns or () if header not in offered]:
        remedy = f"Choose from {listed(offered, 10)}." if offered else "Give a table of them with --metadata."
        raise InputError(f"“{collection.name}” has no column of words called {strangers[0]!r}. {remedy}")
    chosen = list(_likely_columns(collection, offered) if columns is None else columns)
    captions: dict[str, list[str]] = {item: [] for item in collection.ids}
    tags: dict[str, list[str]] = {item: [] for item in collection.ids}
    described: set[str] = set()
    rivals = []
    for header in chosen:
        cells = _cells(collection, header)
        if header != FOLDER or columns is not None:
            described.update(cells.index)
        if _holds_sentences(header, cells):
            for item, cell in cells.items():
                captions[item] += filter(str.strip, cell.splitlines())
            continue
        found = {item: _tags(header, cell) for item, cell in cells.items()}
        for item, each in found.items():
            tags[item] += each
        if max(map(len, found.values())) == 1 and not TAG_HEADER.search(header):
            rivals.append({term(tag) for each in found.values() for tag in each})
    descriptions = [_description(captions[item], tags[item]) for item in collection.ids]
    return OwnWords(descriptions, chosen, [item in described for item in collection.ids], rivals)


def _cells(collection: Collection, header: str) -> pd.Series:
    """The column's text, by id, less cells with no letter. A count such as 3 under `seeds` is `3 seeds`."""
    column = collection.metadata[header].dropna()
    if column.dtype.kind in "iuf" and column.nunique() <= MOST_COUNTS and column.isin(range(100)).all():
        pattern = "{0:g} {1}" if header.endswith("s") else "{1} {0:g}"
        return column.map(lambda count: pattern.format(count, header))
    cells = column.astype(str) if column.dtype.kind in "bO" else pd.Series([], dtype=str)
    return cells[[any(map(str.isalpha, cell)) for cell in cells]] if len(cells) else cells


def _likely_columns(collection: Collection, offered: list[str]) -> list[str]:
    """Columns that are named as captions or tags; failing those, sentences and categories."""
    cells = {header: _cells(collection, header) for header in offered}
    varied = [
        header for header in offered if cells[header].nunique() > 1 or len(cells[header]) < len(collection)
    ]
    named = [header for header in varied if CAPTION_HEADER.search(header) or TAG_HEADER.search(header)]
    return named or [
        header
        for header in varied
        if _holds_sentences(header, cells[header])
        or cells[header].nunique() <= max(len(cells[header]) / 2, 2)
    ]


def _holds_sentences(header: str, cells: pd.Series) -> bool:
    if header == FOLDER or TAG_HEADER.search(header):
        return False
    lengths = [max(len(part.split()) for part in SEPARATOR.split(cell)) for cell in cells.head(500)]
    return bool(CAPTION_HEADER.search(header)) or sum(lengths) / len(lengths) > LONGEST_TAG


def _tags(header: str, cell: str) -> list[str]:
    if (flag := FLAGS.get(cell.strip().lower())) is not None:
        return [header] if flag else []
    parts = cell.split("/") if header == FOLDER else SEPARATOR.split(cell)
    return [tag for part in parts if (tag := " ".join(part.replace("_", " ").split()))]


def _description(captions: list[str], tags: list[str]) -> Description:
    """A word is as sure as the share of the picture's captions that use it."""
    said = [{term(word): word for word in content_words(caption)} for caption in captions]
    uses = Counter(key for each in said for key in each)
    words = {word: uses[key] / len(said) for each in said for key, word in each.items()}
    return Description(
        "\n".join(captions), tuple(dict.fromkeys(tags)), words=words | dict.fromkeys(tags, 1.0)
    )
