"""Find the unmoved items that clearly resemble one pile, and so can serve as more examples of it.

A handful of drags is little to fit a thousand weights to. This is self-training (Yarowsky 1995).
"""

import numpy as np

from ...arrays import Features, Rows, Weights
from ...learners.drags.piles import centres_of
from ...projection.distances import distances_between, weighted
from .guessing import lead

ROUNDS = 3
SURE_SHARE = 0.9  # of the items nearest to a pile; the doubtful rest are left out
MAX_FOLLOWERS = 120
MAX_CANDIDATES = 1000


def followers(
    features: Features, weights: Weights, rows: Rows, pile_of: Rows, random: np.random.Generator
) -> tuple[Rows, Rows]:
    """Return the rows of the followers and the pile of each, given the dragged `rows` and their piles.

    Each round gives every pile a larger share of the items nearest to its centre, and moves the centre to
    take them in.
    """
    count = pile_of.max() + 1
    others = random.permutation(np.delete(np.arange(len(features)), rows))[:MAX_CANDIDATES]
    dragged, unmoved = weighted(features[rows], weights), weighted(features[others], weights)
    picked = their_piles = np.empty(0, np.intp)
    for done in range(ROUNDS if len(others) else 0):
        members = np.concatenate([dragged, unmoved[picked]])
        member_piles = np.concatenate([pile_of, their_piles])
        centres = centres_of(members, member_piles)
        squares = distances_between(unmoved, centres) ** 2
        squares -= squares.mean(axis=0)  # or the pile nearest the middle would claim everything
        nearest, surest = squares.argmin(axis=1), np.argsort(-lead(-squares))
        picks = []
        for pile in range(count):
            candidates = surest[nearest[surest] == pile]
            share = SURE_SHARE * (done + 1) / ROUNDS
            picks.append(candidates[: min(int(share * len(candidates)), MAX_FOLLOWERS // count)])
        picked = np.concatenate(picks)
        their_piles = nearest[picked]
    return others[picked], their_piles
