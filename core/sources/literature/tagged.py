"""Formats with a tag at the start of each line: PubMed's, Web of Science's, EndNote's and RefWorks'."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from ..storage.decoding import read_text
from ..tabular.grid import Grid
from .references import Reference, grid_of_references, reference_from


@dataclass(frozen=True)
class Tagged:
    line: str  # a pattern for the tag and the text; any other line carries on the one above
    first: str  # the tag that opens a record
    tags: dict[str, str]  # for each field of `Reference`, its tags, the best first
    lists: str = ""  # the tags under which each further line is one more value

    def __call__(self, path: Path) -> Grid:
        decoded = read_text(path)
        records: list[dict[str, list[str]]] = []
        tag, pattern = "", re.compile(self.line)
        for line in decoded.text.split("\n"):
            found = pattern.fullmatch((line := line.replace("\xa0", " ")).rstrip())
            tag = found[1] if found else tag
            if found and tag == self.first:
                records.append(defaultdict(list))
            if records and (found or tag in self.lists.split()):
                records[-1][tag].append((found[2] or "") if found else line.strip())
            elif records and line.strip():
                records[-1][tag][-1] += f" {line.strip()}"
        return grid_of_references(path.name, list(map(self._reference, records))).noting(*decoded.notes)

    def _reference(self, record: dict[str, list[str]]) -> Reference:
        def values(field: str) -> list[str]:
            found = (
                [v for v in record[tag] if v and (field != "doi" or "10." in v)]
                for tag in self.tags.get(field, "").split()
            )
            return next(filter(None, found), [])

        return reference_from(values)


read_medline = Tagged(
    r"([A-Z]{2,4}) {0,2}[-–](?: (.*))?",
    "PMID",
    {
        "key": "PMID",
        "title": "TI BTI",
        "abstract": "AB OAB",
        "authors": "FAU AU CN",
        "year": "DP",
        "type": "PT",
    }
    | {"publication": "JT TA", "tags": "OT MH", "doi": "LID AID"},
)
read_web_of_science = Tagged(
    r"([A-Z][A-Z0-9])(?: (.*))?",
    "PT",
    {"title": "TI", "abstract": "AB", "authors": "AF AU", "year": "PY EA", "type": "DT", "publication": "SO"}
    | {"tags": "DE ID", "doi": "DI"},
    lists="AU AF",
)
read_endnote = Tagged(
    r"%(\S)(?: (.*))?",
    "0",
    {
        "key": "F",
        "title": "T",
        "abstract": "X",
        "authors": "A E",
        "year": "D 8",
        "type": "0",
        "publication": "J B I",
    }
    | {"tags": "K", "doi": "R", "url": "U"},
    lists="K",
)
read_refworks = Tagged(
    r"([A-Z][A-Z0-9])(?: (.*))?",
    "RT",
    {"key": "ID", "title": "T1", "abstract": "AB", "authors": "A1 A2", "year": "YR FD", "type": "RT"}
    | {"publication": "JF JO T2 PB", "tags": "K1", "doi": "DO", "url": "UL LK"},
)
