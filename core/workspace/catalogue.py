"""The explorations of a workspace: which there are, where their items come from, and opening them."""

import json
import os
import secrets
import sqlite3
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from threading import Lock

from cachetools import LRUCache

from ..collection import Collection
from ..errors import InputError
from ..exploration import Exploration
from ..home import workspace_folder
from ..progress import Progress, silent
from ..sources import Options, enough_to_map, read_source
from ..sources.samples import sample_named, sample_source
from .blobs import Blobs
from .database import Database
from .stored_history import StoredHistory

OPEN_COLLECTIONS = 6
COLUMN_OPTIONS = ("id_column", "picture_column", "feature_columns")
AUTOMATIC = Options()


@dataclass(frozen=True)
class Entry:
    """An exploration as the catalogue lists it."""

    key: str
    name: str
    source: str  # an absolute path; for a sample, its name
    options: Options
    is_sample: bool
    subset: str | None  # the blob that lists its items, where it has only some of the source's
    seed: int


class Workspace:
    """A folder of saved explorations: `folder`, else `STEERMAP_HOME`, else the platform's data folder."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = workspace_folder(folder)
        self.database = Database(self.folder / "workspace.sqlite")
        self.blobs = Blobs(self.folder / "blobs")
        self._open: LRUCache[tuple[str, Options], Collection] = LRUCache(OPEN_COLLECTIONS)
        self._lock = Lock()

    def explore(self, source: str | os.PathLike[str], progress: Progress = silent) -> Exploration:
        """The saved exploration of `source` that `steermap serve` shows, made if there is none."""
        return self.exploration(self.entry_for(source).key, progress)

    def entries(self) -> list[Entry]:
        """The one used last comes first."""
        return [_entry(row) for row in self.database.read("SELECT * FROM explorations ORDER BY used DESC")]

    def entry(self, key: str) -> Entry:
        for row in self.database.read("SELECT * FROM explorations WHERE key = ?", key):
            return _entry(row)
        raise InputError(f"There is no map {key!r} in this workspace. Check the link, or choose another map.")

    def entry_for(self, source: str | os.PathLike[str], options: Options = AUTOMATIC) -> Entry:
        """The latest exploration of `source` read in this way, or a new one, with any remembered columns."""
        path = os.path.abspath(Path(source).expanduser())  # noqa: PTH100 - a link keeps its own name
        for (text,) in self.database.read("SELECT options FROM column_choices WHERE source = ?", path):
            unset = [name for name in COLUMN_OPTIONS if getattr(options, name) is None]
            options = replace(options, **{name: getattr(_options(text), name) for name in unset})
        name = Path(path).name if Path(path).is_dir() else Path(path).stem
        return self._found_or_made(Entry("", name, path, options, False, None, 0))

    def entry_for_sample(self, name: str) -> Entry:
        return self._found_or_made(Entry("", sample_named(name).title, name, AUTOMATIC, True, None, 0))

    def with_columns(self, entry: Entry, options: Options) -> Entry:
        """The same table read with other columns. The choice is remembered, once it is known to work."""
        changed = replace(entry, options=options)
        self.collection(changed)
        self.database.write(
            "INSERT OR REPLACE INTO column_choices VALUES (?, ?)", entry.source, _text(options)
        )
        return self._found_or_made(changed)

    def create(self, like: Entry, name: str, *, only: Sequence[str] | None = None) -> Entry:
        """A new, untaught exploration of the same source; of `only` some of its items, if given."""
        subset = like.subset if only is None else self.blobs.put_json(list(only))
        taken = {entry.name for entry in self.entries()}
        spellings = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 2))]
        name = next(spelling for spelling in spellings if spelling not in taken)
        entry = replace(like, key=secrets.token_hex(5), name=name, subset=subset)
        self.database.write(
            "INSERT INTO explorations (key, name, source, options, sample, subset, seed, used)"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            *(
                entry.key,
                name,
                entry.source,
                _text(entry.options),
                entry.is_sample,
                subset,
                entry.seed,
                time.time(),
            ),
        )
        return entry

    def discard_if_empty(self, entry: Entry) -> None:
        """Forget an exploration whose source never opened."""
        self.database.write(
            "DELETE FROM explorations WHERE key = ? AND key NOT IN (SELECT exploration FROM steps)", entry.key
        )

    def exploration(self, key: str, progress: Progress = silent, *, step: int | None = None) -> Exploration:
        entry = self.entry(key)
        history = StoredHistory(key, self.database, self.blobs)
        return Exploration(self.collection(entry, progress), entry.seed, history=history, step=step)

    def is_open(self, entry: Entry) -> bool:
        """Whether its collection is in memory, so that `exploration` returns at once."""
        with self._lock:
            return (entry.source, entry.options) in self._open

    def collection(self, entry: Entry, progress: Progress = silent) -> Collection:
        with self._lock:
            whole = self._open.get((entry.source, entry.options))
        if whole is None:
            source = sample_source(entry.source, self.folder) if entry.is_sample else entry.source
            whole = enough_to_map(read_source(source, entry.options, self.folder, progress))
            with self._lock:
                self._open[entry.source, entry.options] = whole
        if entry.subset is None:
            return whole
        return enough_to_map(
            whole.subset(item for item in self.blobs.json(entry.subset) if item in whole.row_of)
        )

    def _found_or_made(self, wanted: Entry) -> Entry:
        for entry in self.entries():
            if (entry.source, entry.options, entry.subset) == (wanted.source, wanted.options, wanted.subset):
                self.database.write("UPDATE explorations SET used = ? WHERE key = ?", time.time(), entry.key)
                return entry
        return self.create(wanted, wanted.name)


def _entry(row: sqlite3.Row) -> Entry:
    options = _options(row["options"])
    return Entry(
        row["key"], row["name"], row["source"], options, bool(row["sample"]), row["subset"], row["seed"]
    )


def _text(options: Options) -> str:
    return json.dumps({name: value for name, value in asdict(options).items() if value is not None})


def _options(text: str) -> Options:
    values = json.loads(text)
    if "feature_columns" in values:
        values["feature_columns"] = tuple(values["feature_columns"])
    return Options(**values)
