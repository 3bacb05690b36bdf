"""Where Steermap keeps its files, and how it writes one so that a crash leaves no half of it."""

import errno
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from .errors import InputError


def workspace_folder(chosen: str | os.PathLike[str] | None = None) -> Path:
    """The chosen folder, else `STEERMAP_HOME`, else the platform's data folder."""
    folder = chosen or os.environ.get("STEERMAP_HOME") or platformdirs.user_data_path("steermap", False)
    return Path(folder).expanduser().resolve()


@contextmanager
def naming_a_full_disk(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        if isinstance(error, OSError):
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        else:
            is_full = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        if not is_full:
            raise
        raise InputError(
            f"The disk that holds {folder} is full, so this was not saved. Every finished step is kept. "
            "Free some room and try again; the workspace's cache folder may be deleted."
        ) from error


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
