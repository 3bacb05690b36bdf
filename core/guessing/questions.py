"""What to label next, and which labels to look at again."""

import numpy as np

from ..arrays import Rows
from .groups import Guesses

SHORTLIST = 4  # times as many as are asked for, from which unlike ones are picked
MAX_VARIED = 50  # past so many, the rest simply follow in order
VARIETY = 0.5  # what it costs an item to be the twin of one that is already picked, where a sure one costs 1


def suggestions(guesses: Guesses, count: int, barred: Rows) -> Rows:
    """The items that are torn between groups or unlike them all, and unlike each other. None is `barred`."""
    sureness = guesses.of_all.sureness
    ranked = np.argsort(sureness, kind="stable")
    ranked = ranked[~np.isin(ranked, [*guesses.examples, *barred])]
    shortlist = ranked[: SHORTLIST * min(count, MAX_VARIED)]
    features = guesses.views[shortlist] * np.sqrt(guesses.weights)
    likeness, twinned, picked = features @ features.T, np.zeros(len(shortlist)), list[int]()
    for _ in range(min(count, MAX_VARIED, len(shortlist))):
        costs = sureness[shortlist] + VARIETY * twinned
        costs[picked] = np.inf
        picked.append(int(costs.argmin()))
        twinned = np.maximum(twinned, likeness[picked[-1]])
    first = shortlist[picked]
    return np.concatenate([first, ranked[~np.isin(ranked, first)]])[:count]


def doubts(guesses: Guesses, count: int) -> Rows:
    """The examples whose own group scores worst against another, by what the other examples say."""
    scores = guesses.of_all.scores[guesses.examples]
    is_own = guesses.group_of[:, None] == np.arange(guesses.groups)
    margins = scores[is_own] - np.where(is_own, -np.inf, scores).max(axis=1)
    margins[np.bincount(guesses.group_of)[guesses.group_of] == 1] = np.inf  # nothing can speak for those
    ranked = np.argsort(margins, kind="stable")[:count]
    return guesses.examples[ranked[np.isfinite(margins[ranked])]]
