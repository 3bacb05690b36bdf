"""Examples of groups -> the chance of each group for every item.

The constants here and in `candidates` were chosen on the lab suite (`benchmarks/lab_suite.py`).
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from ..arrays import Features, Floats, Rows
from ..threads import one_blas_thread
from .candidates import SHARPNESS, candidates, shares_of
from .familiarity import Familiarity
from .process import FOLDS, Pool, folds_of, softmax
from .views import Views

MAX_EXAMPLES, MAX_UNMOVED = 600, 500  # in the pool that is learned from
PLENTY = 4 * MAX_EXAMPLES  # from so many labels on, one fold is held out in place of all, for speed
MAX_ANCHORS = 100  # the examples that every item is compared with
OUTSIDERS = 20  # stand in for a second group where there is only one
PREFERENCE = np.array([0.7, 0.15, 0.1, 0.05])  # for each of the `candidates`, before any is tried
TABLE_PREFERENCE = np.array([0.4, 0.1, 0.35, 0.15])  # a column that someone measured means more by itself
PROOF = 0.45  # what a held-out example counts for in that trial: the folds share most of their examples
LEVELS = np.r_[0, np.geomspace(0.3, 8, 15)]  # by which scores turn into chances; at 0 they mean nothing
USUAL_LEVEL, DOUBT = 2.0, 0.7  # the prior on the other levels: its middle, and the spread of its logarithm
MEANINGLESS = 0.3  # the prior chance that the groups cannot be told apart at all
SLIP = 0.01  # the share of labels that are slips of the hand
WHOLE_GAIN = 1.3  # the model that has all the examples is this much sharper than those that were tried
CLOSENESS_GAIN = 0.4  # and so is a score for each spread by which its item is closer to the examples


@dataclass(frozen=True, eq=False)
class Belief:
    """What is thought of some items. An example is judged by the other examples, as if it had no label."""

    scores: Floats  # (items, groups)
    chances: Floats  # (items, groups), given that it is of a kind that has examples
    familiarity: Floats  # (items,): the chance that it is

    @cached_property
    def best(self) -> Rows:
        return self.scores.argmax(axis=1)

    @cached_property
    def confidence(self) -> Floats:
        """The chance that `best` is right."""
        return self.chances.max(axis=1) * self.familiarity

    @cached_property
    def lead(self) -> Floats:
        """How far the best chance is ahead of the next; for a lone group, of belonging to none."""
        ranked = np.sort(np.column_stack([self.chances, 1 - self.chances.sum(axis=1)]), axis=1)
        return np.clip(2 * self.chances.max(axis=1) - ranked[:, -2:].sum(axis=1), 0, 1)

    @property
    def sureness(self) -> Floats:
        """From 0, for an item that is torn between groups or unlike them all, to 1."""
        return self.lead * self.familiarity


class Guesses:
    """The model of some groups. `examples` are rows, and `group_of` numbers their groups from 0.

    With `replicate_of`, which numbers each example's replicate, it is judged on whole replicates held out.
    """

    def __init__(
        self, views: Views, examples: Rows, group_of: Rows, replicate_of: Rows | None = None
    ) -> None:
        self.views, self.examples, self.group_of = views, examples, group_of
        self.groups, random = int(group_of.max()) + 1, np.random.default_rng(0)
        chosen = representatives(group_of, MAX_EXAMPLES, random)
        unmoved = random.permutation(views.settled)
        self.unmoved = unmoved[~np.isin(unmoved, examples)][:MAX_UNMOVED]
        pool = Pool(views, np.concatenate([examples[chosen], self.unmoved]))
        known, labels = np.arange(len(chosen)), group_of[chosen]
        anchors = representatives(labels, MAX_ANCHORS, random)
        if self.groups == 1:
            outsiders = _outsiders(pool, known, random)
            known, labels = np.append(known, outsiders), np.append(labels, np.ones_like(outsiders))

        replicates = None if replicate_of is None or self.groups == 1 else replicate_of[chosen]
        turns = 1 if len(examples) >= PLENTY and replicates is None else FOLDS
        tried, held_out = _held_out_scores(pool, known, labels, max(self.groups, 2), replicates, turns)
        truth = labels[tried]
        fits = np.array([np.logaddexp.reduce(level_likelihoods(scores, truth)) for scores in held_out])
        preference = TABLE_PREFERENCE if views.is_table else PREFERENCE
        self.blend = softmax(np.log(preference) + PROOF * fits)  # the weight of each candidate
        self._tried_rows, self._tried_scores = pool.rows[known[tried]], np.tensordot(self.blend, held_out, 1)
        self._levels = softmax(level_likelihoods(self._tried_scores, truth))
        self.tried = len(truth)  # how many examples could be held out

        final = candidates(pool, known, labels, max(self.groups, 2))
        slopes, intercepts = zip(*(each.linear(pool.features) for each in final), strict=True)
        self.slopes = self._blended(slopes)  # (columns, groups): what each column adds to each score
        self.weights = self._blended([each.regression.kernel.weights for each in final])  # in likeness
        scores = self._blended([each.scores for each in final])
        prior = np.log(shares_of(SHARPNESS * scores[len(chosen) :])) / SHARPNESS
        self._intercepts = self._blended(intercepts) + prior
        self._familiarity = Familiarity(pool, anchors, labels[anchors], self.weights)
        self._pool_rows = pool.rows
        self._of_pool = np.column_stack([scores + prior, self._familiarity.of_pool])

    @property
    def meaningless(self) -> float:
        """The chance that the groups cannot be told apart at all."""
        return float(self._levels[0])

    @cached_property
    def of_all(self) -> Belief:
        """Of every item, by row."""
        readings = np.empty((self.views.count, self._of_pool.shape[1]))
        if len(self._pool_rows) < len(readings):
            readings[:] = self.views.mapped(self._read)
        readings[self._pool_rows] = self._of_pool
        return self._belief(readings)

    def of(self, rows: Rows) -> Belief:
        """Of a few items, which in a large collection is far quicker."""
        readings, order = self._read(self.views[rows]), np.argsort(self._pool_rows)
        in_pool = np.isin(rows, self._pool_rows)
        readings[in_pool] = self._of_pool[
            order[np.searchsorted(self._pool_rows, rows[in_pool], sorter=order)]
        ]
        return self._belief(readings)

    def direction(self, group: int) -> Floats:
        """(columns,): what speaks for `group` against the others."""
        return self.slopes[:, group] - np.delete(self.slopes, group, axis=1).mean(axis=1)

    def across(self, replicate_of: Rows) -> "Guesses":
        """Return this model as judged on whole replicates held out. See `across_replicates`."""
        return _remembered(self.views, self.examples, self.group_of, replicate_of[self.examples])

    def _read(self, features: Features) -> Floats:
        """The scores, and last the closeness to the examples."""
        return np.column_stack(
            [features @ self.slopes + self._intercepts, self._familiarity.closeness(features)]
        )

    def _belief(self, readings: Floats) -> Belief:
        scores, closeness = readings[:, :-1], readings[:, -1]
        gains = WHOLE_GAIN * np.exp(CLOSENESS_GAIN * closeness.clip(-3, 2))
        sharpened = (scores * gains[:, None]).astype(np.float32)
        chances = np.zeros(scores.shape)
        for level, weight in zip(LEVELS, self._levels, strict=True):
            chances += weight * softmax(np.float32(level) * sharpened) if weight > 1e-3 else 0
        chances /= chances.sum(axis=1, keepdims=True)
        return Belief(
            scores[:, : self.groups], chances[:, : self.groups], self._familiarity.chance(closeness)
        )

    def _blended(self, parts: tuple[Floats, ...] | list[Floats]) -> Floats:
        return np.tensordot(self.blend, parts, 1).astype(np.float32)


def guess_groups(views: Views, examples: Rows, group_of: Rows) -> Guesses:
    """`Guesses`, whatever the examples' order. Remembered, as a server opens a step for each request."""
    order = np.argsort(examples)
    return _remembered(views, np.asarray(examples)[order], np.asarray(group_of)[order])


def numbered(names: Sequence[str], first_names: Mapping[str, str]) -> tuple[Rows, list[str]]:
    """Return the number of each label's group, and the groups' names by number.

    `names` has a group for each label. Groups are numbered by the alphabet of the names that they had at
    first, so that renaming one changes no guess.
    """
    group_of, distinct = pd.factorize(np.array(names, object))
    order = sorted(range(len(distinct)), key=lambda at: first_names.get(distinct[at], distinct[at]))
    return np.argsort(order)[group_of], distinct[order].tolist()


def across_replicates(guesses: Guesses, replicate_of: Rows) -> Guesses:
    """Return the same model with the confidence that it deserves in a replicate that has no examples.

    Items of one plot or patient look alike, so holding out single examples flatters it. `replicate_of`
    numbers every item's replicate.
    """
    return guesses.across(replicate_of)


def digest_of(views: Views, *arrays: Floats | Rows) -> tuple[Views, bytes]:
    """A key under which to remember what follows from these."""
    return views, hashlib.sha256(b"".join(each.astype(float).tobytes() for each in arrays)).digest()


@cached(LRUCache(8), key=digest_of, lock=Lock())
def _remembered(views: Views, *labels: Rows) -> Guesses:
    with one_blas_thread():
        return Guesses(views, *labels)


def representatives(group_of: Rows, total: int, random: np.random.Generator) -> Rows:
    """Indices into `group_of`, group by group: an equal share of `total`, or all of a smaller group."""
    count = group_of.max() + 1
    each = (random.permutation(np.flatnonzero(group_of == group)) for group in range(count))
    return np.concatenate([indices[: max(total // count, 2)] for indices in each])


def _outsiders(pool: Pool, members: Rows, random: np.random.Generator) -> Rows:
    """Some of the two thirds of the other items that are least like the `members`."""
    likeness = pool.likenesses[:, len(members) :, members].mean(axis=(0, 2))
    unlike = np.argsort(likeness)[: -(-2 * len(likeness) // 3)]
    return len(members) + random.permutation(unlike)[:OUTSIDERS]


def _held_out_scores(
    pool: Pool, known: Rows, labels: Rows, groups: int, replicates: Rows | None, turns: int
) -> tuple[Rows, Floats]:
    """Return which of the `known` could be held out, and their scores (candidates, those, groups).

    Every choice is made again without them, or labels that mean nothing would seem to have been learned.
    Only the first `turns` folds are held out.
    """
    spare = np.flatnonzero(np.bincount(labels)[labels] > 1)
    folds = folds_of(spare)
    if replicates is not None:
        fold_of = np.unique(replicates, return_inverse=True)[1] % FOLDS
        folds = [np.flatnonzero(fold_of == fold) for fold in np.unique(fold_of)]
    tried, scores = [spare[:0]], [np.empty((len(PREFERENCE), 0, groups))]
    for fold in folds[:turns]:
        if len(np.unique(others := np.delete(labels, fold))) > 1:
            found = candidates(pool, np.delete(known, fold), others, groups)
            tried.append(fold[np.isin(labels[fold], others)])
            scores.append(np.stack([each.scores[known[tried[-1]]] for each in found]))
    return np.concatenate(tried), np.concatenate(scores, axis=1)


def level_likelihoods(scores: Floats, truth: Rows) -> Floats:
    """For each of the `LEVELS`, the logarithm of its prior times the chance that it gives the `truth`."""
    prior = np.exp(-(np.log(LEVELS[1:] / USUAL_LEVEL) ** 2) / (2 * DOUBT**2))
    prior = np.r_[MEANINGLESS, (1 - MEANINGLESS) * prior / prior.sum()]
    chances = softmax(LEVELS[:, None, None] * scores)[:, np.arange(len(truth)), truth]
    return np.log(prior) + np.log(chances + SLIP / scores.shape[1]).sum(axis=1)
