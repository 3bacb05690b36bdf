"""One person's place in a history, and the ways to move through it."""

from dataclasses import replace

from .errors import InputError
from .history import Cursor, History, State, Step, lineage


class Timeline:
    """`Exploration`'s undo, redo and history.

    It has a cursor of its own, so that someone else who adds to the same history cannot move it.
    """

    def __init__(self, history: History, step: int | None = None) -> None:
        self._history, self._cursor = history, history.cursor
        if step is not None:
            self._cursor = self._cursor_at(step)

    @property
    def steps(self) -> list[Step]:
        """Every step ever taken, undone ones too, in order."""
        return self._history.steps()

    @property
    def step(self) -> Step:
        """The step on show."""
        return self.steps[self._cursor.head]

    @property
    def last_round(self) -> Step:
        """The step that made the current model. Its parent is the "before" of any before-and-after."""
        return next(step for step in reversed(self._lineage()) if step.changes_model)

    @property
    def last_addition(self) -> Step:
        """The step since which the items have been the same."""
        return next(step for step in reversed(self._lineage()) if step.action in ("start", "add"))

    @property
    def can_redo(self) -> bool:
        """Whether a step was undone and no other taken since."""
        return self._cursor.head != self._cursor.tip

    def undo(self) -> None:
        """Go back one step, if there is one."""
        if self.step.parent is not None:
            self.go_to(self.step.parent)

    def redo(self) -> None:
        """Take the last undone step again, if there is one."""
        if self.can_redo:
            self.go_to(lineage(self.steps, self._cursor.tip)[len(self._lineage())].number)

    def go_to(self, number: int) -> None:
        """Show any of `steps`, even one on a branch that was left. Later steps are taken from there."""
        self._cursor = self._history.cursor = self._cursor_at(number)

    def _state(self, number: int) -> State:
        return self._history.state(self._checked(number))

    def _append(self, step: Step, state: State) -> Step:
        step = self._history.append(replace(step, parent=self._cursor.head), state)
        self._cursor = Cursor(step.number, step.number)
        return step

    def _lineage(self) -> list[Step]:
        return lineage(self.steps, self._cursor.head)

    def _cursor_at(self, number: int) -> Cursor:
        """Redo keeps its goal for as long as one stays on the way to it."""
        on_the_way = any(step.number == number for step in lineage(self.steps, self._cursor.tip))
        return Cursor(self._checked(number), self._cursor.tip if on_the_way else number)

    def _checked(self, number: int) -> int:
        if not 0 <= number < len(self.steps):
            raise InputError(f"There is no step {number}. The steps are numbered 0 to {len(self.steps) - 1}.")
        return number
