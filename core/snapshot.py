"""An exploration as one step left it: read-only, and all that views and explanations need."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from .arrays import Features, Points
from .collection import Collection
from .history import State
from .learners import Model
from .learners.inference import features_of, place
from .projection import normalised, project, stress_of


@dataclass(frozen=True, eq=False)
class Snapshot:
    collection: Collection  # with whatever had been added by then
    state: State  # its ids and feature names are the collection's

    @classmethod
    def untaught(cls, base: Collection, additions: tuple[Collection, ...] = ()) -> "Snapshot":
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
        """Items that have gone are left out. Those that have come are placed, and nothing else moves."""
        collection = reduce(Collection.extended, state.additions, base)
        if (state.ids, state.feature_names) == (collection.ids, collection.feature_names):
            return cls(collection, state)
        kept = [row for row, item in enumerate(state.ids) if item in collection.row_of]
        if len(kept) < 2:
            return cls.untaught(base, state.additions)

        model = _for_features(state, collection.feature_names)
        features, known = features_of(collection, model), collection.rows(state.ids[row] for row in kept)
        new = np.setdiff1d(np.arange(len(collection)), known)
        layout = np.empty((len(collection), 2))
        layout[known] = state.layout[kept]
        layout[new] = place(features, model, new, known, layout[known])
        groups = {item: name for item, name in state.groups.items() if item in collection.row_of}
        stress = stress_of(features, model.weights, layout)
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
        return features_of(self.collection, self.model)

    @property
    def group_by_row(self) -> dict[int, str]:
        return {self.collection.row_of[item]: name for item, name in self.state.groups.items()}

    @property
    def added(self) -> list[str]:
        """The ids that the latest addition brought."""
        return self.collection.ids[-len(self.state.additions[-1]) :] if self.state.additions else []


def _for_features(state: State, names: list[str]) -> Model:
    """Columns keep their weights by name; a new column gets an even share."""
    if names == state.feature_names:
        return state.model
    known = dict(zip(state.feature_names, state.model.weights, strict=True))
    weights = np.array([known.get(name, 1 / len(names)) for name in names])
    return Model(weights / weights.sum()) if weights.any() else Model.untaught(len(names))
