"""The explorations of a workspace: which there are, where their items come from, and opening them."""

import os
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import cast

from .._disks import warn_of_network_disk
from ..collection import Collection
from ..encoders.hub import HubModel
from ..errors import InputError
from ..exploration import Exploration
from ..history import History
from ..home import workspace_folder
from ..identity import identities_of
from ..learners.protocol import FirstMap
from ..names import unique
from ..options import EDITION
from ..progress import Progress, silent
from ..sources import Options, Source, absolute_path, enough_to_map, read_source
from ..sources.changes import changes_in, is_read_alike
from ..sources.columns.metadata import with_later_columns
from ..sources.samples import sample_named, sample_source
from ..wording import listed
from . import entries, garbage_collection, moving
from ._questions import StoredQuestions
from .blobs import Blobs
from .covers import cover_text
from .database import Database
from .entries import UPLOADED, Entry
from .guests import NotFoundError, current_guest, may_reach, team_only
from .memory import CollectionCache, recipe_of
from .registry import Registry
from .stored_history import StoredHistory
from .translation import TranslatedHistory
from .trash import Trash
from .uploads import EXPLORATION_SUFFIX, Uploads

COLUMN_OPTIONS = ("id_column", "picture_column", "feature_columns")
AUTOMATIC = Options()


class Workspace:
    """A folder of saved explorations: `folder`, else `STEERMAP_HOME`, else the platform's data folder."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = workspace_folder(folder)
        warn_of_network_disk(self.folder)
        self.database = Database(self.folder / "workspace.sqlite")
        self.blobs = Blobs(self.folder / "blobs")
        self.uploads = Uploads(self.folder / "uploads", self.database)
        self.trash = Trash(self.database, self.blobs, self.uploads)
        self.registry = Registry(self.database, self.blobs)
        self._cache = CollectionCache()
        self.usual_backbone: str | None = None  # for the pictures of new maps whose options name none
        self.first_map: FirstMap = "distances"  # of new maps
        self.shows_samples = False  # whether a big new folder can be mapped in part while it is being read

    def explore(self, source: str | os.PathLike[str], progress: Progress = silent) -> Exploration:
        """The saved exploration of `source` that `steermap serve` shows, made if there is none."""
        entry = self.entry_for(source)
        if self.changes(entry):
            self.refresh(entry.key)
        first = self.exploration(entry.key, progress)
        return first if first.name in first.questions else first.question(first.questions[0])

    # Finding

    def entries(self) -> list[Entry]:
        """The one used last comes first. Guests' copies are listed only to those guests."""
        rows = self.database.read(
            "SELECT explorations.*, guest FROM explorations LEFT JOIN guests ON key = exploration"
            " WHERE deleted IS NULL AND collection IS NULL ORDER BY used DESC"
        )
        guest = current_guest()
        own = [row for row in rows if (row["key"] in guest.keys if guest else row["guest"] is None)]
        return [entries.entry_from(row) for row in own]

    def entry(self, key: str) -> Entry:
        for row in self.database.read("SELECT * FROM explorations WHERE key = ?", key):
            if may_reach(key) and (row["deleted"] or (row["collection"] and row["shelved"])):
                name = row["name"] or row["question"]
                raise NotFoundError(
                    f"“{name}” has been deleted. The trash on the home page can bring it back."
                )
            if may_reach(key) and row["collection"]:
                return replace(self.entry(row["collection"]), key=key, collection=row["collection"])
            if may_reach(key):
                return entries.entry_from(row)
        raise NotFoundError(f"There is no map {key!r} here. Check the link, or choose another map.")

    def entry_for(self, source: str | os.PathLike[str], options: Options = AUTOMATIC) -> Entry:
        """The latest exploration of `source` read in this way, or a new one, with any remembered columns."""
        team_only()
        path = absolute_path(source)
        if path.suffix.lower() == EXPLORATION_SUFFIX and path.is_file():
            return self.entry_for_upload(self.uploads.copy_in(path))
        for (text,) in self.database.read("SELECT options FROM column_choices WHERE source = ?", str(path)):
            unset = [name for name in COLUMN_OPTIONS if getattr(options, name) is None]
            options = replace(options, **{name: getattr(entries.options_from(text), name) for name in unset})
        name = path.name if path.is_dir() else path.stem
        if path.exists() and not any(entry.source == str(path) for entry in self.entries()):
            moving.reclaim(self, path)
        return self._found_or_made(Entry("", name, str(path), options, False, None, 0))

    def entry_for_sample(self, name: str) -> Entry:
        return self._found_or_made(Entry("", sample_named(name).title, name, AUTOMATIC, True, None, 0))

    def entry_for_upload(self, key: str) -> Entry:
        return self._found_or_made(
            Entry("", self.uploads.title(key), UPLOADED + key, AUTOMATIC, False, None, 0)
        )

    # Making and removing

    def with_columns(self, entry: Entry, options: Options) -> Entry:
        """The same table read with other columns. The choice is remembered, once it is known to work."""
        team_only()
        changed = replace(entry, options=options, choices=None)
        self.collection(changed)
        self.database.write(
            "INSERT OR REPLACE INTO column_choices VALUES (?, ?)", entry.source, entries.options_text(options)
        )
        return self._found_or_made(changed)

    def create(self, like: Entry, name: str) -> Entry:
        """A new, untaught exploration of the same items."""
        team_only()
        with self.database.transaction() as connection:
            return self._inserted(connection, replace(like, name=name))

    def part_of(self, whole: Entry, name: str, items: Sequence[str]) -> Entry:
        """The exploration of just these of its items, made under `name` if there is none."""
        return self._found_or_made(replace(whole, name=name), list(items))

    def duplicate(self, key: str) -> Entry:
        """A copy with every step."""
        team_only()
        key = self.entry(key).map_key
        self.history(self.entry(key)).steps()  # converts old steps, so that they can be shared
        new_key = secrets.token_hex(5)
        with self.database.transaction() as connection:
            entries.copy(connection, key, new_key, self._free(self.entry(key).name))
        return self.entry(new_key)

    def rename(self, key: str, name: str) -> None:
        team_only()
        statement = "UPDATE explorations SET name = ? WHERE key = ?"
        self.database.write(statement, entries.checked_name(name), self.entry(key).map_key)

    def delete(self, key: str) -> None:
        """Into the `trash`. A source on the server is never touched."""
        team_only()
        entry = self.entry(key)
        self.trash.put(entry.map_key)
        self._cache.drop(entry)

    def drop_unused_uploads(self, also: str | None = None) -> None:
        team_only()
        garbage_collection.drop_unused_uploads(self.database, self.blobs, self.uploads, also)

    def discard_if_empty(self, entry: Entry) -> None:
        """Forget an exploration whose source never opened."""
        if not self.history(entry).steps():
            self.delete(entry.key)

    # Opening

    def exploration(self, key: str, progress: Progress = silent, *, step: int | None = None) -> Exploration:
        """Open a map, or one of its later questions, at its latest step or at `step`."""
        entry = self.entry(key)
        if entry.collection:
            first = self.exploration(entry.collection, progress)
            return cast(StoredQuestions, first._questions).opened(key, step)
        collection = self.collection(entry, progress)
        if entry.kind is None:
            entry = self._first_opened(entry, collection)
        elif entry.model is None and collection.model:  # so that the maps made from it get the same
            self.database.write("UPDATE explorations SET model = ? WHERE key = ?", collection.model, key)
        if not self.is_partial(entry) and isinstance(self.history(entry), StoredHistory | TranslatedHistory):
            collection = self.registry.registered(key, self._settled(self.entry(key), collection, progress))
        history = self.history(entry)
        first = Exploration(
            collection, entry.seed, history=history, step=step, first_map=self.first_map, progress=progress
        )
        return first._join(StoredQuestions(self, key, first), is_first=True)

    def questions(self, key: str) -> dict[str, str]:
        """Return the key of each question of the map that `key` belongs to, by name, the oldest first."""
        return entries.keys_of(self.database, self.entry(key).map_key)

    def history(self, entry: Entry) -> History:
        """Once the map is open, it names items as they are called now."""
        history = StoredHistory(self.entry(entry.key).key, self.database, self.blobs)
        translation = self.registry.translation(entry.map_key)
        translation = translation.of_question(entry.key) if translation and entry.collection else translation
        return TranslatedHistory(history, translation) if translation else history

    def changes(self, entry: Entry) -> str:
        """How the source differs from the open map, such as "12 new pictures"; empty if it does not."""
        collection = self._cache.get(entry)
        is_watched = entry.is_path and not entry.is_lost
        return changes_in(Path(entry.source), collection) if collection and is_watched else ""

    def refresh(self, key: str) -> None:
        """Every map of this one's source reads it again when it is next opened."""
        team_only()
        self.database.write(
            "UPDATE explorations SET revision = (SELECT max(revision) + 1 FROM explorations)"
            " WHERE source = ?",
            self.entry(key).source,
        )

    def glance(self, entry: Entry, progress: Progress = silent) -> Collection:
        """Its items as they would be read now, without the long work of embedding them."""
        return self._read_source(entry, progress, embeds=False)

    def is_open(self, entry: Entry) -> bool:
        """Whether its collection is in memory, so that `exploration` returns at once."""
        return self.is_partial(entry) or (entry.kind is not None and self._cache.get(entry) is not None)

    def is_partial(self, entry: Entry) -> bool:
        """Whether its collection is, for now, a sample of pictures that are still being read."""
        return self._cache.sample(entry) is not None

    def collection(self, entry: Entry, progress: Progress = silent) -> Collection:
        return self._cache.get_or_read(entry, lambda: enough_to_map(self._items(entry, progress)), progress)

    def awaited_model(self, entry: Entry) -> HubModel | None:
        """The model that an imported file names, if it cannot open until someone agrees to download that."""
        if entry.upload is None:
            return None
        from . import importing

        with suppress(InputError):  # opening it says what else is wrong
            content = self.uploads.content(entry.upload)
            return importing.awaited_model(content) if importing.is_exploration(content) else None
        return None

    def _items(self, entry: Entry, progress: Progress) -> Collection:
        if entry.subset is None:
            return self._read(entry, progress)
        while self.is_partial(parent := replace(entry, subset=None)):
            progress("Reading", 0, 0)
            time.sleep(0.2)
        whole = self.collection(parent, progress)
        if register := self.registry.register(entry.map_key):  # its items may be called otherwise by now
            return whole.subset(whole.ids[row] for row in register.matched(identities_of(whole)).ordered())
        wanted = self.blobs.json(entry.subset)
        part = whole.subset(item for item in wanted if item in whole.row_of)
        if missing := [item for item in wanted if item not in whole.row_of]:
            note = f"Left out {listed(missing, 3)}: not in “{whole.name}” itself. Use Add for them."
            return replace(part, notes=[note, *part.notes])
        return part

    def _read(self, entry: Entry, progress: Progress) -> Collection:
        if entry.is_lost:
            raise InputError(
                f"{entry.source} is no longer there. Open it in its new place, and it will be recognised. "
                f"The labels are safe: steermap export {entry.key} FOLDER writes them out."
            )
        return self._read_source(entry, progress)

    def _read_source(self, entry: Entry, progress: Progress, *, embeds: bool = True) -> Collection:
        def keep(sample: Collection) -> None:
            note = f"These are the first {len(sample):,} pictures. The others are still being read."
            self._cache.put_sample(entry, replace(sample, notes=[note, *sample.notes]))

        early = keep if self.shows_samples and entry.kind is None and embeds else None

        options = entry.reading
        if entry.table_upload:
            options = replace(options, metadata=str(self.uploads.table(entry.table_upload)))

        def read(source: Source) -> Collection:
            usual = self.usual_backbone
            return read_source(
                source, options, self.folder, progress, early=early, usual_backbone=usual, embeds=embeds
            )

        if entry.upload is None:
            return read(sample_source(entry.source, self.folder) if entry.is_sample else entry.source)
        from . import importing  # slow to load, and seldom needed

        content = self.uploads.content(entry.upload, progress)
        if not importing.is_exploration(content):
            return replace(read(content), name=self.uploads.title(entry.upload))
        if entry.options != AUTOMATIC:
            raise InputError(f"“{entry.name}” came without its table. Add the table to choose columns.")
        return with_later_columns(
            importing.read_collection(content, self.folder, progress, entry.model), options
        )

    def _settled(self, entry: Entry, collection: Collection, progress: Progress) -> Collection:
        """Keeps the grey scales that the map was made with. Old rules stay only where they read otherwise."""
        choices = entry.choices or entry.options
        if not choices.follows(EDITION) and choices.compared_with != EDITION:
            choices = replace(choices, compared_with=EDITION)
            with suppress(InputError):
                corrected = replace(entry, choices=choices.by_newest_rules(), subset=None)
                whole = self.collection(replace(entry, subset=None), progress)
                newest = self.glance(corrected, progress)
                if is_read_alike(whole, newest) and whole.metadata.equals(newest.metadata):
                    choices = choices.by_newest_rules()
                    collection = self.collection(replace(entry, choices=choices), progress)
        if collection.grey_scales.keys() - dict(choices.grey_scales or ()).keys():
            choices = replace(choices, grey_scales=tuple(collection.grey_scales.items()))
        if choices != (entry.choices or entry.options):
            self._cache.put(replace(entry, choices=choices), collection)
            self.database.write(
                "UPDATE explorations SET choices = ? WHERE key = ?", entries.options_text(choices), entry.key
            )
        return collection

    def _first_opened(self, entry: Entry, collection: Collection) -> Entry:
        if entry.upload and entry.subset is None:
            from . import importing

            if importing.is_exploration(content := self.uploads.content(entry.upload)):
                importing.restore(content, entry.key, collection, self.database, self.blobs)
        name = sample_named(entry.source).title if entry.is_sample else collection.name
        statement = "UPDATE explorations SET kind = ?, model = ?, cover = ? WHERE key = ?"
        cover = cover_text(collection, name, self.blobs)
        self.database.write(statement, collection.kind, collection.model, cover, entry.key)
        return self.entry(entry.key)

    def _found_or_made(self, wanted: Entry, only: list[str] | None = None) -> Entry:
        team_only()
        with self.database.transaction() as connection:  # two who ask at once get the same map
            if only is not None:
                wanted = replace(wanted, subset=self.blobs.put_json(only))
            for entry in self.entries():
                if recipe_of(entry) == recipe_of(wanted):
                    connection.execute(
                        "UPDATE explorations SET used = ? WHERE key = ?", (time.time(), entry.key)
                    )
                    return entry
            return self._inserted(connection, wanted)

    def _inserted(self, connection: Connection, like: Entry) -> Entry:
        entry = replace(
            like, key=secrets.token_hex(5), name=self._free(like.name), kind=None, collection=None
        )
        entries.insert(connection, entry)
        return entry

    def _free(self, name: str) -> str:
        return unique([name], taken=(entry.name for entry in self.entries()))[0]
