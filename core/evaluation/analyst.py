"""The simulated analyst of Han et al. 2023 and Lin et al. 2024."""

import numpy as np
import pandas as pd

from ..history import Moves


def analyst_moves(labels: pd.Series, per_class: int, random: np.random.Generator) -> Moves:
    """`per_class` random items of each class, on one spot a class, evenly round the unit circle."""
    classes = labels.dropna().groupby(labels, sort=True)
    moves = {}
    for index, (_, members) in enumerate(classes):
        angle = 2 * np.pi * index / classes.ngroups
        for item in random.permutation(members.index.to_numpy())[:per_class]:
            moves[item] = (float(np.cos(angle)), float(np.sin(angle)))
    return moves
