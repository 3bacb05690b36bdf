"""Ways to learn groups from a pool. Each gives scores on one scale, so that they can be blended."""

from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON, Features, Floats, Rows
from .process import NOISE, Kernel, Pool, Regression, softmax

GUESS_NOISE = 1.0  # how far a guess may be off
REVISIONS = 8  # rounds in which the guesses hear of each other
SHARPNESS = 4.0  # how scores, in their own spreads, turn into chances in those rounds
BY_EXAMPLES = 0.8  # how far the examples set each group's zero; the average item sets the rest
SLIGHT = 1.0  # a share that is off even by less than about e to this power is more likely confusion
EVENNESS = 0.1  # the weight of even shares against those that the pool suggests


@dataclass(frozen=True, eq=False)
class Candidate:
    scores: Floats  # (pool, groups), less `zero` and over `unit`; without each item's own label or guess
    regression: Regression
    targets: Floats
    zero: Floats
    unit: float

    def linear(self, features: Features) -> tuple[Floats, Floats]:
        slopes, intercepts = self.regression.linear(features, self.targets)
        return slopes / self.unit, (intercepts - self.zero) / self.unit


def candidates(pool: Pool, known: Rows, group_of: Rows, groups: int) -> list[Candidate]:
    """From whole views and from single features; each first with the unmoved, and then without."""
    targets, found = np.eye(groups)[group_of] - 1 / groups, []
    for kernel in (pool.of_views(known, targets), pool.of_single_features(known, targets)):
        alone = _candidate(Regression(kernel, known), targets, known, group_of)
        found += [_with_the_unmoved(alone, kernel, known, group_of), alone]
    return found


def shares_of(logits: Floats) -> Floats:
    """How common each group is, by expectation-maximisation (Saerens et al. 2002).

    People give as many examples of a rare group as of a common one, so the examples cannot tell.
    """
    groups = logits.shape[1]
    likelihoods, shares = softmax(logits), np.full(groups, 1 / groups)
    for _ in range(15 if len(logits) else 0):
        found = shares * (likelihoods.T @ (1 / (likelihoods @ shares))) / len(logits)
        shares = (found + EVENNESS / groups) / (1 + EVENNESS)
    leaning = np.log(shares * groups)
    return softmax(leaning**3 / (leaning**2 + SLIGHT**2))


def _with_the_unmoved(start: Candidate, kernel: Kernel, known: Rows, group_of: Rows) -> Candidate:
    """Self-training, in which an item hears what all the others believe and never its own guess."""
    noise = np.full(len(kernel.matrix), GUESS_NOISE)
    noise[known] = NOISE
    regression, candidate = Regression(kernel, np.arange(len(noise)), noise), start
    for _ in range(REVISIONS):
        logits = SHARPNESS * candidate.scores
        beliefs = softmax(logits + np.log(shares_of(logits[noise > NOISE]))) - 1 / logits.shape[1]
        beliefs[known] = start.targets
        candidate = _candidate(regression, beliefs, known, group_of)
    return candidate


def _candidate(regression: Regression, targets: Floats, known: Rows, group_of: Rows) -> Candidate:
    scores, sizes = regression.scores(targets), np.bincount(group_of)[group_of]
    # The only example of a group, when left out, says nothing of how that group's members score.
    theirs = np.where(
        (sizes > 1)[:, None], scores[known], (np.eye(scores.shape[1])[group_of] - 1 / scores.shape[1]) / 2
    )
    zero = BY_EXAMPLES * np.average(theirs, axis=0, weights=1 / sizes) + (1 - BY_EXAMPLES) * scores.mean(
        axis=0
    )
    unit = float(np.std(theirs - zero)) + EPSILON
    return Candidate((scores - zero) / unit, regression, targets, zero, unit)
