"""A zip -> a folder, within limits and never outside that folder."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from itertools import pairwise
from pathlib import Path, PurePosixPath, PureWindowsPath

from ...errors import InputError
from ...home import is_disk_full
from ...progress import Progress
from .code_pages import other_script

MAX_UNPACKED_BYTES = 20 * 1024**3
MAX_UNPACKED_FILES = 500_000
DEFLATE64 = 9  # the method that Windows Explorer uses above 2 GB
DOS_CODE_PAGES = ("cp850", "cp866", "cp852")  # Western, Cyrillic and Central European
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
                    with (folder / path).open("wb") as file:
                        for piece in _pieces(zipped, member):
                            file.write(piece)
                            progress("Unpacking", done, len(files))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError) as error:
        if is_disk_full(error):
            raise
        raise InputError(
            f"{archive.name} cannot be unpacked ({error}). Zip the folder again, without a password."
        ) from error


def _pieces(zipped: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    if member.compress_type != DEFLATE64:
        with zipped.open(member) as source:
            yield from iter(lambda: source.read(2**20), b"")
        return
    import inflate64

    # zipfile hands over the compressed bytes if it takes them for stored ones.
    stored = copy(member)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
    del stored.CRC
    inflater, size, checksum = inflate64.Inflater(), 0, 0
    with zipped.open(stored) as source:
        while size <= member.file_size and (packed := source.read(2**13)):  # which may grow 20,000 times
            piece = inflater.inflate(packed)
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
            yield piece
    if (size, checksum) != (member.file_size, member.CRC):
        raise zipfile.BadZipFile(f"{member.filename} is damaged")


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
            text = stored.decode(_code_page(stored))
        for place, name in zip(unflagged, text.split("\0"), strict=False):
            names[place] = name
    return [name.replace("\\", "/") for name in names]


def _code_page(names: bytes) -> str:
    """Of DOS's, the one in which the names are most like words. East Asian Windows has one for all uses."""

    def oddness(code_page: str) -> int:
        text = names.decode(code_page)
        signs = sum(not letter.isascii() and not letter.isalpha() and letter not in "°№" for letter in text)
        mixed = re.findall(r"[a-zA-Z][а-яА-Я]|[а-яА-Я][a-zA-Z]|(?=[^\W\dа-яА-Яa-zA-Z_]{3})", text)
        return (
            signs
            + len(mixed)
            + sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
        )

    best = min(DOS_CODE_PAGES, key=oddness)
    return (other_script(names.replace(b"\0", b"\n")) or best) if oddness(best) else best


def _safe_path(archive: Path, name: str) -> PurePosixPath:
    path = PurePosixPath(name)
    if path.is_absolute() or ".." in path.parts or PureWindowsPath(name).drive:
        raise InputError(
            f"{archive.name} holds {name!r}, a path that leaves its folder. Zip the folder again."
        )
    return path
