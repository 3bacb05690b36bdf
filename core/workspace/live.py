"""A passing workspace round an exploration that lives in a Python session."""

import os
from collections.abc import Callable
from threading import RLock

from .._design import Design
from .._questions import Question
from ..collection import Collection
from ..errors import InputError
from ..history import Change, Cursor, History, Journal, State, Step, journal_of, way_to
from ..labels import Log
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


class _FollowedHistory(Journal):
    """The session's own history. Wherever the page goes in it, the session's exploration is taken too."""

    def __init__(self, live: LiveExploration) -> None:
        self._history, self._follow, self._lock = journal_of(live.history), live.follow, RLock()

    @property
    def cursor(self) -> Cursor:
        return self._history.cursor

    @cursor.setter
    def cursor(self, cursor: Cursor) -> None:
        self.commit(lambda: Change(cursor, way_to(cursor.head, self.steps(), self.log())))

    @property
    def question(self) -> Question:
        return self._history.question

    @question.setter
    def question(self, question: Question) -> None:
        self._history.question = question

    @property
    def design(self) -> Design:
        return self._history.design

    @design.setter
    def design(self, design: Design) -> None:
        self._history.design = design

    def steps(self) -> list[Step]:
        return self._history.steps()

    def log(self) -> Log:
        return self._history.log()

    def drawing(self, number: int) -> State:
        return self._history.drawing(number)

    def commit(self, compose: Callable[[], Change]) -> Change:
        with self._lock:
            change = self._history.commit(compose)
            self._follow(change.cursor.head)
        return change
