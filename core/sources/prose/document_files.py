"""One text, Markdown, PDF, Word or HTML file -> its title and text."""

import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import InputError
from ...limits import MAX_PAGES, MAX_TEXT
from ..storage.compression import members_of
from ..storage.decoding import read_text
from ..storage.isolation import ParserError, isolated
from ..storage.markup import parse_xml

FRONT_MATTER = re.compile(r"--- *\n(\w[^\n]*:.*?)\n--- *\n", re.DOTALL)
LINK = re.compile(r"!?\[([^\][\n]*)\]\([^)\n]*\)")
# What programs write as a PDF's title when its author gave none.
FILLER_TITLE = re.compile(r"(?i)untitled.*|microsoft \w+ - .*|powerpoint presentation|.*\.\w{2,4}|\S*")
WEB_PAGE = r"(?i)\A\W{0,8}(<\?xml[^>]*>\s*)?<(!doctype html|html)"
FURNITURE = (
    "title, script, style, noscript, template, svg, nav, aside, footer, button, select, iframe, "
    "body > header, "
    "[hidden], [role=navigation], [role=banner], [role=contentinfo], .menu, #menu, .nav, #nav, "
    ".navbar, .sidebar"
)
BLOCKS = [
    "p",
    "div",
    "br",
    "li",
    "tr",
    "td",
    "th",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "section",
    "blockquote",
    "pre",
]
MARKUP = 10  # bytes of a file for each character of text that it may hold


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


def read_document(path: Path, meanwhile: Callable[[int, int], None] = lambda page, pages: None) -> Document:
    """The title is the one that the file declares, else the file's name. `meanwhile` hears of pages."""
    try:
        reader = _reader_of(path)
        document = _pdf(path, meanwhile) if reader is _pdf else reader(path)
    except OSError as error:
        raise UnreadableDocumentError(path, f"it cannot be opened ({error.strerror})") from error
    if not document.text.strip():
        raise UnreadableDocumentError(path, "it is empty")
    _check_length(path, len(document.text))
    title = document.title or path.stem.encode(errors="replace").decode()
    return replace(document, title=title, text=unicodedata.normalize("NFC", document.text.strip()))


def _reader_of(path: Path) -> Callable[[Path], Document]:
    """By its content where that tells, else by its suffix."""
    with path.open("rb") as file:
        head = file.read(1024)
    if b"%PDF-" in head[:20]:
        return _pdf
    if head.startswith(b"PK\x03\x04"):
        return _office
    return (
        _web_page if re.search(WEB_PAGE.encode(), head) else DOCUMENT_FORMATS.get(path.suffix.lower(), _plain)
    )


def _check_length(path: Path, characters: int) -> None:
    if characters > MAX_TEXT:
        raise UnreadableDocumentError(
            path, f"it has more than {MAX_TEXT:,} characters, so split it into parts"
        )


def _plain(path: Path) -> Document:
    _check_length(path, path.stat().st_size // 4)  # no character takes more bytes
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


def _web_page(path: Path) -> Document:
    """The main text, without menus, scripts and the like."""
    from bs4 import BeautifulSoup

    document = _plain(path)
    page = BeautifulSoup(document.text, "html.parser")
    title = " ".join(heading.get_text().split()) if (heading := page.find("title") or page.find("h1")) else ""
    for part in page.select(FURNITURE):
        part.extract()
    for block in page.find_all(BLOCKS):
        block.insert(0, "\0")
        block.append("\0")
    articles = page.find_all("article")
    body = page.select_one("main, [role=main]") or (articles[0] if len(articles) == 1 else page)
    text = "\n\n".join(filter(None, (" ".join(block.split()) for block in body.get_text().split("\0"))))
    return replace(
        document, title=title, text=text if text.startswith(title) or not text else f"{title}\n\n{text}"
    )


def _office(path: Path) -> Document:
    """Of Word or LibreOffice: paragraphs and tables, without headers, comments and deleted text."""
    members = members_of(path)
    part = next((name for name in ("word/document.xml", "content.xml") if name in members), None)
    if part is None:
        raise UnreadableDocumentError(path, "it is damaged or needs a password")
    _check_length(path, members[part] // MARKUP)
    try:
        with zipfile.ZipFile(path) as archive:
            root = parse_xml(path.name, archive.read(part).decode())
            has_title = 0 < members.get("docProps/core.xml", 0) < MAX_TEXT
            about = parse_xml(path.name, archive.read("docProps/core.xml").decode()) if has_title else root
    except (InputError, zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, EOFError) as error:
        raise UnreadableDocumentError(path, "it is damaged or needs a password") from error
    for element in root.iter():
        if element.tag in ("delText", "instrText", "Fallback", "annotation", "tracked-changes"):
            element[:], element.text = [], ""
        elif element.tag in ("tab", "br", "s", "line-break", "p", "h"):
            element.tail = ("\0" if element.tag in ("p", "h") else " ") + (element.tail or "")
    text = "\n\n".join(
        filter(None, (" ".join(each.split()) for each in "".join(root.itertext()).split("\0")))
    )
    title = (about.findtext("title") or "").strip()
    return Document("" if FILLER_TITLE.fullmatch(title) else title, text)


def _pdf(path: Path, meanwhile: Callable[[int, int], None] = lambda page, pages: None) -> Document:
    pages, count, length = list[str](), 0, 0
    try:
        with closing(isolated("pdf", path, lambda: meanwhile(len(pages), count))) as pieces:
            title, count = next(pieces)
            if count > MAX_PAGES:
                raise UnreadableDocumentError(
                    path, f"it has {count:,} pages and the limit is {MAX_PAGES:,}, so split it into parts"
                )
            for page in pieces:
                pages.append(page)
                _check_length(path, length := length + len(page))
    except ParserError as error:
        raise UnreadableDocumentError(path, "it is damaged or needs a password") from error
    # PDFium leaves \x02 or \ufffe where it joined a word that was split across lines.
    text = "\n\n".join(" ".join(re.sub("[\x02\ufffe]", "", page).split()) for page in pages)
    if not any(map(str.isalpha, text)):
        raise UnreadableDocumentError(path, "it has no text, so it is probably a scan that needs OCR")
    return Document(
        "" if FILLER_TITLE.fullmatch(title.strip()) else title.strip(), unicodedata.normalize("NFKC", text)
    )


DOCUMENT_FORMATS: dict[str, Callable[[Path], Document]] = {
    ".txt": _plain,
    ".md": _markdown,
    ".markdown": _markdown,
    ".pdf": _pdf,
    **dict.fromkeys((".html", ".htm", ".xhtml"), _web_page),
    **dict.fromkeys((".docx", ".odt"), _office),
}
