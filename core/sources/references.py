"""Entries of a bibliography, whichever program exported them, as one kind of table."""

import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace

from ..errors import InputError
from .grid import Grid

ABSTRACT_HEADERS = ("abstract", "abstract note")
NO_ABSTRACT = "[No abstract available]"  # Scopus
ZOTERO_COLUMNS = {
    "Key": "key",
    "Title": "title",
    "Abstract Note": "abstract",
    "Author": "authors",
    "Publication Year": "year",
    "Item Type": "type",
    "Publication Title": "publication",
    "Manual Tags": "tags",
    "Automatic Tags": "automatic tags",
    "DOI": "doi",
    "Url": "url",
}


@dataclass(frozen=True)
class Reference:
    key: str
    title: str
    abstract: str
    authors: str
    year: str
    type: str
    publication: str
    tags: str
    doi: str
    url: str


def grid_of_references(name: str, references: Sequence[Reference]) -> Grid:
    """A column for each field of `Reference` that any entry fills. `name` is the file's."""
    if not references:
        raise InputError(f"{name} holds no entry that can be read. Export the library again.")
    columns = list(zip(*map(astuple, references), strict=True))
    return _without_empty_columns(Grid.of(name, [field.name for field in fields(Reference)], columns))


def as_bibliography(grid: Grid, *, whole: bool) -> Grid | None:
    """A table of publications with a column for the abstract; None for any other table.

    Of the 87 columns that Zotero writes, only those worth seeing remain, unless it is wanted `whole`.
    """
    abstract = grid.find(*ABSTRACT_HEADERS)
    is_cited = grid.find("author", "authors") and grid.find("doi", "item type")
    if not grid.find("title", "article title", "document title") or not (abstract or is_cited):
        return None
    if grid.find("key") and grid.find("item type") and not whole:
        present = {header: new for old, new in ZOTERO_COLUMNS.items() if (header := grid.find(old))}
        grid = replace(grid, cells=grid.cells[list(present)].rename(columns=present))
        abstract = grid.find("abstract")
    cells = grid.cells.assign(**{abstract or "abstract": grid.cells.get(abstract, "")})
    return _without_empty_columns(replace(grid, cells=cells.replace(NO_ABSTRACT, "")))


def year_in(date: str) -> str:
    """The first four digits in a row, or ""."""
    return match[0] if (match := re.search(r"\d{4}", date)) else ""


def _without_empty_columns(grid: Grid) -> Grid:
    kept = [h for h, cells in grid.cells.items() if (cells != "").any() or h.lower() in ABSTRACT_HEADERS]
    return replace(grid, cells=grid.cells[kept])
