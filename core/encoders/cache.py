"""What was computed from a file, kept on disk under the digest of the file's content."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError

KEYS_PER_QUERY = 500
PART = 2**27  # bytes in one row: SQLite refuses 1 GB, and the export of a large network has more
SCHEMA = "CREATE TABLE IF NOT EXISTS entries (shelf TEXT, key TEXT, value BLOB, UNIQUE (shelf, key))"


class FeatureCache:
    """Bytes by namespace and key. A namespace names the recipe, such as a model. It may all be deleted."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, namespace: str, keys: Iterable[str]) -> dict[str, bytes]:
        """The entries that exist among `keys`."""
        found = dict(self._select("key, value", namespace, keys))
        for key in [key for key, value in found.items() if len(value) == PART]:
            parts = [found[key]]
            while len(parts[-1]) == PART and (
                more := self._select("value", _shelf(namespace, len(parts)), [key])
            ):
                parts += more[0]
            found[key] = b"".join(parts)
        return found

    def held(self, namespace: str, keys: Iterable[str]) -> set[str]:
        """The keys that exist among `keys`, without reading their values."""
        return {key for (key,) in self._select("key", namespace, keys)}

    def put(self, namespaces: Mapping[str, Mapping[str, bytes]]) -> None:
        """Store entries in several namespaces, all or none."""
        rows = (
            (_shelf(namespace, part), key, value[part * PART : (part + 1) * PART])
            for namespace, entries in namespaces.items()
            for key, value in entries.items()
            for part in range(len(value) // PART + 1)  # the last is always short, and so marks the end
        )
        with self._connection() as database:
            database.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?)", rows)

    def _select(self, columns: str, namespace: str, keys: Iterable[str]) -> list[Any]:
        wanted, rows = list(keys), []
        with self._connection() as database:
            for start in range(0, len(wanted), KEYS_PER_QUERY):
                chunk = wanted[start : start + KEYS_PER_QUERY]
                marks = ",".join("?" * len(chunk))
                query = f"SELECT {columns} FROM entries WHERE shelf = ? AND key IN ({marks})"
                rows += database.execute(query, [namespace, *chunk]).fetchall()
        return rows

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(self.folder / "features.sqlite", timeout=60)) as database, database:
                database.execute(SCHEMA)
                yield database
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"The cache in {self.folder} cannot be used ({error}). Check that the disk has room, or "
                "delete that folder: what it holds is computed again."
            ) from error


def _shelf(namespace: str, part: int) -> str:
    return f"{namespace}\npart {part}" if part else namespace
