"""A folder -> a collection of whatever it mostly holds."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ..collection import Collection
from ..errors import InputError
from ..pictures import is_picture
from ..wording import counted, listed
from .document_files import DOCUMENT_FORMATS
from .documents import read_documents
from .files import FORMATS, read_file
from .folders import files_below
from .images import read_images
from .metadata import given_metadata, joined, with_found_metadata
from .options import Reading, check_count
from .table_files import TABLE_FORMATS

Files = Mapping[str, Path]  # by id

TABLE_SUFFIXES = TABLE_FORMATS.keys() - {".txt", ".json"}  # in a folder, those two are seldom tables
ARRAY_SUFFIXES = {".npy", ".npz"}
PAPERWORK = ("readme", "license", "licence", "copying", "citation")


def read_folder(name: str, folder: Path, reading: Reading) -> Collection:
    """Its pictures or its documents, whichever are more; with neither, its one data file."""
    options, files = reading.options, files_below(folder)
    given = given_metadata(options)  # before the long work, so that a wrong path is reported at once
    tables = {item: path for item, path in files.items() if _suffix(item) in TABLE_SUFFIXES}
    pictures = {
        item: path for item, path in files.items() if _suffix(item) not in FORMATS and is_picture(path)
    }
    documents = {item: path for item, path in files.items() if _suffix(item) in DOCUMENT_FORMATS}
    prose = _standing_alone(documents, pictures)

    wants_table = len(tables) == 1 and (options.feature_columns or (options.text_column and not pictures))
    if wants_table:
        return _read_main_file(name, tables, reading)
    only_describes_data = len(prose) == 1 and any(map(_is_data, files))
    if not pictures and (not prose or only_describes_data):
        return _read_main_file(name, files, reading)
    items = documents if len(prose) > len(pictures) else pictures
    check_count(name, len(items))
    collection = (read_documents if items is documents else read_images)(name, items, reading)
    if given is None:
        collection = with_found_metadata(collection, tables, options)
    else:
        collection = joined(collection, given, options.id_column)
    return _noting_others(collection, [item for item in files if item not in items and item not in tables])


def _standing_alone(documents: Files, pictures: Files) -> list[str]:
    """The documents that are neither paperwork nor the caption or annotation of a picture."""
    stems = {PurePosixPath(item).stem for item in pictures}
    return [item for item in documents if not _is_paperwork(item) and PurePosixPath(item).stem not in stems]


def _read_main_file(name: str, files: Files, reading: Reading) -> Collection:
    """A folder round one table, one bibliography, or one file of vectors and its metadata."""
    readable = [item for item in files if _is_data(item)]
    arrays = [item for item in readable if _suffix(item) in ARRAY_SUFFIXES]
    tables = [item for item in readable if _suffix(item) in TABLE_SUFFIXES]
    if not readable:
        found = f"only {listed(list(files), 3)}" if files else "no files"
        raise InputError(
            f"“{name}” holds {found}. Choose a folder with pictures, or .txt, .md or .pdf files."
        )
    main, *rivals = arrays or readable
    if rivals:
        raise InputError(f"“{name}” holds several data files: {listed([main, *rivals])}. Open one of them.")
    used = [main]
    if arrays and len(tables) == 1 and reading.options.metadata is None:
        reading = replace(reading, options=replace(reading.options, metadata=str(files[tables[0]])))
        used += tables
    collection = replace(read_file(files[main], reading), name=name)
    return _noting_others(collection, [item for item in files if item not in used])


def _noting_others(collection: Collection, others: list[str]) -> Collection:
    left_out = [item for item in others if not _is_paperwork(item)]
    note = f"Left out {counted(len(left_out), 'file')} of another kind: {listed(left_out)}."
    return replace(collection, notes=[*collection.notes, note]) if left_out else collection


def _is_data(item: str) -> bool:
    """Whether it is a file that holds many items."""
    return _suffix(item) in FORMATS and _suffix(item) not in DOCUMENT_FORMATS and not _is_paperwork(item)


def _is_paperwork(item: str) -> bool:
    return PurePosixPath(item).stem.lower() in PAPERWORK


def _suffix(item: str) -> str:
    return PurePosixPath(item).suffix.lower()
