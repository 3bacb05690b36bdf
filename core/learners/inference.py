"""What a taught model says about items: their features and their places."""

import numpy as np

from ..arrays import EPSILON, Features, Points, Rows
from ..collection import Collection
from ..progress import Progress, silent
from ..projection import place_among
from .head import locate, standardised
from .protocol import Model
from .tail import tuned_values

OUTSKIRTS = 1.15  # times the map's radius: the farthest that an added item is put


def values_of(collection: Collection, model: Model, progress: Progress = silent) -> Features:
    """Every item's values before scaling, through the tuned tail if there is one."""
    return collection.values if model.tail is None else tuned_values(collection, model.tail, progress)


def features_of(collection: Collection, model: Model, progress: Progress = silent) -> Features:
    """Every item's features as `model` sees them. A head's do not depend on the other items."""
    if model.head is not None:
        return standardised(model.head, values_of(collection, model, progress))
    if model.tail is not None:
        return collection.scaled(values_of(collection, model, progress))
    return collection.features


def place(features: Features, model: Model, rows: Rows, known: Rows, positions: Points) -> Points:
    """Where `rows` belong on a map whose `known` rows stay at `positions`."""
    if model.head is not None:
        return locate(model.head, features[rows]).astype(np.float64)
    # A stranger belongs many map-widths away, and showing it there would shrink all the rest to a spot.
    centre = positions.mean(axis=0)
    offsets = place_among(features, model.weights, rows, known, positions) - centre
    edge = max(OUTSKIRTS * float(np.linalg.norm(positions - centre, axis=1).max()), EPSILON)
    return centre + offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True) / edge, 1)
