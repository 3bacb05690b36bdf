"""An exploration as one step left it: read-only, and all that views and explanations need."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from itertools import repeat
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from ._design import Design
from ._questions import Question
from ._scales import are_numbers, grades_of, scale_keys, steps_of
from .arrays import EPSILON, Features, Floats, Points, Rows, Weights
from .collection import Collection
from .guessing import Guesses, Placement, Views, guess_grades, guess_positions, numbered, views_of
from .guessing.positions import axes_of
from .history import State
from .learners import Model
from .learners.inference import features_of, place
from .learners.protocol import FirstMap
from .progress import Progress, silent
from .projection import normalised, project, stress_of
from .projection.neighbours import neighbour_map, place_by_neighbours

SURE = 0.5  # the confidence below which a predicted group counts as "not sure"
FEWEST_NEIGHBOURS = 20  # items; fewer have no clusters to show, and their distances are drawn
LIKENESS_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A `State` with the collection that it is about. What follows from the two is computed on demand."""

    collection: Collection  # with whatever had been added by then
    state: State  # its ids and feature names are the collection's
    design: Design = field(default_factory=Design)
    question: Question = field(default_factory=Question)
    # Returns the latest snapshot of each other question about the same items, by name.
    others: Callable[[], dict[str, "Snapshot"]] = dict

    @classmethod
    def untaught(
        cls,
        base: Collection,
        additions: tuple[Collection, ...] = (),
        first_map: FirstMap = "distances",
        seed: int = 0,
        progress: Progress = silent,
    ) -> "Snapshot":
        """The first map of `base` and its `additions`: even weights, and no groups."""
        collection = reduce(Collection.extended, additions, base)
        features, model = collection.features, Model.untaught(len(collection.feature_names))
        if first_map == "neighbours" and len(collection) >= FEWEST_NEIGHBOURS and features.any():
            points = neighbour_map(features, seed, partial(progress, "Finding the clusters"))
            stress = stress_of(features, model.weights, points)
        else:
            projection = project(features, model.weights)
            points, stress = projection.points, projection.stress
        names = collection.ids, collection.feature_names
        return cls(collection, State(*names, normalised(points), stress, model, {}, additions, first_map))

    @classmethod
    def of(cls, base: Collection, state: State) -> "Snapshot":
        """A saved `state`, fitted to `base` as it is now.

        Items that have gone are left out, and their labels kept for their return. Those that have come are
        placed, and nothing else moves.
        """
        collection = reduce(Collection.extended, state.additions, base)
        state = _with_labels_of(collection, state)
        if (state.ids, state.feature_names) == (collection.ids, collection.feature_names):
            return cls(collection, state)
        kept = [row for row, item in enumerate(state.ids) if item in collection.row_of]
        if len(kept) < 2:
            fresh = cls.untaught(base, state.additions)
            return cls(collection, replace(fresh.state, groups=state.groups, records=state.records))

        known, layout = collection.rows(state.ids[row] for row in kept), np.zeros((len(collection), 2))
        layout[known] = state.layout[kept]
        fitted = replace(
            state,
            ids=collection.ids,
            feature_names=collection.feature_names,
            layout=layout,
            model=_for_features(state, collection.feature_names),
            placed=tuple(item for item in state.placed if item in collection.row_of),
        )
        if len(known) == len(collection) and state.feature_names == collection.feature_names:
            return cls(collection, fitted)
        whole, stress = _completed(cls(collection, fitted), known)
        return cls(collection, replace(fitted, layout=whole, stress=stress))

    @property
    def model(self) -> Model:
        return self.state.model

    @property
    def layout(self) -> Points:
        return self.state.layout

    @cached_property
    def features(self) -> Features:
        """(items, features), as this step's model sees them. After fine-tuning, that runs the network."""
        return features_of(self.collection, self.model)

    @property
    def weights(self) -> Weights:
        return self.state.model.weights

    @property
    def is_steered(self) -> bool:
        """Whether `auto` drew this map."""
        return self.state.drawn_by in ("piles", "placement")

    @property
    def shows_distances(self) -> bool:
        """Whether the map was drawn to keep the model's distances, so that its stress means something."""
        is_small = self.state.drawn_by == "neighbours" and len(self.collection) < FEWEST_NEIGHBOURS
        return is_small or (self.state.drawn_by == "distances" and self.model.head is None)

    @property
    def views(self) -> Views:
        """Items that were added since the last teaching are guessed for, and change no other guess."""
        later = () if self.state.settled is None else self.state.additions[self.state.settled :]
        return views_of(self.collection, len(self.collection) - sum(map(len, later)))

    @cached_property
    def names(self) -> list[str]:
        """The groups that have members, as `guesses` numbers them."""
        return self._numbered[2]

    @cached_property
    def guesses(self) -> Guesses | None:
        """The model of the groups, if there are any. On a scale, it uses their order."""
        return guess_grades(self.views, *self._numbered[:2], self.steps) if self.state.groups else None

    @cached_property
    def steps(self) -> Floats:
        """For each of the `names`, how many grades it is above the lowest. It is NaN for what is no grade."""
        if not self.question.is_ordered:
            return np.full(len(self.names), np.nan)
        return np.array(steps_of([*self.keys, *self.state.groups.values()], self.names))

    @cached_property
    def _numbered(self) -> tuple[Rows, Rows, list[str]]:
        rows = self.collection.rows(self.state.groups)
        order, labels = np.argsort(rows), np.array(list(self.state.groups.values()), object)
        return rows[order], *numbered(labels[order].tolist(), self.state.records.first_names)

    @cached_property
    def keys(self) -> dict[str, int]:
        """Each group's number key, even if it is empty or only the check found it; 9 stands for the key 0.

        The groups are in the order of their keys or, for a scale, of their grades.
        """
        records = self.state.records
        known = {group.name: group.key for group in records.groups}
        # A state that did not come from a log has only names.
        names = () if known else dict.fromkeys([*self.state.groups.values(), *records.checks.values()])
        keys = known or {name: key for key, name in enumerate(names)}
        return scale_keys(keys) if self.question.is_ordered else keys

    @cached_property
    def grades(self) -> dict[str, float]:
        """For a scale, the number that each group stands for, from the lowest up. Otherwise it is empty."""
        return grades_of(list(self.keys)) if self.question.is_ordered else {}

    @cached_property
    def likely_scale(self) -> list[str]:
        """The groups in order, if they look like a scale that has not been declared; otherwise none.

        They do if their names are numbers, or if three or more piles were dropped along a line.
        """
        if self.question.is_ordered or are_numbers(self.keys):
            return [] if self.question.is_ordered else list(grades_of(list(self.keys)))
        placed = [item for item in self.state.placed if item in self.state.groups]
        drops = pd.DataFrame(self.layout[self.collection.rows(placed)])
        centres = drops.groupby([self.state.groups[item] for item in placed]).mean() if placed else drops
        if len(centres) < 3 or len(axes := axes_of(centres.to_numpy())) > 1:
            return []
        along = centres @ (axes[0] * np.sign(axes[0][np.abs(axes[0]).argmax()]))
        return along.sort_values().index.tolist()

    @cached_property
    def placement(self) -> Placement | None:
        """The model of an order or a free placement, if the map shows one."""
        rows = np.sort(self.collection.rows(self.state.placed))
        is_placement = self.state.drawn_by == "placement" and len(rows) > 2
        return guess_positions(self.views, rows, self.layout[rows]) if is_placement else None

    @cached_property
    def groups(self) -> pd.DataFrame:
        """Every item's group, given or guessed; blank while there are no groups."""
        index = self.collection.metadata.index.rename("id")
        if self.guesses is None:
            return pd.DataFrame({"group": None, "given": False, "confidence": np.nan}, index)
        belief, examples = self.guesses.of_all, self.guesses.examples
        best, confidence, given = belief.best.copy(), belief.confidence.copy(), np.zeros(len(index), bool)
        best[examples], confidence[examples], given[examples] = self.guesses.group_of, 1, True
        names = pd.array(self.names, "str")[best]
        return pd.DataFrame({"group": names, "given": given, "confidence": confidence}, index)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """See `Exploration.labels`. A given label overrules a check, unless it was accepted in bulk."""
        index, records, row_of = self.groups.index, self.state.records, self.collection.row_of

        def by_row(items: Iterable[str], values: Iterable[object]) -> NDArray[np.object_]:
            cells = np.full(len(index) + 1, np.nan, object)  # the last takes the items that have left
            cells[np.fromiter(map(row_of.get, items, repeat(-1)), np.intp)] = list(values)
            return cells[:-1]

        checks, authors = records.checks, records.authors(self.state.groups)
        given, checked = (by_row(each, each.values()) for each in (self.state.groups, checks))
        accepted = [
            item for item in checks if item in records.given and records.given[item].how == "accepted"
        ]
        is_overruled = pd.notna(by_row(accepted, accepted))
        guessed = np.where(pd.isna(given), self.groups["group"].to_numpy(object), np.nan)
        guessed[is_overruled], given[is_overruled] = given[is_overruled], np.nan
        source = np.argmax([*map(pd.notna, (given, checked, guessed)), np.ones(len(index), bool)], axis=0)
        by = np.where(source == 0, *(by_row(each, each.values()) for each in (authors, records.checkers)))
        texts = {"by": by, "given": given, "checked": checked, "guessed": guessed}
        return pd.DataFrame(
            {
                "group": pd.Series(np.choose(source, [given, checked, guessed, guessed]), index, object),
                "source": pd.array(["given", "checked", "guessed", None], "str" if self.keys else object)[
                    source
                ],
                "confidence": self.groups["confidence"].where(pd.isna(checked), 1.0),
                **{name: pd.Series(cells, index, object) for name, cells in texts.items()},
            }
        )

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """The items that people have put in each group, in the order of the groups' keys."""
        members: dict[str, list[str]] = {name: [] for name in self.keys}
        for item, name in self.state.groups.items():
            members.setdefault(name, []).append(item)
        return {name: items for name, items in members.items() if items}

    @cached_property
    def by_person(self) -> pd.DataFrame:
        """By id, a column for each person: what they said of the item, whether or not it is what counts."""
        index = pd.Index(self.collection.ids, name="id")
        said = {
            f"said by {person}": pd.Series(own, dtype=object)
            for person, own in self.state.records.said.items()
        }
        return pd.DataFrame(said, index)

    def positions(self) -> pd.DataFrame:
        """A copy of the layout: x and y by id."""
        return pd.DataFrame(self.layout, pd.Index(self.collection.ids, name="id"), ["x", "y"], copy=True)

    def export(self) -> pd.DataFrame:
        """`positions`; then any `groups`, with whether each is `sure`; then any titles."""
        table = self.positions()
        if self.state.groups:
            table = table.join(self.groups).assign(sure=self.groups["confidence"] >= SURE)
        if self.collection.titles:
            table["title"] = [self.collection.title(item) for item in self.collection.ids]
        return table

    def under(self, other: "Snapshot") -> "Snapshot":
        """These items as the model of another step sees them, though some may have been added since."""
        if other.collection.ids == self.collection.ids:
            return other
        return Snapshot.of(self.collection, replace(other.state, additions=()))

    @property
    def added(self) -> list[str]:
        """The ids that the latest addition brought."""
        return self.collection.ids[-len(self.state.additions[-1]) :] if self.state.additions else []


def _with_labels_of(collection: Collection, state: State) -> State:
    """Return `state` with the labels of items that `collection` lacks set aside until they return."""
    present, records = collection.row_of, state.records
    if not records.away and state.groups.keys() <= present.keys():
        return state
    labels = records.away | state.groups
    away = {item: name for item, name in labels.items() if item not in present}
    groups = {item: name for item, name in labels.items() if item in present}
    return replace(state, groups=groups, records=replace(records, away=away))


def _completion_key(begun: Snapshot, known: Rows) -> bytes:
    state = begun.state
    named = repr((begun.collection.fingerprint, state.drawn_by, state.groups, state.placed, state.settled))
    arrays = (state.model.weights, known, state.layout)
    return hashlib.sha256(b"".join([named.encode(), *(each.tobytes() for each in arrays)])).digest()


# Remembered, because a server opens the same step again for every picture that it sends.
@cached(LRUCache(16), key=_completion_key, lock=Lock())
def _completed(begun: Snapshot, known: Rows) -> tuple[Points, float]:
    """The whole layout and its stress, for a snapshot in which only the `known` rows have their positions."""
    features, layout = begun.features, begun.layout.copy()
    new = np.delete(np.arange(len(layout)), known)
    if begun.shows_distances or begun.model.head is not None:
        layout[new] = place(features, begun.model, new, known, layout[known])
    else:
        layout[new] = place_by_neighbours(_as_drawn(begun), new, known, layout[known])
    return layout, stress_of(features, begun.weights, layout)


def _as_drawn(snapshot: Snapshot) -> Features:
    """Numbers in which items are near that the map would put near each other."""
    if snapshot.placement:
        guessed = snapshot.placement.of_all.copy()
        guessed[snapshot.placement.examples] = snapshot.placement.wanted
    elif snapshot.is_steered and snapshot.guesses:
        belief, guesses = snapshot.guesses.of_all, snapshot.guesses
        guessed = (belief.chances + np.eye(guesses.groups)[belief.best]) * belief.familiarity[:, None]
        guessed[guesses.examples] = 2 * np.eye(guesses.groups)[guesses.group_of]
    else:
        return snapshot.collection.features
    # The features only choose among items that are guessed alike.
    values = snapshot.collection.values / snapshot.collection.scale
    values -= values[:2].mean(axis=0)
    spread = np.sqrt(values[: snapshot.views.settled].var(axis=0).sum()) + EPSILON
    return np.hstack([guessed, LIKENESS_WEIGHT * values / spread], dtype=np.float32)


def _for_features(state: State, names: list[str]) -> Model:
    """Columns keep their weights by name; a new column gets an even share."""
    if names == state.feature_names:
        return state.model
    known = dict(zip(state.feature_names, state.model.weights, strict=True))
    weights = np.array([known.get(name, 1 / len(names)) for name in names])
    return Model(weights / weights.sum()) if weights.any() else Model.untaught(len(names))
