"""A zip -> a folder, within limits and never outside that folder."""

import shutil
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from ..errors import InputError
from ..home import is_disk_full
from ..progress import Progress
from .code_pages import other_script

MAX_UNPACKED_BYTES = 20 * 1024**3
MAX_UNPACKED_FILES = 500_000
NAMED_IN_UTF8 = 0x800  # a bit of a member's flags


def extract(archive: Path, folder: Path, progress: Progress, *, leaving_out: Callable[[str], bool]) -> None:
    """Makes `folder` and fills it. `leaving_out` is asked about the name of each file and folder."""
    folder.mkdir()
    try:
        with zipfile.ZipFile(archive) as zipped:
            named = zip(zipped.infolist(), _names(zipped.infolist()), strict=True)
            files = [(member, _safe_path(archive, name)) for member, name in named if not name.endswith("/")]
            # zipfile stops at the declared size, so a header that lies gains nothing.
            _check_room(archive, folder, [member.file_size for member, _ in files])
            for done, (member, path) in enumerate(files):
                progress("Unpacking", done, len(files))
                if not any(map(leaving_out, path.parts)):
                    (folder / path).parent.mkdir(parents=True, exist_ok=True)
                    with zipped.open(member) as source, (folder / path).open("wb") as copy:
                        shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError) as error:
        if is_disk_full(error):
            raise
        raise InputError(
            f"{archive.name} cannot be unpacked ({error}). Zip the folder again, without a password."
        ) from error


def _check_room(archive: Path, folder: Path, sizes: list[int]) -> None:
    if sum(sizes) > MAX_UNPACKED_BYTES or len(sizes) > MAX_UNPACKED_FILES:
        raise InputError(
            f"{archive.name} unpacks to more than {MAX_UNPACKED_BYTES // 1024**3} GB or "
            f"{MAX_UNPACKED_FILES:,} files. Unpack it yourself and open the folder."
        )
    if sum(sizes) > shutil.disk_usage(folder).free:
        raise InputError(f"{archive.name} unpacks to more than the disk has free. Make room first.")


def _names(members: list[zipfile.ZipInfo]) -> list[str]:
    """With "/" between folders, where PowerShell writes a backslash.

    zipfile reads a name that is not flagged as UTF-8 in the code page of DOS. But macOS writes UTF-8 without
    the flag, and Windows writes the code page of its own language.
    """
    names = [member.filename for member in members]
    unflagged = [place for place, member in enumerate(members) if not member.flag_bits & NAMED_IN_UTF8]
    with suppress(UnicodeError):
        stored = b"\0".join(names[place].encode("cp437") for place in unflagged)
        try:
            text = stored.decode()
        except UnicodeDecodeError:
            text = stored.decode(other_script(stored.replace(b"\0", b"\n")) or "cp437")
        for place, name in zip(unflagged, text.split("\0"), strict=False):
            names[place] = name
    return [name.replace("\\", "/") for name in names]


def _safe_path(archive: Path, name: str) -> PurePosixPath:
    path = PurePosixPath(name)
    if path.is_absolute() or ".." in path.parts or PureWindowsPath(name).drive:
        raise InputError(
            f"{archive.name} holds {name!r}, a path that leaves its folder. Zip the folder again."
        )
    return path
