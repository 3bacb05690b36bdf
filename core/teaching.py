"""One round of teaching: from what the user asked to a step and its state."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .errors import InputError
from .evaluation.scores import nearest
from .guessing.verdict import CANNOT_TELL, verdict_across_replicates, verdict_on_groups, verdict_on_positions
from .history import State, Step
from .instructions import checked_moves, group_names
from .labels import Draft
from .learners import LEARNERS, Feedback, PreviewCallback, Task, learner_for
from .progress import Progress, silent
from .snapshot import Snapshot
from .wording import counted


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
        unseen=frozenset(collection.rows(request.unseen).tolist()),
        as_published=request.as_published,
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
        verdict_on(Snapshot(collection, state), first)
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
    """An accuracy has beside it what the `first` map gives with the same examples."""
    if now.placement:
        return verdict_on_positions(now.placement)
    if now.guesses is None:
        return ""
    points, guesses = now.under(first).layout, now.guesses
    untaught, column = guesses.group_of[nearest(points, points[guesses.examples])], now.design.replicate
    if column is None or column not in now.collection.metadata:
        return verdict_on_groups(guesses, now.names, untaught)
    replicate_of = now.collection.metadata[column].factorize()[0]
    return verdict_across_replicates(guesses, now.names, untaught, column, replicate_of)
