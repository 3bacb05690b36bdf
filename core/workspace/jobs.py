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
from pathlib import Path
from typing import Any, Literal

from filelock import BaseFileLock, FileLock, Timeout

from ..errors import InputError
from .database import Database
from .guests import current_guest

Status = Literal["running", "done", "failed", "cancelled", "interrupted"]

MAX_JOBS = 64  # running or waiting, for the whole workspace
MAX_GUEST_JOBS = 4
KEPT = 7 * 24 * 3600.0  # seconds for which a job's record is kept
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
    """The record of jobs. It runs none: whoever posts one runs it, reports on it and finishes it."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._folder = database.path.parent / "jobs"
        self._held: dict[str, BaseFileLock] = {}  # by key: the locks of this board's running jobs
        self._unrecorded: dict[str, Job] = {}  # endings for which the disk had no room

    def post(self, stage: str, subject: str | None = None) -> tuple[str, bool]:
        """A job's key, and whether it is the caller's to run.

        It is not if it is refused, which its record then says, or if one on the same `subject` is under way.
        """
        key = secrets.token_hex(8)
        try:
            with self._database.transaction() as connection:
                connection.execute("DELETE FROM jobs WHERE posted < ?", [time.time() - KEPT])
                running = connection.execute("SELECT * FROM jobs WHERE status = 'running'").fetchall()
                running = [row for row in running if self._is_alive(row["key"])]
                for row in running:
                    if subject and (row["subject"], row["guest"], row["cancelled"]) == (
                        subject,
                        _guest_id(),
                        0,
                    ):
                        return row["key"], False
                if not (refusal := _refusal(running)):
                    self._held[key] = self._lock(key)
                    self._held[key].acquire()
                connection.execute(
                    "INSERT INTO jobs (key, status, message, stage, subject, guest, posted)"
                    " VALUES (?, ?, ?, ?, ?, ?, ?)",
                    [
                        key,
                        "failed" if refusal else "running",
                        refusal,
                        stage,
                        subject,
                        _guest_id(),
                        time.time(),
                    ],
                )
        except InputError as error:
            self._unrecorded[key] = Job(key, "failed", message=str(error))
            self._release(key)
        return key, key in self._held

    def job(self, key: str) -> Job:
        """How it stands. One that is unknown, or whose process has died, is "interrupted"."""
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
        """The job on `subject` that was posted last."""
        query = "SELECT key FROM jobs WHERE subject = ? AND guest IS ? ORDER BY posted DESC LIMIT 1"
        return next((self.job(key) for (key,) in self._database.read(query, subject, _guest_id())), None)

    def report(self, key: str, stage: str, done: int, total: int) -> None:
        """Records that `done` of `total` parts of `stage` are finished."""
        self._database.write(
            "UPDATE jobs SET stage = ?, done = ?, total = ? WHERE key = ?", stage, done, total, key
        )

    def publish(self, key: str, result: object) -> None:
        """A result to be going on with, while the job runs."""
        self._database.write("UPDATE jobs SET result = ? WHERE key = ?", json.dumps(result), key)

    def cancel(self, key: str) -> None:
        """Asks the job to stop. Whoever runs it sees that in `Job.cancelled`."""
        if self._row(key):
            self._database.write("UPDATE jobs SET cancelled = 1 WHERE key = ?", key)

    def finish(self, key: str, status: Status, message: str = "", result: object = None) -> None:
        """Records how the job ended, and lets go of it. `result` is anything that JSON can hold."""
        statement = "UPDATE jobs SET status = ?, message = ?, result = ? WHERE key = ?"
        text = json.dumps(result)  # if this fails the job is still held, so that its failure can be recorded
        try:
            self._database.write(statement, status, message, text, key)
        except InputError:
            self._unrecorded[key] = Job(key, status, message=message, result=result)
        finally:
            self._release(key)

    def _row(self, key: str) -> sqlite3.Row | None:
        """A guest sees only their own."""
        rows = self._database.read("SELECT * FROM jobs WHERE key = ?", key)
        return next((row for row in rows if _guest_id() in (None, row["guest"])), None)

    def _lock_file(self, key: str) -> Path:
        return self._folder / f"{key}.lock"

    def _lock(self, key: str) -> BaseFileLock:
        return FileLock(self._lock_file(key), timeout=0, thread_local=False)

    def _is_alive(self, key: str) -> bool:
        if key in self._held:
            return True
        path = self._lock_file(key)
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
                self._lock_file(key).unlink()


def _guest_id() -> str | None:
    guest = current_guest()
    return guest.id if guest else None


def _refusal(running: list[sqlite3.Row]) -> str:
    """Why no further job may start, or ""."""
    if len(running) >= MAX_JOBS:
        return f"The server has {MAX_JOBS} jobs in hand, which is its limit. Try again when some have ended."
    if _guest_id() and sum(row["guest"] == _guest_id() for row in running) >= MAX_GUEST_JOBS:
        return f"You have {MAX_GUEST_JOBS} jobs in hand, which is a guest's limit. Wait for one to end."
    return ""
