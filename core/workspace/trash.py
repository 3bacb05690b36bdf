"""Deleted maps wait here for 30 days, with all that they need."""

import time
from dataclasses import dataclass

from . import garbage_collection
from .blobs import Blobs
from .database import Database
from .entries import Entry, entry_from
from .guests import NotFoundError, team_only
from .uploads import Uploads

DAY = 24 * 3600.0
DAYS_KEPT = 30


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
        rows = self._database.read(
            "SELECT * FROM explorations WHERE deleted IS NOT NULL ORDER BY deleted DESC"
        )
        return [
            Deleted(entry_from(row), DAYS_KEPT - int((time.time() - row["deleted"]) // DAY)) for row in rows
        ]

    def put(self, key: str) -> None:
        """Its guests are shut out meanwhile. A map that never opened has nothing to keep."""
        team_only()
        self._database.write("UPDATE explorations SET deleted = ? WHERE key = ?", time.time(), key)
        if not self._database.read("SELECT 1 FROM all_steps WHERE exploration = ? LIMIT 1", key):
            self.remove(key)
        self.expire()

    def restore(self, key: str) -> None:
        """With its steps and its guest links."""
        self._database.write(
            "UPDATE explorations SET deleted = NULL, used = ? WHERE key = ?", time.time(), self._held(key)
        )

    def remove(self, key: str) -> None:
        """For good, with the uploaded files that no other map needs."""
        garbage_collection.delete(self._held(key), self._database, self._blobs, self._uploads)

    def expire(self) -> None:
        for (key,) in self._database.read(
            "SELECT key FROM explorations WHERE deleted < ?", time.time() - DAYS_KEPT * DAY
        ):
            garbage_collection.delete(key, self._database, self._blobs, self._uploads)

    def _held(self, key: str) -> str:
        team_only()
        if not self._database.read("SELECT 1 FROM explorations WHERE key = ? AND deleted IS NOT NULL", key):
            raise NotFoundError(f"There is no map {key!r} in the trash. Reload the page.")
        return key
