"""What every learner is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .._scales import steps_of
from ..arrays import Features, Floats, Points, Rows, Tensors, Weights
from ..collection import Collection
from ..guessing import Guesses, Views, guess_grades, views_of
from ..progress import Progress

FirstMap = Literal["distances", "neighbours"]
Drawing = Literal[FirstMap, "piles", "placement"]  # how a map was drawn; the last two are `auto`'s


def _no_rows() -> Rows:
    return np.empty(0, np.intp)


@dataclass(frozen=True, eq=False)
class Model:
    """All that has been learned. Each learner changes one stage of the same chain:

    items -> (tuned `tail`) -> features -> `weights` and WMDS, or else the `head` -> map
    """

    weights: Weights
    tail: Tensors | None = None  # the image network's last layers, once fine-tuned
    head: Tensors | None = None  # a network from features straight to the map

    @classmethod
    def untaught(cls, features: int) -> "Model":
        """Even weights for so many `features`, and no network of its own."""
        return cls(np.full(features, 1 / features))


@dataclass(frozen=True, eq=False)
class Feedback:
    """One round of the user's placements."""

    learner: str  # the name of the one that it was given to
    rows: Rows
    positions: Points  # where each of `rows` was dropped


@dataclass(frozen=True, eq=False)
class PreviewCallback:
    """Someone who is looking at some items, and would see those move before the rest are worked out."""

    ids: Sequence[str]  # those in view
    show: Callable[[dict[str, tuple[float, float]]], None]  # is given provisional places, by id


@dataclass(frozen=True, eq=False)
class Task:
    """All that a learner may use in one round. Items are named by their rows in `collection`."""

    collection: Collection
    model: Model
    features: Features  # of every item, as `model` sees them
    layout: Points  # the map on which the user dragged
    feedback: Feedback
    earlier: tuple[Feedback, ...]  # the rounds since the last reset, oldest first
    groups: dict[int, str]  # the group of each row that has one, this round's included
    random: np.random.Generator
    progress: Progress
    named: frozenset[int] = frozenset()  # the rows whose group was given in this very round
    preview: PreviewCallback | None = None
    drawn_by: Drawing = "distances"
    placed: Rows = field(default_factory=_no_rows)  # the rows that still lie where the user dropped them
    as_published: bool = False  # whether to leave out all that Steermap adds to the papers' methods
    unseen: frozenset[int] = frozenset()  # the rows whose groups the user's map did not show yet
    scale: tuple[str, ...] | None = None  # if the groups are grades, those before this round, in order
    first_names: dict[str, str] = field(default_factory=dict)  # what each group was called at first

    @property
    def views(self) -> Views:
        return views_of(self.collection, progress=self.progress)

    def guesses(self, examples: Rows, group_of: Rows, names: Sequence[str] = ()) -> Guesses:
        """Return what these `examples` say of the other items. `group_of` numbers their groups from 0.

        Given the groups' `names`, the order of a scale is used.
        """
        return guess_grades(self.views, examples, group_of, self.steps(names))

    def steps(self, names: Sequence[str]) -> Floats:
        """Return how many grades above the lowest each of these groups is, or NaN for what is no grade."""
        if self.scale is None:
            return np.full(len(names), np.nan)
        return np.array(steps_of([*self.scale, *self.groups.values()], names))

    @property
    def arranged(self) -> Points:
        """The map as the user left it."""
        layout = self.layout.copy()
        layout[self.feedback.rows] = self.feedback.positions
        return layout


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a round gives: the new model, and its map of every item."""

    model: Model
    layout: Points
    stress: float
    remark: str = ""  # a sentence for the user, where the learner did something that needs saying
    sampled: Rows = field(default_factory=_no_rows)  # unmoved items it compared with
    groups: dict[int, str] | None = None  # every row's group, where the learner inferred some
    drawn_by: Drawing = "distances"
    placed: Rows = field(default_factory=_no_rows)  # the rows that it left where the user dropped them
