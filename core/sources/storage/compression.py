"""A file's bytes, whether or not it is compressed, and never more of them than the limit."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...limits import check_size

OPENERS: dict[bytes, Callable[[Path, str], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
SUFFIXES = (".gz", ".bz2", ".xz")
PIECE = 2**24


def content_of(path: Path, most: int | None = None) -> bytes:
    """All of it, or its first `most` bytes."""
    with path.open("rb") as file:
        start = file.read(8)
        opener = next((opener for mark, opener in OPENERS.items() if start.startswith(mark)), None)
        if opener is None:
            check_size(path.name, most or path.stat().st_size)
            file.seek(0)
            return file.read(most) if most is not None else path.read_bytes()  # which spares a copy
    try:
        with opener(path, "rb") as file:
            size = 0
            while most is None and (piece := file.read(PIECE)):  # measured first, so a bomb takes no memory
                check_size(path.name, size := size + len(piece))
            file.seek(0)
            return file.read(most)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{path.name} is damaged or cut off ({error}). Copy or download it again."
        ) from error


def plain_name(path: Path) -> Path:
    """`a.csv` for `a.csv.gz`."""
    return Path(path.stem if path.suffix.lower() in SUFFIXES else path.name)


def members_of(path: Path) -> dict[str, int]:
    """Of an office file or another zip, the size of each by name. Empty if it is no zip."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {member.filename: member.file_size for member in archive.infolist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return {}
