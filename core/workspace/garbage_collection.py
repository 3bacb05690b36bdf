"""Explorations share their files, so a file goes only when the last one that needs it has gone."""

import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from .blobs import BLOB_NAME, Blobs, MissingBlobError
from .database import Database
from .entries import UPLOADED, rows_of, unshare
from .uploads import Uploads

ABANDONED = 24 * 3600.0  # seconds after which an upload that no map uses is taken to be given up
# A guest's copy that nobody can open any more, and in which nothing was taught.
DROP_IDLE_COPIES = """DELETE FROM explorations WHERE key IN (
    SELECT exploration FROM guests WHERE link IS NULL AND NOT EXISTS (
        SELECT 1 FROM explorations AS own WHERE guests.exploration IN (own.key, own.collection) AND (
            own.key IN (SELECT base FROM explorations) OR EXISTS (
                SELECT 1 FROM steps WHERE steps.exploration = own.key
                AND (own.collection IS NOT NULL OR number >= inherited)))))"""


@dataclass(frozen=True)
class Needs:
    blobs: set[str]
    uploads: set[str]
    outside: set[str]  # the folders of added pictures that lie outside the workspace


def needs(connection: sqlite3.Connection, blobs: Blobs) -> Needs:
    """The blobs and the uploads that any exploration names."""
    found = Needs(set(), set(), set())
    for source, subset, register in connection.execute("SELECT source, subset, register FROM explorations"):
        found.blobs.update(BLOB_NAME.findall(f"{subset} {register}"))
        found.uploads.update([source.removeprefix(UPLOADED)] if source.startswith(UPLOADED) else [])
    for (table,) in connection.execute("SELECT json_extract(choices, '$.metadata') FROM explorations"):
        found.uploads.update([table.removeprefix(UPLOADED)] if table and table.startswith(UPLOADED) else [])
    for (state,) in connection.execute("SELECT DISTINCT state FROM steps"):
        found.blobs.update(BLOB_NAME.findall(state))
    query = "SELECT DISTINCT value FROM steps, json_each(steps.state, '$.additions')"
    for (name,) in connection.execute(query).fetchall():
        try:
            addition = blobs.json(name)
        except MissingBlobError:  # one damaged map must not stop every deletion, its own least of all
            continue
        found.blobs.add(addition["arrays"])
        for path, *_ in addition["pictures"].values():
            found.outside.update([str(Path(path).parent)] if Path(path).is_absolute() else [])
            found.uploads.update(re.findall(r"^uploads/(\w+)", path))
    return found


def delete(key: str, database: Database, blobs: Blobs, uploads: Uploads) -> None:
    """The exploration `key` with its steps and links, and then the files that nothing needs any more."""
    with database.transaction() as connection:
        had = needs(connection, blobs).uploads
        for own in rows_of(connection, key):
            unshare(connection, own)
        connection.execute("DELETE FROM explorations WHERE key = ?", [key])
        connection.execute(DROP_IDLE_COPIES)
    with suppress(Timeout), files_held(database, 2):  # what a backup is reading goes the next time
        # Blobs are written under the database's lock, so none goes between being written and being recorded.
        with database.transaction() as connection:
            needed = needs(connection, blobs)
            for path in blobs.folder.glob("*"):
                if path.name not in needed.blobs:
                    path.unlink()
        for upload in had - needed.uploads:
            uploads.remove(upload)


def drop_unused_uploads(database: Database, blobs: Blobs, uploads: Uploads, also: str | None = None) -> None:
    """Those that were given up, and `also` this one, unless a map needs it."""
    query = "SELECT key FROM uploads WHERE used < ? OR key = ?"
    if candidates := {key for (key,) in database.read(query, time.time() - ABANDONED, also)}:
        with suppress(Timeout), files_held(database, 2):
            with database.transaction() as connection:
                needed = needs(connection, blobs).uploads
            for upload in candidates - needed:
                uploads.remove(upload)


@contextmanager
def files_held(database: Database, seconds: float = -1) -> Iterator[None]:
    """Meanwhile no other thread or process removes a file. It waits so many `seconds` for its turn."""
    with FileLock(database.path.with_name("files.lock"), timeout=seconds):
        yield
