"""Files -> `Collection`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..collection import Collection
from ..encoders.cache import FeatureCache
from ..encoders.hardware import on_cluster, use_device
from ..errors import InputError
from ..home import workspace_folder
from ..limits import check_count
from ..options import Kind, Options, Origin
from ..progress import Progress, silent
from ..wording import counted
from .builders.vectors import read_vectors
from .columns.metadata import with_name_columns
from .contents import read_folder
from .export import as_csv
from .files import read_file
from .formats import recognise
from .reading import Reading
from .rows import read_rows
from .storage.folders import stamps_of, unpacked
from .tabular.grid import Grid
from .tabular.table_files import read_grid, read_typed_grid

__all__ = [
    "Grid",
    "Options",
    "Source",
    "absolute_path",
    "as_csv",
    "enough_to_map",
    "open_collection",
    "read_grid",
    "read_source",
]

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Floats

OF_PICTURES = ("brightness", "channels", "frame")
OF_TABLES = ("feature_columns", "missing", "date_columns", "keep_outliers", "transpose", "logarithm")
IDLE_OPTIONS: dict[Kind, tuple[str, ...]] = {
    "images": ("text_column", *OF_TABLES),
    "table": ("backbone",),
    "vectors": ("text_column", "backbone", *OF_TABLES),
    "documents": ("picture_column", *OF_TABLES, *OF_PICTURES),
}


def open_collection(
    source: Source,
    *,
    metadata: str | os.PathLike[str] | pd.DataFrame | None = None,
    id_column: str | None = None,
    text_column: str | None = None,
    picture_column: str | None = None,
    feature_columns: Sequence[str] | None = None,
    backbone: str | None = None,
    decimal: str | None = None,
    read_as: Kind | None = None,
    sheet: str | None = None,
    missing: Sequence[float] | None = None,
    date_columns: Sequence[str] | None = None,
    keep_outliers: bool = False,
    every_row: bool = False,
    transpose: bool = False,
    logarithm: bool = False,
    brightness: str | None = None,
    channels: Sequence[int] | None = None,
    frame: int | None = None,
    every_file: bool = False,
    name_pattern: str | None = None,
    join_column: str | None = None,
    device: str | None = None,
    scheduler: str | None = None,
    workspace: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Collection:
    """Read pictures, a table, documents or vectors. Whatever is not given is worked out from the source.

    Args:
        source: A folder or zip, a table, a bibliography, a file of vectors, a DataFrame or an array.
        metadata: A table about the items, joined by file name or by a column that they have, such as a
            well or a plot; for bare vectors, row by row.
        id_column: The column that names the items; "" numbers them.
        text_column: The column of text to map by meaning.
        picture_column: The column of picture paths or URLs; "" for none.
        feature_columns: The columns of numbers to map by, in this order.
        backbone: The image network or sentence model, by its name on the hub or as a file or folder.
        decimal: "." or ",": the decimal mark, for numbers such as 1,234.
        read_as: "images", "table", "documents" or "vectors", where the source could be several.
        sheet: The name of a workbook's sheet.
        missing: The numbers that mean "no value", such as -999; an empty list for none.
        date_columns: Columns whose numbers are a spreadsheet's dates.
        keep_outliers: Leaves values that lie far beyond the others as they are.
        every_row: Makes an item of each visit in a REDCap export, not of each person.
        transpose: Maps a table's columns, such as samples, by its rows, such as genes.
        logarithm: Maps by log2(1 + value).
        brightness: For deep pictures: "shared" (one scale for all), "each", or black and white as "100-4000".
        channels: The channels that count, from 1.
        frame: The time point or frame that counts, from 1.
        every_file: Makes items of masks, RAW files and the files of single channels too.
        name_pattern: Makes columns of the parts of the items' names: "{treatment}_{plot}_{leaf}", or with
            folders "{site}/{plot}_*". `{}` passes over a part, and `*` over any text.
        join_column: The column of `metadata` by which its rows find their items.
        device: Where networks run: auto, cpu, cuda, cuda:N or mps. It holds for the rest of the process.
        scheduler: The address of a Dask scheduler, whose workers then embed this source's pictures.
        workspace: The folder that keeps computed features; by default `STEERMAP_HOME`.
        progress: Hears how long work is going.

    Raises:
        InputError: The source cannot be used. Lesser faults are listed in the collection's `notes`.
    """
    options = Options(
        metadata=os.fspath(metadata) if isinstance(metadata, os.PathLike) else metadata,
        id_column=id_column,
        text_column=text_column,
        picture_column=picture_column,
        feature_columns=_several(feature_columns),
        backbone=backbone,
        decimal=decimal,
        read_as=read_as,
        sheet=sheet,
        missing=_several(missing),
        date_columns=_several(date_columns),
        keep_outliers=keep_outliers or None,
        every_row=every_row or None,
        transpose=transpose or None,
        logarithm=logarithm or None,
        brightness=brightness,
        channels=_several(channels),
        frame=frame,
        every_file=every_file or None,
        name_pattern=name_pattern or None,
        join_column=join_column,
    )
    if device:
        use_device(device)
    with on_cluster(scheduler):
        return enough_to_map(read_source(source, options, workspace_folder(workspace), progress))


def enough_to_map(collection: Collection) -> Collection:
    if len(collection) < 2:
        skipped = [note for note in collection.notes if note.startswith("Skipped")]
        usable = counted(len(collection), "usable item")
        message = f"“{collection.name}” holds only {usable}, and a map needs at least 2. Add more."
        raise InputError(" ".join([message, *skipped[:3]]))
    return collection


def read_source(
    source: Source,
    options: Options,
    workspace: Path,
    progress: Progress = silent,
    *,
    early: Callable[[Collection], None] | None = None,
    usual_backbone: str | None = None,
    embeds: bool = True,
    like: Collection | None = None,
) -> Collection:
    """Like `open_collection`, but one item is enough: it may be joining a map that exists.

    Where many pictures have yet to be embedded, `early` is first called, once and on this thread, with a
    random sample of them. The sample has its own scale, and no metadata but the folder column.
    Pictures go through `usual_backbone`, unless the options name another. `Reading` explains the last two.
    """
    path = absolute_path(source) if isinstance(source, str | os.PathLike) and source else None
    origin = Origin(options, workspace, stamps_of(path) if path else {})  # first, so that no change is missed
    with_origin = (lambda sample: early(replace(sample, origin=origin))) if early else None
    reading = Reading(
        options, FeatureCache(workspace / "cache"), progress, with_origin, usual_backbone, embeds, like
    )
    collection = _read(source, reading)
    if collection.kind == "vectors":  # their names may come from the metadata
        collection = with_name_columns(collection, options, must_fit=like is None)
    check_count(collection.name, len(collection))
    notes = [
        f"--{option.replace('_', '-')} was not used, as “{collection.name}” was read as {collection.kind}."
        for option in IDLE_OPTIONS[collection.kind]
        if getattr(options, option)
    ]
    return replace(collection, notes=[*collection.notes, *notes], origin=origin)


def absolute_path(source: str | os.PathLike[str]) -> Path:
    """With `~` and `..` worked out. A link is not followed, so that it keeps its own name."""
    try:
        path = Path(os.path.normpath(Path(source).expanduser().absolute()))
        path.exists()
    except PermissionError as error:
        raise InputError(f"{os.fspath(source)} is not open to you. Check its permissions.") from error
    except (OSError, RuntimeError) as error:  # a name that is too long, or the `~` of no user
        raise InputError(
            f"{os.fspath(source)[:200]!r} cannot be a file or folder. Check the path."
        ) from error
    return path


def _several(values: Any) -> tuple[Any, ...] | None:
    """One value may be given bare."""
    return None if values is None else (values,) if isinstance(values, str | int | float) else tuple(values)


def _read(source: Source, reading: Reading) -> Collection:
    if isinstance(source, pd.DataFrame):
        return read_rows("table", read_typed_grid(source, reading.options), Path.cwd(), reading)
    if isinstance(source, np.ndarray):
        columns = Grid("The array", pd.DataFrame())
        return read_vectors("vectors", np.atleast_2d(source), columns, Path.cwd(), reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} cannot be opened. Give a path, a DataFrame or an array.")
    path = absolute_path(source)
    try:
        if not source or not path.exists():
            raise InputError(f"{os.fspath(source)!r}: there is no such file or folder. Check the path.")
        if path.is_dir():
            return read_folder(path.name, path, reading)
        if path.suffix.lower() == ".steermap":
            raise InputError(
                f"{path.name} is a saved map, not a source of items. Open it on the home page, or in Python "
                "with `Workspace().explore(path)`."
            )
        form = recognise(path, legacy=bool(reading.options.legacy))
        if form and form.holds == "archive" and path.stat().st_size:
            return read_folder(path.stem, unpacked(path, reading.unpacked, reading.progress), reading)
        return read_file(path, reading, form)
    except PermissionError as error:
        raise InputError(f"{error.filename or path} is not open to you. Check its permissions.") from error
