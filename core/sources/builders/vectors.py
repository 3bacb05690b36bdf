"""Vectors that were computed elsewhere -> a collection. They are used as they are."""

import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...collection import Collection
from ...errors import InputError
from ...limits import check_size
from ...names import numbered_features, unique
from ...wording import counted, listed
from ..columns.illustrations import illustrations
from ..columns.items import chosen_name, ids_from, metadata_from
from ..columns.metadata import given_metadata, joined
from ..columns.roles import ID_WORDS, NAME_WORDS, TEXT, name_column, objections
from ..reading import Reading
from ..storage.compression import members_of
from ..tabular.frames import as_text, stacked_lists
from ..tabular.grid import Grid

NUMBER_KINDS = "biuf"
NUMBER_LIST = r"[\[({]{0,2}\s*[-+.0-9eE]+([\s,;]+[-+.0-9eE]+)+\s*[\])}]{0,2}"
LIST_HEADERS = (
    *NAME_WORDS,
    *ID_WORDS,
    "label",
    "labels",
    "word",
    "class",
    "file",
    "filename",
    "text",
    "group",
)
FEWEST_NUMBERS = 8  # of a vector; a shorter list may be a box or a colour
ONE_SCALE = 10.0  # times by which the spreads of an embedding's dimensions differ, at most


def read_arrays(path: Path, reading: Reading) -> Collection:
    """`.npy`, or `.npz`: its largest matrix, with the arrays of one value a vector as metadata."""
    arrays, notes = _load(path)
    matrices = [key for key, array in arrays.items() if array.dtype.kind in NUMBER_KINDS]
    if not matrices:
        raise InputError(
            f"{path.name} holds no plain array of numbers. Save one with numpy.save(FILE, array)."
        )
    chosen = max(matrices, key=lambda key: (arrays[key].ndim == 2, arrays[key].size))
    vectors = np.atleast_2d(arrays.pop(chosen))
    columns = {key: array.tolist() for key, array in arrays.items() if array.shape == (len(vectors),)}
    if unused := [f"{key} {array.shape}" for key, array in arrays.items() if key not in columns]:
        notes.append(f"Used {chosen} {vectors.shape} as the vectors, and left out {listed(unused)}.")
    own = Grid.of(path.name, list(columns), [list(map(as_text, cells)) for cells in columns.values()])
    return read_vectors(path.stem, vectors, own.noting(*notes), path.parent, reading)


def with_vector_columns(grid: Grid) -> Grid:
    """Lists of numbers that were saved as text become `vectors`, and so do bare numbers on one scale."""
    reasons, found = objections(grid), {}
    fewest = FEWEST_NUMBERS if None in reasons.values() else 2
    for header in (header for header, reason in reasons.items() if reason == TEXT):
        cells = grid.cells[header]
        first = cells.head(20)  # bare whole numbers are more often a list of ids
        if (first.str.fullmatch(NUMBER_LIST) & first.str.contains(r"[.\[({]")).mean() > 0.5:
            lists = [
                re.findall(r"[^\s,;\[\](){}]+", cell) if re.fullmatch(NUMBER_LIST, cell) else []
                for cell in cells
            ]
            if (stacked := stacked_lists(pd.Series(lists))) is not None and stacked.shape[1] >= fewest:
                found[header] = stacked
    used = list(found)
    if not found and not grid.has_header:
        used = [header for header in grid.headers if grid.numbers(header).count == len(grid)]
        values = np.array([grid.numbers(header).values for header in used], np.float32).reshape(-1, len(grid))
        spreads = np.abs(values).mean(axis=1) if len(grid) < FEWEST_NUMBERS else values.std(axis=1)
        if (
            len(used) < max(FEWEST_NUMBERS, len(grid.headers) - 1)
            or spreads.max() > ONE_SCALE * spreads.min()
        ):
            return grid
        found, grid = {"numbers": values.T}, replace(grid, notes=())
    return (
        replace(grid, cells=grid.cells.drop(columns=used), vectors={**grid.vectors, **found})
        if found
        else grid
    )


def read_vector_column(name: str, grid: Grid, folder: Path, reading: Reading) -> Collection:
    """The widest of the table's columns of number lists. The plain columns are the metadata."""
    chosen, *others = sorted(grid.vectors, key=lambda header: -grid.vectors[header].shape[1])
    left_out = f", and left out {listed(others)}" if others else ""
    grid = grid.noting(
        f"Used the column {chosen} as the vectors{left_out}."
        if grid.has_header
        else "Each row's numbers are one vector, and are used as they are."
    )
    return read_vectors(name, grid.vectors[chosen], grid, folder, reading)


def read_vectors(name: str, array: NDArray[Any], own: Grid, folder: Path, reading: Reading) -> Collection:
    """`array` has a row for each item. `own` holds whatever columns came with it, perhaps none.

    The user's metadata is joined by name where both sides have names, and otherwise row by row.
    """
    values, options, own = _as_vectors(own.name, array), reading.options, own.as_text()
    given = given_metadata(options)
    own_name = name_column(own, prefer_id=True) if own.headers else None
    by_name = given is not None and own_name is not None and _shares_names(own, own_name, given)
    grid = own if own.headers else replace(own, cells=pd.DataFrame(index=range(len(values))))
    if given is not None and not by_name:
        grid = _row_by_row(grid, given)
        if isinstance(options.metadata, str):  # the pictures that it names lie beside it
            folder = Path(options.metadata).expanduser().resolve().parent

    id_column = chosen_name(grid, options, prefer_id=True)
    ids, id_notes = ids_from(grid, id_column)
    shown = illustrations(grid, ids, folder, reading)
    collection = Collection(
        name=name,
        kind="vectors",
        ids=ids,
        values=values,
        scale=np.ones(values.shape[1], np.float32),
        feature_names=numbered_features(values.shape[1]),
        metadata=metadata_from(grid, ids, texts=[id_column]),
        notes=[*grid.notes, *id_notes, *shown.notes],
        pictures=shown.pictures,
        picture_urls=shown.urls,
    )
    return _only_finite(joined(collection, given) if given is not None and by_name else collection)


def _load(path: Path) -> tuple[dict[str, NDArray[Any]], list[str]]:
    """The arrays by name, and notes on those that were left out."""
    arrays, notes = {}, []
    check_size(path.name, sum(members_of(path).values()) // 4)  # numbers take no more room in memory
    try:
        loaded = np.load(path, allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {path.stem: loaded}, []
        with loaded:
            for key in loaded.files:
                try:
                    arrays[key] = np.asarray(loaded[key])
                except ValueError:
                    notes.append(f"Left out {key}: it holds Python objects. Save text with .astype(str).")
    except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path.name} is damaged, or holds pickled Python objects, which are never loaded. "
            "Save a plain array: numpy.save(FILE, numpy.asarray(vectors, dtype='float32'))."
        ) from error
    return arrays, notes


def _as_vectors(name: str, array: NDArray[Any]) -> NDArray[np.float32]:
    if array.dtype.kind not in NUMBER_KINDS or array.ndim != 2 or not array.size:
        raise InputError(
            f"{name} has the shape {array.shape} and the type {array.dtype}. "
            "Give an array of numbers with one row for each item: (items, features)."
        )
    with np.errstate(over="ignore"):
        return np.array(array, np.float32, order="C")


def _shares_names(own: Grid, header: str, given: Grid) -> bool:
    names = own.cells[header]
    return any(
        cells.isin(names).mean() > 0.5 or names.isin(cells).mean() > 0.5 for _, cells in given.cells.items()
    )


def _row_by_row(own: Grid, given: Grid) -> Grid:
    if (
        len(given) == len(own) - 1 and len(given.headers) == 1 and not given.find(*LIST_HEADERS)
    ):  # a list of names needs no header
        given = replace(
            given, cells=pd.DataFrame({"name": [*given.headers, *given.text(given.headers[0])]}, dtype="str")
        )
    if len(given) != len(own):
        raise InputError(
            f"“{own.name}” holds {counted(len(own), 'vector')}, but {given.name} has "
            f"{counted(len(given), 'row')} under its header. "
            "Give one row for each vector, in the same order, below a row of column names."
        )
    cells = pd.concat([given.cells, own.cells], axis="columns")
    return replace(given, cells=cells.set_axis(unique(cells.columns), axis="columns")).noting(*own.notes)


def _only_finite(collection: Collection) -> Collection:
    finite = np.isfinite(collection.values).all(axis=1)
    if finite.all():
        return collection
    if not finite.any():
        raise InputError(f"Every vector in “{collection.name}” holds NaN or infinity. Replace those values.")
    ids = np.array(collection.ids, dtype=object)
    note = f"Skipped {counted(int((~finite).sum()), 'vector')} with missing or infinite values"
    kept = collection.subset(ids[finite])
    return replace(kept, notes=[*kept.notes, f"{note}: {listed(list(ids[~finite]))}."])
