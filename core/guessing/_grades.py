"""Guesses for groups that are the grades of a scale.

A Gaussian process regresses each example's grade on its views. Held-out examples show how closely that
score follows the grades, which turns it into a probability for each (an adjacent-category logit model). That
model is averaged with the unordered one by how well each predicts held-out examples, so an order that the
items do not follow costs little.
"""

from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import EPSILON, Features, Floats, Rows
from ..threads import one_blas_thread
from .candidates import shares_of
from .groups import PROOF, SLIP, Belief, Guesses, digest_of, guess_groups, level_likelihoods
from .positions import ORDER_LEEWAY, regressed
from .process import FOLDS, Pool, folds_of, softmax
from .views import Views

FEWEST_GRADES = 3  # with examples; two groups are in order whichever comes first
CONTEXT = 150  # unlabelled items, which show how much each feature varies
CORRELATIONS = np.linspace(0.3, 0.98, 18)  # that the score may have with the true grade


@dataclass(frozen=True, eq=False)
class GradedBelief(Belief):
    """A `Belief` whose best guess on the scale is the median grade, which has the least expected error."""

    guess: Rows  # (items,): the group
    expected: Floats  # (items,): the mean step of the scale, given that the item is on it

    @cached_property
    def best(self) -> Rows:
        return self.guess

    @cached_property
    def confidence(self) -> Floats:
        """The probability that `best` is exactly right."""
        return self.chances[np.arange(len(self.guess)), self.guess] * self.familiarity


class GradedGuesses(Guesses):
    """The model of groups of which three or more are grades.

    `steps` gives each group's place on the scale, or NaN for a group beside it, such as "damaged". Whether
    an item is on the scale at all is left to the unordered model. `order_weight` is the ordered model's share
    in the rest, from 0 to 1.
    """

    def __init__(self, unordered: Guesses, steps: Floats, replicate_of: Rows | None = None) -> None:
        """Add the order to what the `unordered` model has learned. `replicate_of` is by example."""
        vars(self).update({name: value for name, value in vars(unordered).items() if name != "of_all"})
        views, examples, group_of = self.views, self.examples, self.group_of
        self.steps, self._graded = steps, np.argsort(steps)[: np.isfinite(steps).sum()]
        place_of = np.full(self.groups, -1)
        place_of[self._graded] = np.arange(len(self._graded))
        used = np.flatnonzero(np.isin(examples, self._pool_rows) & (place_of[group_of] >= 0))
        rows, truth = examples[used], place_of[group_of[used]]
        given = steps[group_of[used]]
        self._targets = (steps[self._graded] - given.mean()) / given.std()

        pool = Pool(views, np.concatenate([rows, self.unmoved[:CONTEXT]]))
        wanted, folds = (
            self._targets[truth],
            _folds(truth, None if replicate_of is None else replicate_of[used]),
        )
        held_out, slopes, intercept, weights = regressed(pool, wanted, ORDER_LEEWAY, folds)
        for fold in folds:  # without a high grade the rest are lower, which is no error of the model's
            held_out[fold] -= np.delete(wanted, fold).mean()
        centre, spread = held_out.mean(), held_out.std() + EPSILON
        self._grade_slopes, self._grade_intercept = slopes[:, 0] / spread, (intercept[0] - centre) / spread
        held_out = (held_out - centre) / spread

        chances = np.array([softmax(self._logits(held_out, each)) for each in (0, *CORRELATIONS)])
        fits = np.log(chances[:, np.arange(len(truth)), truth] + SLIP / len(self._graded))
        by_chance, by_order = PROOF * fits[0].sum(), PROOF * fits[1:].sum(axis=1)
        self._correlations = softmax(by_order)
        self._unrelated = softmax(np.array([by_chance, _log_mean(by_order)]))[0]

        # The two models are compared on the examples that both have held out.
        is_shared = np.isin(self._tried_rows, rows)
        shared = _positions_in(rows, self._tried_rows[is_shared])
        by_groups = level_likelihoods(self._tried_scores[is_shared][:, self._graded], truth[shared])
        evidence = np.array([_log_mean(fits[1:, shared].sum(axis=1)), np.logaddexp.reduce(by_groups)])
        self.order_weight = float(softmax(PROOF * evidence)[0])

        self.weights = self.order_weight * weights + (1 - self.order_weight) * self.weights
        scores = views[self._pool_rows] @ self._grade_slopes + self._grade_intercept
        scores[_positions_in(self._pool_rows, rows)] = held_out
        self._of_pool = np.column_stack([self._of_pool, scores])
        unlabelled = scores[np.isin(self._pool_rows, self.unmoved)]
        self._shares = shares_of(np.log(self._by_order(unlabelled) + EPSILON))

    @property
    def meaningless(self) -> float:
        """The probability that the groups cannot be told apart at all."""
        unordered = super().meaningless
        averaged = float(self.order_weight * self._unrelated + (1 - self.order_weight) * unordered)
        return averaged if len(self._graded) == self.groups else min(averaged, unordered)

    def direction(self, group: int) -> Floats:
        """Return what speaks for `group`: for a grade, that includes what leads to its end of the scale."""
        own = super().direction(group)
        if group not in self._graded:
            return own
        side = self._targets[self._graded == group][0] / np.abs(self._targets).max()
        along = self._grade_slopes * np.linalg.norm(own) / (np.linalg.norm(self._grade_slopes) + EPSILON)
        return own + self.order_weight * abs(side) * (np.sign(side) * along - own)

    def across(self, replicate_of: Rows) -> Guesses:
        """Return this model as judged on whole replicates held out. See `across_replicates`."""
        return _remembered(super().across(replicate_of), self.steps, replicate_of[self.examples])

    def _read(self, features: Features) -> Floats:
        """Return the unordered model's readings, and last the score along the scale."""
        return np.column_stack(
            [super()._read(features), features @ self._grade_slopes + self._grade_intercept]
        )

    def _belief(self, readings: Floats) -> GradedBelief:
        plain, graded = super()._belief(readings[:, :-1]), self._graded
        ordered = _normalised(self._by_order(readings[:, -1]) * self._shares)
        on_scale = self.order_weight * ordered + (1 - self.order_weight) * _normalised(
            plain.chances[:, graded]
        )
        chances = plain.chances.copy()
        chances[:, graded] = on_scale * chances[:, graded].sum(axis=1, keepdims=True)
        median = graded[(on_scale.cumsum(axis=1) < 0.5).sum(axis=1)]
        guess = np.where(np.isin(plain.best, graded), median, plain.best)
        return GradedBelief(
            np.log(chances + EPSILON), chances, plain.familiarity, guess, on_scale @ self.steps[graded]
        )

    def _by_order(self, scores: Floats) -> Floats:
        """Return each grade's probability at these `scores`, if all grades were equally common."""
        chances = np.zeros((len(scores), len(self._graded)))
        for correlation, weight in zip(CORRELATIONS, self._correlations, strict=True):
            chances += weight * softmax(self._logits(scores, correlation)) if weight > 1e-3 else 0
        return _normalised(chances)

    def _logits(self, scores: Floats, correlation: float) -> Floats:
        """Return the log likelihood of each grade, for standardised `scores` with normal errors."""
        return -((scores[:, None] - correlation * self._targets) ** 2) / (2 * (1 - correlation**2))


def guess_grades(views: Views, examples: Rows, group_of: Rows, steps: Floats) -> Guesses:
    """Return the model of groups that may be the grades of a scale. It is remembered.

    Args:
        views: The views of every item.
        examples: The rows of the labelled items.
        group_of: Each example's group, numbered from 0.
        steps: Each group's place on the scale, or NaN. With fewer than three places, there is no order to
            use, and the result is that of `guess_groups`.
    """
    unordered = guess_groups(views, examples, group_of)
    is_scale = len(np.unique(steps[np.isfinite(steps)])) >= FEWEST_GRADES
    return _remembered(unordered, steps) if is_scale else unordered


@cached(LRUCache(8), key=lambda model, *arrays: (model, *digest_of(model.views, *arrays)), lock=Lock())
def _remembered(unordered: Guesses, steps: Floats, *replicate_of: Rows) -> GradedGuesses:
    with one_blas_thread():
        return GradedGuesses(unordered, steps, *replicate_of)


def _folds(grades: Rows, replicate_of: Rows | None) -> list[Rows]:
    """Return folds that split no replicate or, without two replicates, that each span the `grades`."""
    if replicate_of is None or not np.ptp(replicate_of):
        return folds_of(np.argsort(grades, kind="stable"))
    fold_of = np.unique(replicate_of, return_inverse=True)[1] % FOLDS
    return [np.flatnonzero(fold_of == fold) for fold in np.unique(fold_of)]


def _positions_in(rows: Rows, wanted: Rows) -> Rows:
    order = np.argsort(rows)
    return order[np.searchsorted(rows, wanted, sorter=order)]


def _normalised(chances: Floats) -> Floats:
    return (chances + EPSILON) / (chances + EPSILON).sum(axis=1, keepdims=True)


def _log_mean(logs: Floats) -> float:
    """Return the logarithm of the mean of the numbers that have these logarithms."""
    return float(np.logaddexp.reduce(logs) - np.log(len(logs)))
