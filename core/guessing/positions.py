"""Items put in an order, or anywhere -> where every other item would be put."""

from functools import cached_property
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import EPSILON, Floats, Points, Rows
from ..threads import one_blas_thread
from .groups import PROOF, digest_of
from .process import LEEWAY, Pool, Regression, folds_of, softmax
from .views import Views

THIN = 0.25  # drops that spread less than this across, against along, lie on a line
CONTEXT = 300  # unmoved items, which show how much each feature varies
# The shares of whole views and of single features, unless the features are a table's columns.
PREFERENCE = np.array([0.85, 0.15])
ORDER_LEEWAY = 0.7  # one number an example says less about the views than a group does
MAX_STRETCH = 2.0
SIGNIFICANT = 1.7  # standard errors by which held-out guesses must go with the truth


def axes_of(drops: Points) -> Points:
    """(1, 2): the direction of a line of drops. Else (2, 2): across and up, each of which may be a trait."""
    _, spreads, directions = np.linalg.svd(drops - drops.mean(axis=0), full_matrices=False)
    return directions[:1] if spreads[-1] <= THIN * spreads[0] else np.eye(2)


class Placement:
    """The model of where the `examples` were dropped. Each axis has its own views, and so its own trait."""

    def __init__(self, views: Views, examples: Rows, drops: Points) -> None:
        self.views, self.examples, self.axes, self.centre = (
            views,
            examples,
            axes_of(drops),
            drops.mean(axis=0),
        )
        self.wanted = (drops - self.centre) @ self.axes.T
        others = np.random.default_rng(0).permutation(views.settled)
        pool = Pool(views, np.concatenate([examples, others[~np.isin(others, examples)][:CONTEXT]]))
        leeway = ORDER_LEEWAY if len(self.axes) == 1 else LEEWAY
        parts = zip(*(regressed(pool, wanted, leeway) for wanted in self.wanted.T), strict=True)
        self.held_out, self.slopes, self._intercepts, weights = (np.column_stack(each) for each in parts)
        self.weights = weights.mean(axis=1)  # of each column, in likeness

    @cached_property
    def of_all(self) -> Floats:
        """(items, axes). Regression draws its guesses towards the middle, so they are spread out again."""
        guessed = self.views.mapped(lambda features: features @ self.slopes) + self._intercepts
        stretch = self.wanted.std(axis=0) / (guessed[: self.views.settled].std(axis=0) + EPSILON)
        return guessed * (stretch.clip(1, MAX_STRETCH) if self.is_learned else 1)

    @property
    def error(self) -> float:
        """The mean squared distance by which a held-out example is missed."""
        return float(((self.held_out - self.wanted) ** 2).sum(axis=1).mean())

    @property
    def agreement(self) -> Floats:
        """For each axis, the share of held-out pairs that come out in the order of their drops."""
        wanted, guessed = (each[:, None] - each for each in (self.wanted, self.held_out))
        counts = np.abs(wanted) > self.wanted.std(axis=0) / 2
        return (counts & (wanted * guessed > 0)).sum(axis=(0, 1)) / np.maximum(counts.sum(axis=(0, 1)), 1)

    @property
    def is_learned(self) -> bool:
        """Whether held-out examples are placed better than by chance, along any axis."""
        guessed = self.held_out - self.held_out.mean(axis=0)
        spreads = guessed.std(axis=0) * self.wanted.std(axis=0) + EPSILON
        return bool(
            ((guessed * self.wanted).mean(axis=0) / spreads > SIGNIFICANT / len(guessed) ** 0.5).any()
        )


@cached(LRUCache(8), key=digest_of, lock=Lock())
def guess_positions(views: Views, examples: Rows, drops: Points) -> Placement:
    """Remembered, as `guess_groups` is. There are three `examples` or more."""
    with one_blas_thread():
        return Placement(views, examples, drops)


def regressed(
    pool: Pool, wanted: Floats, leeway: float, folds: list[Rows] | None = None
) -> tuple[Floats, Floats, Floats, Floats]:
    """Learn the number that is `wanted` for each of the first items of the `pool`.

    Returns their held-out guesses, the slopes, the intercept, and the columns' weights. By default, each of
    the `folds` that are held out spans the whole range.
    """
    unit = wanted.std() + EPSILON
    targets, everyone = wanted[:, None] / unit, np.arange(len(wanted))

    def regressions(known: Rows) -> list[Regression]:
        kernels = pool.of_views(known, targets[known], leeway), pool.of_single_features(known, targets[known])
        return [Regression(kernel, known) for kernel in kernels]

    held_out = np.empty((len(PREFERENCE), len(wanted)))
    for fold in folds or folds_of(np.argsort(wanted, kind="stable")):
        known = np.delete(everyone, fold)
        held_out[:, fold] = [each.scores(targets[known])[fold, 0] for each in regressions(known)]
    errors = ((held_out - targets.T) ** 2).mean(axis=1)
    blend = softmax(
        np.log(PREFERENCE) * (not pool.views.is_table) - PROOF * len(wanted) / 2 * np.log(errors + EPSILON)
    ).astype(np.float32)
    final = regressions(everyone)
    slopes, intercepts = zip(*(each.linear(pool.features, targets) for each in final), strict=True)
    weights = blend @ np.array([each.kernel.weights for each in final])
    scaled = blend * np.float32(unit)
    return scaled @ held_out, np.tensordot(scaled, slopes, 1), np.tensordot(scaled, intercepts, 1), weights
