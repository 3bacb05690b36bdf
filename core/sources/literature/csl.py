"""CSL JSON, the format of citation processors."""

from pathlib import Path
from typing import Any

from ..tabular.frames import as_text
from ..tabular.grid import Grid
from ..tabular.records import json_records
from .references import Reference, grid_of_references, year_in


def read_csl(path: Path) -> Grid | None:
    """One row for each entry; None if the file is some other JSON."""
    records, notes = json_records(path)
    if not any(isinstance(r.get("author"), list) or isinstance(r.get("issued"), dict) for r in records):
        return None
    if not all("type" in record for record in records):
        return None
    return grid_of_references(path.name, list(map(_reference, records))).noting(*notes)


def _reference(record: dict[str, Any]) -> Reference:
    def first(*keys: str) -> str:
        return next((as_text(record[key]) for key in keys if record.get(key)), "")

    people = record.get("author") or record.get("editor") or []
    return Reference(
        key=first("citation-key", "id"),
        title=first("title"),
        abstract=first("abstract"),
        authors="; ".join(map(_person, people if isinstance(people, list) else [people])),
        year=year_in(first("issued")),
        type=first("type"),
        publication=first("container-title", "publisher"),
        tags="; ".join(tag.strip() for tag in first("keyword").split(",")),
        doi=first("DOI"),
        url=first("URL"),
    )


def _person(name: object) -> str:
    if not isinstance(name, dict):
        return as_text(name)
    family = f"{name.get('non-dropping-particle') or ''} {name.get('family') or ''}".strip()
    return as_text(name.get("literal")) or ", ".join(filter(None, [family, as_text(name.get("given"))]))
