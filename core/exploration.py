"""One collection and the history of what it was taught. Page, command line and Python enter here."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ._asking import Asking
from ._questions import MemoryQuestions, Question
from .arrays import Heatmap
from .collection import Collection
from .errors import InputError
from .explain.saliency import Method, whole_picture_saliency
from .guessing import Guesses, guess_groups, questions
from .history import History, MemoryHistory, State, Step, journal_of, lineage
from .instructions import checked_count, checked_first_map, reweighed
from .learners import Feedback, PreviewCallback
from .learners.drags.piles import clusters_of
from .learners.protocol import FirstMap
from .learners.redraw import GROUPS_RELEASED, redraw
from .progress import Progress, silent
from .review.records import Records
from .review.results import Results
from .reviewing import login_name
from .snapshot import Snapshot
from .sources import Source
from .sources.additions import read_more
from .sources.repeats import without_repeats
from .teaching import Request, taught, verdict_on, write_labels
from .viewer import LiveExploration, view
from .wording import counted, listed


class Exploration(Asking):
    """A map of `collection` that learns from where items are put. The same seed gives the same maps.

    Items are named by their ids. Each change is a new `Step`, so it can be undone; `Timeline` has the ways to
    move through them, and `Reviewing` the labels, checks and counts. A fault in the arguments raises
    `InputError` and changes nothing.
    """

    def __init__(
        self,
        collection: Collection,
        seed: int = 0,
        *,
        history: History | None = None,
        step: int | None = None,
        first_map: FirstMap = "distances",
        progress: Progress = silent,
    ) -> None:
        """A saved `history` opens where it was left, or at `step`.

        `first_map` is "distances" (WMDS) or "neighbours" (t-SNE, which shows clusters).
        """
        if not isinstance(collection, Collection):
            raise InputError(
                f"A {type(collection).__name__} is no collection. Pass it to open_collection first."
            )
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"The seed is {seed!r}. Use a whole number, 0 or more.")
        self.seed, self.author = int(seed), login_name()
        self._own_items, self._is_first = collection, True
        self._questions = MemoryQuestions(self, self._new_question)
        history, first_map = journal_of(history or MemoryHistory(), self.seed), checked_first_map(first_map)
        if not history.steps():
            first = Snapshot.untaught(collection, (), first_map, self.seed, progress)
            history.append(Step("start", "The first map"), first.state)
        super().__init__(history, step)

    # What it shows now

    @property
    def collection(self) -> Collection:
        """The collection, with any items added up to the current step."""
        return self.snapshot().collection

    @property
    def layout(self) -> pd.DataFrame:
        """Columns x and y by id, within about [-1, 1]."""
        return self.snapshot().positions()

    @property
    def weights(self) -> pd.Series:
        """How much each feature counts. They sum to 1."""
        index = pd.Index(self.collection.feature_names, name="feature")
        return pd.Series(self.snapshot().weights, index, name="weight", copy=True)

    @property
    def stress(self) -> float:
        """How far the map's distances are from the model's: 0 is a perfect map (Kruskal's stress-1)."""
        return self.snapshot().state.stress

    @property
    def groups(self) -> pd.DataFrame:
        """By id: the `group`, whether it was `given` or is predicted, and the `confidence`.

        That is the chance that `group` is right.
        """
        return self.snapshot().groups

    def export(self) -> pd.DataFrame:
        """The layout; beside it each item's group once there are groups, and its title if it has one."""
        return self.snapshot().export()

    def saliency(self, item: str, method: Method = "backprop") -> Heatmap:
        """Where the model looks in the picture `item`: (height, width), from 0 to 1, and upright.

        `method` is "backprop" (weighted VisualBackProp) or "gradcam". Only for collections of images.
        """
        return whole_picture_saliency(self.snapshot(), item, method)

    @property
    def verdict(self) -> str:
        """How good the guesses are and what to do next, in a sentence or two. Empty while there are none."""
        return verdict_on(self.snapshot(), self.first)

    @property
    def guesses(self) -> Guesses | None:
        """The model of the groups; with fewer than two, of the piles in the last drags, if they made any."""
        now = self.snapshot()
        moves = {item: xy for item, xy in self.last_round.moves.items() if item in now.collection.row_of}
        pile_of = clusters_of(np.reshape(list(moves.values()), (-1, 2)))
        if len(now.members) > 1 or not pile_of.any():
            return now.guesses
        return guess_groups(now.views, now.collection.rows(moves), pile_of)

    def suggestions(self, count: int = 5) -> list[str]:
        """Up to `count` ids whose labels would teach the most. Empty until two piles have been taught."""
        guesses, count = self.guesses, checked_count(count, "suggestions")
        if guesses is None or guesses.groups < 2:
            return []
        checked = np.flatnonzero(
            self.collection.metadata.index.isin(list(self.snapshot().state.records.checks))
        )
        barred = np.concatenate([checked, *(feedback.rows for feedback in self._earlier_feedback())])
        return [self.collection.ids[row] for row in questions.suggestions(guesses, count, barred)]

    def show(self, height: int = 720, *, port: int = 0, proxy: str | None = None) -> Any:
        """The dashboard, which a notebook shows inline. What is taught in it is taught to this object.

        Args:
            height: Of the frame, in pixels.
            port: On the kernel's machine. By default, any that is free.
            proxy: Where the browser reaches that port, such as "/proxy/{port}/". JupyterHub, Binder and Colab
                need none.

        Returns an object with the page's `url`, and `close()` to stop its server.
        """
        return view(LiveExploration(self._base, self.seed, self._history, self._follow), height, port, proxy)

    # Teaching

    def teach(
        self,
        moves: Mapping[str, Sequence[float]] | pd.DataFrame,
        learner: str | None = None,
        *,
        groups: Mapping[str, str] | None = None,
        progress: Progress = silent,
        preview: PreviewCallback | None = None,
        as_published: bool = False,
    ) -> Step:
        """Learn from items put at new places, and redraw the map. Returns the step, with any remark on it.

        Args:
            moves: (x, y) by id, or a table like `layout`. An item may be given its present place, to say
                that it counts too.
            learner: One of `LEARNERS`. "auto" needs no choosing. The default is one of the papers'.
            groups: The names of some items' groups, by id. They are kept for later rounds.
            progress: Hears how the work is going, and can cancel it.
            preview: Is shown the items in view early, when fine-tuning a large collection.
            as_published: Leaves out all that Steermap adds to the method of the learner's paper.
        """
        now, earlier, seed = self._on_latest(), self._earlier_feedback(), [self.seed, len(self._lineage())]
        unseen = frozenset(now.state.groups.keys() - self.snapshot().state.groups.keys())
        named = None if groups is None else self._as_called_now(groups)
        request = Request(moves, learner, named, as_published, progress, preview, self.author, unseen)
        step, state = taught(now, self.first, request, earlier, seed)
        return self._redraw(step, state, lambda draft: write_labels(draft, now, request, step, state))

    def set_weights(self, shares: Mapping[str, float]) -> Step:
        """Give features, by name, their share of the whole, from 0 to 1, and redraw the map.

        The other features share the rest as before. Shares that cannot sum to 1 are scaled until they do.
        """
        started, now = time.perf_counter(), self._on_latest()
        shares = dict(shares.items())  # it may be a Series, such as `weights`
        weights = reweighed(self.weights, shares).to_numpy()
        projection = redraw(now.features, weights, now.layout)
        model = replace(now.model, weights=weights, head=None)
        change = listed([f"{name} to {100 * share:.3g}%" for name, share in shares.items()], 2)
        step = Step(
            "weigh",
            f"Set {change}",
            remark=GROUPS_RELEASED if now.model.head is not None or now.state.drawn_by == "piles" else "",
            seconds=time.perf_counter() - started,
        )
        state = replace(now.state, layout=projection.points, stress=projection.stress, model=model)
        return self._redraw(step, replace(state, drawn_by="distances", placed=()))

    def add(self, source: Source | Collection, *, progress: Progress = silent) -> list[str]:
        """Place more items by what has been taught, without moving any other. Returns their ids.

        `source` is read as the collection was. Pictures and documents that are on the map already are left
        out. An id that is taken gets a number. Every question gets the items, by a step of the first.
        """
        if not self._is_first:
            first = self._questions.first()
            first.author, first.hand = self.author, self.hand
            added = first.add(source, progress=progress)
            self._append(
                lambda _: Step("add", f"{first.step.summary} to every question", remark=first.step.remark)
            )
            return added
        read = read_more(source, self._base, progress)
        self.look_at(self.latest.number)
        more, repeats = without_repeats(read, self.collection)
        grown, remark = self._grown(more), " ".join([*repeats, *more.notes[:3]])
        step = self._redraw(Step("add", f"Added {counted(len(more), 'item')}", remark=remark), grown.state)
        return self.snapshot(step.number).added

    def apply(self, source: Source | Collection, *, progress: Progress = silent) -> pd.DataFrame:
        """Where `add` would put new items, and in which groups, as `export` gives it. Changes nothing.

        What was skipped or filled in is listed in the result's `attrs["notes"]`.
        """
        return self.applied(source, progress=progress)[0]

    def applied(
        self, source: Source | Collection, *, progress: Progress = silent
    ) -> tuple[pd.DataFrame, Results]:
        """What `apply` gives, and the results for those items alone."""
        more = read_more(source, self._base, progress)
        grown = self._grown(more)
        placed = grown.export().tail(len(more)).set_axis(pd.Index(more.ids, name="id"))
        placed.attrs["notes"] = more.notes
        return placed, Results(grown, self.first, self.seed, since=len(self.collection))

    def reset(self, first_map: FirstMap | None = None, *, progress: Progress = silent) -> None:
        """Forget all that was taught. It is a step like any other, so it can be undone.

        The map is drawn as it was at first, unless another `first_map` is asked for. In the page, and for
        steps that others have added behind this object's back, other people's labels stay.
        """
        summary = f"Drew the map by {first_map}" if first_map else "Reset to the first map"
        step = Step("reset", summary)
        if people := list(self.labels_since(0)[1]):
            way = "To take those back too, go back to step 0 in History."
            step = replace(step, remark=f"The labels by {listed(people)} are kept. {way}")
        self._redraw(step, self._first_state(first_map, progress), self._forget)

    def learn_again(
        self, summary: str, remark: str = "", progress: Progress = silent, *, as_at: int | None = None
    ) -> Step:
        """Draw the map anew from the last drags, as after the features have changed. Groups are kept.

        `as_at` is an earlier step that had the present features. If it had learned anything, that comes back.
        """
        if as_at is not None:
            then = next(step for step in reversed(lineage(self.steps, as_at)) if step.changes_model)
            if then.action in ("teach", "weigh"):
                step = replace(then, summary=summary, remark=remark, parent=None, created=time.time())
                return self._redraw(step, self.snapshot(as_at).state)
        now, last_round = self._on_latest(), self.last_round
        moves = {item: point for item, point in last_round.moves.items() if item in now.collection.row_of}
        if last_round.learner:
            with suppress(InputError):  # the drags may no longer be enough
                kept = {item: now.state.groups[item] for item in moves if item in now.state.groups}
                request = Request(moves, last_round.learner, kept, last_round.as_published, progress)
                step, state = taught(now, self.first, request, (), [self.seed, len(self._lineage())])
                return self._redraw(replace(step, summary=summary, remark=remark), state)
        return self._redraw(Step("reset", summary, remark=remark), self._first_state(None, progress))

    def catch_up(self, progress: Progress = silent) -> None:
        """After opening, the slow work that the first view would otherwise wait for.

        A first map that was drawn for a small part of the items, and has not been touched, is drawn for all.
        """
        drawn = self._state(0) if len(self.steps) == 1 else None
        if drawn and drawn.drawn_by == "neighbours" and 2 * len(drawn.ids) < len(self._base):
            state = Snapshot.untaught(self._base, (), "neighbours", self.seed, progress).state
            self._redraw(Step("reset", "The first map of all the items"), state)
        elif self.snapshot().state.groups and (encoder := self.collection.image_encoder):
            with suppress(InputError):  # the guesses then do without
                encoder.views(encoder.missing(list(self.collection.pictures.values()), "views"), progress)

    def _new_question(self, question: Question) -> "Exploration":
        history = MemoryHistory()
        history.question = question
        blank = replace(self.first.state, groups={}, records=Records(), additions=(), settled=None)
        history.append(Step("start", "The first map"), blank)
        return Exploration(self._own_items, self.seed, history=history)._join(self._questions, is_first=False)

    def _first_state(self, first_map: FirstMap | None, progress: Progress) -> State:
        kind = checked_first_map(first_map or self.first.state.drawn_by)
        return Snapshot.untaught(
            self._base, self._on_latest().state.additions, kind, self.seed, progress
        ).state

    def _grown(self, more: Collection) -> Snapshot:
        state = self.snapshot().state
        settled = len(state.additions) if state.settled is None else state.settled
        return self._snapshot_of(replace(state, additions=(*state.additions, more), settled=settled))

    def _earlier_feedback(self) -> tuple[Feedback, ...]:
        """The drags of every round since the last reset, oldest first, less items that have gone."""
        rounds: list[Feedback] = []
        for step in self._lineage():
            moves = {item: xy for item, xy in step.moves.items() if item in self.collection.row_of}
            if step.action == "reset":
                rounds.clear()
            elif step.learner and moves:
                rounds.append(
                    Feedback(step.learner, self.collection.rows(moves), np.array(list(moves.values())))
                )
        return tuple(rounds)
