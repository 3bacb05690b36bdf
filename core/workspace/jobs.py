"""How long work is going, recorded where every thread and process of the server can see it."""

import json
import secrets
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from .database import Database

Status = Literal["running", "done", "failed", "cancelled", "interrupted"]

SILENCE = 20.0  # seconds without a heartbeat, after which a job's process is taken to be dead
KEPT = 7 * 24 * 3600.0


@dataclass(frozen=True)
class Job:
    key: str
    status: Status
    stage: str
    done: int
    total: int
    message: str  # why it ended early
    result: Any  # whatever JSON the work returned
    cancelled: bool  # whether it has been asked to stop


class JobBoard:
    def __init__(self, database: Database) -> None:
        self._database = database

    def post(self, stage: str) -> str:
        key, now = secrets.token_hex(8), time.time()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM jobs WHERE heartbeat < ?", [now - KEPT])
            connection.execute(
                "INSERT INTO jobs (key, status, stage, heartbeat) VALUES (?, 'running', ?, ?)",
                [key, stage, now],
            )
        return key

    def job(self, key: str) -> Job:
        for row in self._database.read("SELECT * FROM jobs WHERE key = ?", key):
            if row["status"] != "running" or time.time() - row["heartbeat"] < SILENCE:
                report = {name: row[name] for name in ("key", "status", "stage", "done", "total", "message")}
                return Job(
                    **report, result=json.loads(row["result"] or "null"), cancelled=bool(row["cancelled"])
                )
        message = "The server stopped before this was done. Every finished step is kept; try again."
        return Job(key, "interrupted", "", 0, 0, message, None, False)

    def report(self, key: str, stage: str, done: int, total: int) -> None:
        self._database.write(
            "UPDATE jobs SET stage = ?, done = ?, total = ? WHERE key = ?", stage, done, total, key
        )

    def beat(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._database.write("UPDATE jobs SET heartbeat = ? WHERE key = ?", time.time(), key)

    def cancel(self, key: str) -> None:
        self._database.write("UPDATE jobs SET cancelled = 1 WHERE key = ?", key)

    def finish(self, key: str, status: Status, message: str = "", result: object = None) -> None:
        statement = "UPDATE jobs SET status = ?, message = ?, result = ? WHERE key = ?"
        self._database.write(statement, status, message, json.dumps(result), key)
