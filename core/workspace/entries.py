"""An exploration as the catalogue lists it, and its row in the database."""

import json
import os
import secrets
import sqlite3
import time
from dataclasses import dataclass, field, replace

from .._questions import FIRST_NAME, Question
from ..collection import Kind
from ..encoders.backbones import as_first_released
from ..encoders.texts import DEFAULT_MODEL
from ..errors import InputError
from ..sources import Options
from .database import Database

UPLOADED = "upload:"
MAX_NAME = 200
_ROWS = {
    "steps": "number, step, state",
    "log": "position, entry",
    "galaxy_steps": "number, summary, choices, undone",
}


@dataclass(frozen=True)
class Entry:
    key: str
    name: str
    source: str  # an absolute path; for a sample, its name; for an upload, `UPLOADED` and its key
    options: Options
    is_sample: bool
    subset: str | None  # the blob that lists its items, where it has only some of the source's
    seed: int
    kind: Kind | None = field(default=None, compare=False)  # None until it has been opened
    model: str | None = field(default=None, compare=False)  # that read it, once it has been opened
    # How it is read now, once that differs from the `options` that it was opened with and is still found by.
    choices: Options | None = field(default=None, compare=False)
    # Counts the times that changes of its source were taken in.
    revision: int = field(default=0, compare=False)
    # For a later question, the key of its map. All else but its own `key` is then the map's.
    collection: str | None = field(default=None, compare=False)

    @property
    def map_key(self) -> str:
        """The key under which its source, its items' identities and its links are kept."""
        return self.collection or self.key

    @property
    def reading(self) -> Options:
        return replace(self.choices or self.options, backbone=self.backbone)

    @property
    def is_path(self) -> bool:
        """Whether its source is a file or folder outside the workspace."""
        return not self.is_sample and self.upload is None and self.source != "python"

    @property
    def is_lost(self) -> bool:
        """Whether it was made from a file or folder that is no longer there."""
        return self.is_path and self.kind is not None and not os.path.exists(self.source)  # noqa: PTH110 - never raises

    @property
    def backbone(self) -> str | None:
        """The model to read it with: a map keeps its own, whatever becomes the default."""
        if self.model or self.kind not in ("images", "documents"):
            return self.model or self.options.backbone
        if self.kind == "images":  # opened under schema 1, which kept no model
            return as_first_released(self.options.backbone)
        return self.options.backbone or DEFAULT_MODEL

    @property
    def table_upload(self) -> str | None:
        """The key of the upload that holds its attached table, if it has one."""
        table = self.reading.metadata
        return table.removeprefix(UPLOADED) if isinstance(table, str) and table.startswith(UPLOADED) else None

    @property
    def upload(self) -> str | None:
        """The key of the upload that it reads, if it reads one."""
        return self.source.removeprefix(UPLOADED) if self.source.startswith(UPLOADED) else None


def entry_from(row: sqlite3.Row) -> Entry:
    """From a row of the table `explorations`."""
    return Entry(
        key=row["key"],
        name=row["name"],
        source=row["source"],
        options=options_from(row["options"]),
        is_sample=bool(row["sample"]),
        subset=row["subset"],
        seed=row["seed"],
        kind=row["kind"],
        model=row["model"],
        choices=options_from(row["choices"]) if row["choices"] else None,
        revision=row["revision"],
    )


def insert(connection: sqlite3.Connection, entry: Entry) -> None:
    """As an exploration with no steps yet."""
    origin = entry.source, options_text(entry.options), entry.is_sample, entry.subset
    choices = entry.choices and options_text(entry.choices)
    connection.execute(
        "INSERT INTO explorations (key, name, source, options, sample, subset, seed, model, "
        "choices, revision, used)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [entry.key, entry.name, *origin, entry.seed, entry.model, choices, entry.revision, time.time()],
    )


def copy(connection: sqlite3.Connection, key: str, new_key: str, name: str) -> None:
    """Copy a map with its questions. The copy shares every file, and the steps and labels so far."""
    _copy_row(connection, key, new_key, name, None)
    query = "SELECT key FROM explorations WHERE collection = ? AND shelved IS NULL ORDER BY rowid"
    for (question,) in connection.execute(query, [key]).fetchall():
        _copy_row(connection, question, secrets.token_hex(5), "", new_key)


def insert_question(connection: sqlite3.Connection, map_key: str, question: Question) -> str:
    """Add a later question to a map, with no steps yet, and return its key."""
    key = secrets.token_hex(5)
    connection.execute(
        "INSERT INTO explorations (key, name, source, options, sample, seed, used, collection, question,"
        " ordered) VALUES (?, '', '', '{}', 0, 0, ?, ?, ?, ?)",
        [key, time.time(), map_key, question.name, question.is_ordered],
    )
    return key


def _copy_row(connection: sqlite3.Connection, key: str, new_key: str, name: str, map_key: str | None) -> None:
    kept = (
        "source, options, sample, subset, seed, kind, model, choices, register, revision, cover, head, tip,"
        " design, question, ordered, shelved, base, base_steps, base_log"
    )
    connection.execute(
        f"INSERT INTO explorations (key, name, used, collection, {kept})"
        f" SELECT ?, ?, ?, ?, {kept} FROM explorations WHERE key = ?",
        [new_key, name, time.time(), map_key, key],
    )
    # A copy of a copy shares the same base. Steps that have yet to be converted are rewritten, so not shared.
    connection.execute(
        "UPDATE explorations SET base = :old, base_log = (SELECT count(*) FROM log WHERE exploration = :old),"
        " base_steps = (SELECT count(*) FROM steps WHERE exploration = :old)"
        " WHERE key = :new AND base IS NULL AND (SELECT json_extract(step, '$.logged') FROM steps"
        " WHERE exploration = :old ORDER BY number DESC LIMIT 1) IS NOT NULL",
        {"old": key, "new": new_key},
    )
    (is_shared,) = connection.execute(
        "SELECT base = ? FROM explorations WHERE key = ?", [key, new_key]
    ).fetchone()
    for table, columns in _ROWS.items():
        if not is_shared or table == "galaxy_steps":
            connection.execute(
                f"INSERT INTO {table} (exploration, {columns})"
                f" SELECT ?, {columns} FROM {table} WHERE exploration = ?",
                [new_key, key],
            )


def keys_of(database: Database, map_key: str) -> dict[str, str]:
    """Return the key of each of a map's questions, by name, the oldest first. Deleted ones are left out."""
    query = (
        "SELECT question, key FROM explorations WHERE (key = ?1 OR collection = ?1) AND shelved IS NULL"
        " ORDER BY rowid"
    )
    return {name or FIRST_NAME: key for name, key in database.read(query, map_key)}


def map_key_of(database: Database, key: str) -> str:
    """Return the key of the map that a later question belongs to. Any other `key` is returned as it is."""
    query = "SELECT collection FROM explorations WHERE key = ? AND collection IS NOT NULL"
    return next((found for (found,) in database.read(query, key)), key)


def rows_of(connection: sqlite3.Connection, key: str) -> list[str]:
    """Return `key`, and the keys of its later questions, deleted ones too."""
    query = "SELECT key FROM explorations WHERE key = ?1 OR collection = ?1"
    return [own for (own,) in connection.execute(query, [key])]


def unshare(connection: sqlite3.Connection, key: str) -> None:
    """Give an exploration steps and labels that no other reads, so that they can be rewritten or deleted.

    The copy that shares the most of them gets its own, and becomes the base of the other copies.
    """
    query = "SELECT key FROM explorations WHERE base = ? ORDER BY base_steps DESC, base_log DESC LIMIT 1"
    for (heir,) in connection.execute(query, [key]).fetchall():
        _take_over(connection, heir)
        connection.execute("UPDATE explorations SET base = ? WHERE base = ?", [heir, key])
    _take_over(connection, key)


def _take_over(connection: sqlite3.Connection, key: str) -> None:
    for table, is_shared in (("steps", "number < base_steps"), ("log", "position < base_log")):
        connection.execute(
            f"INSERT INTO {table} (exploration, {_ROWS[table]}) SELECT key, {_ROWS[table]}"
            f" FROM explorations JOIN {table} ON exploration = base AND {is_shared} WHERE key = ?",
            [key],
        )
    connection.execute(
        "UPDATE explorations SET base = NULL, base_steps = 0, base_log = 0 WHERE key = ?", [key]
    )


def checked_name(name: str) -> str:
    """A name that a person typed, on one line. An empty or overlong one is an `InputError`."""
    name = " ".join(name.encode(errors="replace").decode().split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"A name has 1 to {MAX_NAME} characters, and this one has {len(name):,}.")
    return name


def options_text(options: Options) -> str:
    """JSON of the choices that were made, so that a later version may add options."""
    return json.dumps(options.given)


def options_from(text: str) -> Options:
    """The inverse of `options_text`."""
    return Options.of(json.loads(text))
