"""A `History` that survives a restart."""

import json
import sqlite3
import time
from dataclasses import asdict, replace
from threading import Lock
from weakref import WeakKeyDictionary

from cachetools import LRUCache

from ..errors import InputError
from ..history import Cursor, State, Step
from .blobs import Blobs
from .database import Database
from .states import load_state, save_state

DELETED = "This map has just been deleted. Choose another on the home page."
REMEMBERED_HISTORIES = 32  # of each workspace

# A server opens a history for every request. Steps never change, so each is parsed once and then shared;
# otherwise every request would cost time and memory in proportion to the length of the history.
_parsed: WeakKeyDictionary[Database, LRUCache[str, list[Step]]] = WeakKeyDictionary()
_parsed_lock = Lock()


class StoredHistory:
    """Of the exploration `key`. Any number of these, in any process, may read it and add to it at once."""

    def __init__(self, key: str, database: Database, blobs: Blobs) -> None:
        self._key, self._database, self._blobs = key, database, blobs
        with _parsed_lock:
            self._steps = _parsed.setdefault(database, LRUCache(REMEMBERED_HISTORIES)).setdefault(key, [])

    @property
    def cursor(self) -> Cursor:
        return Cursor(*self._row("SELECT head, tip FROM explorations WHERE key = ?"))

    @cursor.setter
    def cursor(self, cursor: Cursor) -> None:
        with self._database.transaction() as connection:
            move_cursor(connection, self._key, cursor)

    def steps(self) -> list[Step]:
        query = "SELECT step FROM steps WHERE exploration = ? AND number >= ? ORDER BY number"
        fresh = [_step(text) for (text,) in self._database.read(query, self._key, len(self._steps))]
        with _parsed_lock:  # another thread may have read some of them meanwhile
            self._steps += [step for step in fresh if step.number >= len(self._steps)]
            return list(self._steps)

    def state(self, number: int) -> State:
        query = "SELECT state FROM steps WHERE exploration = ? AND number = ?"
        return load_state(json.loads(self._row(query, number)["state"]), self._blobs)

    def append(self, step: Step, state: State) -> Step:
        with self._database.transaction() as connection:
            if not connection.execute(
                "SELECT 1 FROM explorations WHERE key = ? AND deleted IS NULL", [self._key]
            ).fetchone():
                raise InputError(DELETED)
            (number,) = connection.execute(
                "SELECT count(*) FROM steps WHERE exploration = ?", [self._key]
            ).fetchone()
            if step.parent is None and number:  # someone else has just drawn the same first map
                return self.steps()[0]
            step = replace(step, number=number)
            insert_step(connection, self._key, step, state, self._blobs)
            move_cursor(connection, self._key, Cursor(number, number))
        return step

    def _row(self, query: str, *values: object) -> sqlite3.Row:
        for row in self._database.read(query, self._key, *values):
            return row
        raise InputError(DELETED)


def insert_step(connection: sqlite3.Connection, key: str, step: Step, state: State, blobs: Blobs) -> None:
    """The files come first: a crash in between leaves a spare file, never a step that lacks one."""
    record = save_state(state, blobs)
    connection.execute(
        "INSERT INTO steps (exploration, number, step, state) VALUES (?, ?, ?, ?)",
        [key, step.number, json.dumps(asdict(step)), json.dumps(record)],
    )


def move_cursor(connection: sqlite3.Connection, key: str, cursor: Cursor) -> None:
    """This also counts as using the exploration."""
    statement = "UPDATE explorations SET head = ?, tip = ?, used = ? WHERE key = ?"
    connection.execute(statement, [cursor.head, cursor.tip, time.time(), key])


def _step(text: str) -> Step:
    """JSON gives lists where a `Step` has tuples."""
    step = Step(**json.loads(text))
    return replace(
        step, moves={item: (x, y) for item, (x, y) in step.moves.items()}, sampled=tuple(step.sampled)
    )
