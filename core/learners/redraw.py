"""The map that a model gives, turned to match the one that the user left."""

import numpy as np

from ..arrays import Features, Points, Rows, Weights
from ..projection import Projection, align, normalised, project

PLACED_SHARE = 0.9  # of the weight in turning the map; the rest keeps it steady when drags do not decide
GROUPS_RELEASED = "The map is drawn from feature weights again, so groups may move. Their members are kept."


def redraw(features: Features, weights: Weights, arranged: Points, placed: Rows | None = None) -> Projection:
    """WMDS, continued from the `arranged` map and aligned to it, above all to its `placed` rows.

    `features` is (items, features) and `arranged` (items, 2). The new points fill [-1, 1].
    """
    projection = project(features, weights, start=arranged, keep=placed)
    importance = np.full(len(arranged), (1 - PLACED_SHARE) / len(arranged))
    if placed is not None:
        importance[placed] += PLACED_SHARE / len(placed)
    return Projection(normalised(align(projection.points, arranged, importance)), projection.stress)
