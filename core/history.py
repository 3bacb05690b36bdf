"""Steps are immutable and only ever appended. Undo, redo and before-and-after are ways of reading them."""

import time
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from .arrays import Points
from .collection import Collection
from .learners import Model
from .learners.protocol import Drawing
from .review.records import Records

Action = Literal["start", "reset", "teach", "weigh", "group", "check", "add"]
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

    @property
    def changes_model(self) -> bool:
        return self.action not in ("group", "check", "add")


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


class MemoryHistory:
    """A history that lasts as long as the Python object."""

    def __init__(self) -> None:
        self.cursor = Cursor()
        self._entries: list[tuple[Step, State]] = []

    def steps(self) -> list[Step]:
        return [step for step, _ in self._entries]

    def state(self, number: int) -> State:
        return self._entries[number][1]

    def append(self, step: Step, state: State) -> Step:
        step = replace(step, number=len(self._entries))
        self._entries.append((step, state))
        self.cursor = Cursor(step.number, step.number)
        return step


def lineage(steps: list[Step], number: int) -> list[Step]:
    """The steps that led to step `number`, from the first up to itself."""
    path = [steps[number]]
    while (parent := path[-1].parent) is not None:
        path.append(steps[parent])
    return path[::-1]
