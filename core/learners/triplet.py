"""Train the network to bring piles together and keep them apart (Lin et al. 2024, section 3.3.2)."""

import numpy as np
from scipy.spatial.distance import pdist

from ..errors import InputError
from .protocol import Outcome, Task
from .tuning import tune
from .tuning.goals import relations
from .tuning.losses import triplet_margin
from .tuning.rounds import arrangements

NEIGHBOURS = 0.6  # map units: items that were this close, on average, can be told "not together"


def learn(task: Task) -> Outcome:
    """Raises `InputError` if the drags hold no triplet: two pictures together and a third apart."""
    wanted, sampled = arrangements(task)
    latest = wanted[0]
    together, apart = relations(latest.positions, latest.pile)
    moved, taught = np.isin(latest.rows, task.feedback.rows), ~np.isin(latest.rows, sampled)
    # Scattering neighbours puts each with the unmoved items by its drop. Scattering strangers says nothing.
    were_neighbours = pdist(task.layout[task.feedback.rows]).mean() < NEIGHBOURS
    has_positive = (together if were_neighbours else together & taught).any(axis=1) & moved
    if not has_positive.any():
        raise InputError(
            "No two of the moved pictures lie together, so there is no group to learn. Drop a similar "
            "picture next to one of them, or choose “Fine-tune: distances”."
        )
    if not apart[has_positive].any():
        raise InputError(
            "The moved pictures all lie together, with nothing to tell them from. Drag a different picture "
            "well away from them."
        )
    return tune(task, wanted, sampled, triplet_margin)
