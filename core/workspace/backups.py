"""A whole workspace as one private zip, taken at one moment while it is in use; and back."""

import hashlib
import json
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from filelock import FileLock

from ..errors import InputError
from ..home import drafted, naming_a_full_disk, remove_abandoned_drafts, scratch_in
from ..progress import Progress, silent
from . import garbage_collection
from .catalogue import Workspace
from .database import SCHEMA_VERSION
from .entries import entry_from

CONTENTS = "steermap-backup.json"
DATABASE = "workspace.sqlite"
PIECE = 2**22


@dataclass(frozen=True)
class Backup:
    maps: int
    files: int
    outside: list[str]  # the sources that lie outside the workspace, and so are not in it
    missing: list[str]  # files that a map needs and the workspace had lost already


def back_up(workspace: Workspace, target: Path, progress: Progress = silent) -> Backup:
    """Writes the file `target`, which only its owner can read, and reads it back before naming it so."""
    if target.exists():
        raise InputError(f"{target} exists already. Give a new name, so that no backup is overwritten.")
    with (
        _naming_faults(target),
        drafted(target) as draft,
        garbage_collection.files_held(workspace.database),
        ExitStack() as locks,
    ):
        copy = draft.with_name(f"{draft.name}.sqlite")
        with (
            closing(sqlite3.connect(workspace.database.path)) as live,
            closing(sqlite3.connect(copy)) as frozen,
        ):
            live.backup(frozen)
            frozen.row_factory = sqlite3.Row
            needed = garbage_collection.needs(frozen, workspace.blobs)
            maps = [
                entry_from(row)
                for row in frozen.execute("SELECT * FROM explorations WHERE collection IS NULL")
            ]
            with frozen:
                frozen.execute("DELETE FROM jobs")
                frozen.execute(
                    "DELETE FROM uploads WHERE key NOT IN (SELECT value FROM json_each(?))",
                    [json.dumps(list(needed.uploads))],
                )
            frozen.execute("PRAGMA journal_mode = DELETE")
        uploads = [workspace.uploads.folder / key for key in needed.uploads]
        for folder in filter(Path.is_dir, uploads):
            locks.enter_context(FileLock(folder / "lock"))  # so that it is not unpacked meanwhile
        folders = [
            *(folder / part for folder in uploads for part in ("received", "content")),
            workspace.folder / "unpacked",
            workspace.folder / "models",
        ]
        paths = [
            *(workspace.blobs.folder / name for name in sorted(needed.blobs)),
            *(path for folder in folders for path in folder.rglob("*") if path.is_file()),
        ]
        files = {path.relative_to(workspace.folder).as_posix(): path for path in paths}
        files = {
            name: path
            for name, path in files.items()
            if "/.draft-" not in name and not name.endswith(".part")
        }
        missing = [name for name, path in files.items() if not path.is_file()]
        outside = {entry.source for entry in maps if entry.is_path} | needed.outside
        outside |= {
            path
            for entry in maps
            for path in (entry.options.metadata, entry.model)
            if isinstance(path, str) and Path(path).is_absolute()
        }
        summary = Backup(len(maps), len(files) - len(missing) + 1, sorted(outside), missing)
        _write(
            draft,
            {DATABASE: copy} | {name: path for name, path in files.items() if name not in missing},
            summary,
            progress,
        )
        _read(draft, None, progress)
    return summary


def restore(backup: Path, folder: Path, progress: Progress = silent) -> Backup:
    """Makes the workspace `folder`, whole or not at all. Nothing that exists is overwritten."""
    if not backup.is_file():
        raise InputError(f"{backup}: there is no such file. Give one that steermap backup wrote.")
    remove_abandoned_drafts(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is not empty. Restore into a new folder with --workspace, so that nothing is "
            "overwritten."
        )
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    # Inside the folder, which may be the root of a volume. The database comes last, and makes it a workspace.
    with _naming_faults(folder), scratch_in(folder) as scratch:
        summary = _read(backup, scratch, progress)
        with closing(sqlite3.connect(scratch / DATABASE)) as database:
            if database.execute("PRAGMA user_version").fetchone()[0] > SCHEMA_VERSION:
                raise InputError(f"{backup.name} was written by a newer Steermap. Upgrade to restore it.")
            if database.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
                raise InputError(f"The database in {backup.name} is damaged. Restore an earlier backup.")
        for path in sorted(scratch.iterdir(), key=lambda path: path.name == DATABASE):
            path.chmod(0o700 if path.is_dir() else 0o600)
            path.rename(folder / path.name)
    return summary


def _write(target: Path, files: dict[str, Path], summary: Backup, progress: Progress) -> None:
    target.touch(0o600)
    digests = {}
    with zipfile.ZipFile(target, "w") as archive:
        for done, (name, path) in enumerate(files.items()):
            progress("Backing up", done, len(files))
            with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as member:
                digests[name] = _copied(source, member)
        archive.writestr(CONTENTS, json.dumps({"summary": vars(summary), "sha256": digests}))


def _read(backup: Path, into: Path | None, progress: Progress) -> Backup:
    """Checks every file against its digest, and unpacks it `into` a folder if one is given."""
    try:
        with zipfile.ZipFile(backup) as archive:
            contents = json.loads(archive.read(CONTENTS))
            for done, name in enumerate({DATABASE: ""} | contents["sha256"]):
                progress("Restoring" if into else "Checking the backup", done, len(contents["sha256"]))
                if (
                    PurePosixPath(name).is_absolute()
                    or ".." in PureWindowsPath(name).parts
                    or PureWindowsPath(name).anchor
                ):
                    raise ValueError(f"{name} leaves its folder")
                if into:
                    (into / name).parent.mkdir(parents=True, exist_ok=True)
                with (
                    archive.open(name) as member,
                    (into / name).open("wb") if into else nullcontext() as file,
                ):
                    if _copied(member, file) != contents["sha256"][name]:
                        raise ValueError(f"{name} has been altered")
            return Backup(**contents["summary"])
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, EOFError) as error:
        raise InputError(
            f"{backup.name} is damaged, or is no backup of Steermap ({error}). Use another."
        ) from error


def _copied(source: IO[bytes], target: IO[bytes] | None) -> str:
    """The digest of what was copied."""
    digest = hashlib.sha256()
    while piece := source.read(PIECE):
        digest.update(piece)
        if target:
            target.write(piece)
    return digest.hexdigest()


@contextmanager
def _naming_faults(place: Path) -> Iterator[None]:
    try:
        with naming_a_full_disk(place):
            yield
    except (OSError, sqlite3.DatabaseError) as error:
        raise InputError(f"{place} could not be written ({error}). Choose another place.") from error
