"""A table -> a collection of whatever its rows are: measurements, documents, pictures or vectors."""

from dataclasses import replace
from pathlib import Path

from ..collection import Collection
from ..errors import InputError
from ..limits import check_count
from ..options import Kind, Options, Setting
from .builders.documents import TITLE_HEADERS, read_text_column
from .builders.picture_tables import only_annotates, pictures_column, read_picture_table
from .builders.tables import read_table
from .builders.vectors import read_vector_column, with_vector_columns
from .columns import roles
from .columns.metadata import given_metadata, with_given_table, with_name_columns
from .literature.references import ABSTRACT_HEADERS, as_bibliography, reference_names, with_usual_headers
from .reading import Reading
from .tabular._redcap import by_person
from .tabular.grid import Grid
from .tabular.numbers import MISSING

READ_AS: dict[Kind, str] = {
    "table": "The columns of numbers",
    "documents": "The meaning of a text",
    "images": "The pictures",
    "vectors": "The vectors",
}


def read_rows(name: str, grid: Grid, folder: Path, reading: Reading) -> Collection:
    """`name` is the collection's, and `folder` is where the table's pictures may be."""
    check_count(name, len(grid))
    options, legacy = reading.options, bool(reading.options.legacy)
    if options.follows(3):
        chosen = [grid.find(header) for header in (options.id_column, options.text_column) if header]
        grid = with_usual_headers(by_person(grid, options), chosen)
    listed_out = grid if legacy else with_vector_columns(grid)
    pictures = None if legacy else pictures_column(grid, folder, reading)
    library = as_bibliography(grid, whole=bool(options.id_column), legacy=legacy)
    text = grid.column(options.text_column) if options.text_column else None
    likely_text = roles.text_column(grid, legacy=legacy)
    likeliest: dict[Kind, object] = {  # the user's choice of columns comes first
        "images": pictures and options.feature_columns is None and not text and only_annotates(listed_out),
        "vectors": listed_out.vectors
        and options.feature_columns is None
        and not text
        and (grid.vectors or not library),
        "documents": text or (options.feature_columns is None and (library or likely_text)),
        "table": True,
    }
    if pictures and likeliest["documents"] and pictures not in grid.files:
        likeliest["images"] = False
    kind = options.read_as or next(kind for kind, fits in likeliest.items() if fits)
    text = text or likely_text or _longest_text(grid)
    has_numbers = kind == "table" or None in roles.objections(grid).values()
    possible = {
        "table": has_numbers,
        "documents": text or library,
        "images": pictures,
        "vectors": listed_out.vectors,
    }
    if not possible[kind]:
        raise InputError(f"{grid.name} has no column that could be read as {kind}. Leave out --read-as.")

    if kind == "images":
        collection = read_picture_table(name, listed_out, pictures or "", folder, reading)
    elif kind == "vectors":
        collection = read_vector_column(name, listed_out, folder, reading)
    elif kind == "table":
        collection = read_table(name, grid, folder, reading)
    elif library and not options.text_column:
        collection = read_library(name, library, reading)
    else:
        note = f"Mapped by the column “{text}”. To change that, give --text-column or --feature-columns."
        grid = _without_stand_ins(grid if options.text_column else grid.noting(note), text or "", options)
        collection = read_text_column(name, grid, text or "", reading)
    kinds = tuple((each, words) for each, words in READ_AS.items() if possible[each])
    choice = (Setting("read_as", "Map", kind, kinds),) if len(kinds) > 1 else ()
    collection = replace(collection, settings=(*grid.settings, *choice, *collection.settings))
    return collection if kind == "vectors" else with_given_metadata(collection, reading)


def read_library(name: str, library: Grid, reading: Reading) -> Collection:
    """One document for each reference, by its title and abstract."""
    options = reading.options
    header = library.column(options.text_column or library.find(*ABSTRACT_HEADERS) or "abstract")
    if not options.follows(3):
        library = replace(library, cells=library.cells.drop(columns=list(library.newer)))
    library = _without_stand_ins(library, header, options)
    if not options.legacy:
        library = as_bibliography(library, whole=True) or library
    return read_text_column(
        name, library, header, reading, None if options.legacy else reference_names(library)
    )


def with_given_metadata(collection: Collection, reading: Reading) -> Collection:
    grid = given_metadata(reading.options)
    collection = with_name_columns(collection, reading.options, must_fit=reading.like is None)
    return collection if grid is None else with_given_table(collection, grid, reading.options, None)


def _without_stand_ins(grid: Grid, header: str, options: Options) -> Grid:
    """Return the table with blanks where a text or title only says that there is none, as "NA" does."""
    if not options.follows(3):
        return grid
    texts = {each: grid.text(each) for each in (header, grid.find(*TITLE_HEADERS)) if each}
    blanked = {each: cells.mask(cells.str.fullmatch(MISSING), "") for each, cells in texts.items()}
    return replace(grid, cells=grid.cells.assign(**blanked))


def _longest_text(grid: Grid) -> str | None:
    """The column that could be mapped by meaning, if the user wished."""
    texts = [header for header, reason in roles.objections(grid).items() if reason == roles.TEXT]
    spaces = {header: grid.cells[header].head(100).str.count(" ").mean() for header in texts}
    return max((header for header in texts if spaces[header] >= 2), key=spaces.__getitem__, default=None)
