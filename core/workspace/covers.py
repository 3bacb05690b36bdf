"""What the home page shows of each exploration. None of it needs the collection to be opened."""

import json
import sqlite3
from dataclasses import dataclass

import numpy as np

from ..arrays import Points
from ..collection import Collection
from ..pictures import Picture
from .blobs import Blobs
from .database import Database
from .entries import Entry, entry_from
from .guests import team_only
from .states import load_pictures, save_pictures
from .stored_history import StoredHistory

PICTURED = 48  # items that show their picture in a preview


@dataclass(frozen=True)
class Card:
    entry: Entry
    collection: str  # its name
    items: int
    notes: int
    steps: int  # besides the first map
    head: int | None  # None until there is a first map
    used: float
    guest: str | None  # for a guest's copy, the label of their link


@dataclass(frozen=True, eq=False)
class Preview:
    layout: Points
    groups: dict[int, str]  # by row
    pictures: dict[int, Picture]  # of a sample, by row


def cover_text(collection: Collection, name: str, blobs: Blobs) -> str:
    """The JSON that `cards` and `preview` later read in place of the collection, which is called `name`."""
    pictured = [item for item in collection.ids if item in collection.pictures]
    sample = [pictured[row] for row in np.random.default_rng(0).permutation(len(pictured))[:PICTURED]]
    pictures = {item: collection.pictures[item] for item in sample}
    return json.dumps(
        {
            "collection": name,
            "items": len(collection),
            "notes": len(collection.notes),
            "pictures": save_pictures(pictures, blobs),
        }
    )


def cards(database: Database) -> list[Card]:
    """The one used last comes first. A guest's copy is listed once they have taught it something."""
    team_only()
    rows = database.read(
        "SELECT explorations.*, label, inherited,"
        " base_steps + (SELECT count(*) FROM steps WHERE steps.exploration = key) AS steps,"
        " (SELECT count(*) FROM explorations AS later JOIN steps ON steps.exploration = later.key"
        " WHERE later.collection = explorations.key AND later.shelved IS NULL AND number) AS later_steps"
        " FROM explorations LEFT JOIN guests ON key = guests.exploration"
        " WHERE deleted IS NULL AND collection IS NULL ORDER BY used DESC"
    )
    return [
        _card(row)
        for row in rows
        if row["label"] is None or row["steps"] + row["later_steps"] > row["inherited"]
    ]


def preview(entry: Entry, step: int, database: Database, blobs: Blobs) -> Preview | None:
    """The map as `step` left it; None if there is no such step."""
    history = StoredHistory(entry.key, database, blobs)
    if step >= len(steps := history.steps()):
        return None
    ((cover,),) = database.read("SELECT cover FROM explorations WHERE key = ?", entry.key)
    record, (groups, _) = history.record(steps[step].drawing), history.log().at(steps[step].logged or 0)
    row_of = {item: row for row, item in enumerate(blobs.json(record["ids"]))}
    pictures = load_pictures(json.loads(cover or "{}").get("pictures", {}), blobs)
    return Preview(
        blobs.tensors(record["arrays"])["layout"],
        {row_of[item]: name for item, name in groups.items() if item in row_of},
        {row_of[item]: picture for item, picture in pictures.items() if item in row_of},
    )


def _card(row: sqlite3.Row) -> Card:
    cover = json.loads(row["cover"] or "{}")
    return Card(
        entry=entry_from(row),
        collection=cover.get("collection", row["name"]),
        items=cover.get("items", 0),
        notes=cover.get("notes", 0),
        steps=max(row["steps"] - 1, 0) + row["later_steps"],
        head=row["head"] if row["steps"] else None,
        used=row["used"],
        guest=row["label"],
    )
