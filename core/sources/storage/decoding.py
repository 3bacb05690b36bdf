"""A file -> text, whichever way it was encoded."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .code_pages import other_script
from .compression import content_of

# The longer marks first: UTF-32's begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
STRAY_BYTE = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of a byte that is not UTF-8
CONTROL = re.compile("[\x01-\x08\x0e-\x19]")


@dataclass(frozen=True)
class Decoded:
    text: str  # with "\n" line ends
    notes: tuple[str, ...]  # says so when the encoding had to be guessed


def read_text(path: Path, most: int | None = None) -> Decoded:
    """All of it, or its first `most` bytes. A file that is binary is an `InputError`."""
    text, guess = _decode(content_of(path, most))
    if len(CONTROL.findall(text[:2000])) > 0.02 * len(text[:2000]):
        raise InputError(f"{path.name} is not a text file, whatever its name says. Save or export it again.")
    for old, new in (("\r\n", "\n"), ("\r", "\n"), ("\0", ""), ("\ufeff", "")):
        text = text.replace(old, new) if old[0] in text else text
    note = f"{path.name} is not UTF-8 and was read as {guess}. If letters look wrong, save it as UTF-8."
    return Decoded(text.removesuffix("\x1a"), (note,) if guess else ())


def _decode(content: bytes) -> tuple[str, str | None]:
    """The text, and the name of its encoding if that is a guess."""
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if encoding := encoding or _unmarked_utf16(content[:2000]):
        return content.decode(encoding, errors="replace"), None
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig"), None
    text = content.decode("utf-8-sig", errors="surrogateescape")
    strays = len(STRAY_BYTE.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * strays:
        mended = STRAY_BYTE.sub(lambda stray: _western(stray[0].encode(errors="surrogateescape")), text)
        return mended, "UTF-8 mixed with Windows-1252"
    if encoding := other_script(content):
        return content.decode(encoding, errors="replace"), encoding
    return _western(content.removeprefix(codecs.BOM_UTF8)), "Windows-1252"


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16, every other byte of plain letters and digits is zero."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(content: bytes) -> str:
    return content.decode("cp1252", errors="replace")
