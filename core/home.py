"""Where Steermap keeps its files, and how it writes one so that a crash leaves no half of it."""

import errno
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from .errors import InputError


def workspace_folder(chosen: str | os.PathLike[str] | None = None) -> Path:
    """The chosen folder, else `STEERMAP_HOME`, else the platform's data folder."""
    folder = chosen or os.environ.get("STEERMAP_HOME") or platformdirs.user_data_path("steermap", False)
    return Path(folder).expanduser().resolve()


def is_disk_full(error: Exception) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL


@contextmanager
def naming_a_full_disk(folder: Path) -> Iterator[None]:
    """Turns a file's or SQLite's complaint of no room into an `InputError` that names `folder`."""
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        if not is_disk_full(error):
            raise
        raise InputError(
            f"The disk that holds {folder} is full, so this was not saved. Every finished step is kept. "
            "Free some room and try again; the workspace's cache folder may be deleted."
        ) from error


@contextmanager
def drafted(target: Path) -> Iterator[Path]:
    """A path at which to make a file or folder. Once it is whole, it becomes `target` in one step.

    Of two processes that make the same folder at once, the slower keeps the other's.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".draft-") as scratch:
        draft = Path(scratch) / target.name
        yield draft
        try:
            draft.replace(target)
        except OSError:
            if not (draft.is_dir() and target.is_dir()):
                raise


def write_atomically(path: Path, content: bytes) -> None:
    """When this returns, the file is whole and would outlast a power cut."""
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
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
