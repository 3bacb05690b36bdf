"""Where Steermap keeps its files, and how it writes one so that a crash leaves no half of it."""

import errno
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock

from .errors import InputError

DRAFT_WORK, DRAFT_LOCK = "steermap-draft", "lock"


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
def scratch_in(folder: Path) -> Iterator[Path]:
    """Yield an empty, hidden folder inside `folder`. It goes afterwards, or next time after a kill."""
    remove_abandoned_drafts(folder)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".draft-") as name, ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # some network disks have no locks
            held.enter_context(FileLock(Path(name, DRAFT_LOCK)))
        (scratch := Path(name, DRAFT_WORK)).mkdir()  # only now, as it tells others to try the lock
        yield scratch


def remove_abandoned_drafts(folder: Path) -> None:
    """Remove the folders that `scratch_in` made there for processes that have since died."""
    for work in folder.glob(f".draft-*/{DRAFT_WORK}"):
        with suppress(OSError, NotImplementedError):  # a lock that is held raises a TimeoutError
            with FileLock(work.with_name(DRAFT_LOCK), timeout=0):
                shutil.rmtree(work)
            shutil.rmtree(work.parent)


@contextmanager
def drafted(target: Path) -> Iterator[Path]:
    """A path at which to make a file or folder. Once it is whole, it becomes `target` in one step.

    Of two processes that make the same folder at once, the slower keeps the other's.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    with scratch_in(target.parent) as scratch:
        draft = scratch / target.name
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
