"""An exploration's steps as snapshots of today's items, and the steps that draw a layout."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce

from ._design import Design
from ._questions import Questions
from .collection import Collection
from .history import History, State, Step, in_effect
from .instructions import group_names
from .labels import Draft, Undone
from .review.filters import column_of
from .snapshot import Snapshot
from .timeline import Timeline


class Viewing(Timeline):
    """A `Timeline` of one question, joined with the items that its collection has now."""

    seed: int
    _own_items: Collection  # as they were read, before any was added
    _questions: Questions
    _is_first: bool  # whether this is the question whose steps add items for all of them

    def __init__(self, history: History, step: int | None = None) -> None:
        super().__init__(history, step)
        self._snapshots: dict[int, Snapshot] = {}
        self._shared: tuple[object, ...] = ()  # what the snapshots depend on, besides their steps
        self._items = 0, self._own_items  # the step that last added items, and the collection then

    def snapshot(self, number: int | None = None) -> Snapshot:
        """Return things as step `number` left them; by default, the step on show."""
        number = self._cursor.head if number is None else number
        if (shared := (self._base, self.design, self._history.question)) != self._shared:
            self._snapshots, self._shared = {}, shared
        if number not in self._snapshots:
            recent = dict(list(self._snapshots.items())[-3:])  # enough for a first, a before and an after
            self._snapshots = recent | {number: self._fitted(number)}
        return self._snapshots[number]

    @property
    def first(self) -> Snapshot:
        """The untaught map, at the start or the last reset."""
        return self.snapshot(self._untaught_step().number)

    @property
    def before(self) -> Snapshot:
        """The current items under the model that the last round started from."""
        last_round = self.last_round
        is_fresh = last_round.parent is None or last_round.action == "reset"
        return self.snapshot() if is_fresh else self.snapshot().under(self.snapshot(last_round.parent))

    @property
    def design(self) -> Design:
        """Which columns name the study's replicates and blocks. All questions share it, and it is no step."""
        return self._first_question()._history.design

    @design.setter
    def design(self, design: Design) -> None:
        for column in filter(None, (design.replicate, design.block)):
            column_of(self.snapshot(), column)
        self._first_question()._history.design = design

    def go_back(self, number: int, *, everyones: bool = False) -> Step:
        """Return to step `number` by a new step, which takes back one's own steps since and can be undone.

        Other people's labels, and added items, stay unless `everyones` steps are to be taken back.
        """
        chosen, latest = self._checked(number), self.latest.number
        keeps_items = not everyones and self._items_step(chosen) != self._items_step(latest)
        additions = self._state(latest).additions if keeps_items else ()

        def say(draft: Draft) -> Step:
            now, then = in_effect(self.steps, draft.log), in_effect(self.steps, draft.log, chosen)
            undone, redone = (
                sorted(each) if everyones else self._own(each) for each in (now - then, then - now)
            )
            added = {step.number for step in self.steps if step.action == "add" and keeps_items}
            draft.add(Undone, undone=[each for each in undone if each not in added], redone=redone)
            return Step("back", f"Went back to step {chosen}", parent=chosen)

        def draw() -> State:
            return Snapshot.of(self._base, replace(self._state(chosen), additions=additions)).state

        return self._append(say, draw if keeps_items else None)

    @property
    def _base(self) -> Collection:
        """The items before this question's own steps add any."""
        return self._own_items if self._is_first else self._first_question()._latest_items()

    def _untaught_step(self) -> Step:
        return next(step for step in reversed(self._lineage()) if step.action in ("start", "reset"))

    def _first_question(self) -> "Viewing":
        return self if self._is_first else self._questions.first()

    def _latest_items(self) -> Collection:
        """Return the collection with all that has been added. It stays the same object until more is."""
        number = self._items_step(self.latest.number).number
        if self._items[0] != number:
            additions = self._history.drawing(self.steps[number].drawing).additions if number else ()
            self._items = number, reduce(Collection.extended, additions, self._own_items)
        return self._items[1]

    def _other_questions(self) -> dict[str, Snapshot]:
        """Return the latest step of each other question about the same items, by name."""
        own = self._history.question.name
        others = (opened() for name, opened in self._questions.all().items() if name != own)
        return {other.name: other.snapshot(other.latest.number) for other in others}

    def _snapshot_of(self, state: State) -> Snapshot:
        fitted = Snapshot.of(self._base, state)
        return replace(
            fitted, design=self.design, question=self._history.question, others=self._other_questions
        )

    def _fitted(self, number: int) -> Snapshot:
        """Return step `number` for today's items. A label moves none of the new ones."""
        state, drawn = self._state(number), self.steps[number].drawn
        if drawn is not None and state.ids[: len(self._base)] != self._base.ids:
            drawing = Snapshot.of(self._base, self._state(drawn)).state
            state = replace(drawing, groups=state.groups, records=state.records, settled=state.settled)
        return self._snapshot_of(state)

    def _on_latest(self) -> Snapshot:
        """Return the layout and model on show, with everybody's latest labels and added items."""
        now, latest = self.snapshot(), self.snapshot(self.latest.number)
        if latest is now:
            return now
        state = replace(
            latest.state, layout=now.layout, stress=now.state.stress, model=now.model, ids=now.state.ids
        )
        state = replace(state, drawn_by=now.state.drawn_by, placed=now.state.placed)
        return self._snapshot_of(state)

    def _as_called_now(self, groups: Mapping[str, str]) -> dict[str, str]:
        """Return `groups` under today's names, since someone may have renamed one after the step on show."""
        ledger = self._history.log().ledger()
        today = {group.name: ledger.name(group.id) for group in self.snapshot().state.records.groups}
        return {item: today.get(name, name) for item, name in group_names(groups).items()}

    def _redraw(self, step: Step, state: State, say: Callable[[Draft], None] | None = None) -> Step:
        """Add a step with a layout of its own. Items that someone added while it was worked out are kept."""

        def said(draft: Draft) -> Step:
            if say:
                say(draft)
            return step

        def draw() -> State:
            own = state.additions[-1:] if step.action == "add" else ()
            additions = (*self._history.drawing(self.latest.drawing).additions, *own)
            is_current = [each.ids for each in additions] == [each.ids for each in state.additions]
            return state if is_current else Snapshot.of(self._base, replace(state, additions=additions)).state

        return self._append(said, draw)

    def _follow(self, _: int) -> None:
        """Go along with the notebook's page, whose steps count as this object's own."""
        self._cursor, self._known = self._history.cursor, len(self.steps)
