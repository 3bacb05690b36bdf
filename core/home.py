"""Where Steermap keeps its files, and how it writes one so that a crash leaves no half of it."""

import os
import tempfile
from pathlib import Path

import platformdirs


def workspace_folder(chosen: str | os.PathLike[str] | None = None) -> Path:
    """The chosen folder, else `STEERMAP_HOME`, else the platform's data folder."""
    folder = chosen or os.environ.get("STEERMAP_HOME") or platformdirs.user_data_path("steermap", False)
    return Path(folder).expanduser().resolve()


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
