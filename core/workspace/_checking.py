"""Checks that the steps and the label log in an exploration file hold together. A fault is a `ValueError`."""

import numpy as np
from pydantic import NonNegativeInt, TypeAdapter

from ..collection import Collection
from ..history import State
from ..labels import Defined, Drawn, Entry, Log, Said, Undone, entry_from
from ..learners import LEARNERS
from ..learners.head import locate, standardised
from ..learners.protocol import Drawing
from ..review.records import Records
from .blobs import Blobs
from .manifest import SavedQuestion
from .states import load_state

_STATE = TypeAdapter(tuple[list[str], list[str], float, dict[str, str], Drawing, NonNegativeInt | None])
_RECORDS = TypeAdapter(Records)


def checked_history(question: SavedQuestion, version: int, blobs: Blobs, items: Collection) -> list[Entry]:
    """Check one question of a file of this `version`, and return the entries of its log."""
    _check_steps(question, version)
    for saved in question.steps:  # one at a time, since all of them may not fit in memory
        if saved.step.drawn is None:
            _check_state(load_state(saved.state, blobs), items)
    return _checked_log(question) if version >= 4 else []


def require(holds: object, what: str) -> None:
    """Raise `ValueError`, naming `what`, unless a condition `holds`."""
    if not holds:
        raise ValueError(f"{what} cannot be right")


def _check_steps(question: SavedQuestion, version: int) -> None:
    steps, cursor = [saved.step for saved in question.steps], question.cursor
    require(steps and (steps[0].action, steps[0].parent) == ("start", None), "the first step")
    for number, step in enumerate(steps):
        follows = number == 0 or step.parent in range(number)
        require(follows and step.number == number and step.learner in (None, *LEARNERS), f"step {number}")
        earlier = all(other is None or other in range(number) for other in (step.follows, step.drawn))
        is_drawn = earlier and steps[step.drawing].drawn is None and (step.items or 0) in range(number + 1)
        require(is_drawn and (version >= 4 or step.drawn is None), f"step {number}")
    require(cursor.tip in range(len(steps)) and cursor.head in range(cursor.tip + 1), "the current step")


def _checked_log(question: SavedQuestion) -> list[Entry]:
    """Return the file's log. It must hold every group, draw and step that it names."""
    log, count = Log(), len(question.steps)
    log.extend([entry_from(record, is_trusted=False) for record in question.log], 0)
    positions = [-1 if saved.step.logged is None else saved.step.logged for saved in question.steps]
    require(positions == sorted(positions) and 0 <= positions[0] <= positions[-1] <= len(log), "the log")
    defined, drawn = {""}, set[int]()
    for position, entry in enumerate(log.entries):
        defined.update([entry.group] if isinstance(entry, Defined) and entry.group and entry.key >= 0 else [])
        drawn.update([position] if isinstance(entry, Drawn) else [])
        groups = [getattr(entry, name) for name in ("group", "into") if hasattr(entry, name)]
        steps = [*entry.undone, *entry.redone] if isinstance(entry, Undone) else []
        is_known = all(groups) and all(step in range(count) for step in steps) and abs(entry.time) < 2**33
        if isinstance(entry, Said):
            groups = [*entry.labels.values(), *entry.offered]
            is_known = is_known and all(entry.offered) and drawn.issuperset(entry.draws)
        require(is_known and defined.issuperset(groups), f"entry {position} of the log")
    return log.entries


def _check_state(state: State, items: Collection) -> None:
    _STATE.validate_python(
        (state.ids, state.feature_names, state.stress, state.groups, state.drawn_by, state.settled)
    )
    _RECORDS.validate_python(vars(state.records))
    model = state.model
    require(state.layout.shape == (len(state.ids), 2) and np.isfinite(state.layout).all(), "a layout")
    require(model.weights.shape == (len(state.feature_names),) and model.weights.min() >= 0, "the weights")
    require({*state.groups, *state.placed} <= set(state.ids), "a group")
    require(model.tail is None or items.kind == "images", "a tuned network")
    if model.head is not None:
        point = locate(model.head, standardised(model.head, np.zeros((1, len(state.feature_names)))))
        require(point.shape == (1, 2), "a trained model")
