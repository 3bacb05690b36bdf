"""One round of teaching: from what the user asked to a step and its state."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ._scales import steps_of
from .errors import InputError
from .evaluation.scores import nearest
from .guessing import Guesses, guess_grades
from .guessing.positions import axes_of
from .guessing.verdict import (
    CANNOT_TELL,
    verdict_across_replicates,
    verdict_on_groups,
    verdict_on_positions,
    with_groups,
)
from .history import Moves, State, Step
from .instructions import checked_moves, group_names
from .labels import Draft
from .learners import LEARNERS, Feedback, PreviewCallback, Task, learner_for
from .progress import Progress, silent
from .snapshot import Snapshot
from .wording import counted, listed


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `Exploration.teach`."""

    moves: Mapping[str, Sequence[float]] | pd.DataFrame
    learner: str | None
    groups: Mapping[str, str] | None
    as_published: bool = False
    progress: Progress = silent
    preview: PreviewCallback | None = None
    author: str | None = None  # who teaches; the label log, and not the state, records it
    unseen: frozenset[str] = frozenset()  # items that others have labelled since the user's map was drawn


def taught(
    now: Snapshot, first: Snapshot, request: Request, earlier: tuple[Feedback, ...], seed: list[int]
) -> tuple[Step, State]:
    """`first` is the untaught map, and `earlier` holds the rounds since."""
    started, collection = time.perf_counter(), now.collection
    learner, moves = learner_for(collection.kind, request.learner), checked_moves(request.moves)
    if request.as_published and learner.name == "auto":
        raise InputError("“auto” is Steermap's own learner, so there is no published form of it.")
    given = group_names({} if request.groups is None else request.groups)
    if now.question.is_ordered and not (given or now.keys):
        moves = _along_their_line(moves)  # new groups take their order from the moves
    groups, placed = regrouped(now, given), now.state.placed
    feedback = Feedback(learner.name, collection.rows(moves), np.reshape(list(moves.values()), (-1, 2)))
    remembered = placed if learner.name == "auto" and now.state.drawn_by == "placement" else ()
    examples = len({*moves, *groups, *remembered}) if learner.uses_groups else len(moves)
    if examples < 2:
        raise InputError("One item alone says nothing about what is similar. Move two or more.")

    task = Task(
        collection=collection,
        model=now.model,
        features=now.features,
        layout=now.layout,
        feedback=feedback,
        earlier=earlier,
        groups={collection.row_of[item]: name for item, name in groups.items()},
        random=np.random.default_rng(seed),
        progress=request.progress,
        preview=request.preview,
        named=frozenset(collection.row_of[item] for item in given if item in groups),
        drawn_by=now.state.drawn_by,
        placed=collection.rows(placed),
        first_names=now.state.records.first_names,
        unseen=frozenset(collection.rows(request.unseen).tolist()),
        as_published=request.as_published,
        scale=tuple(now.keys) if now.question.is_ordered else None,
    )
    outcome = learner.learn(task)
    if outcome.groups is not None:
        groups = {collection.ids[row]: name for row, name in outcome.groups.items()}
    state = replace(
        now.state,
        layout=outcome.layout,
        stress=outcome.stress,
        model=outcome.model,
        groups=groups,
        drawn_by=outcome.drawn_by,
        placed=tuple(collection.ids[row] for row in outcome.placed),
        settled=len(now.state.additions),
    )
    verdict = (
        verdict_on(Snapshot(collection, state, question=now.question), first)
        if learner.uses_groups and not request.as_published
        else ""
    )
    is_news = learner.name == "auto" or verdict.startswith(CANNOT_TELL)
    step = Step(
        "teach",
        f"Learned from {counted(examples, 'item')}",
        remark=f"{verdict if is_news else ''} {outcome.remark}".strip(),
        learner=learner.name,
        moves=moves,
        sampled=tuple(collection.ids[row] for row in outcome.sampled),
        seconds=time.perf_counter() - started,
        as_published=request.as_published,
    )
    return step, state


def _along_their_line(moves: Moves) -> Moves:
    """Return `moves` from left to right, or from the bottom up if they lie on an upright line."""
    if len(moves) < 2:
        return moves
    axis = axes_of(np.array(list(moves.values())))[0]
    axis = axis * np.sign(axis[np.abs(axis).argmax()])
    return dict(sorted(moves.items(), key=lambda move: float(axis @ move[1])))


def write_labels(draft: Draft, now: Snapshot, request: Request, step: Step, state: State) -> None:
    """Add to `draft` the labels that a round gave: those that were named, and the piles of what was moved."""
    named = group_names({} if request.groups is None else request.groups)
    moved = step.moves if LEARNERS[step.learner or ""].uses_groups else {}
    labels = {
        item: state.groups.get(item, "") for item in [*moved, *named] if item in state.groups or item in named
    }
    # A new pile is a group of its own, even if someone else has meanwhile made one with the same name.
    for name in dict.fromkeys(labels.values()):
        if name and name not in now.members and name not in named.values():
            draft.new_group(name)
    draft.label(labels, "dragged")


def regrouped(now: Snapshot, changes: Mapping[str, str | None]) -> dict[str, str]:
    """The groups with `changes` made. No name takes an item out of its group."""
    names = group_names(changes)
    now.collection.rows(names)  # refuses an unknown id
    return {item: name for item, name in (now.state.groups | names).items() if name}


def verdict_on(now: Snapshot, first: Snapshot) -> str:
    """Return how good the map and the guesses are, in words.

    An accuracy has beside it what the `first` map gives with the same examples. Where the drops of a
    placement are also groups, both are judged: pairs in order say little of how many groups are right.
    """
    if not now.placement:
        return _verdict_on_guesses(now, first, now.guesses)
    verdict, piled = (
        verdict_on_positions(now.placement),
        {now.state.groups.get(item) for item in now.state.placed},
    )
    if not now.placement.is_learned or len(now.names if now.question.is_ordered else piled - {None}) < 2:
        return verdict
    judge = now.guesses
    if judge and set(now.names) <= set(now.likely_scale):
        # The unordered model is too sure of its guesses on a scale, so the ordered one judges them.
        steps = np.array(steps_of(now.likely_scale, now.names))
        judge = guess_grades(now.views, judge.examples, judge.group_of, steps)
    return with_groups(verdict, _verdict_on_guesses(now, first, judge))


def _verdict_on_guesses(now: Snapshot, first: Snapshot, guesses: Guesses | None) -> str:
    """Return how good the snapshot's guesses are, by the probabilities of `guesses`."""
    if guesses is None or now.guesses is None:
        return ""
    points, shown = now.under(first).layout, None if guesses is now.guesses else now.guesses.of_all.best
    untaught, column = np.zeros(len(points), np.intp), now.design.replicate
    if len(guessed := np.delete(np.arange(len(points)), guesses.examples)):  # only those are judged
        untaught[guessed] = guesses.group_of[nearest(points[guessed], points[guesses.examples])]
    if column is None or column not in now.collection.metadata:
        verdict = verdict_on_groups(guesses, now.names, untaught, shown)
    else:
        replicate_of = now.collection.metadata[column].factorize()[0]
        verdict = verdict_across_replicates(guesses, now.names, untaught, column, replicate_of, shown)
    empty = [f"“{name}”" for name in now.grades if name not in now.names]
    if empty and guesses.groups > 1 and len(guesses.examples) < len(points):
        return f"{verdict} Give examples of {listed(empty)}: a grade with none is never guessed."
    return verdict
