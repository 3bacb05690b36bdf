"""The simulated analyst, after Han et al. 2023 (section 6.1.2) and Lin et al. 2024 (section 5.2)."""

import numpy as np
import pandas as pd

from ..arrays import Points
from ..history import Moves


def analyst_moves(labels: pd.Series, per_class: int, random: np.random.Generator) -> Moves:
    """`per_class` random items of each class, on one spot a class, evenly round the unit circle.

    `labels` is by id. Items with no label are never moved.
    """
    classes = labels.dropna().groupby(labels, sort=True)
    moves = {}
    for (_, members), (x, y) in zip(classes, ring(classes.ngroups).tolist(), strict=True):
        for item in random.permutation(members.index.to_numpy())[:per_class]:
            moves[item] = (x, y)
    return moves


def ring(count: int) -> Points:
    """(count, 2): spots spread evenly round the unit circle."""
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])
