"""What the home page shows of each exploration. None of it needs the collection to be opened."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Points
from ..collection import Collection
from ..pictures import Picture
from .blobs import Blobs
from .database import Database
from .entries import Entry, entry_from
from .guests import team_only
from .states import portable

PICTURED = 48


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
    pictured = [item for item in collection.ids if item in collection.pictures]
    sample = [pictured[row] for row in np.random.default_rng(0).permutation(len(pictured))[:PICTURED]]
    pictures = {item: collection.pictures[item] for item in sample}
    return json.dumps(
        {
            "collection": name,
            "items": len(collection),
            "notes": len(collection.notes),
            "pictures": {item: [portable(p.path, blobs), p.digest] for item, p in pictures.items()},
        }
    )


def cards(database: Database) -> list[Card]:
    """The one used last comes first. A guest's copy is listed once they have taught it something."""
    team_only()
    rows = database.read(
        "SELECT explorations.*, label, inherited,"
        " (SELECT count(*) FROM steps WHERE steps.exploration = key) AS steps"
        " FROM explorations LEFT JOIN guests ON key = guests.exploration ORDER BY used DESC"
    )
    listed = []
    for row in rows:
        if row["label"] is None or row["steps"] > row["inherited"]:
            cover = json.loads(row["cover"] or "{}")
            about = cover.get("collection", row["name"]), cover.get("items", 0), cover.get("notes", 0)
            steps, head = (row["steps"] - 1, row["head"]) if row["steps"] else (0, None)
            listed.append(Card(entry_from(row), *about, steps, head, row["used"], row["label"]))
    return listed


def preview(entry: Entry, step: int, database: Database, blobs: Blobs) -> Preview | None:
    query = "SELECT state, cover FROM steps JOIN explorations ON key = exploration AND key = ? AND number = ?"
    for text, cover in database.read(query, entry.key, step):
        state = json.loads(text)
        row_of = {item: row for row, item in enumerate(blobs.json(state["ids"]))}
        pictures = json.loads(cover or "{}").get("pictures", {})
        return Preview(
            blobs.tensors(state["arrays"])["layout"],
            {row_of[item]: name for item, name in state["groups"].items()},
            {
                row_of[item]: Picture(blobs.folder.parent / Path(path), digest)
                for item, (path, digest) in pictures.items()
                if item in row_of
            },
        )
    return None
