"""One person's place in a history that several may share, and the ways to add to it and move through it."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from .errors import InputError
from .history import Change, Cursor, History, State, Step, in_effect, journal_of, lineage
from .labels import Draft, Entry, Undone


@dataclass(frozen=True)
class Hand:
    """Who is at the page. Their undo reaches the steps that they took themselves, and no others."""

    person: str
    link: str = ""  # the guest link that they came by, if any
    receipt: str = ""  # of the request that is being carried out
    is_alone: bool = False  # on a copy of their own, where every step is theirs to take back

    def took(self, step: Step | Entry) -> bool:
        """Return whether `step` is signed by this person."""
        return self.is_alone or (step.link, step.by) == (self.link, self.person)


class RepeatedError(InputError):
    """A request with the same receipt has been carried out already."""


class Timeline:
    """`Exploration`'s undo, redo and history.

    It has a cursor of its own, so that someone else who adds to the same history cannot move it. Whatever it
    adds goes on top of the latest labels, and it never takes back a step that someone added behind its back.
    """

    author: str = ""  # whose labels the next ones are
    hand: Hand | None = None  # set by the page, where several people share one history

    def __init__(self, history: History, step: int | None = None) -> None:
        self._history = journal_of(history)
        self._cursor = self._history.cursor
        self._known, self._taken = len(self.steps), set[int]()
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
    def latest(self) -> Step:
        """The step that has everybody's latest labels, and that a newcomer is shown."""
        head = self._history.cursor.head
        return self.steps[head]

    @property
    def last_round(self) -> Step:
        """The step that made the current model. Its parent is the "before" of any before-and-after."""
        return next(step for step in reversed(self._lineage()) if step.changes_model)

    @property
    def last_addition(self) -> Step:
        """The step since which the items have been the same."""
        return self._items_step(self._cursor.head)

    @property
    def undone(self) -> set[int]:
        """The numbers of the steps that have been taken back."""
        return set(self._history.log().undone())

    @property
    def can_undo(self) -> bool:
        """Whether there is a step for `undo` to take back."""
        return self._last_own() is not None if self._is_shared() else self.step.parent is not None

    @property
    def can_redo(self) -> bool:
        """Whether a step was undone and no other taken since."""
        return self._last_undone() is not None if self._is_shared() else self._cursor.head != self._cursor.tip

    def undo(self) -> None:
        """Go back one step, if there is one. Steps that others have added meanwhile stay in effect."""
        if self._is_shared():
            self._reverse(self._last_own)
        elif (before := self.step.before) is not None:
            self._move_to(before, is_branch=False)

    def redo(self) -> None:
        """Take the last undone step again, if there is one."""
        if self._is_shared():
            self._reverse(self._last_undone)
        elif self.can_redo and self._cursor.head in (way := self._trail(self._cursor.tip)):
            self._move_to(way[way.index(self._cursor.head) - 1], is_branch=False)

    def go_to(self, number: int) -> None:
        """Return to any of `steps`, even one on a branch that was left. Later steps are taken from there.

        The labels become what they were then, and `label_log` keeps those that are taken back. To look at a
        step and change nothing, use `snapshot`.
        """
        if self._checked(number) not in self._taken:
            self._known = max(self._known, number + 1)
        self._move_to(number, is_branch=True)

    def look_at(self, number: int) -> None:
        """Show step `number` through this object, and change nothing for anybody else."""
        self._cursor = self._cursor_at(number)

    def take_back(self, number: int) -> None:
        """Undo one of one's own steps, whatever has been done since. One that is undone already stays so."""
        if not self._own([self._checked(number)]) or number == 0:
            raise InputError(f"Step {number} was taken by someone else, so only they can undo it.")
        self._reverse(lambda: None if number in self.undone else self.steps[number])

    # Adding steps

    def _append(self, say: Callable[[Draft], Step], draw: Callable[[], State] | None = None) -> Step:
        """Add the step that `say` returns, with the entries that it drafts on top of the latest labels.

        Unless it `draw`s a layout, it shares the latest. One that draws is taken from the step on show.
        """
        seen = self.step.logged

        def compose() -> Change:
            if (
                self.hand
                and self.hand.receipt
                and any(step.receipt == self.hand.receipt for step in self.steps)
            ):
                raise RepeatedError("That has been saved already.")
            draft = Draft(self._history.log(), self._signature(len(self.steps)), seen)
            if (step := say(draft)).parent is None:
                step = replace(step, parent=self._cursor.head if draw else self.latest.number)
            return self._change(step, draft.entries, draw() if draw else None)

        added = self._commit(compose).step
        assert added, "the change has a step"
        return added

    def _change(self, step: Step, entries: list[Entry], state: State | None = None) -> Change:
        """Return the change that adds `step`, which names its parent, as the latest."""
        steps, latest, hand = self.steps, self.latest.number, self.hand or Hand(self.author)
        assert step.parent is not None, "only the first step has no parent"
        parent = steps[step.parent]
        items = (
            len(steps) if step.action == "add" else self._items_step(latest if state else step.parent).number
        )
        step = replace(
            step,
            number=len(steps),
            by=hand.person,
            link=hand.link,
            receipt=hand.receipt,
            logged=len(self._history.log()) + len(entries),
            follows=None if latest == parent.number else latest,
            drawn=None if state else parent.drawing,
            settles=not state and (parent.settles or step.action == "group"),
            items=items,
        )
        return Change(Cursor(step.number, step.number), entries, step, state)

    def _commit(self, compose: Callable[[], Change]) -> Change:
        change = self._history.commit(compose)
        self._cursor = change.cursor
        self._taken.update([change.step.number] if change.step else [])
        return change

    def _signature(self, step: int | None) -> Entry:
        return Entry(step=step, by=self.author, time=time.time(), link=self.hand.link if self.hand else "")

    # Moving

    def _move_to(self, number: int, *, is_branch: bool) -> None:
        def compose() -> Change:
            steps, log = self.steps, self._history.log()
            now, then = in_effect(steps, log), in_effect(steps, log, number)
            undone, redone = (self._own(each) for each in (now - then, then - now))
            way = Undone(undone=undone, redone=redone, is_branch=is_branch)
            return self._arrival(number, way, f"Went back to step {number}")

        self._commit(compose)

    def _reverse(self, chosen: Callable[[], Step | None]) -> None:
        """Undo the `chosen` step, or redo it if it is undone. Every other step stays as it is."""

        def compose() -> Change:
            if (step := chosen()) is None or step.before is None:
                return Change(self._history.cursor)
            steps, log, latest = self.steps, self._history.log(), self.latest
            ways = [entry for entry in log.of_step.get(step.number, ()) if isinstance(entry, Undone)]
            left = [number for way in ways for number in way.undone]
            brought = [step.number, *(number for way in ways for number in way.redone)]
            if not (is_redo := step.number in log.undone()):
                self._check_undoable(step)
            way = Undone(undone=left, redone=brought) if is_redo else Undone(undone=brought, redone=left)
            # The layout follows only if nobody has drawn another since.
            start, end = (steps[step.before], step) if is_redo else (step, steps[step.before])
            is_on_show = latest == start or latest.drawing == start.drawing != end.drawing
            target, gone = end if is_on_show else latest, (log.undone().keys() | way.undone) - {*way.redone}
            while target.drawing in gone and (before := steps[target.drawing].before) is not None:
                target = steps[before]
            return self._arrival(target.number, way, f"{'Redid' if is_redo else 'Undid'}: {step.summary}")

        self._commit(compose)

    def _arrival(self, number: int, way: Undone, summary: str) -> Change:
        """Return the change that shows step `number` once the `way` has undone and redone some steps.

        If the labels are then what they were at that step, the cursor moves there. If not, a step is added.
        """
        steps, log = self.steps, self._history.log()
        entries: list[Entry] = (
            [replace(way, **vars(self._signature(None)))] if way.undone or way.redone else []
        )
        after = (in_effect(steps, log) | {*way.redone}) - {*way.undone}
        if (after ^ in_effect(steps, log, number)).isdisjoint(log.of_step):
            return Change(self._cursor_at(number), entries)
        return self._change(Step("undo", summary, parent=number), entries)

    # Whose steps are whose

    def _is_shared(self) -> bool:
        return self.hand is not None or len(self.steps) > self._known + sum(
            n >= self._known for n in self._taken
        )

    def _own(self, numbers: Iterable[int]) -> list[int]:
        """Return those of these steps that are one's own, in order.

        An earlier Steermap did not sign every step. Those are one's own only if nobody else has signed any.
        """
        steps, hand = self.steps, self.hand
        if hand is None:
            return [number for number in sorted(numbers) if number < self._known or number in self._taken]
        is_only_one = not hand.link and all(hand.took(step) for step in steps if step.by)
        return [number for number in sorted(numbers) if is_only_one or hand.took(steps[number])]

    def _last_own(self) -> Step | None:
        """Return the step that undo takes back."""
        steps = self.steps
        own = self._own(in_effect(steps, self._history.log()) - {0})
        return steps[own[-1]] if own else None

    def _last_undone(self) -> Step | None:
        """Return the step that redo takes again: the last that one undid since one's own last step."""
        steps, log, hand = self.steps, self._history.log(), self.hand
        own = [steps[number] for number in self._own(range(len(steps))) if steps[number].action != "undo"]
        undone = {
            number: at
            for number, at in log.undone().items()
            if (way := log.entries[at]).step is None and (not hand or not way.by or hand.took(way))
        }
        waiting = [step for step in own if undone.get(step.number, -1) >= (own[-1].logged or 0)]
        return max(waiting, key=lambda step: (undone[step.number], -step.number), default=None)

    def _check_undoable(self, step: Step) -> None:
        """Raise `InputError` if undoing `step` would take away items that others have worked with."""
        if step.action == "add" and max(in_effect(self.steps, self._history.log())) > step.number:
            raise InputError(
                f"“{step.summary}” cannot be undone, because others have worked on the map since."
            )

    # Reading

    def _state(self, number: int) -> State:
        return self._history.state(self._checked(number))

    def _lineage(self) -> list[Step]:
        return lineage(self.steps, self._cursor.head)

    def _items_step(self, number: int) -> Step:
        steps = self.steps
        step = steps[number]
        while step.items is None and step.action != "add" and step.parent is not None:
            step = steps[step.parent]
        return step if step.items is None else steps[step.items]

    def _trail(self, number: int) -> list[int]:
        """Return the steps that undoing would pass through from step `number`, itself first."""
        steps, trail = self.steps, [number]
        while (before := steps[trail[-1]].before) is not None:
            trail.append(before)
        return trail

    def _cursor_at(self, number: int) -> Cursor:
        """Redo keeps its goal for as long as one stays on the way to it."""
        on_the_way = self._checked(number) in self._trail(self._cursor.tip)
        return Cursor(number, self._cursor.tip if on_the_way else number)

    def _checked(self, number: int) -> int:
        if not 0 <= number < len(self.steps):
            raise InputError(f"There is no step {number}. The steps are numbered 0 to {len(self.steps) - 1}.")
        return number
