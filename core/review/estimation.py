"""How many items are in each group, from a model's guesses and a checked random sample.

Counting guesses is biased whenever the model errs. So the items are split by their guess, the sample says
what each such stratum really holds (Olofsson et al. 2014), and a Dirichlet posterior says how surely. The
constants were set for coverage by `benchmarks/counting.py`.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON, Floats, Mask, Rows

DRAWS = 2000
STRENGTH = 0.7  # of a stratum's prior, in checked items
OVERLOOKED = 1.0  # checked items' worth of each group, for one that neither the model nor the sample saw
MISTAKEN = 0.1  # the chance that a group's guesses deserve no credit: a rare group is often far over-guessed
LIKENESS = 1.5  # of a part of the collection to the whole, in checked items: the model may err more in one
SURE = 0.8  # the confidence that parts the two strata of each guess
UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each array has an entry for every item."""

    chances: Floats  # (items, groups), by the model; its best guess is the largest
    confidence: Floats
    truth: Rows  # the group that a person gave, or `UNKNOWN`
    is_sampled: Mask
    batch: Rows  # items that had the same chance to be sampled


@dataclass(frozen=True, eq=False)
class Estimate:
    counts: Floats  # (parts, groups)
    draws: Floats  # (draws, parts, groups): counts that the evidence allows
    unmeasured: Floats  # (parts,): items of batches with no check, which may be in any group

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """Of a 95% interval, each (parts, groups)."""
        low, high = np.quantile(self.draws, [0.025, 0.975], axis=0)
        return np.minimum(np.floor(low), self.counts), np.maximum(
            np.ceil(high) + self.unmeasured[:, None], self.counts
        )


def estimated(evidence: Evidence, part_of: Rows, parts: int) -> Estimate:
    """`part_of` numbers each item's part of the collection from 0, or is `UNKNOWN` for one left out."""
    random, groups = np.random.default_rng(0), evidence.chances.shape[1]
    guess, truth, is_counted = evidence.chances.argmax(axis=1), evidence.truth, part_of != UNKNOWN
    is_open = truth == UNKNOWN

    def table(which: Mask, group_of: Rows) -> Floats:
        cells = (part_of * groups + group_of)[which & is_counted]
        return np.bincount(cells, minlength=parts * groups).reshape(parts, groups).astype(float)

    counts = table(~is_open, truth)
    draws, unmeasured = np.tile(counts, (DRAWS, 1, 1)), np.zeros(parts)
    for batch in np.unique(evidence.batch):
        in_batch = evidence.batch == batch
        sampled, waiting = in_batch & evidence.is_sampled, in_batch & is_open
        if not sampled.any():
            counts += table(waiting, guess)
            unmeasured += table(waiting, guess).sum(axis=1)
            continue
        # Only in some draws, so that it raises a rare group's upper bound and not its lower one.
        overlooked = OVERLOOKED * (random.random((DRAWS, groups)) < 0.5)
        is_mistaken = random.random((DRAWS, groups)) < MISTAKEN
        stratum_of = 2 * guess + (evidence.confidence >= SURE)
        for stratum in np.unique(stratum_of[waiting]):
            inside = stratum_of == stratum
            sizes = table(waiting & inside, guess).sum(axis=1)
            priors = _priors(evidence, sampled, waiting & inside, is_mistaken[:, stratum // 2], random)
            found = np.bincount(truth[sampled & inside], minlength=groups)
            counts += sizes[:, None] * _shares(priors.mean(axis=0) + found)
            hidden = overlooked * (waiting & inside).sum() / waiting.sum()
            mixes = _dirichlet(priors + found + hidden, random)[:, None]
            if parts > 1 or not is_counted.all():
                mixes = _dirichlet(LIKENESS * mixes + table(sampled & inside, truth), random)
            draws += random.multinomial(sizes.astype(int), mixes)
    return Estimate(_whole(counts), draws, unmeasured)


def _priors(
    evidence: Evidence, sampled: Mask, stratum: Mask, is_mistaken: Mask, random: np.random.Generator
) -> Floats:
    """(draws, groups): the model's own idea of the stratum, corrected by how often it erred in the sample."""
    chances = evidence.chances[stratum].mean(axis=0)
    is_guess = np.arange(len(chances)) == chances.argmax()
    wrong = (evidence.chances[sampled].argmax(axis=1) != evidence.truth[sampled]).sum()
    errors = random.beta(wrong + 0.5, sampled.sum() - wrong + 0.5, DRAWS)
    expected, overall = (1.05 - evidence.confidence[which].mean() for which in (stratum, sampled))
    errors = np.minimum(errors * expected / overall, np.maximum(errors, 0.75))
    errors = np.where(is_mistaken, 1, errors)[:, None]
    rivals = _shares(_shares(chances * ~is_guess) + _shares(1.0 * ~is_guess))
    return STRENGTH * ((1 - errors) * is_guess + errors * rivals)


def _dirichlet(weights: Floats, random: np.random.Generator) -> Floats:
    return _shares(random.gamma(weights + EPSILON) + EPSILON**2 * weights)


def _shares(weights: Floats) -> Floats:
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), EPSILON**3)


def _whole(counts: Floats) -> Floats:
    """Rounded so that each row keeps its sum."""
    return np.diff(np.round(counts.cumsum(axis=1)), prepend=0)
