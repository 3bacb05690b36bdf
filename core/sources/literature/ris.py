"""RIS, as Zotero, Mendeley and EndNote write it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import rispy

from ...errors import InputError
from ..storage.decoding import read_text
from ..tabular.frames import as_text
from ..tabular.grid import Grid, trimmed
from .references import Reference, grid_of_references, year_in

# Also with the spaces and dashes that a web page or a word processor puts in.
LOOSE_TAG = re.compile(r"^[ \t]*([A-Z][A-Z0-9])[ \t\xa0]{1,2}[-–—]([ \xa0]|$)", re.MULTILINE)


def read_ris(path: Path) -> Grid:
    """One row for each entry."""
    decoded = read_text(path)
    # The parser wants exactly two spaces after a tag, and drops an entry that lacks its end mark.
    text = re.sub(r"\n\s*\n", "\n", LOOSE_TAG.sub(r"\1  - ", decoded.text) + "\nER  - \n")
    text = "\n".join(map(_type_first, re.split(r"(?m)^ER  - .*\n?", text))) + "\nER  - \n"
    text = re.sub(r"\n+", "\n", re.sub(r"(?m)^TY  - ", "ER  - \nTY  - ", text))
    try:
        entries = rispy.loads(text, enforce_list_tags=False, skip_unknown_tags=True)
    except (KeyError, TypeError, AttributeError, ValueError, OSError) as error:
        raise InputError(f"{path.name} is not well-formed RIS. Export the library again.") from error
    grid = grid_of_references(path.name, list(map(_reference, entries))).noting(*decoded.notes)
    if not any(decisions := list(map(_decision, entries))):
        return grid
    cells = grid.cells.assign(decision=trimmed(decisions))
    return replace(grid, cells=cells, newer=frozenset({"decision"}))


def _decision(entry: dict[str, Any]) -> str:
    """Return what ASReview or Rayyan noted of the paper's screening, or "" if it has not been screened."""
    notes = as_text(entry.get("notes", ""))
    if found := re.search(r"ASReview_((ir)?relevant)", notes):
        return found[1]
    said = re.search(r"RAYYAN-INCLUSION: *\{(.*?)\}", notes)
    verdicts = set(re.findall(r'=>\s*"(\w+)"', said[1].lower())) if said else set()
    return "conflict" if len(verdicts) > 1 else "".join(verdicts)


def _type_first(record: str) -> str:
    """Some databases write other tags before TY, or no TY. The parser would pass over them."""
    first, types = re.search(r"(?m)^[A-Z][A-Z0-9]  - ", record), [*re.finditer(r"(?m)^TY  - .*\n?", record)]
    if not first:
        return ""
    if not types:
        return f"TY  - GEN\n{record[first.start() :]}" if re.search(r"(?m)^T[I1]  - ", record) else ""
    return types[0][0] + record[first.start() : types[0].start()] + record[types[0].end() :]


def _reference(entry: dict[str, Any]) -> Reference:
    def first(*keys: str) -> str:
        return next((as_text(entry[key]) for key in keys if entry.get(key)), "")

    return Reference(
        key=first("id"),
        title=first("title", "primary_title", "short_title"),
        abstract=first("abstract", "notes_abstract"),
        authors=first("authors", "first_authors", "secondary_authors"),
        year=year_in(first("year", "publication_year", "date")),
        type=first("type_of_reference"),
        publication=first("secondary_title", "journal_name", "alternate_title3", "publisher"),
        tags=first("keywords"),
        doi=first("doi"),
        url=first("urls").partition("; ")[0],
    )
