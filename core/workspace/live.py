"""A passing workspace round an exploration that lives in a Python session."""

import os
from threading import RLock

from ..collection import Collection
from ..errors import InputError
from ..history import Cursor, History, State, Step
from ..progress import Progress
from ..viewer import LiveExploration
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


class _FollowedHistory:
    """The session's own history. Wherever the page goes in it, the session's exploration is taken too."""

    def __init__(self, live: LiveExploration) -> None:
        self._history, self._follow, self._lock = live.history, live.follow, RLock()

    @property
    def cursor(self) -> Cursor:
        return self._history.cursor

    @cursor.setter
    def cursor(self, cursor: Cursor) -> None:
        with self._lock:
            self._follow(cursor.tip)  # first, so that redo leads to the same step for both
            self._follow(cursor.head)

    def steps(self) -> list[Step]:
        return self._history.steps()

    def state(self, number: int) -> State:
        return self._history.state(number)

    def append(self, step: Step, state: State) -> Step:
        with self._lock:
            step = self._history.append(step, state)
            self._follow(step.number)
        return step
