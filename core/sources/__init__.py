"""Files -> `Collection`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..arrays import Floats
from ..collection import Collection
from ..encoders.cache import FeatureCache
from ..errors import InputError
from ..home import workspace_folder
from ..pictures import is_picture
from ..progress import Progress, silent
from .folders import files_below
from .images import read_images
from .options import Options, Reading

__all__ = ["Options", "Source", "open_collection", "read_source"]

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Floats


def open_collection(
    source: Source,
    *,
    metadata: str | os.PathLike[str] | pd.DataFrame | None = None,
    id_column: str | None = None,
    text_column: str | None = None,
    picture_column: str | None = None,
    feature_columns: Sequence[str] | None = None,
    backbone: str | None = None,
    workspace: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Collection:
    options = Options(
        metadata=os.fspath(metadata) if isinstance(metadata, os.PathLike) else metadata,
        id_column=id_column,
        text_column=text_column,
        picture_column=picture_column,
        feature_columns=None if feature_columns is None else tuple(feature_columns),
        backbone=backbone,
    )
    collection = read_source(source, options, workspace_folder(workspace), progress)
    if len(collection) < 2:
        raise InputError(f"{collection.name} holds only 1 usable item. A map needs at least 2: add more.")
    return collection


def read_source(source: Source, options: Options, workspace: Path, progress: Progress = silent) -> Collection:
    reading = Reading(options, FeatureCache(workspace / "cache"), progress)
    folder = Path(str(source))
    files = {item: path for item, path in files_below(folder).items() if is_picture(path)}
    return read_images(folder.name, files, reading)
