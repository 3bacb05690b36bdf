"""Documents as RIS or BibTeX for a reference manager, in a file for each group."""

import re
from typing import Literal
from urllib.parse import quote

from ..arrays import Mask
from ..collection import Collection
from ..errors import InputError
from ..names import unique
from ..snapshot import Snapshot
from .folders import by_group

Format = Literal["ris", "bib"]
Entry = dict[str, str]

HEADERS = {  # under which each field may stand, in lower case
    "authors": ("authors", "author"),
    "year": ("year", "publication year"),
    "publication": ("publication", "journal", "source title", "publication title"),
    "type": ("type", "item type", "document type"),
    "tags": ("tags", "keywords"),
    "doi": ("doi",),
    "url": ("url", "link"),
}
TYPES = {  # by a part of the source's own word: RIS's and BibTeX's
    "chap|section|incollection": ("CHAP", "incollection"),
    "conf|proceedings|cpaper": ("CPAPER", "inproceedings"),
    "thes": ("THES", "phdthesis"),
    "report|rprt": ("RPRT", "techreport"),
    "book": ("BOOK", "book"),
    "jour|article": ("JOUR", "article"),
    "": ("GEN", "misc"),
}
SPECIAL = {
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "~": r"\textasciitilde{}",
}
SPECIAL |= {"^": r"\textasciicircum{}"} | {mark: "\\" + mark for mark in "&%$#_"}


def citations_by_group(snapshot: Snapshot, kind: Format, shown: Mask | None = None) -> dict[str, str]:
    """Each file's text, by its path. An entry's keywords also name its group, and how it came by that."""
    if snapshot.collection.kind != "documents":
        raise InputError(f"“{snapshot.collection.name}” holds no documents to cite.")
    write, files = _as_ris if kind == "ris" else _as_bibtex, {}
    for path, items in by_group(snapshot, shown).items():
        entries = [_entry(snapshot.collection, item) for item in items]
        group, source = snapshot.labels.loc[items[0], ["group", "source"]]
        files[f"{path}.{kind}"] = write(entries, f"{_one_line(group)} ({source})")
    return files


def _entry(collection: Collection, item: str) -> Entry:
    cells = {str(name).lower(): cell for name, cell in collection.metadata.loc[item].dropna().items()}
    entry = {
        field: next((cells[name] for name in names if name in cells), "") for field, names in HEADERS.items()
    }
    title = collection.title(item)
    entry |= {"id": item, "title": title, "abstract": collection.texts[item].removeprefix(title)}
    return {
        field: _one_line(f"{cell:.0f}" if isinstance(cell, float) else cell) for field, cell in entry.items()
    }


def _one_line(cell: object) -> str:
    return " ".join(str(cell).split())


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split(";") if part.strip()]


def _types(entry: Entry) -> tuple[str, str]:
    return next(types for pattern, types in TYPES.items() if re.search(pattern, entry["type"].lower()))


def _as_ris(entries: list[Entry], keyword: str) -> str:
    import rispy

    def record(entry: Entry) -> dict[str, object]:
        fields = {field: entry[field] for field in ("id", "title", "year", "abstract", "doi")} | {
            "type_of_reference": _types(entry)[0],
            "secondary_title": entry["publication"],
        }
        lists = {"authors": _parts(entry["authors"]), "keywords": [*_parts(entry["tags"]), keyword]}
        return {
            name: value for name, value in (fields | lists | {"urls": _parts(entry["url"])}).items() if value
        }

    # rispy numbers its records, which is no part of the format.
    return re.sub(r"^\d+\.\n", "", rispy.dumps([record(entry) for entry in entries]), flags=re.MULTILINE)


def _as_bibtex(entries: list[Entry], keyword: str) -> str:
    import bibtexparser
    from bibtexparser.model import Entry as Block
    from bibtexparser.model import Field

    keys = unique(re.sub(r"[^\w:.-]", "-", entry["id"], flags=re.ASCII) for entry in entries)

    def block(entry: Entry, key: str) -> Block:
        kind = _types(entry)[1]
        texts = {field: entry[field] for field in ("title", "year", "abstract")} | {
            "author": " and ".join(_parts(entry["authors"])),
            "journal" if kind in ("article", "misc") else "booktitle": entry["publication"],
            "keywords": ", ".join([*_parts(entry["tags"]), keyword]),
        }
        fields = {name: text.translate(str.maketrans(SPECIAL)) for name, text in texts.items()}
        fields |= {
            name: re.sub(r"[{}\\]", lambda mark: quote(mark[0]), entry[name]) for name in ("doi", "url")
        }
        return Block(
            kind, re.sub(r" \((\d+)\)$", r"-\1", key), [Field(*each) for each in fields.items() if each[1]]
        )

    return bibtexparser.write_string(bibtexparser.Library(list(map(block, entries, keys))))
