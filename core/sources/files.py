"""One file -> a collection, by the reader that its format calls for."""

import re
from collections.abc import Callable
from pathlib import Path

from ..collection import Collection
from ..errors import InputError
from ..pictures import is_picture
from . import roles
from .bibtex import read_bibtex
from .csl import read_csl
from .decoding import read_text
from .document_files import DOCUMENT_FORMATS
from .documents import read_documents, read_text_column
from .grid import Grid
from .images import read_images
from .metadata import given_metadata, joined
from .options import Reading, check_count
from .references import ABSTRACT_HEADERS, as_bibliography
from .ris import read_ris
from .table_files import TABLE_FORMATS, read_grid
from .tables import read_table
from .vectors import read_arrays, read_vector_column

Reader = Callable[[Path, Reading], Collection]

# A tab between cells; or a number as a cell of its own, with no space before it as prose would have.
TABLE_ROW = re.compile(r"\S\t|[,;]-?\d+(\.\d+)?([,;]\S|$)")


def read_file(path: Path, reading: Reading) -> Collection:
    """By its suffix. A picture is also known by its first bytes."""
    if reader := FORMATS.get(path.suffix.lower()):
        return reader(path, reading)
    if is_picture(path):
        return _with_metadata(read_images(path.stem, {path.name: path}, reading), reading)
    raise InputError(
        f"{path.name} is not in a format that Steermap reads. Open a folder or a zip of pictures or "
        f"documents, or save the file as one of {', '.join(FORMATS)}."
    )


def read_rows(name: str, grid: Grid, folder: Path, reading: Reading) -> Collection:
    """A table holds documents, vectors or measurements. The user's choice of columns comes first.

    `name` is the collection's, and `folder` is where the table's pictures may be.
    """
    check_count(name, len(grid))
    options = reading.options
    if options.text_column:
        collection = read_text_column(name, grid, grid.column(options.text_column), reading)
    elif options.feature_columns is not None:
        collection = read_table(name, grid, folder, reading)
    elif grid.vectors:
        return read_vector_column(name, grid, folder, reading)
    elif library := as_bibliography(grid, whole=bool(options.id_column)):
        collection = read_text_column(name, library, library.find(*ABSTRACT_HEADERS) or "", reading)
    elif header := roles.text_column(grid):
        note = f"Mapped by the meaning of {header}. To change that, give --text-column or --feature-columns."
        collection = read_text_column(name, grid.noting(note), header, reading)
    else:
        collection = read_table(name, grid, folder, reading)
    return _with_metadata(collection, reading)


def _with_metadata(collection: Collection, reading: Reading) -> Collection:
    grid = given_metadata(reading.options)
    return collection if grid is None else joined(collection, grid)


def _table(path: Path, reading: Reading) -> Collection:
    return read_rows(path.stem, read_grid(path, reading.options.decimal), path.parent, reading)


def _bibliography(read: Callable[[Path], Grid | None]) -> Reader:
    """`read` may find that the file is no bibliography, and so a table."""

    def reader(path: Path, reading: Reading) -> Collection:
        if (grid := read(path)) is None:
            return _table(path, reading)
        header = grid.column(reading.options.text_column or "abstract")
        return _with_metadata(read_text_column(path.stem, grid, header, reading), reading)

    return reader


def _document(path: Path, reading: Reading) -> Collection:
    return _with_metadata(read_documents(path.stem, {path.name: path}, reading), reading)


def _table_or_document(path: Path, reading: Reading) -> Collection:
    """Spreadsheets and instruments save tables as .txt."""
    lines = [line for line in read_text(path).text.split("\n")[:100] if line.strip()]
    rows = sum(bool(TABLE_ROW.search(line)) for line in lines)
    return _table(path, reading) if rows > max(1, len(lines) / 2) else _document(path, reading)


FORMATS: dict[str, Reader] = {
    **dict.fromkeys(TABLE_FORMATS, _table),
    **dict.fromkeys(DOCUMENT_FORMATS, _document),
    ".txt": _table_or_document,
    ".json": _bibliography(read_csl),
    ".bib": _bibliography(read_bibtex),
    ".ris": _bibliography(read_ris),
    ".npy": read_arrays,
    ".npz": read_arrays,
}
