"""Steps are immutable and only ever appended. Each is a layout, a model and a position in the label log."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from threading import RLock
from typing import Any, Literal, Protocol

from ._design import Design
from ._questions import Question
from .arrays import Points
from .collection import Collection
from .labels import Draft, Entry, Log, Undone, random_order, write_differences
from .learners import Model
from .learners.protocol import Drawing
from .review.records import Records

# "back" returns to an earlier step on purpose. "undo" only records an undo that no earlier step shows.
Action = Literal["start", "reset", "teach", "weigh", "group", "check", "add", "back", "undo"]
Moves = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Step:
    """What happened."""

    action: Action
    summary: str  # a line for the user, such as "Learned from 6 items"
    parent: int | None = None  # the number of the step that it was taken from
    number: int = 0
    remark: str = ""  # anything else that the user should know of it
    learner: str | None = None
    moves: Moves = field(default_factory=dict)
    sampled: tuple[str, ...] = ()  # the unmoved items that the moves were compared with
    seconds: float = 0.0  # that the work took
    created: float = field(default_factory=time.time)
    as_published: bool = False  # whether the learner ran without Steermap's additions
    by: str = ""  # who took it
    link: str = ""  # the guest link that they came by, if any
    receipt: str = ""  # from the page, so that a request that is sent twice is carried out once
    logged: int | None = None  # the length of the label log after it; None until it has been saved
    follows: int | None = None  # the step that was the latest then, where that is not the `parent`
    drawn: int | None = None  # the step whose layout and model it shares, if it made none of its own
    settles: bool = False  # whether a label has been given since that layout was drawn
    items: int | None = None  # the step since which the items have been the same

    @property
    def changes_model(self) -> bool:
        """Whether the step learned something, or forgot it."""
        return self.action not in ("group", "check", "add", "back", "undo")

    @property
    def before(self) -> int | None:
        """The number of the step that undoing this one leads back to."""
        return self.parent if self.follows is None else self.follows

    @property
    def drawing(self) -> int:
        """The number of the step that holds this one's layout and model."""
        return self.number if self.drawn is None else self.drawn


@dataclass(frozen=True, eq=False)
class State:
    """How a step left things. It names its items and features, so it still opens when the source changes."""

    ids: list[str]
    feature_names: list[str]
    layout: Points
    stress: float
    model: Model
    groups: dict[str, str] = field(default_factory=dict)  # by id
    additions: tuple[Collection, ...] = ()  # the items added since the start, batch by batch
    drawn_by: Drawing = "distances"
    placed: tuple[str, ...] = ()  # the items that are held where the user dropped them
    settled: int | None = None  # how many `additions` the last teaching saw; None for all
    records: Records = field(default_factory=Records)


@dataclass(frozen=True)
class Cursor:
    head: int = 0  # the step on show
    tip: int = 0  # the step that redo leads towards


class History(Protocol):
    """Where steps are kept: in memory, or in a workspace's database."""

    cursor: Cursor

    def steps(self) -> list[Step]:
        """Every step, so that `steps()[n].number == n`."""

    def state(self, number: int) -> State:
        """How step `number` left things."""

    def append(self, step: Step, state: State) -> Step:
        """Number the step, keep it, and point the cursor at it."""


@dataclass(frozen=True, eq=False)
class Change:
    """All that one act adds to a history. It is kept whole or not at all."""

    cursor: Cursor
    entries: Sequence[Entry] = ()
    step: Step | None = None
    drawing: State | None = None  # for a step that has a layout of its own; its labels are not kept


class Journal(ABC):
    """A `History` whose labels are kept in a log, and not in each step."""

    cursor: Cursor
    design: Design
    question: Question

    @abstractmethod
    def steps(self) -> list[Step]:
        """Return every step, so that `steps()[n].number == n`."""

    @abstractmethod
    def log(self) -> Log:
        """Return the label log, with all that anyone has added so far."""

    @abstractmethod
    def drawing(self, number: int) -> State:
        """Return the layout and model that step `number` made, without labels."""

    @abstractmethod
    def commit(self, compose: Callable[[], Change]) -> Change:
        """Keep the change that `compose` returns. Nobody else can write from its start until then."""

    def state(self, number: int) -> State:
        """Return how step `number` left things."""
        step = self.steps()[number]
        drawing, (groups, records) = self.drawing(step.drawing), self.log().at(step.logged or 0)
        return replace(
            drawing, groups=groups, records=records, settled=None if step.settles else drawing.settled
        )

    def append(self, step: Step, state: State, seed: int = 0) -> Step:
        """Number a step whose `state` holds all its labels, keep it, and point the cursor at it."""

        def compose() -> Change:
            steps = self.steps()
            if step.parent is None and steps:  # someone else has just drawn the same first map
                return Change(self.cursor)
            before = None if step.parent is None else self.state(step.parent)
            return converted(replace(step, number=len(steps)), state, before, steps, self.log(), seed)

        return self.commit(compose).step or self.steps()[0]


class MemoryHistory(Journal):
    """A history that lasts as long as the Python object."""

    def __init__(self) -> None:
        self.cursor, self.design, self.question = Cursor(), Design(), Question()
        self._steps: list[Step] = []
        self._drawings: dict[int, State] = {}
        self._log, self._turn = Log(), RLock()

    def steps(self) -> list[Step]:
        return list(self._steps)

    def log(self) -> Log:
        return self._log

    def drawing(self, number: int) -> State:
        return self._drawings[number]

    def commit(self, compose: Callable[[], Change]) -> Change:
        with self._turn:
            change = compose()
            self._log.extend(change.entries, len(self._log))
            if change.step and change.drawing:
                self._drawings[change.step.number] = replace(change.drawing, groups={}, records=Records())
            self._steps += [change.step] if change.step else []
            self.cursor = change.cursor
        return change

    def __getstate__(self) -> dict[str, object]:
        """Leave out the lock, so that an exploration can be copied or sent to another process."""
        return vars(self) | {"_turn": None, "_log": self._log.entries}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _turn=RLock(), _log=Log())
        self._log.extend(state["_log"], 0)


class _Mirror(MemoryHistory):
    """Gives a label log to a program's own kind of `History`, which goes on receiving whole states."""

    def __init__(self, history: History, seed: int) -> None:
        super().__init__()
        self._history: History | None = None
        for step in history.steps():
            self.append(step, history.state(step.number), seed)
        if self._steps:
            self.commit(lambda: Change(history.cursor, way_to(history.cursor.head, self._steps, self._log)))
        self._history = history

    def commit(self, compose: Callable[[], Change]) -> Change:
        change = super().commit(compose)
        if self._history and change.step:
            self._history.append(change.step, self.state(change.step.number))
        if self._history:
            self._history.cursor = change.cursor
        return change


def journal_of(history: History, seed: int = 0) -> Journal:
    """Return `history` itself, or a stand-in with a label log if it has none."""
    return history if isinstance(history, Journal) else _Mirror(history, seed)


def in_effect(steps: Sequence[Step], log: Log, number: int | None = None) -> set[int]:
    """Return the steps that were not undone as of step `number`; by default, as of now."""
    step = None if number is None else steps[number]
    undone, until = log.undone(step.logged if step else None), step.number + 1 if step else None
    return {each.number for each in steps[:until] if each.number not in undone and each.action != "undo"}


def way_to(number: int, steps: Sequence[Step], log: Log) -> list[Entry]:
    """Return the entry, if one is needed, that makes the labels what they were at step `number`."""
    now, then = in_effect(steps, log), in_effect(steps, log, number)
    way = Undone(undone=sorted(now - then), redone=sorted(then - now), is_branch=True, time=steps[-1].created)
    return [way] if now != then else []


def converted(
    step: Step,
    state: State,
    before: State | None,
    steps: Sequence[Step],
    log: Log,
    seed: int,
    id_of: Callable[[str], str] = str,
) -> Change:
    """Return the change that adds to a log a step whose `state` holds all its labels.

    `before` is the state of its parent, and `steps` are those so far. `id_of` gives the id under which an
    item took part in the random check.
    """
    way = [] if step.parent is None else way_to(step.parent, steps, log)
    draft = Draft(log.followed_by(way), Entry(step=step.number, time=step.created))
    old, new = (
        ({}, Records()) if before is None else (before.groups, before.records),
        (state.groups, state.records),
    )
    if step.action == "reset" and not (state.groups or state.records.checks or state.records.away):
        labelled = sorted(in_effect(steps, draft.log) & log.of_step.keys())
        draft.add(Undone, undone=labelled)
    else:

        def ordered(items: list[str]) -> list[str]:
            return [items[row] for row in random_order(list(map(id_of, items)), seed)]

        write_differences(draft, old, new, (step.action, step.summary), state.ids, ordered)
    authors = {entry.by for entry in draft.entries if entry.by and not entry.by.startswith("column ")}
    step = replace(
        step,
        by=step.by or (authors.pop() if len(authors) == 1 else ""),
        logged=len(draft.log) + len(draft.entries),
        drawn=None,
        settles=False,
    )
    if step.action in ("group", "check") and step.parent is not None and _is_drawn_alike(before, state):
        parent = steps[step.parent]
        step = replace(step, drawn=parent.drawing, settles=parent.settles or step.action == "group")
    return Change(
        Cursor(step.number, step.number),
        [*way, *draft.entries],
        step,
        None if step.drawn is not None else state,
    )


def _is_drawn_alike(one: State | None, other: State) -> bool:
    """Return whether two states show the same items in the same places."""
    names = one and (one.ids, one.feature_names) == (other.ids, other.feature_names)
    return bool(one and names and (one.layout == other.layout).all())


def lineage(steps: list[Step], number: int) -> list[Step]:
    """The steps that led to step `number`, from the first up to itself."""
    path = [steps[number]]
    while (parent := path[-1].parent) is not None:
        path.append(steps[parent])
    return path[::-1]
