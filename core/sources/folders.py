"""The files that a person means by a folder or a zip."""

import shutil
import tempfile
import unicodedata
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

import pandas as pd

from ..encoders.backbones import sha256_of
from ..errors import InputError
from ..home import naming_a_full_disk
from ..progress import Progress, silent
from .names import unique

MAX_UNPACKED_BYTES = 20 * 1024**3
MAX_UNPACKED_FILES = 500_000
SYSTEM_NAMES = frozenset({"__macosx", "thumbs.db", "desktop.ini", "@eadir"})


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
    """The folder that holds the zip's content: its one top folder, if that is all there is."""
    target = into / sha256_of(archive)[:32]
    if not target.exists():
        into.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=into) as scratch:
            _extract(archive, Path(scratch) / "content", progress)
            try:
                (Path(scratch) / "content").rename(target)
            except OSError:
                if not target.exists():  # else another process has just unpacked the same zip
                    raise
    entries = list(target.iterdir())
    return entries[0] if len(entries) == 1 and entries[0].is_dir() else target


def _shown_name(path: Path) -> str:
    """Bytes that are no text could not be stored; accents are composed, as they are in tables."""
    name = path.name.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return unicodedata.normalize("NFC", name)


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in SYSTEM_NAMES


def _leads_back(folder: Path) -> bool:
    return folder.is_symlink() and any(folder.samefile(parent) for parent in folder.parents)


def _extract(archive: Path, folder: Path, progress: Progress) -> None:
    folder.mkdir()
    try:
        with naming_a_full_disk(folder.parents[1]), zipfile.ZipFile(archive) as zipped:
            members = [member for member in zipped.infolist() if not member.is_dir()]
            # zipfile stops at the declared size, so a header that lies gains nothing.
            if sum(m.file_size for m in members) > MAX_UNPACKED_BYTES or len(members) > MAX_UNPACKED_FILES:
                raise InputError(
                    f"{archive.name} unpacks to more than {MAX_UNPACKED_BYTES // 1024**3} GB or "
                    f"{MAX_UNPACKED_FILES:,} files. Unpack it yourself and open the folder."
                )
            if sum(m.file_size for m in members) > shutil.disk_usage(folder).free:
                raise InputError(f"{archive.name} unpacks to more than the disk has free. Make room first.")
            for done, (member, name) in enumerate([(each, _safe_name(archive, each)) for each in members]):
                progress("Unpacking", done, len(members))
                if not any(map(_is_clutter, name.parts)):
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    with zipped.open(member) as source, (folder / name).open("wb") as copy:
                        shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError) as error:
        raise InputError(
            f"{archive.name} cannot be unpacked ({error}). Zip the folder again, without a password."
        ) from error


def _safe_name(archive: Path, member: zipfile.ZipInfo) -> PurePosixPath:
    name = member.filename
    if not member.flag_bits & 0x800:  # macOS writes UTF-8 names without setting the flag that says so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or PureWindowsPath(name).drive or ".." in path.parts:
        raise InputError(
            f"{archive.name} holds {name!r}, a path that leaves its folder. Zip the folder again."
        )
    return path
