"""The files that a person means by a folder or a zip."""

import os
import unicodedata
from contextlib import suppress
from operator import itemgetter
from pathlib import Path

import pandas as pd

from ...encoders.backbones import sha256_of
from ...errors import InputError
from ...home import drafted, naming_a_full_disk
from ...limits import MAX_NESTING
from ...names import unique
from ...progress import Progress, silent
from .zips import extract

SYSTEM_NAMES = frozenset(
    {
        "__macosx",
        "thumbs.db",
        "desktop.ini",
        "@eadir",
        "$recycle.bin",
        "system volume information",
        "lost+found",
    }
)


def files_below(folder: Path, depth: int = 0) -> dict[str, Path]:
    """Files by their path below `folder`, with "/", in sorted order; without hidden and system files."""
    if depth > MAX_NESTING:
        raise InputError(
            f"{str(folder)[:200]}… lies more than {MAX_NESTING} folders deep. Move its files up."
        )
    found = {}
    try:
        with os.scandir(folder) as scan:
            entries = sorted(
                ((_shown_name(each.name), each) for each in scan if not _is_clutter(each.name)),
                key=itemgetter(0),
            )
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check its permissions.") from error
    for name, (_, entry) in zip(unique(name for name, _ in entries), entries, strict=True):
        path = folder / entry.name
        if (
            (not entry.is_symlink() and entry.is_file()) or path.is_file() or not path.exists()
        ):  # a broken link is reported
            found[name] = path
        elif path.is_dir() and not _leads_back(path):
            found |= {f"{name}/{below}": file for below, file in files_below(path, depth + 1).items()}
    return found


def stamps_of(source: Path) -> dict[str, tuple[int, int]]:
    """The size and time of each of a source's files: enough to notice that it has changed."""
    stamps = {}
    for item, path in (files_below(source) if source.is_dir() else {source.name: source}).items():
        with suppress(OSError):
            status = path.stat()
            stamps[item] = status.st_size, status.st_mtime_ns
    return stamps


def folder_column(ids: list[str]) -> pd.DataFrame:
    """Metadata that holds each file's folder, if any file is in one; and each level of it that varies."""
    folders = [item.rpartition("/")[0] or None for item in ids]
    columns = pd.DataFrame({"folder": folders} if any(folders) else {}, index=pd.Index(ids, name="id"))
    if any("/" in folder for folder in filter(None, folders)):
        for level, names in columns["folder"].str.split("/", expand=True).items():
            if names.nunique() > 1:
                columns[f"folder {level + 1}"] = names
    return columns


def unpacked(archive: Path, into: Path, progress: Progress = silent) -> Path:
    """The folder below `into` that holds the zip's content: its one top folder, if that is all there is.

    A zip is unpacked once, whatever it is called.
    """
    target = into / sha256_of(archive)[:32]
    if not target.exists():
        with naming_a_full_disk(into), drafted(target) as draft:
            extract(archive, draft, progress, leaving_out=_is_clutter)
    entries = list(target.iterdir())
    return entries[0] if len(entries) == 1 and entries[0].is_dir() else target


def _shown_name(name: str) -> str:
    """Bytes that are no text could not be stored; accents are composed, as they are in tables."""
    name = name.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return unicodedata.normalize("NFC", name)


def _is_clutter(name: str) -> bool:
    """Whether a file or folder of this name is hidden, or was made by the system or by Office."""
    return name.startswith((".", "~$")) or name.lower() in SYSTEM_NAMES


def _leads_back(folder: Path) -> bool:
    """Whether it is a link to a folder that it lies in, which would be walked for ever."""
    return folder.is_symlink() and any(folder.samefile(parent) for parent in folder.parents)
