"""A passing workspace round an exploration that lives in a Python session."""

import os
from collections.abc import Callable
from threading import RLock

from ..collection import Collection
from ..errors import InputError
from ..history import Change, History
from ..progress import Progress
from ..viewer import LiveExploration
from ._wrapping import Wrapper
from .catalogue import AUTOMATIC, Workspace
from .entries import Entry


class LiveWorkspace(Workspace):
    """Shows `live` as the entry `live_entry`. Its items and steps stay in the session, and are not stored."""

    def __init__(self, folder: str | os.PathLike[str], live: LiveExploration) -> None:
        super().__init__(folder)
        self._collection, self._history = live.collection, _FollowedHistory(live)
        self.live_entry = self.create(
            Entry("", "", "python", AUTOMATIC, False, None, live.seed), live.collection.name
        )

    def history(self, entry: Entry) -> History:
        return self._history if entry.key == self.live_entry.key else super().history(entry)

    def _read(self, entry: Entry, progress: Progress) -> Collection:
        if entry.source != self.live_entry.source:
            return super()._read(entry, progress)
        if entry.options != AUTOMATIC:
            raise InputError("These items came from Python. To read them another way, call open_collection.")
        return self._collection


class _FollowedHistory(Wrapper):
    """The session's own history. Wherever the page goes in it, the session's exploration is taken too."""

    def __init__(self, live: LiveExploration) -> None:
        super().__init__(live.history)
        self._follow, self._lock = live.follow, RLock()

    def commit(self, compose: Callable[[], Change]) -> Change:
        with self._lock:
            change = self._history.commit(compose)
            self._follow(change.cursor.head)
        return change
