"""The questions of a saved map. Each has a key of its own, and the first one's is also the map's."""

import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from .._questions import Question
from ..errors import InputError
from ..exploration import Exploration
from ..history import Step
from .entries import insert_question, keys_of
from .guests import admit_to, check_teaching, team_only
from .stored_history import StoredHistory, insert_record

if TYPE_CHECKING:
    from .catalogue import Workspace


class StoredQuestions:
    """The `Questions` of the map `key`, whose `first` question is open."""

    def __init__(self, workspace: "Workspace", key: str, first: Exploration) -> None:
        self._workspace, self._key, self._first = workspace, key, first
        self._opened = {key: first}

    def first(self) -> Exploration:
        return self._first

    def all(self) -> dict[str, Callable[[], Exploration]]:
        keys = keys_of(self._workspace.database, self._key)
        return {name: partial(self._remembered, key) for name, key in keys.items()}

    def opened(self, key: str, step: int | None = None) -> Exploration:
        """Return the later question `key`, at its latest step or at `step`."""
        history = self._workspace.history(self._workspace.entry(key))
        later = Exploration(self._first._own_items, self._first.seed, history=history, step=step)
        self._opened[key] = later._join(self, is_first=False)
        return later

    def add(self, question: Question) -> Exploration:
        check_teaching(self._key)
        workspace, first = self._workspace, self._first
        if workspace.is_partial(workspace.entry(self._key)):
            raise InputError("The pictures are still being read. Ask another question when all are there.")
        stored = StoredHistory(self._key, workspace.database, workspace.blobs)
        if not stored.steps():
            raise InputError("These items came from Python. Ask another question there, with `question`.")
        record = stored.record(first._untaught_step().drawing)
        with workspace.database.transaction() as connection:
            if not (key := keys_of(workspace.database, self._key).get(question.name)):
                key = insert_question(connection, self._key, question)
                start = Step("start", "The first map", logged=0)
                insert_record(connection, key, start, record | {"additions": [], "settled": None})
        admit_to(key, like=self._key)
        return self.opened(key)

    def delete(self, name: str) -> None:
        team_only()
        with self._workspace.database.transaction() as connection:
            keys = keys_of(self._workspace.database, self._key)
            if name in keys and len(keys) > 1:
                connection.execute(
                    "UPDATE explorations SET shelved = ? WHERE key = ?", [time.time(), keys[name]]
                )

    def _remembered(self, key: str) -> Exploration:
        return self._opened.get(key) or self.opened(key)
