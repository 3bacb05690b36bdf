"""What to drag next: the items that are most torn between the user's piles (margin sampling)."""

import numpy as np

from ..arrays import Features, Points, Rows
from ..projection.distances import weighted
from .piles import heaps
from .protocol import Model
from .resemblance import directions

EXAMPLES = 300
CANDIDATES = 5000
RIDGE = 0.1


def suggest(features: Features, layout: Points, model: Model, taught_rows: Rows, count: int) -> Rows:
    """Up to `count` untaught rows, the most useful first. None until the taught rows form two piles."""
    taught = np.unique(np.asarray(taught_rows, np.intp))
    random = np.random.default_rng(0)
    examples = random.permutation(taught)[:EXAMPLES]
    candidates = random.permutation(np.setdiff1d(np.arange(len(layout)), taught))[:CANDIDATES]
    pile_of = heaps(layout[examples])
    if not pile_of.any():
        return np.empty(0, np.intp)
    seen = weighted(features[np.concatenate([examples, candidates])], model.weights)
    known, unknown = np.split(directions(seen, float(seen.std())), [len(examples)])
    targets = np.eye(pile_of.max() + 1)[pile_of]
    scores = unknown @ (known.T @ np.linalg.solve(known @ known.T + RIDGE * np.eye(len(known)), targets))
    lead = np.diff(np.sort(scores, axis=1)[:, -2:]).ravel()
    return candidates[np.argsort(lead)[:count]]
