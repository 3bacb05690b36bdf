"""Predict which named group each item most likely belongs to, after any learner.

This is kernel regression from the present members, on the features and the map together. Nothing is kept,
so groups can be renamed, merged and dissolved freely.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import EPSILON, Features, Floats, Points, Rows
from ...guessing.groups import representatives
from ...learners.protocol import Model
from ...projection.distances import distances_between, weighted
from ...threads import one_blas_thread
from .guessing import NOISE, blend, softmax
from .resemblance import Kernel, directions

MEMBERS = 300  # compared with, shared between the groups
CHUNK = 2048
REACHES = (0.6, 0.2)  # map units over which a member speaks for its surroundings
NO_GROUP = 0.3  # the score of belonging nowhere, where a member has 1
DECISIVENESS = 7.0  # how sharply scores turn into chances
FAMILIAR = (0.25, 0.85)  # from stranger to no stranger, as shares of how like each other the members are


@dataclass(frozen=True, eq=False)
class Prediction:
    names: list[str]  # by row
    confidence: Floats  # by row, from 0 to 1; a named member has 1


@one_blas_thread()
def predict_groups(features: Features, layout: Points, model: Model, groups: dict[int, str]) -> Prediction:
    """Return a group and a confidence for every row, given the `groups` of one row or more.

    Items between groups, or unlike them all, get a low confidence.
    """
    members = np.array(sorted(groups))
    names = sorted(set(groups.values()))
    group_of = np.array([names.index(groups[row]) for row in members])
    chosen = representatives(group_of, MEMBERS, np.random.default_rng(0))
    known, targets = members[chosen], np.eye(len(names))[group_of[chosen]]
    spread = float(np.sqrt(np.mean(weighted(features[known], model.weights) ** 2)))
    known_directions = directions(weighted(features[known], model.weights), spread)
    points = layout.astype(np.float32)

    def likeness(rows: Rows) -> list[Kernel]:
        """Return the likeness of `rows` to the known members, by features and by place at each reach."""
        cosines = directions(weighted(features[rows], model.weights), spread) @ known_directions.T
        squares = distances_between(points[rows], points[known]) ** 2
        return [cosines, *(np.exp(-squares / (2 * reach**2)) for reach in REACHES)]

    among = likeness(known)
    shares = blend(among, targets - targets.mean()) if len(names) > 1 else np.full(len(among), 1 / len(among))
    coefficients = np.linalg.solve(np.tensordot(shares, among, axes=1) + NOISE * np.eye(len(known)), targets)
    # How like its nearest fellow member a rather lonely member is.
    usual = np.quantile((among[0] - 2 * np.eye(len(known))).max(axis=1), 0.25)

    best, confidence = np.empty(len(layout), np.intp), np.empty(len(layout))
    for rows in np.array_split(np.arange(len(layout)), math.ceil(len(layout) / CHUNK)):
        kernels = likeness(rows)
        scores = np.tensordot(
            shares, [kernel @ coefficients.astype(np.float32) for kernel in kernels], axes=1
        )
        chances = softmax(DECISIVENESS * np.column_stack([scores, np.full(len(rows), NO_GROUP)]))
        familiarity = np.interp(kernels[0].max(axis=1) / max(usual, EPSILON), FAMILIAR, (0.005, 1))
        best[rows], confidence[rows] = scores.argmax(axis=1), chances[:, :-1].max(axis=1) * familiarity
    best[members], confidence[members] = group_of, 1
    return Prediction([names[group] for group in best], confidence)
