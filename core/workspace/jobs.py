"""How long work is going, recorded where every thread and process of the server can see it.

A job's process holds a lock on a file for as long as the job runs. The system frees the lock when the process
dies, so a job that was cut short is known at once.
"""

import json
import secrets
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from filelock import BaseFileLock, FileLock, Timeout

from ..errors import InputError
from .database import Database
from .guests import current_guest

Status = Literal["running", "done", "failed", "cancelled", "interrupted"]

MAX_JOBS = 64  # running or waiting, for the whole workspace
MAX_GUEST_JOBS = 4
KEPT = 7 * 24 * 3600.0
INTERRUPTED = "The server stopped before this was done. Every finished step is kept; try again."


@dataclass(frozen=True)
class Job:
    key: str
    status: Status
    stage: str = ""
    done: int = 0
    total: int = 0
    message: str = ""  # why it ended early
    result: Any = None  # whatever JSON the work returned
    cancelled: bool = False  # whether it has been asked to stop


class JobBoard:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._folder = database.path.parent / "jobs"
        self._held: dict[str, BaseFileLock] = {}
        self._unrecorded: dict[str, Job] = {}  # endings for which the disk had no room

    def post(self, stage: str, subject: str | None = None) -> tuple[str, bool]:
        """A job's key, and whether it is the caller's to run: not if it is refused, or already under way."""
        key = secrets.token_hex(8)
        try:
            with self._database.transaction() as connection:
                connection.execute("DELETE FROM jobs WHERE posted < ?", [time.time() - KEPT])
                running = connection.execute("SELECT * FROM jobs WHERE status = 'running'").fetchall()
                running = [row for row in running if self._is_alive(row["key"])]
                for row in running:
                    if subject and (row["subject"], row["guest"], row["cancelled"]) == (subject, _guest(), 0):
                        return row["key"], False
                if not (refusal := _refusal(running)):
                    self._held[key] = self._lock(key)
                    self._held[key].acquire()
                connection.execute(
                    "INSERT INTO jobs (key, status, message, stage, subject, guest, posted)"
                    " VALUES (?, ?, ?, ?, ?, ?, ?)",
                    [key, "failed" if refusal else "running", refusal, stage, subject, _guest(), time.time()],
                )
        except InputError as error:
            self._unrecorded[key] = Job(key, "failed", message=str(error))
            self._release(key)
        return key, key in self._held

    def job(self, key: str) -> Job:
        if key in self._unrecorded:
            return self._unrecorded[key]
        row = self._row(key)
        if row and row["status"] == "running" and not self._is_alive(key):
            row = self._row(key)  # it may have ended well in the meantime
            row = row if row and row["status"] != "running" else None
        if row is None:
            return Job(key, "interrupted", message=INTERRUPTED)
        report = {name: row[name] for name in ("key", "status", "stage", "done", "total", "message")}
        return Job(**report, result=json.loads(row["result"] or "null"), cancelled=bool(row["cancelled"]))

    def latest(self, subject: str) -> Job | None:
        query = "SELECT key FROM jobs WHERE subject = ? AND guest IS ? ORDER BY posted DESC LIMIT 1"
        return next((self.job(key) for (key,) in self._database.read(query, subject, _guest())), None)

    def report(self, key: str, stage: str, done: int, total: int) -> None:
        self._database.write(
            "UPDATE jobs SET stage = ?, done = ?, total = ? WHERE key = ?", stage, done, total, key
        )

    def publish(self, key: str, result: object) -> None:
        """A result to be going on with, while the job runs."""
        self._database.write("UPDATE jobs SET result = ? WHERE key = ?", json.dumps(result), key)

    def cancel(self, key: str) -> None:
        if self._row(key):
            self._database.write("UPDATE jobs SET cancelled = 1 WHERE key = ?", key)

    def finish(self, key: str, status: Status, message: str = "", result: object = None) -> None:
        statement = "UPDATE jobs SET status = ?, message = ?, result = ? WHERE key = ?"
        try:
            self._database.write(statement, status, message, json.dumps(result), key)
        except InputError:
            self._unrecorded[key] = Job(key, status, message=message, result=result)
        finally:
            self._release(key)

    def _row(self, key: str) -> sqlite3.Row | None:
        rows = self._database.read("SELECT * FROM jobs WHERE key = ?", key)
        return next((row for row in rows if _guest() in (None, row["guest"])), None)

    def _lock(self, key: str) -> BaseFileLock:
        return FileLock(self._folder / f"{key}.lock", timeout=0, thread_local=False)

    def _is_alive(self, key: str) -> bool:
        if key in self._held:
            return True
        path = self._folder / f"{key}.lock"
        if not path.exists():
            return False
        try:
            with self._lock(key):
                pass
        except Timeout:
            return True
        with suppress(OSError):
            path.unlink()
        return False

    def _release(self, key: str) -> None:
        if lock := self._held.pop(key, None):
            lock.release()
            with suppress(OSError):
                (self._folder / f"{key}.lock").unlink()


def _guest() -> str | None:
    guest = current_guest()
    return guest.id if guest else None


def _refusal(running: list[sqlite3.Row]) -> str:
    if len(running) >= MAX_JOBS:
        return f"The server has {MAX_JOBS} jobs in hand, which is its limit. Try again when some have ended."
    if _guest() and sum(row["guest"] == _guest() for row in running) >= MAX_GUEST_JOBS:
        return f"You have {MAX_GUEST_JOBS} jobs in hand, which is a guest's limit. Wait for one to end."
    return ""
