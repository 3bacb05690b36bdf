"""The workspace's SQLite file and its schema."""

import sqlite3
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock

from ..errors import InputError
from ..home import naming_a_full_disk

# MIGRATIONS[n] turns schema version n into n + 1. One that has been released is never edited.
#
# Times are seconds since 1970. The columns that do not explain themselves:
#   explorations  `Entry`; `cover` is JSON for the home page (covers.py); `head` and `tip` are the `Cursor`
#                 `register` is JSON that names blobs (register.py); `deleted` is when it went into the trash
#                 a row is a map and its first question; a later question's row names that row as its
#                 `collection`, and uses only its own `question`, `ordered`, cursor, base and `shelved`, which
#                 is when that question alone went into the trash
#                 a copy shares the first `base_steps` steps and `base_log` entries of the map `base`
#   steps         `step` is a `Step` as JSON; `state` is JSON that names blobs (states.py), or empty if shared
#   log           the label log: `entry` is JSON (core/labels). Read it, and steps, through the two views
#   visitors      who has followed each link into the team's own map; `page` is where such a link opens
#   sessions      sign-ins, and the cookies that signing out has `ended`
#   holds         the items that each person in the gallery has on `screen` and `ahead`, as JSON
#   jobs          `Job`; jobs with the same `subject` do the same work, so only one of them runs
#   uploads       `bytes_due` and `files_due` count down to 0 as the pieces arrive
#   guests        one row for each guest's copy; `link` is NULL once revoked; it began with `inherited` steps
#   galaxy_steps  `choices` is `Choices` as JSON; those `undone` are always the last
MIGRATIONS = (
    (
        """CREATE TABLE explorations (
            key TEXT PRIMARY KEY, name TEXT NOT NULL, source TEXT NOT NULL, options TEXT NOT NULL,
            sample INTEGER NOT NULL, subset TEXT, seed INTEGER NOT NULL, kind TEXT, cover TEXT,
            head INTEGER NOT NULL DEFAULT 0, tip INTEGER NOT NULL DEFAULT 0, used REAL NOT NULL)""",
        """CREATE TABLE steps (
            exploration TEXT NOT NULL REFERENCES explorations ON DELETE CASCADE, number INTEGER NOT NULL,
            step TEXT NOT NULL, state TEXT NOT NULL, PRIMARY KEY (exploration, number))""",
        "CREATE TABLE column_choices (source TEXT PRIMARY KEY, options TEXT NOT NULL)",
        """CREATE TABLE jobs (
            key TEXT PRIMARY KEY, status TEXT NOT NULL, stage TEXT NOT NULL, done INTEGER NOT NULL DEFAULT 0,
            total INTEGER NOT NULL DEFAULT 0, message TEXT NOT NULL DEFAULT '', result TEXT,
            cancelled INTEGER NOT NULL DEFAULT 0, subject TEXT, guest TEXT, posted REAL NOT NULL)""",
        "CREATE INDEX jobs_by_status ON jobs (status)",
        "CREATE INDEX jobs_by_age ON jobs (posted)",
        """CREATE TABLE uploads (
            key TEXT PRIMARY KEY, bytes_due INTEGER NOT NULL, files_due INTEGER NOT NULL,
            used REAL NOT NULL)""",
        """CREATE TABLE links (
            token TEXT PRIMARY KEY, exploration TEXT NOT NULL REFERENCES explorations ON DELETE CASCADE,
            label TEXT NOT NULL, created REAL NOT NULL)""",
        """CREATE TABLE guests (
            exploration TEXT PRIMARY KEY REFERENCES explorations ON DELETE CASCADE, guest TEXT NOT NULL,
            link TEXT REFERENCES links ON DELETE SET NULL, label TEXT NOT NULL,
            inherited INTEGER NOT NULL)""",
        "CREATE TABLE secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        "CREATE TABLE login_attempts (address TEXT NOT NULL, made REAL NOT NULL)",
        """CREATE TABLE galaxy_steps (
            exploration TEXT NOT NULL REFERENCES explorations ON DELETE CASCADE, number INTEGER NOT NULL,
            summary TEXT NOT NULL, choices TEXT NOT NULL, undone INTEGER NOT NULL DEFAULT 0,
            PRIMARY KEY (exploration, number))""",
    ),
    ("ALTER TABLE explorations ADD COLUMN model TEXT",),
    (
        "ALTER TABLE explorations ADD COLUMN choices TEXT",
        "ALTER TABLE explorations ADD COLUMN register TEXT",
        "ALTER TABLE explorations ADD COLUMN revision INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE explorations ADD COLUMN deleted REAL",
        """UPDATE explorations SET choices = json_set(options, '$.legacy', json('true'))
            WHERE kind IS NOT NULL AND NOT sample""",
    ),
    (
        # The labels of older steps need their blobs, so `StoredHistory` moves them when it first reads a map.
        """CREATE TABLE log (
            exploration TEXT NOT NULL REFERENCES explorations ON DELETE CASCADE, position INTEGER NOT NULL,
            entry TEXT NOT NULL, PRIMARY KEY (exploration, position))""",
        "ALTER TABLE explorations ADD COLUMN design TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE explorations ADD COLUMN collection TEXT REFERENCES explorations ON DELETE CASCADE",
        "ALTER TABLE explorations ADD COLUMN question TEXT",
        "ALTER TABLE explorations ADD COLUMN ordered INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE explorations ADD COLUMN shelved REAL",
        "CREATE INDEX questions ON explorations (collection)",
        "ALTER TABLE explorations ADD COLUMN base TEXT",
        "ALTER TABLE explorations ADD COLUMN base_steps INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE explorations ADD COLUMN base_log INTEGER NOT NULL DEFAULT 0",
        """CREATE VIEW all_steps AS SELECT exploration, number, step, state FROM steps UNION ALL
            SELECT key, number, step, state FROM explorations JOIN steps
            ON exploration = base AND number < base_steps""",
        """CREATE VIEW whole_log AS SELECT exploration, position, entry FROM log UNION ALL
            SELECT key, position, entry FROM explorations JOIN log
            ON exploration = base AND position < base_log""",
        """UPDATE explorations SET choices = json_set(coalesce(choices, options), '$.edition', 2)
            WHERE kind IS NOT NULL AND NOT sample""",
        "ALTER TABLE links ADD COLUMN kind TEXT NOT NULL DEFAULT 'copy'",
        "ALTER TABLE links ADD COLUMN page TEXT NOT NULL DEFAULT ''",
        """CREATE TABLE visitors (
            link TEXT NOT NULL REFERENCES links ON DELETE CASCADE, guest TEXT NOT NULL, came REAL NOT NULL,
            PRIMARY KEY (guest, link))""",
        "CREATE TABLE sessions (number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, ended REAL)",
        """CREATE TABLE holds (
            exploration TEXT NOT NULL REFERENCES explorations ON DELETE CASCADE, person TEXT NOT NULL,
            pool TEXT NOT NULL, screen TEXT NOT NULL, ahead TEXT NOT NULL, renewed REAL NOT NULL,
            PRIMARY KEY (exploration, person))""",
    ),
)
SCHEMA_VERSION = len(MIGRATIONS)
PATIENCE = 30.0  # seconds that a writer waits for its turn


class Database:
    """Opens a connection for each piece of work, so threads and processes can share one workspace."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(path.with_suffix(".lock")):  # SQLite does not wait its turn to change its mode
                if not path.exists():
                    path.touch(0o600)  # it holds the secrets that let people in
                # SQLite folds its log into the file when the last connection closes. This one defers that.
                keeper = sqlite3.connect(path, timeout=PATIENCE, check_same_thread=False)
                weakref.finalize(self, keeper.close)
                keeper.execute("PRAGMA journal_mode = WAL").fetchall()
                self._migrate()
                keeper.execute("PRAGMA user_version").fetchall()  # it holds the log only once it has read
        except (OSError, sqlite3.DatabaseError) as error:
            raise InputError(
                f"{path.parent} cannot be used as the workspace ({error}). Choose another with --workspace."
            ) from error

    def read(self, query: str, *values: object) -> list[sqlite3.Row]:
        """Every row that `query` gives, with `values` for its question marks."""
        with closing(self._connect()) as connection:
            return connection.execute(query, values).fetchall()

    def write(self, statement: str, *values: object) -> None:
        """One statement as a transaction of its own."""
        with self.transaction() as connection:
            connection.execute(statement, values)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Takes the write lock at once, so what is read inside still holds at the commit."""
        with naming_a_full_disk(self.path.parent), closing(self._connect()) as connection, connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=PATIENCE, isolation_level=None)
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _migrate(self) -> None:
        with self.transaction() as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > SCHEMA_VERSION:
                raise InputError(f"{self.path.parent} was written by a newer Steermap. Upgrade to open it.")
            for number, migration in enumerate(MIGRATIONS[version:], version + 1):
                for statement in migration:
                    connection.execute(statement)
                connection.execute(f"PRAGMA user_version = {number}")
