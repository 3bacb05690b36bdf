"""Deleted maps and questions wait here for 30 days, with all that they need."""

import time
from dataclasses import dataclass, replace
from sqlite3 import Row

from .._questions import FIRST_NAME
from ..names import unique
from . import garbage_collection
from .blobs import Blobs
from .database import Database
from .entries import Entry, entry_from, keys_of
from .guests import NotFoundError, team_only
from .uploads import Uploads

DAY = 24 * 3600.0
DAYS_KEPT = 30
_DELETED_MAPS = "SELECT * FROM explorations WHERE deleted IS NOT NULL"
_DELETED_QUESTIONS = """SELECT map.*, own.key AS own, own.question AS own_question, own.shelved AS own_shelved
    FROM explorations AS own JOIN explorations AS map ON map.key = coalesce(own.collection, own.key)
    WHERE own.shelved AND map.deleted IS NULL"""


@dataclass(frozen=True)
class Deleted:
    entry: Entry
    days_left: int


class Trash:
    def __init__(self, database: Database, blobs: Blobs, uploads: Uploads) -> None:
        self._database, self._blobs, self._uploads = database, blobs, uploads

    def contents(self) -> list[Deleted]:
        """The one deleted last comes first."""
        team_only()
        self.expire()
        found = [(entry_from(row), row["deleted"]) for row in self._database.read(_DELETED_MAPS)]
        for row in self._database.read(_DELETED_QUESTIONS):
            name = f"{row['name']} / {row['own_question'] or FIRST_NAME}"
            found.append((replace(entry_from(row), key=row["own"], name=name), row["own_shelved"]))
        found.sort(key=lambda each: -each[1])
        return [Deleted(entry, DAYS_KEPT - int((time.time() - when) // DAY)) for entry, when in found]

    def put(self, key: str) -> None:
        """Its guests are shut out meanwhile. A map that never opened has nothing to keep."""
        team_only()
        self._database.write("UPDATE explorations SET deleted = ? WHERE key = ?", time.time(), key)
        if not self._database.read("SELECT 1 FROM all_steps WHERE exploration = ? LIMIT 1", key):
            self.remove(key)
        self.expire()

    def restore(self, key: str) -> None:
        """Bring back a map with its steps and its guest links, or a question with its labels."""
        row = self._held(key)
        if row["deleted"]:
            self._database.write(
                "UPDATE explorations SET deleted = NULL, used = ? WHERE key = ?", time.time(), key
            )
            return
        taken = keys_of(self._database, row["collection"] or key)
        (name,) = unique([row["question"] or FIRST_NAME], taken=taken)
        self._database.write("UPDATE explorations SET shelved = NULL, question = ? WHERE key = ?", name, key)

    def remove(self, key: str) -> None:
        """For good, with the uploaded files that no other map needs."""
        self._remove(self._held(key))

    def expire(self) -> None:
        query = "SELECT * FROM explorations WHERE coalesce(deleted, nullif(shelved, 0)) < ?"
        for row in self._database.read(query, time.time() - DAYS_KEPT * DAY):
            self._remove(row)

    def _remove(self, row: Row) -> None:
        if row["deleted"] or row["collection"]:
            garbage_collection.delete(row["key"], self._database, self._blobs, self._uploads)
        else:  # a first question's steps hold the added items, so it is only put out of reach
            self._database.write("UPDATE explorations SET shelved = 0 WHERE key = ?", row["key"])

    def _held(self, key: str) -> Row:
        team_only()
        for row in self._database.read(
            "SELECT * FROM explorations WHERE key = ? AND (deleted OR shelved)", key
        ):
            return row
        raise NotFoundError(f"There is no map {key!r} in the trash. Reload the page.")
