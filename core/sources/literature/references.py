"""Entries of a bibliography, whichever program exported them, as one kind of table."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import astuple, dataclass, fields, replace

import pandas as pd

from ...errors import InputError
from ...names import unique
from ...wording import counted
from ..columns.bookkeeping import words_of
from ..tabular.grid import Grid

ABSTRACT_HEADERS = ("abstract", "abstract note")
NO_ABSTRACT = (
    r"(?i)\[?(no abstract( is)?( available| provided)?|abstract (not |un)available|n/?a|none|null|-+)\.?\]?"
)
DOI = re.compile(r"10\.\d{4,}/\S+")
HEADERS = {  # under which databases write each field
    "title": ("title", "article title", "document title", "item title", "primary title", "paper title"),
    "abstract": ABSTRACT_HEADERS,
    "authors": ("authors", "author", "author(s)", "author names", "author full names", "author/s", "creator"),
    "year": ("year", "publication year", "pubyear", "published year", "publication_year", "pub year"),
    "publication": (
        "publication",
        "journal",
        "source title",
        "publication title",
        "journal/book",
        "journal title",
        "source",
    ),
    "doi": ("doi", "item doi"),
}
QUALIFIERS = frozenset({"primary", "main", "full", "article", "document", "paper", "item", "name", "text"})
FIELD_WORDS = {  # what is left of each field's header without those
    "title": ("title",),
    "abstract": ("abstract", "notes abstract"),
    "authors": ("authors", "author"),
    "year": ("year", "pub year"),
    "publication": ("journal", "periodical"),
}
# A table of films or books has titles and years too, but none of these.
CITATION_MARKS = (
    "doi",
    "item doi",
    "pmid",
    "issn",
    "journal",
    "source title",
    "publication title",
    "publication",
    "cites",
    "cited by",
    "eid",
    "ut",
)
TAGS = {
    "TI": "title",
    "T1": "title",
    "AB": "abstract",
    "AU": "authors",
    "PY": "year",
    "SO": "publication",
    "DI": "doi",
}
TAGS |= {
    "DT": "type",
    "DE": "tags",
    "ID": "keywords plus",
    "TC": "times cited",
    "VL": "volume",
    "IS": "issue",
}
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


def reference_from(values: Callable[[str], list[str]]) -> Reference:
    """`values` gives all that a record has for the name of a field."""
    found = {field.name: values(field.name) for field in fields(Reference)}
    cells = {name: next(iter(each), "") for name, each in found.items()}
    cells |= {
        name: joint.join(found[name])
        for name, joint in (("authors", "; "), ("tags", "; "), ("abstract", " "))
    }
    doi = DOI.search(cells["doi"])
    return Reference(**cells | {"year": year_in(cells["year"]), "doi": doi[0] if doi else ""})


def with_usual_headers(grid: Grid, kept: Collection[str | None] = ()) -> Grid:
    """Return a table of references with each field under its usual header, and any other table as it is.

    A header is known by its words in any order, as RefWorks' "Title Primary" is. Those in `kept` stay.
    """
    if grid.edition < 3 or len(grid.headers) > 500:
        return grid
    said = {frozenset(words_of(header)) - QUALIFIERS: header for header in reversed(grid.headers)}
    found = {
        field: next(filter(None, (said.get(frozenset(each.split())) for each in spellings)), None)
        for field, spellings in FIELD_WORDS.items()
    }
    if not found["title"] or not (found["abstract"] or (found["authors"] and found["publication"])):
        return grid
    renamed = {
        header: field
        for field, header in found.items()
        if header and header not in kept and not grid.find(*HEADERS[field])
    }
    return replace(grid, cells=grid.cells.rename(columns=renamed)) if renamed else grid


def as_bibliography(grid: Grid, *, whole: bool, legacy: bool = False) -> Grid | None:
    """A table of publications with a column for the abstract; None for any other table.

    Of the 87 columns that Zotero writes, only those worth seeing remain, unless it is wanted `whole`.
    """
    grid = grid if whole else with_usual_headers(grid)
    if not legacy and grid.find("TI", "T1") and grid.find("AU", "SO", "AB", "PY") and not grid.find("title"):
        spelt = {
            header: word for tag, word in TAGS.items() if (header := grid.find(tag)) and not grid.find(word)
        }
        cells = grid.as_text().cells.rename(columns=spelt)
        grid = replace(grid, cells=cells.set_axis(unique(cells.columns), axis="columns"))
    abstract = grid.find(*ABSTRACT_HEADERS)
    is_cited = grid.find(*HEADERS["authors"]) and grid.find("doi", "item type")
    is_listed = (
        not legacy
        and grid.find(*CITATION_MARKS)
        and sum(bool(grid.find(*each)) for each in HEADERS.values()) > 2
    )
    if not grid.find(*HEADERS["title"]) or not (abstract or is_cited or is_listed):
        return None
    grid = grid.as_text()
    if grid.find("key") and grid.find("item type") and not whole:
        present = {header: new for old, new in ZOTERO_COLUMNS.items() if (header := grid.find(old))}
        grid = replace(grid, cells=grid.cells[list(present)].rename(columns=present))
        abstract = grid.find("abstract")
    cells = grid.cells.assign(**{abstract or "abstract": _without_fillers(grid.cells.get(abstract), legacy)})
    return _without_empty_columns(replace(grid, cells=cells.replace("[No abstract available]", "")))


def merged_libraries(name: str, libraries: Mapping[str, Grid]) -> Grid:
    """Several exports, by file, as one. A paper is known by its DOI, or by its title and year."""
    parts = []
    for file, grid in libraries.items():
        common = {header: field for field, headers in HEADERS.items() if (header := grid.find(*headers))}
        cells = grid.cells.rename(columns=common)
        parts.append(cells.set_axis(unique(cells.columns), axis="columns").assign(file=file))
    cells = pd.concat(parts, ignore_index=True).fillna("")
    known = cells.reindex(columns=["doi", "title", "year"], fill_value="")
    first_with: dict[str, int] = {}
    papers, doi_of = [], dict[int, str]()
    for row, (cell, title, year) in enumerate(known.itertuples(index=False)):
        doi, words = found[0].casefold() if (found := DOI.search(cell)) else "", plain_letters(title)
        namesake = first_with.get(f"{words} {year}") if words else None
        is_other = namesake is None or (doi and doi_of.get(namesake, doi) != doi)
        paper = first_with.get(doi, row if namesake is None or is_other else namesake)
        for mark in filter(None, (doi, f"{words} {year}")):
            first_with.setdefault(mark, paper)
        doi_of |= {paper: doi} if doi else {}
        papers.append(paper)
    # Each field from the first that has it.
    merged = cells.mask(cells == "").groupby(papers).first().fillna("")
    merged["file"] = cells["file"].groupby(papers).agg(lambda files: "; ".join(dict.fromkeys(files)))
    if "key" in merged and (merged["key"].duplicated() | (merged["key"] == "")).any():
        merged = merged.rename(columns={"key": "record"})  # each file may number its own from 1
    note = (
        f"Joined {len(libraries)} files of {counted(len(cells), 'record')}, and merged "
        f"{counted(len(cells) - len(merged), 'repeat')}."
    )
    notes = [note for grid in libraries.values() for note in grid.notes]
    newer = frozenset(header for grid in libraries.values() for header in grid.newer)
    return Grid(name, merged.reset_index(drop=True).astype("str"), (note, *notes), newer=newer)


def reference_names(grid: Grid) -> str:
    """The column that names the papers: their own key if they have one, else the title."""
    key = grid.find("id", "key", "pmid")
    is_fit = key and grid.cells[key].replace("", None).nunique() >= len(grid) / 2
    return key if key and is_fit else grid.find(*HEADERS["title"]) or ""


def plain_letters(text: str) -> str:
    """Its letters and digits alone, since each format has its own quotes, dashes and line breaks."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold()) or text


def _without_fillers(abstracts: pd.Series | None, legacy: bool = False) -> pd.Series | str:
    if abstracts is None:
        return ""
    return abstracts if legacy else abstracts.mask(abstracts.str.fullmatch(NO_ABSTRACT), "")


def year_in(date: str) -> str:
    """The first four digits in a row, or ""."""
    return match[0] if (match := re.search(r"\d{4}", date)) else ""


def _without_empty_columns(grid: Grid) -> Grid:
    kept = [h for h, cells in grid.cells.items() if (cells != "").any() or h.lower() in ABSTRACT_HEADERS]
    return replace(grid, cells=grid.cells[kept])
