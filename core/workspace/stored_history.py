"""A `History` that survives a restart."""

import json
import sqlite3
import time
from dataclasses import asdict, replace

from ..errors import InputError
from ..history import Cursor, State, Step
from .blobs import Blobs
from .database import Database
from .states import load_state, save_state


class StoredHistory:
    def __init__(self, key: str, database: Database, blobs: Blobs) -> None:
        self._key, self._database, self._blobs = key, database, blobs
        self._steps: list[Step] = []

    @property
    def cursor(self) -> Cursor:
        return Cursor(*self._row("SELECT head, tip FROM explorations WHERE key = ?"))

    @cursor.setter
    def cursor(self, cursor: Cursor) -> None:
        self._database.write(_MOVE, cursor.head, cursor.tip, time.time(), self._key)

    def steps(self) -> list[Step]:
        query = "SELECT step FROM steps WHERE exploration = ? AND number >= ? ORDER BY number"
        known = self._steps
        self._steps = known + [_step(text) for (text,) in self._database.read(query, self._key, len(known))]
        return list(self._steps)

    def state(self, number: int) -> State:
        query = "SELECT state FROM steps WHERE exploration = ? AND number = ?"
        return load_state(json.loads(self._row(query, number)["state"]), self._blobs)

    def append(self, step: Step, state: State) -> Step:
        with self._database.transaction() as connection:
            if not connection.execute("SELECT 1 FROM explorations WHERE key = ?", [self._key]).fetchone():
                raise InputError(_DELETED)
            (number,) = connection.execute(
                "SELECT count(*) FROM steps WHERE exploration = ?", [self._key]
            ).fetchone()
            if step.parent is None and number:  # someone else has just drawn the same first map
                return self.steps()[0]
            # The files come first: a crash in between leaves a spare file, never a step that lacks one.
            step, record = replace(step, number=number), json.dumps(save_state(state, self._blobs))
            connection.execute(
                "INSERT INTO steps VALUES (?, ?, ?, ?)", [self._key, number, json.dumps(asdict(step)), record]
            )
            connection.execute(_MOVE, [number, number, time.time(), self._key])
        return step

    def _row(self, query: str, *values: object) -> sqlite3.Row:
        for row in self._database.read(query, self._key, *values):
            return row
        raise InputError(_DELETED)


_DELETED = "This map has just been deleted. Choose another on the home page."
_MOVE = "UPDATE explorations SET head = ?, tip = ?, used = ? WHERE key = ?"


def _step(text: str) -> Step:
    step = Step(**json.loads(text))
    return replace(
        step, moves={item: (x, y) for item, (x, y) in step.moves.items()}, sampled=tuple(step.sampled)
    )
