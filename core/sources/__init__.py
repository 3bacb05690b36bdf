"""Files -> `Collection`."""

import os
from pathlib import Path

from ..collection import Collection
from ..encoders.cache import FeatureCache
from ..home import workspace_folder
from ..pictures import is_picture
from ..progress import Progress, silent
from .folders import files_below
from .images import read_images
from .options import Options, Reading


def open_collection(
    source: str | os.PathLike[str], *, backbone: str | None = None, progress: Progress = silent
) -> Collection:
    reading = Reading(Options(backbone=backbone), FeatureCache(workspace_folder() / "cache"), progress)
    files = {item: path for item, path in files_below(Path(source)).items() if is_picture(path)}
    return read_images(Path(source).name, files, reading)
