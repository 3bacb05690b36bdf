"""Earlier rounds stay in the loss, fading, until a later one contradicts them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import pdist

from ...arrays import EPSILON, Rows
from .arrangement import Arrangement
from .goals import Goal, Guesser, pseudo_labelled

FADING = 0.7  # an earlier goal's weight, against the next one's
AGREEMENT = (0.3, 0.7)  # from contradiction to agreement, as a correlation of who is with whom
MIN_OVERLAP = 0.4  # goals that are sure of fewer of the same items than this are about different things


def goals_for(wanted: Sequence[Arrangement], pool: Rows, guess: Guesser | None) -> list[Goal]:
    """A goal for each of the `wanted`, the latest first, that no later one contradicts."""
    goals: list[Goal] = []
    for arrangement in wanted:
        goal = pseudo_labelled(arrangement, pool, guess)
        weight = FADING ** len(goals) * min((_agreement(goal, later) for later in goals), default=1)
        if weight > 0:
            placed_later = np.any([later.placed for later in goals], axis=0)
            sample_weight = np.where(placed_later, 0, goal.sample_weight)
            goals.append(replace(goal, sample_weight=sample_weight, weight=weight))
    return goals


def _agreement(earlier: Goal, later: Goal) -> float:
    """1 where two goals can both be met, falling to 0 where the later sorts the same items another way."""
    shared = earlier.sample_weight * later.sample_weight
    if shared.sum() <= MIN_OVERLAP * min(earlier.sample_weight.sum(), later.sample_weight.sum()):
        return 1.0
    first, second = np.triu_indices(len(shared), 1)
    if earlier.has_guesses and later.has_guesses:
        pairs = [goal.pile[first] == goal.pile[second] for goal in (earlier, later)]
    else:
        pairs = [pdist(goal.positions) for goal in (earlier, later)]
    covariance = np.cov(pairs, aweights=shared[first] * shared[second] + EPSILON)
    # Against the smaller variance, so that splitting a pile or merging two still counts as agreeing.
    correlation = covariance[0, 1] / max(covariance.diagonal().min(), EPSILON)
    return float(np.interp(correlation, AGREEMENT, (0, 1)))
