"""One text, Markdown or PDF file -> its title and text."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock

from ..errors import InputError
from .decoding import read_text

FRONT_MATTER = re.compile(r"--- *\n(\w[^\n]*:.*?)\n--- *\n", re.DOTALL)
LINK = re.compile(r"!?\[([^\][\n]*)\]\([^)\n]*\)")
# What programs write as a PDF's title when its author gave none.
FILLER_TITLE = re.compile(r"(?i)untitled.*|microsoft \w+ - .*|powerpoint presentation|.*\.\w{2,4}|\S*")

_pdfium = Lock()  # PDFium must not be entered by two threads


class UnreadableDocumentError(InputError):
    """`reason` is the cause alone, for a list of skipped files."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path.name} cannot be read: {reason}. Replace or remove the file.")
        self.reason = reason


@dataclass(frozen=True)
class Document:
    title: str
    text: str
    notes: tuple[str, ...] = ()


def read_document(path: Path) -> Document:
    """The title is the one that the file declares, else the file's name."""
    try:
        document = DOCUMENT_FORMATS[path.suffix.lower()](path)
    except OSError as error:
        raise UnreadableDocumentError(path, f"it cannot be opened ({error.strerror})") from error
    if not document.text.strip():
        raise UnreadableDocumentError(path, "it is empty")
    title = document.title or path.stem.encode(errors="replace").decode()
    return replace(document, title=title, text=unicodedata.normalize("NFC", document.text.strip()))


def _plain(path: Path) -> Document:
    try:
        decoded = read_text(path)
    except InputError as error:
        raise UnreadableDocumentError(path, "it is not a text file") from error
    return Document("", decoded.text, decoded.notes)


def _markdown(path: Path) -> Document:
    document = _plain(path)
    front = FRONT_MATTER.match(document.text)
    body = document.text[front.end() :] if front else document.text
    declared = re.search(r"^title: *[\"']?(.+?)[\"']? *$", front[1], re.MULTILINE) if front else None
    title = declared or re.match(r"\s*#{1,3} +(.+)", body)
    body = LINK.sub(r"\1", body)  # its address says nothing of the subject
    body = re.sub(r"^#{1,6} +", "", body, flags=re.MULTILINE)
    text = f"{declared[1]}\n\n{body.strip()}" if declared else body
    return replace(document, title=title[1].strip() if title else "", text=text)


def _pdf(path: Path) -> Document:
    import pypdfium2

    try:
        with _pdfium, closing(pypdfium2.PdfDocument(path.read_bytes())) as pdf:
            title = pdf.get_metadata_value("Title").strip()
            pages = []
            for page in pdf:
                with closing(page):
                    pages.append(page.get_textpage().get_text_bounded())
    except pypdfium2.PdfiumError as error:
        raise UnreadableDocumentError(path, "it is damaged or needs a password") from error
    # PDFium leaves \x02 or \ufffe where it joined a word that was split across lines.
    text = "\n\n".join(" ".join(re.sub("[\x02\ufffe]", "", page).split()) for page in pages)
    if not any(map(str.isalpha, text)):
        raise UnreadableDocumentError(path, "it has no text, so it is probably a scan that needs OCR")
    return Document("" if FILLER_TITLE.fullmatch(title) else title, unicodedata.normalize("NFKC", text))


DOCUMENT_FORMATS: dict[str, Callable[[Path], Document]] = {
    ".txt": _plain,
    ".md": _markdown,
    ".markdown": _markdown,
    ".pdf": _pdf,
}
