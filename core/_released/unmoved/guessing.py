"""Guess which pile each unmoved item would go to, from a few examples.

A network trained on a handful of drags learns them by heart and moves little else. So a Gaussian process
first guesses for the other items, and the network learns from the sure guesses too. Whichever kinds of
resemblance explain the examples best get the say (Rasmussen and Williams 2006, sections 5.4 and 6.5).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ...arrays import EPSILON, Floats, Rows
from .resemblance import Kernel

NOISE = 0.05  # how far an example may be off
GUESS_NOISE = 1.0  # and how far a guess
BLEND_PARTS = 4  # kernels are blended in quarters
FIRST_SHARE = 0.25  # the first kernel always has this much, because a few examples can mislead
MAX_JUDGES = 100  # the examples by which a blend is judged
DECISIVENESS = 2.7  # how sharply scores, in their own spreads, turn into chances
REVISIONS = 4  # rounds in which the guesses hear of each other
COHESIVE = (0.1, 0.35)  # from none to full trust in a kernel, by the mean likeness within piles
FAMILIAR = (0.3, 0.7)  # from stranger to no stranger, as shares of the usual likeness to a pile


@dataclass(frozen=True, eq=False)
class Guess:
    pile: Rows  # for each item
    sureness: Floats  # 0 for an item torn between piles or unlike them all, 1 for an example


def guess_piles(kernels: Sequence[Kernel], examples: Rows, pile_of: Rows) -> Guess:
    """Return a guess for every row of the (items, items) `kernels`.

    `examples` are the rows whose piles are known. `pile_of` numbers those piles from 0; there are two or
    more.
    """
    even = 1 / (pile_of.max() + 1)
    targets = np.eye(pile_of.max() + 1)[pile_of] - even
    shares = blend([kernel[np.ix_(examples, examples)] for kernel in kernels], targets)
    # The constant lets one pile be larger than another without any feature having to explain that.
    kernel = 1 + np.tensordot(shares, kernels, axes=1)
    among = kernel[np.ix_(examples, examples)] + NOISE * np.eye(len(examples))
    scores = kernel[:, examples] @ np.linalg.solve(among, targets)

    noise = np.full(len(kernel), GUESS_NOISE)
    noise[examples] = NOISE
    inverse = np.linalg.inv(kernel + np.diag(noise))
    for _ in range(REVISIONS):
        beliefs = _chances(scores) - even
        beliefs[examples] = targets
        # What all the others say of each item, so that no guess confirms itself (their eq. 5.12).
        scores = beliefs - inverse @ beliefs / inverse.diagonal()[:, None]

    pile = scores.argmax(axis=1)
    # Strangers talk each other into some pile, so the examples themselves must speak for it too.
    familiarity = np.min([_familiarity(each, examples, pile, pile_of) for each in kernels], axis=0)
    sureness = lead(_chances(scores)) * familiarity
    pile[examples], sureness[examples] = pile_of, 1
    return Guess(pile, sureness)


def _familiarity(kernel: Kernel, examples: Rows, pile: Rows, pile_of: Rows) -> Floats:
    """Return an item's likeness to its pile's closest examples, from 0 to 1, against theirs to each other.

    A kernel that does not see the examples of a pile as alike has no business calling anything a stranger.
    """
    familiarity, cohesions = np.ones(len(pile)), []
    for each in np.unique(pile):
        own, items = examples[pile_of == each], pile == each
        ranked = np.sort(kernel[:, own], axis=1)[:, ::-1]
        likeness = ranked[items, :2].mean(axis=1)
        usual = np.quantile(likeness, 0.9)  # a ceiling, because the examples may be near copies
        if len(own) > 1:
            usual = min(usual, np.median(ranked[own, 1:3].mean(axis=1)))
            cohesions.append(ranked[own, 1:].mean())
        familiarity[items] = np.interp(likeness / max(usual, EPSILON), FAMILIAR, (0, 1))
    return 1 - np.interp(np.mean(cohesions or [1]), COHESIVE, (0, 1)) * (1 - familiarity)


def lead(scores: Floats) -> Floats:
    """Return how far the best is ahead of the second best, for each row of (items, piles) `scores`."""
    return np.diff(np.sort(scores, axis=1)[:, -2:]).ravel()


def softmax(scores: Floats) -> Floats:
    """Turn scores into probabilities along the last axis."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def _chances(scores: Floats) -> Floats:
    return softmax(DECISIVENESS * scores / max(scores.std(), EPSILON))


def blend(kernels: Sequence[Kernel], targets: Floats) -> Floats:
    """Return each kernel's share: the mean over all blends, weighed by how likely each makes the `targets`.

    The `kernels` are (examples, examples) and `targets` is (examples, piles). The likelihood is Rasmussen and
    Williams' eq. 5.8, at the signal's best scale.
    """
    judges = np.linspace(0, len(targets) - 1, min(len(targets), MAX_JUDGES)).astype(np.intp)
    parts = combinations_with_replacement(range(len(kernels)), BLEND_PARTS)
    blends = np.array([np.bincount(part, minlength=len(kernels)) for part in parts]) / BLEND_PARTS
    blends = (1 - FIRST_SHARE) * blends + FIRST_SHARE * np.eye(len(kernels))[0]
    covariances = np.tensordot(blends, [kernel[np.ix_(judges, judges)] for kernel in kernels], axes=1)
    covariances += 1 + NOISE * np.eye(len(judges))
    misfit = np.einsum("ij,bij->b", targets[judges], np.linalg.solve(covariances, targets[None, judges]))
    cost = len(judges) * np.log(misfit + EPSILON) + np.linalg.slogdet(covariances)[1]
    return softmax(-cost * max(targets.shape[1] - 1, 1) / 2) @ blends
