"""Which format a file is in. Its content decides; its suffix counts only where the content is silent."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

from ..errors import InputError
from ..pictures import SUFFIXES, is_picture
from .literature.bibtex import read_bibtex
from .literature.csl import read_csl
from .literature.ris import read_ris
from .literature.tagged import read_endnote, read_medline, read_refworks, read_web_of_science
from .literature.xml_libraries import read_endnote_xml, read_pubmed_xml, read_zotero_rdf
from .prose.document_files import DOCUMENT_FORMATS, WEB_PAGE
from .storage.compression import content_of, members_of, plain_name
from .storage.decoding import read_text
from .tabular.delimited import is_spaced
from .tabular.grid import Grid
from .tabular.table_files import JSON_START, TABLE_FORMATS, binary_reader

HEAD = 16_000  # bytes
# A tab between cells; or a number as a cell of its own, with no space before it as prose would have.
TABLE_ROW = re.compile(r"\S\t|[,;]-?\d+(\.\d+)?([,;]\S|$)")


@dataclass(frozen=True)
class Head:
    """The start of a file."""

    path: Path

    @cached_property
    def content(self) -> bytes:
        return content_of(self.path, 16)

    @cached_property
    def text(self) -> str:
        """Empty for a file that is no text."""
        try:
            return read_text(self.path, HEAD).text.replace("\xa0", " ")
        except InputError:
            return ""

    @cached_property
    def members(self) -> set[str]:
        return set(members_of(self.path)) if self.content.startswith(b"PK") else set()


@dataclass(frozen=True)
class Format:
    holds: Literal["archive", "arrays", "table", "references", "document", "picture"]
    suffixes: tuple[str, ...]
    sign: Callable[[Head], object]  # whether the content is surely of this format
    read: Callable[[Path], Grid | None] | None = None  # for references; None if it is a plain table after all


def _lines(*patterns: str) -> Callable[[Head], bool]:
    """The sign of a text that has a line starting with each of the `patterns`."""
    compiled = [re.compile(f"(?m)^{pattern}") for pattern in patterns]
    return lambda head: all(pattern.search(head.text) for pattern in compiled)


def _xml(tag: str) -> Callable[[Head], object]:
    return lambda head: head.text.lstrip().startswith("<") and tag in head.text


def _has_rows(head: Head) -> bool:
    """Spreadsheets and instruments save tables as .txt, so those and unknown suffixes are looked into."""
    lines = [line for line in head.text.split("\n")[:100] if line.strip()]
    rows = sum(bool(TABLE_ROW.search(line)) for line in lines)
    is_wide = len(head.text) > HEAD / 2 and rows == len(lines) == 1
    is_open = plain_name(head.path).suffix.lower() not in DOCUMENT_FORMATS.keys() - {".txt"}
    return is_open and (
        is_wide
        or rows > max(1, len(lines) / 2)
        or is_spaced("\n".join(lines if len(head.text) < HEAD / 2 else lines[:-1]))
    )


PICTURE = Format("picture", tuple(sorted(SUFFIXES)), lambda head: not head.text and is_picture(head.path))
DOCUMENT = Format(
    "document",
    tuple(DOCUMENT_FORMATS),
    lambda head: head.content.startswith(b"%PDF-") or {"word/document.xml", "content.xml"} & head.members,
)
TABLE = Format(
    "table", tuple(suffix for suffix in TABLE_FORMATS if suffix not in (".txt", ".json")), _has_rows
)
# In the order in which they are tried.
KNOWN_FORMATS = (
    Format(
        "arrays",
        (".npy", ".npz"),
        lambda head: (
            head.content.startswith(b"\x93NUMPY")
            or (
                head.path.suffix.lower() != ".zip"
                and head.members
                and all(name.endswith(".npy") for name in head.members)
            )
        ),
    ),
    Format("table", (), lambda head: binary_reader(head.path)),
    DOCUMENT,
    Format("archive", (".zip",), lambda head: head.members),
    PICTURE,
    Format("references", (".json",), lambda head: JSON_START.match(head.text), read_csl),
    Format(
        "references", (".nbib", ".medline"), _lines(r"PMID- ?\d", "(TI|BTI|OWN) {1,2}[-–] "), read_medline
    ),
    Format("references", (".ris",), _lines(r"\s*TY\s{1,2}[-–]\s", r"\s*(TI|T1|ER)\s{1,2}[-–]"), read_ris),
    Format("references", (".ciw",), _lines("PT [A-Z]$", "(TI |ER$)"), read_web_of_science),
    Format("references", (".enw",), _lines("%0 [A-Z]", "%T "), read_endnote),
    Format("references", (), _lines("RT [A-Z]", "T1 "), read_refworks),
    Format(
        "references",
        (".bib", ".bibtex"),
        _lines(r"\A(.{0,200}\n){0,20}?\s*@[A-Za-z]+\s*[{(][^,\s]*,\s*\w+\s*="),
        read_bibtex,
    ),
    Format("references", (".rdf",), _xml("<rdf:RDF"), read_zotero_rdf),
    Format("references", (), _xml("<PubmedArticle"), read_pubmed_xml),
    Format("references", (), _xml("<records>"), read_endnote_xml),
    Format("table", (), lambda head: head.path.suffix.lower() == ".xls" and "<table" in head.text.lower()),
    Format("document", (), lambda head: re.match(WEB_PAGE, head.text)),
    TABLE,
)
BY_SUFFIX = {suffix: each for each in KNOWN_FORMATS for suffix in each.suffixes}
# Their cells or examples may quote another format.
SAMPLED_TEXT = frozenset({".csv", ".tsv", ".tab", ".md", ".markdown"})


def recognise(path: Path, *, legacy: bool = False) -> Format | None:
    """None for a file of no known format."""
    head, suffix = Head(path), plain_name(path).suffix.lower()
    if legacy and suffix == ".txt":
        return TABLE if _has_rows(head) else DOCUMENT
    for each in KNOWN_FORMATS:
        is_quoted = (
            each.holds == "references"
            and suffix in SAMPLED_TEXT
            and not re.match(r"\s*([@%\[{<]|TY |PMID|FN |PT |RT )", head.text)
        )
        if not is_quoted and each.sign(head):
            return each
    return BY_SUFFIX.get(suffix)
