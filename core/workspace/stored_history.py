"""A history that survives a restart."""

import json
import sqlite3
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

from cachetools import LRUCache

from .._design import Design
from .._questions import FIRST_NAME, Question
from ..errors import InputError
from ..history import Change, Cursor, Journal, State, Step, converted, way_to
from ..labels import Entry, Log, entry_from, entry_record
from .blobs import Blobs
from .database import Database
from .guests import check_change, check_teaching
from .register import Register
from .states import load_state, save_drawing, save_state

DELETED = "This map has just been deleted. Choose another on the home page."
REMEMBERED_HISTORIES = 32  # of each workspace
# A deleted first question still takes the steps that add items for the others.
_IS_KEPT = """SELECT own.shelved IS NOT NULL FROM explorations AS own
    JOIN explorations AS map ON map.key = coalesce(own.collection, own.key)
    WHERE own.key = ? AND map.deleted IS NULL AND (own.shelved IS NULL OR own.collection IS NULL)"""


@dataclass(frozen=True)
class _Parsed:
    steps: list[Step] = field(default_factory=list)
    log: Log = field(default_factory=Log)


# A server opens a history for every request. Steps and entries never change, so each is parsed once and then
# shared; otherwise every request would cost time and memory in proportion to the length of the history.
_parsed: WeakKeyDictionary[Database, LRUCache[str, _Parsed]] = WeakKeyDictionary()
_parsed_lock = Lock()


class StoredHistory(Journal):
    """Of the exploration `key`. Any number of these, in any process, may read it and add to it at once."""

    def __init__(self, key: str, database: Database, blobs: Blobs) -> None:
        self._key, self._database, self._blobs = key, database, blobs
        with _parsed_lock:
            known = _parsed.setdefault(database, LRUCache(REMEMBERED_HISTORIES))
            self._parsed = known.setdefault(key, _Parsed())

    @property
    def cursor(self) -> Cursor:
        return Cursor(*self._row("SELECT head, tip FROM explorations WHERE key = ?"))

    @cursor.setter
    def cursor(self, cursor: Cursor) -> None:
        self.commit(lambda: Change(cursor, way_to(cursor.head, self.steps(), self.log())))

    @property
    def design(self) -> Design:
        return Design(**json.loads(self._row("SELECT design FROM explorations WHERE key = ?")["design"]))

    @design.setter
    def design(self, design: Design) -> None:
        check_teaching(self._key)
        statement = "UPDATE explorations SET design = ? WHERE key = ?"
        self._database.write(statement, json.dumps(vars(design)), self._key)

    @property
    def question(self) -> Question:
        name, is_ordered = self._row("SELECT question, ordered FROM explorations WHERE key = ?")
        return Question(name or FIRST_NAME, bool(is_ordered))

    @question.setter
    def question(self, question: Question) -> None:
        check_teaching(self._key)
        statement = "UPDATE explorations SET question = ?, ordered = ? WHERE key = ?"
        self._database.write(statement, question.name, question.is_ordered, self._key)

    def steps(self) -> list[Step]:
        known = self._parsed.steps
        query = "SELECT step FROM all_steps WHERE exploration = ? AND number >= ? ORDER BY number"
        fresh = [_step(text) for (text,) in self._database.read(query, self._key, len(known))]
        if fresh and fresh[-1].logged is None:
            self._convert()
            return self.steps()
        with _parsed_lock:  # another thread may have read some of them meanwhile
            known += [step for step in fresh if step.number >= len(known)]
            return list(known)

    def log(self) -> Log:
        if not self._parsed.steps:
            self.steps()  # which converts those of an earlier Steermap
        log = self._parsed.log
        log.extend(self._entries_from(start := len(log)), start)
        return log

    def drawing(self, number: int) -> State:
        return load_state(self.record(number), self._blobs)

    def record(self, number: int) -> dict[str, Any]:
        """Return the stored form of the drawing of step `number`, which names its blobs."""
        query = "SELECT state FROM all_steps WHERE exploration = ? AND number = ?"
        return json.loads(self._row(query, number)["state"])

    def commit(self, compose: Callable[[], Change]) -> Change:
        self.log()  # the bulk of the reading, and any conversion, come before the lock
        with self._database.transaction() as connection:
            (is_shelved,), change = self._row(_IS_KEPT), compose()
            if is_shelved and change.entries:
                raise InputError("This question has just been deleted. Reload the page to see the others.")
            check_change(self._key, change)
            if change.step:
                record = save_drawing(change.drawing, self._blobs) if change.drawing else {}
                insert_record(connection, self._key, change.step, record)
            insert_entries(connection, self._key, change.entries, len(self.log()))
            move_cursor(connection, self._key, change.cursor)
        return change

    def _entries_from(self, position: int) -> list[Entry]:
        query = "SELECT entry FROM whole_log WHERE exploration = ? AND position >= ? ORDER BY position"
        return [entry_from(json.loads(text)) for (text,) in self._database.read(query, self._key, position)]

    def _convert(self) -> None:
        """Move the labels of the steps that an earlier Steermap saved into the log: all of them, or none."""
        with self._database.transaction() as connection:
            query = "SELECT step FROM all_steps WHERE exploration = ? ORDER BY number"
            saved = [_step(text) for (text,) in connection.execute(query, [self._key])]
            steps, log = [step for step in saved if step.logged is not None], Log()
            if len(steps) == len(saved):  # another process was quicker
                return
            log.extend(self._entries_from(0), 0)
            seed, register = self._row("SELECT seed, register FROM explorations WHERE key = ?")
            translation = register and Register.load(register, self._blobs).translation()
            id_of, start = translation.id_of if translation else str, len(log)
            drawings: dict[int, dict[str, Any]] = {}
            logged = list(steps)

            @lru_cache(2)
            def whole(number: int) -> State:
                if number >= len(logged):
                    return self.drawing(number)
                groups, records = log.at(logged[number].logged or 0)
                return replace(self.drawing(logged[number].drawing), groups=groups, records=records)

            for step in saved[len(steps) :]:
                before = None if step.parent is None else whole(step.parent)
                change = converted(step, whole(step.number), before, steps, log, seed, id_of)
                assert change.step, "a converted step is a step"
                log.extend(change.entries, len(log))
                steps.append(change.step)
                record = self.record(step.number) if change.drawing else {}
                drawings[step.number] = {
                    name: record[name] for name in record if name not in ("groups", "records")
                }
            connection.executemany(
                "UPDATE steps SET step = ?, state = ? WHERE exploration = ? AND number = ?",
                [
                    (json.dumps(vars(steps[n])), json.dumps(record), self._key, n)
                    for n, record in drawings.items()
                ],
            )
            entries = [*log.entries[start:], *way_to(self.cursor.head, steps, log)]
            insert_entries(connection, self._key, entries, start)

    def _row(self, query: str, *values: object) -> sqlite3.Row:
        for row in self._database.read(query, self._key, *values):
            return row
        raise InputError(DELETED)


def insert_step(connection: sqlite3.Connection, key: str, step: Step, state: State, blobs: Blobs) -> None:
    """Add a step whose `state` holds all its labels. They move into the log when the map is next read."""
    insert_record(connection, key, replace(step, logged=None), save_state(state, blobs))


def insert_record(connection: sqlite3.Connection, key: str, step: Step, record: dict[str, Any]) -> None:
    """Add a step after its files, so that a crash leaves a spare file, never a step that lacks one."""
    connection.execute(
        "INSERT INTO steps (exploration, number, step, state) VALUES (?, ?, ?, ?)",
        [key, step.number, json.dumps(asdict(step)), json.dumps(record)],
    )


def insert_entries(connection: sqlite3.Connection, key: str, entries: Iterable[Entry], start: int) -> None:
    """Add entries to the label log, which has `start` of them so far."""
    connection.executemany(
        "INSERT INTO log (exploration, position, entry) VALUES (?, ?, ?)",
        [(key, at, json.dumps(entry_record(entry))) for at, entry in enumerate(entries, start)],
    )


def move_cursor(connection: sqlite3.Connection, key: str, cursor: Cursor) -> None:
    """This also counts as using the exploration."""
    statement = "UPDATE explorations SET head = ?, tip = ?, used = ? WHERE key = ?"
    connection.execute(statement, [cursor.head, cursor.tip, time.time(), key])
    statement = (
        "UPDATE explorations SET used = ? WHERE key = (SELECT collection FROM explorations WHERE key = ?)"
    )
    connection.execute(statement, [time.time(), key])


def _step(text: str) -> Step:
    """JSON gives lists where a `Step` has tuples."""
    step = Step(**json.loads(text))
    return replace(
        step, moves={item: (x, y) for item, (x, y) in step.moves.items()}, sampled=tuple(step.sampled)
    )
