"""One collection and the history of what it was taught. Page, command line and Python enter here."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Heatmap
from .collection import Collection
from .errors import InputError
from .explain.saliency import Method, whole_picture_saliency
from .guessing import Guesses, guess_groups, questions
from .history import History, MemoryHistory, State, Step, in_effect, journal_of, lineage
from .instructions import checked_count, checked_first_map, group_names, reweighed
from .labels import Draft, Undone
from .learners import Feedback, PreviewCallback
from .learners.drags.piles import clusters_of
from .learners.protocol import FirstMap
from .learners.redraw import GROUPS_RELEASED, redraw
from .progress import Progress, silent
from .review.results import Results
from .reviewing import Reviewing, login_name
from .snapshot import Snapshot
from .sources import Source
from .sources.additions import read_more
from .sources.repeats import without_repeats
from .teaching import Request, taught, verdict_on, write_labels
from .viewer import LiveExploration, view
from .wording import counted, listed


class Exploration(Reviewing):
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
        self._base = collection
        self._snapshots: dict[int, Snapshot] = {}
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
        now, request = self._on_latest(), Request(moves, learner, None, as_published, progress, preview)
        request = replace(request, groups=groups if groups is None else self._as_called_now(groups))
        step, state = taught(
            now, self.first, request, self._earlier_feedback(), [self.seed, len(self._lineage())]
        )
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
        out. An id that is taken gets a number.
        """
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

        def forget(draft: Draft) -> None:
            draft.add(Undone, undone=self._own(in_effect(self.steps, draft.log) & draft.log.of_step.keys()))

        theirs = listed(list(self.labels_since(0)[1]) or [""])
        remark = (
            theirs
            and f"The labels by {theirs} are kept. To take those back too, go back to step 0 in History."
        )
        self._redraw(Step("reset", summary, remark=remark), self._first_state(first_map, progress), forget)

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

    # Its steps in full

    def snapshot(self, number: int | None = None) -> Snapshot:
        """Things as step `number` left them; by default, the current step."""
        number = self._cursor.head if number is None else number
        if number not in self._snapshots:
            recent = dict(list(self._snapshots.items())[-3:])  # enough for a first, a before and an after
            self._snapshots = recent | {number: self._fitted(number)}
        return self._snapshots[number]

    @property
    def before(self) -> Snapshot:
        """The current items under the model that the last round started from."""
        last_round = self.last_round
        is_fresh = last_round.parent is None or last_round.action == "reset"
        return self.snapshot() if is_fresh else self.snapshot().under(self.snapshot(last_round.parent))

    def _fitted(self, number: int) -> Snapshot:
        """Return step `number` for today's items. A label moves none of the new ones."""
        state, drawn = self._state(number), self.steps[number].drawn
        if drawn is not None and state.ids[: len(self._base)] != self._base.ids:
            drawing = Snapshot.of(self._base, self._state(drawn)).state
            state = replace(drawing, groups=state.groups, records=state.records, settled=state.settled)
        return replace(Snapshot.of(self._base, state), design=self._history.design)

    def _on_latest(self) -> Snapshot:
        """Return the layout and model on show, with everybody's latest labels and added items."""
        now, latest = self.snapshot(), self.snapshot(self.latest.number)
        if latest is now:
            return now
        state = replace(
            latest.state, layout=now.layout, stress=now.state.stress, model=now.model, ids=now.state.ids
        )
        state = replace(state, drawn_by=now.state.drawn_by, placed=now.state.placed)
        return replace(Snapshot.of(self._base, state), design=latest.design)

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
        self._snapshots.clear()

    def _first_state(self, first_map: FirstMap | None, progress: Progress) -> State:
        kind = checked_first_map(first_map or self.first.state.drawn_by)
        return Snapshot.untaught(
            self._base, self._on_latest().state.additions, kind, self.seed, progress
        ).state

    def _grown(self, more: Collection) -> Snapshot:
        state = self.snapshot().state
        settled = len(state.additions) if state.settled is None else state.settled
        return Snapshot.of(self._base, replace(state, additions=(*state.additions, more), settled=settled))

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
