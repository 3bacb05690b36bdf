"""Files that people send. They arrive piece by piece, so nothing is ever held in memory whole."""

import os
import re
import secrets
import shutil
import time
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from filelock import FileLock

from ..encoders.backbones import sha256_of
from ..errors import InputError
from ..home import drafted, naming_a_full_disk
from ..limits import GIGABYTE
from ..progress import Progress, silent
from ..sources.storage.folders import unpacked
from ..sources.storage.zips import MAX_UNPACKED_FILES
from .database import Database
from .guests import NotFoundError, team_only

MAX_UPLOAD_BYTES = 20 * GIGABYTE
MAX_UPLOADS_A_MINUTE = 120  # each may hold any number of files
SPARE_BYTES = GIGABYTE // 10  # left free on the disk, so that steps can still be saved
MAX_NAME_BYTES, MAX_PATH_BYTES = 240, 1000
EXPLORATION_SUFFIX = ".steermap"


class Uploads:
    """An upload is whatever was chosen together. It lands in `received`, and is then read from `content`."""

    def __init__(self, folder: Path, database: Database) -> None:
        self.folder, self._database = folder, database

    def begin(self, size: int, files: int, limit: int = MAX_UPLOAD_BYTES) -> str:
        """The key for an upload of `files` with `size` bytes in all, or a refusal before any is sent."""
        team_only()
        if not 0 <= size <= limit:
            raise InputError(
                f"These files come to {_gigabytes(size)}, and one upload takes {_gigabytes(limit)}. "
                "Send fewer, or put them in a folder on the server."
            )
        if files > MAX_UNPACKED_FILES:
            raise InputError(f"{files:,} files were chosen; one upload takes {MAX_UNPACKED_FILES:,}.")
        ((recent,),) = self._database.read("SELECT count(*) FROM uploads WHERE used > ?", time.time() - 60)
        if recent >= MAX_UPLOADS_A_MINUTE:
            raise InputError(
                f"{recent} uploads came within a minute, which is the limit. Wait, and choose many "
                "files at once."
            )
        free = shutil.disk_usage(self.folder.parent).free
        if size + SPARE_BYTES > free:
            raise InputError(
                f"These files come to {_gigabytes(size)}, and the server's disk has {_gigabytes(free)} free. "
                "Delete maps that are no longer needed, or ask the host for more room."
            )
        key = secrets.token_hex(8)
        self._record(key, size, files)
        return key

    def receive(self, key: str, name: str, offset: int, piece: IO[bytes], size: int) -> None:
        """Adds `size` bytes to the file `name`, which must have exactly `offset` bytes so far."""
        team_only()
        path = self._folder_of(key) / "received" / _checked_path(name)
        with self._database.transaction() as connection:
            counted = connection.execute(
                "UPDATE uploads SET bytes_due = bytes_due - :size, files_due = files_due - :files,"
                " used = :now WHERE key = :key AND bytes_due >= :size AND files_due >= :files",
                {"size": size, "files": offset == 0, "now": time.time(), "key": key},
            )
            if not counted.rowcount:
                raise InputError(f"{name} is more than was announced for this upload. Add the files again.")
        try:
            with naming_a_full_disk(self.folder):
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("ab" if offset else "xb") as file:
                    if file.tell() == offset:
                        shutil.copyfileobj(piece, file)
                        file.flush()
                        os.fsync(file.fileno())
                    if file.tell() != offset + size:
                        raise InputError(f"A piece of {name} was lost on the way. Add the files again.")
        except (FileExistsError, NotADirectoryError, IsADirectoryError):
            raise InputError(f"Two of the files are called {name}. Rename one and add them again.") from None

    def copy_in(self, path: Path) -> str:
        """Takes a file of this machine as an upload, and gives its key. The same file gives the same key."""
        team_only()
        key = sha256_of(path)[:16]
        if not self._database.read("SELECT 1 FROM uploads WHERE key = ?", key):
            with naming_a_full_disk(self.folder), drafted(self.folder / key) as draft:
                (draft / "received").mkdir(parents=True)
                shutil.copyfile(path, draft / "received" / path.name)
            self._record(key, 0, 0)
        return key

    def title(self, key: str) -> str:
        """A name for what has arrived, once all of it has."""
        folder = self._folder_of(key)
        if self._database.read("SELECT 1 FROM uploads WHERE key = ? AND (bytes_due OR files_due)", key):
            raise InputError("Some of the files have not arrived. Add them again.")
        paths = sorted(folder.glob("received/*")) or sorted(folder.glob("content/*"))
        if not paths:
            raise InputError("No file was sent. Choose some files, a folder or a zip.")
        if len(paths) > 1:
            self.refuse_saved_maps(key)
        first = paths[0].name if paths[0].is_dir() else paths[0].stem
        return first if len(paths) == 1 else f"{first} and {len(paths) - 1:,} more"

    def refuse_saved_maps(self, key: str) -> None:
        """Raise `InputError` if a `.steermap` file was sent, whose insides would be taken for items."""
        for path in sorted(self._folder_of(key).glob("received/*")):
            if path.suffix.lower() == EXPLORATION_SUFFIX and path.is_file():
                raise InputError(
                    f"{path.name} is a whole saved map, so open it by itself on the home page. To join two "
                    "maps' labels, choose “Merge labels from…” in a map's menu there."
                )

    def content(self, key: str, progress: Progress = silent) -> Path:
        """The file or folder to read. A zip gives way to its files; after a crash, this carries on."""
        folder = self._folder_of(key)
        content = folder / "content"
        with naming_a_full_disk(self.folder), FileLock(folder / "lock"):
            content.mkdir(exist_ok=True)
            received = sorted(folder.glob("received/*"))
            names = [path.stem if _is_zip(path) else path.name for path in received]
            if len(set(names)) < len(names):
                raise InputError("A zip has the name of a folder beside it. Add only one of the two.")
            for path, name in zip(received, names, strict=True):
                if not _is_zip(path):
                    path.rename(content / name)
                    continue
                shutil.rmtree(folder / "unpacking", ignore_errors=True)
                if not (content / name).exists():
                    unpacked(path, folder / "unpacking", progress).rename(content / name)
                path.unlink()
        paths = list(content.iterdir())
        return paths[0] if len(paths) == 1 else content

    def table(self, key: str) -> Path:
        """Return the file of an upload that is to be joined to a map as its table."""
        self.title(key)
        if not (path := self.content(key)).is_file():
            raise InputError("A map takes one table. Choose a single file, such as a .csv or .xlsx.")
        return path

    def remove(self, key: str) -> None:
        """Whether or not a map needs it. `garbage_collection` decides that."""
        folder = self._folder_of(key)
        shutil.rmtree(folder, ignore_errors=True)  # first, since that makes room on a full disk
        self._database.write("DELETE FROM uploads WHERE key = ?", key)

    def _record(self, key: str, bytes_due: int, files_due: int) -> None:
        statement = "INSERT OR IGNORE INTO uploads (key, bytes_due, files_due, used) VALUES (?, ?, ?, ?)"
        self._database.write(statement, key, bytes_due, files_due, time.time())

    def _folder_of(self, key: str) -> Path:
        if not self._database.read("SELECT 1 FROM uploads WHERE key = ?", key):
            raise NotFoundError(f"There is no upload {key!r}. Add the files again.")
        return self.folder / key


def _checked_path(name: str) -> PurePosixPath:
    """A path from the browser, if it stays below its folder and names no hidden file."""
    parts = name.split("/")
    fits = all(re.fullmatch(r"[^.\\\0][^\\\0]*", p) and len(p.encode()) <= MAX_NAME_BYTES for p in parts)
    has_drive = os.name == "nt" and any(PureWindowsPath(part).drive for part in parts)
    if not fits or has_drive or len(name.encode()) > MAX_PATH_BYTES:
        raise InputError(f"{name!r} cannot be used as a file name. Rename the file and add it again.")
    return PurePosixPath(name)


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() in (".zip", EXPLORATION_SUFFIX) and path.is_file()


def _gigabytes(size: int) -> str:
    return f"{size / GIGABYTE:,.3g} GB" if size < 1000 * GIGABYTE else f"{size // GIGABYTE:,} GB"
