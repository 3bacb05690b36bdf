"""The collections that a process holds in memory, so that each source is read once."""

from collections.abc import Callable
from dataclasses import replace
from threading import Lock
from weakref import WeakValueDictionary

from cachetools import LRUCache

from ..collection import Collection
from ..options import Options
from ..progress import Progress
from .entries import Entry

OPEN_COLLECTIONS = 8

Recipe = tuple[str, Options, str | None]  # source, options and subset: all that decides which items there are
Edition = tuple[str, str | None, Options, int]  # all that decides how they are read at present


class CollectionCache:
    def __init__(self) -> None:
        self._whole: LRUCache[Edition, Collection] = LRUCache(OPEN_COLLECTIONS)
        self._samples: dict[Recipe, Collection] = {}
        self._turns: WeakValueDictionary[Recipe, Lock] = WeakValueDictionary()
        self._lock = Lock()

    def get(self, entry: Entry) -> Collection | None:
        with self._lock:
            return self._whole.get(_edition(entry))

    def put(self, entry: Entry, collection: Collection) -> None:
        with self._lock:
            self._whole[_edition(entry)] = collection

    def drop(self, entry: Entry) -> None:
        with self._lock:
            self._whole.pop(_edition(entry), None)

    def sample(self, entry: Entry) -> Collection | None:
        """The first of its pictures, while the others are being read."""
        sample = self._samples.get(recipe_of(entry))
        return sample if sample and (entry.kind is None or entry.backbone == sample.model) else None

    def put_sample(self, entry: Entry, sample: Collection) -> None:
        self._samples[recipe_of(entry)] = sample

    def get_or_read(self, entry: Entry, read: Callable[[], Collection], progress: Progress) -> Collection:
        """Ten people who arrive together wait for one reading, or are given its sample."""
        if collection := self.get(entry) or self.sample(entry):
            return collection
        with self._lock:
            turn = self._turns.setdefault(recipe_of(entry), Lock())
        while not turn.acquire(timeout=0.2):
            progress("Reading", 0, 0)
        try:
            collection = self.get(entry) or read()
            self.put(entry, collection)
            self.put(replace(entry, model=collection.model), collection)
            return collection
        finally:
            self._samples.pop(recipe_of(entry), None)
            turn.release()


def recipe_of(entry: Entry) -> Recipe:
    return entry.source, entry.options, entry.subset


def _edition(entry: Entry) -> Edition:
    return entry.source, entry.subset, entry.reading, entry.revision
