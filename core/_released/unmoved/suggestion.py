"""Suggest what to drag next: the items that are most torn between the user's piles (margin sampling)."""

import numpy as np

from ...arrays import Features, Points, Rows
from ...learners.drags.piles import clusters_of
from ...learners.protocol import Model
from ...projection.distances import weighted
from .guessing import lead
from .resemblance import directions

MAX_EXAMPLES = 300
MAX_CANDIDATES = 5000
RIDGE = 0.1


def suggest(features: Features, layout: Points, model: Model, taught_rows: Rows, count: int) -> Rows:
    """Return up to `count` untaught rows, the most useful first, or none until there are two piles.

    Ridge regression on the weighted features scores each candidate for each pile.
    """
    taught = np.unique(np.asarray(taught_rows, np.intp))
    random = np.random.default_rng(0)
    examples = random.permutation(taught)[:MAX_EXAMPLES]
    candidates = random.permutation(np.delete(np.arange(len(layout)), taught))[:MAX_CANDIDATES]
    pile_of = clusters_of(layout[examples])
    if not pile_of.any():
        return np.empty(0, np.intp)
    seen = weighted(features[np.concatenate([examples, candidates])], model.weights)
    known, unknown = np.split(directions(seen, float(seen.std())), [len(examples)])
    targets = np.eye(pile_of.max() + 1)[pile_of]
    scores = unknown @ (known.T @ np.linalg.solve(known @ known.T + RIDGE * np.eye(len(known)), targets))
    return candidates[np.argsort(lead(scores))[:count]]
