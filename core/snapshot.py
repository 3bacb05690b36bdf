"""An exploration as one step left it: read-only, and all that views and explanations need."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from .arrays import Features, Points, Rows, Weights
from .collection import Collection
from .history import State
from .learners import Model
from .learners.inference import features_of, place
from .learners.unmoved.prediction import predict_groups
from .projection import normalised, project, stress_of

SURE = 0.5  # the confidence below which a predicted group counts as "not sure"


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A `State` with the collection that it is about. What follows from the two is computed on demand."""

    collection: Collection  # with whatever had been added by then
    state: State  # its ids and feature names are the collection's

    @classmethod
    def untaught(cls, base: Collection, additions: tuple[Collection, ...] = ()) -> "Snapshot":
        """The first map of `base` and its `additions`: even weights, and no groups."""
        collection = reduce(Collection.extended, additions, base)
        model = Model.untaught(len(collection.feature_names))
        projection = project(collection.features, model.weights)
        layout = normalised(projection.points)
        state = State(
            collection.ids, collection.feature_names, layout, projection.stress, model, {}, additions
        )
        return cls(collection, state)

    @classmethod
    def of(cls, base: Collection, state: State) -> "Snapshot":
        """A saved `state`, fitted to `base` as it is now.

        Items that have gone are left out. Those that have come are placed, and nothing else moves.
        """
        collection = reduce(Collection.extended, state.additions, base)
        if (state.ids, state.feature_names) == (collection.ids, collection.feature_names):
            return cls(collection, state)
        kept = [row for row, item in enumerate(state.ids) if item in collection.row_of]
        if len(kept) < 2:
            return cls.untaught(base, state.additions)

        model = _for_features(state, collection.feature_names)
        features, known = features_of(collection, model), collection.rows(state.ids[row] for row in kept)
        layout, stress = _completed(collection, features, model, known, state.layout[kept])
        groups = {item: name for item, name in state.groups.items() if item in collection.row_of}
        return cls(
            collection,
            State(collection.ids, collection.feature_names, layout, stress, model, groups, state.additions),
        )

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

    @cached_property
    def groups(self) -> pd.DataFrame:
        """Every item's group, given or predicted; blank while there are no groups."""
        given = {self.collection.row_of[item]: name for item, name in self.state.groups.items()}
        table = pd.DataFrame(
            {"group": None, "given": False, "confidence": np.nan}, pd.Index(self.collection.ids, name="id")
        )
        if given:
            prediction = predict_groups(self.features, self.layout, self.model, given)
            table = table.assign(
                group=prediction.names,
                given=table.index.isin(self.state.groups),
                confidence=prediction.confidence,
            )
        return table

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """The items that the user put in each group, the oldest group first."""
        members: dict[str, list[str]] = {}
        for item, name in self.state.groups.items():
            members.setdefault(name, []).append(item)
        return members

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


def _completion_key(
    collection: Collection, _: Features, model: Model, known: Rows, positions: Points
) -> bytes:
    parts = (model.weights, known, positions)
    return hashlib.sha256(
        b"".join([collection.fingerprint.encode(), *(part.tobytes() for part in parts)])
    ).digest()


# Remembered, because a server opens the same step again for every picture that it sends.
@cached(LRUCache(16), key=_completion_key, lock=Lock())
def _completed(
    collection: Collection, features: Features, model: Model, known: Rows, positions: Points
) -> tuple[Points, float]:
    """The whole layout and its stress, given the `positions` of the `known` rows."""
    new = np.delete(np.arange(len(collection)), known)
    layout = np.empty((len(collection), 2))
    layout[known], layout[new] = positions, place(features, model, new, known, positions)
    return layout, stress_of(features, model.weights, layout)


def _for_features(state: State, names: list[str]) -> Model:
    """Columns keep their weights by name; a new column gets an even share."""
    if names == state.feature_names:
        return state.model
    known = dict(zip(state.feature_names, state.model.weights, strict=True))
    weights = np.array([known.get(name, 1 / len(names)) for name in names])
    return Model(weights / weights.sum()) if weights.any() else Model.untaught(len(names))
