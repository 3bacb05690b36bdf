"""The part that is the same in each history which stands in front of another."""

from .._design import Design
from .._questions import Question
from ..history import Change, Cursor, History, Journal, State, Step, journal_of, way_to
from ..labels import Log


class Wrapper(Journal):
    """Reads from another history. A subclass says how to `commit` to it, and may change what is read."""

    def __init__(self, history: History) -> None:
        self._history = journal_of(history)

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

    @property
    def cursor(self) -> Cursor:
        return self._history.cursor

    @cursor.setter
    def cursor(self, cursor: Cursor) -> None:
        self.commit(lambda: Change(cursor, way_to(cursor.head, self.steps(), self.log())))

    def steps(self) -> list[Step]:
        return self._history.steps()

    def log(self) -> Log:
        return self._history.log()

    def drawing(self, number: int) -> State:
        return self._history.drawing(number)
