"""Whether an item is of any kind that has examples, or of one that nobody has pointed out yet."""

from collections.abc import Callable

import numpy as np

from ..arrays import Features, Floats, Rows
from .process import Kernel, Pool, Regression, folds_of, softmax

REVISIONS = 6
SOFTNESS = 0.3  # of the edge between strangers and the rest, in spreads of the closeness
EDGES = np.linspace(-4, 1.5, 45)  # where that edge may lie
RARITY = 5.0  # the prior against strangers: the logarithm of its odds, for a collection of nothing else


class Familiarity:
    """An item's closeness comes from its likeness to the nearest example, and from that of those like it.

    Held-out examples show how close the familiar are. If many other items are less close than any of them,
    those are strangers (Elkan and Noto 2008).
    """

    def __init__(self, pool: Pool, members: Rows, group_of: Rows, weights: Floats) -> None:
        """`weights` say how much each column counts for the groups of the `members`."""
        weights = (weights + 1 / len(pool.views.widths)) / 2  # a new kind may differ in any view
        weighed = pool.features * np.sqrt(weights)
        kernel = Kernel(weighed @ weighed.T + 1, weights)
        smoother = Regression(kernel, np.arange(len(weighed)), 1.0)
        # A column for each fold that is held out, and last one from all the members.
        folds = folds_of(members[np.bincount(group_of)[group_of] > 1])
        anchors = [np.setdiff1d(members, fold) for fold in [*folds, members[:0]]]
        likeness = kernel.matrix[:, members] - 1
        likeness[members, np.arange(len(members))] = 0
        nearest = np.column_stack([likeness[:, np.isin(members, each)].max(axis=1) for each in anchors])
        is_anchor = np.column_stack([np.isin(np.arange(len(weighed)), each) for each in anchors])

        self._as_direct = _scaler(nearest)
        closeness = self._as_direct(nearest)
        for _ in range(REVISIONS):
            beliefs = np.where(is_anchor, 1, _rising(2 * closeness))
            heard = smoother.scores(beliefs)
            self._as_heard = _scaler(heard)
            closeness = (self._as_heard(heard) + self._as_direct(nearest)) / 2

        theirs = np.concatenate([[], *(closeness[fold, column] for column, fold in enumerate(folds))])
        self._edges = _edges(theirs, closeness[~is_anchor[:, -1], -1])
        self._usual = theirs.sum() / (len(theirs) + 2)
        slopes, self._intercepts = smoother.linear(pool.features, beliefs)
        self._directions = np.column_stack([(pool.features[members] * weights).T, slopes[:, -1]])
        self.of_pool = closeness[:, -1] - self._usual

    def closeness(self, features: Features) -> Floats:
        """Of items outside the pool, in spreads above that of a usual example."""
        products = features @ self._directions
        direct, heard = products[:, :-1].max(axis=1, keepdims=True), products[:, -1:] + self._intercepts
        return (self._as_heard(heard) + self._as_direct(direct))[:, -1] / 2 - self._usual

    def chance(self, closeness: Floats) -> Floats:
        """That an item so close is no stranger."""
        levels = np.linspace(EDGES[0] - 3, EDGES[-1] + 3, 200)
        return np.interp(closeness + self._usual, levels, _above(levels) @ self._edges)


def _scaler(scores: Floats) -> Callable[[Floats], Floats]:
    """To mean 0 and spread 1 in each column, unless they hardly differ."""
    mean, spread = scores.mean(axis=0), scores.std(axis=0) + 0.01
    return lambda these: (these - mean) / spread


def _edges(familiar: Floats, unknown: Floats) -> Floats:
    """The chance of each of the `EDGES`, if the `familiar` were drawn from the `unknown` above it."""
    share = _above(unknown).mean(axis=0) if len(unknown) else np.ones(len(EDGES))
    drawn = np.log(_above(familiar) + 0.01) - np.log(share + 0.01)
    return softmax(drawn.sum(axis=0) - RARITY * (1 - share))


def _above(closeness: Floats) -> Floats:
    """(items, edges): from 0 well below an edge to 1 well above it."""
    return _rising((closeness[:, None] - EDGES) / SOFTNESS)


def _rising(values: Floats) -> Floats:
    """The logistic function."""
    return (1 + np.tanh(values / 2)) / 2
