"""Which named group each item most likely belongs to, after any learner."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import softmax

from ..arrays import Features, Floats, Points
from .protocol import Model


@dataclass(frozen=True, eq=False)
class Prediction:
    names: list[str]  # by row; all empty where there is no group yet
    confidence: Floats  # by row, from 0 to 1; a named member has 1


def predict_groups(features: Features, layout: Points, model: Model, groups: dict[int, str]) -> Prediction:
    """A group and a confidence for every row, from the current members of `groups`."""
    if not groups:
        return Prediction([""] * len(layout), np.zeros(len(layout)))
    rows = np.array(list(groups))
    names, group_of = np.unique(list(groups.values()), return_inverse=True)
    centres = np.stack([layout[rows[group_of == group]].mean(axis=0) for group in range(len(names))])
    shares = softmax(-cdist(layout, centres) / 0.15, axis=1)
    best, confidence = shares.argmax(axis=1), shares.max(axis=1)
    best[rows], confidence[rows] = group_of, 1
    return Prediction(names[best].tolist(), confidence)
