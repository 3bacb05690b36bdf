"""The files that a person means by a folder or a zip."""

import unicodedata
from pathlib import Path

import pandas as pd

from ..encoders.backbones import sha256_of
from ..errors import InputError
from ..home import drafted, naming_a_full_disk
from ..names import unique
from ..progress import Progress, silent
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


def files_below(folder: Path) -> dict[str, Path]:
    """Files by their path below `folder`, with "/", in sorted order; without hidden and system files."""
    found = {}
    try:
        entries = sorted((path for path in folder.iterdir() if not _is_clutter(path.name)), key=_shown_name)
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check its permissions.") from error
    for name, path in zip(unique(map(_shown_name, entries)), entries, strict=True):
        if path.is_file() or not path.exists():  # a broken link is reported, not passed over
            found[name] = path
        elif path.is_dir() and not _leads_back(path):
            found |= {f"{name}/{below}": file for below, file in files_below(path).items()}
    return found


def folder_column(ids: list[str]) -> pd.DataFrame:
    """Metadata that holds each file's folder, if any file is in one."""
    folders = [item.rpartition("/")[0] or None for item in ids]
    return pd.DataFrame({"folder": folders} if any(folders) else {}, index=pd.Index(ids, name="id"))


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


def _shown_name(path: Path) -> str:
    """Bytes that are no text could not be stored; accents are composed, as they are in tables."""
    name = path.name.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return unicodedata.normalize("NFC", name)


def _is_clutter(name: str) -> bool:
    """Whether a file or folder of this name is hidden, or was made by the system or by Office."""
    return name.startswith((".", "~$")) or name.lower() in SYSTEM_NAMES


def _leads_back(folder: Path) -> bool:
    """Whether it is a link to a folder that it lies in, which would be walked for ever."""
    return folder.is_symlink() and any(folder.samefile(parent) for parent in folder.parents)
