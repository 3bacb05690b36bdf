"""An exploration's steps as snapshots of today's items, and the steps that draw a layout."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce

from ._design import Design
from ._questions import Questions
from .collection import Collection
from .errors import InputError
from .history import History, State, Step
from .instructions import group_names
from .labels import Draft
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

    def _are_used_elsewhere(self, earlier: Step) -> bool:
        """Return whether another question has labels for items that were added after the step `earlier`."""
        had = self.snapshot(earlier.number).collection.row_of
        records = (other.state.records for other in self._other_questions().values())
        present = self._latest_items().row_of
        return any(
            item in present and item not in had for each in records for item in (*each.given, *each.checks)
        )

    def _check_undoable(self, step: Step) -> None:
        super()._check_undoable(step)
        if step.action == "add" and not self._is_first:
            raise InputError("Added items belong to every question. Undo takes them back in the first one.")
        if step.action == "add" and self._are_used_elsewhere(self.steps[step.before or 0]):
            raise InputError(
                f"“{step.summary}” cannot be undone, because another question has labels for them."
            )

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
