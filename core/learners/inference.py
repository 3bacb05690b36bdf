"""What a taught model says about items: their features and their places."""

from ..arrays import Features, Points, Rows
from ..collection import Collection
from ..projection import place_among
from .protocol import Model


def features_of(collection: Collection, model: Model) -> Features:
    """Every item's features, through the tuned tail if there is one."""
    return collection.features


def place(features: Features, model: Model, rows: Rows, known: Rows, positions: Points) -> Points:
    """Where `rows` belong on a map whose `known` rows stay at `positions`."""
    return place_among(features, model.weights, rows, known, positions)
