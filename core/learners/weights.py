"""Learn how much each feature counts (Han et al. 2023; Wang et al. 2021)."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import EPSILON, Points, Rows, Weights
from ..projection.inverse import fit_weights
from .drags.intent import background_examples, needs_background, with_background
from .drags.piles import centres_of, piles
from .protocol import Outcome, Task
from .redraw import GROUPS_RELEASED, redraw

RIDGE = 0.003  # see `fit_weights`
CAUTIOUS_RIDGE = 0.01  # for the first fit, which the one with followers starts from
BACKGROUND = 3
MAX_FOLLOWERS = 120
FOLLOWING = 0.9  # of the items that are guessed to be in a pile; the doubtful rest are left out
BACKGROUND_RIDGE = 0.001  # less gathers items more tightly, but lets a few pixels choose the features
FOLLOWER_WEIGHT = 2.0  # all followers together count at most this many times the dragged items
WITHIN_PILE_WEIGHT = 0.5  # how tight a pile is means less than how far apart two piles are
EXAGGERATIONS = (1, 2, 4, 8)
NOTICEABLE = 1.1  # the factor by which items must spread for a pull to have had an effect


def learn(task: Task) -> Outcome:
    """Fit weights under which the moved items lie as they were dropped, and redraw the map with them."""
    if task.as_published:
        return _as_published(task)
    if not needs_background(task):
        return _outcome(task, _from_placement(task))
    return replace(_against_background(task), sampled=background_examples(task))


def _as_published(task: Task) -> Outcome:
    """Every pair counts alike. Where all the moved items went one way, three others join (Wang, eq. 6)."""
    moved = task.feedback.rows
    unmoved = task.random.permutation(np.delete(np.arange(len(task.layout)), moved))
    sampled = unmoved[: BACKGROUND if needs_background(task) else 0]
    rows = np.concatenate([moved, sampled])
    positions, is_moved = task.arranged[rows], np.isin(rows, moved)
    importance = (is_moved[:, None] == is_moved).astype(float)
    weights = fit_weights(task.features[rows], cdist(positions, positions), importance, ridge=0)
    return replace(_outcome(task, weights), sampled=sampled)


def _outcome(task: Task, weights: Weights) -> Outcome:
    projection = redraw(task.features, weights, task.arranged, task.feedback.rows)
    model = replace(task.model, weights=weights, head=None)
    return Outcome(model, projection.points, projection.stress, _remark(task))


def _from_placement(task: Task) -> Weights:
    """Inverse WMDS on the moved items; where they form piles, once more together with their followers."""
    features, rows, positions = task.features, task.feedback.rows, task.feedback.positions
    pile_of = piles(positions)
    sizes = np.bincount(pile_of)
    # A table's weights are read as findings, so they rest on the user's own examples alone.
    uses_followers = task.collection.kind != "table" and len(sizes) > 1 and np.median(sizes) > 1
    ridge = CAUTIOUS_RIDGE if uses_followers else RIDGE
    weights = fit_weights(features[rows], cdist(positions, positions), np.ones((len(rows),) * 2), ridge=ridge)
    if not uses_followers:
        return weights

    follower_rows, follower_piles = _followers(task, pile_of)
    spots = np.concatenate([positions, centres_of(positions, pile_of)[follower_piles]])
    sample_weight = np.ones(len(spots))
    sample_weight[len(rows) :] = min(1, FOLLOWER_WEIGHT * len(rows) / max(len(follower_rows), 1))
    every_pile = np.concatenate([pile_of, follower_piles])
    importance = np.outer(sample_weight, sample_weight) * np.where(
        every_pile[:, None] == every_pile, WITHIN_PILE_WEIGHT, 1
    )
    examples = features[np.concatenate([rows, follower_rows])]
    return fit_weights(examples, cdist(spots, spots), importance, ridge=RIDGE, start=weights)


def _followers(task: Task, pile_of: Rows) -> tuple[Rows, Rows]:
    """The unmoved rows that are most surely in each pile, and their piles. A few drags settle few weights."""
    guesses = task.guesses(task.feedback.rows, pile_of)
    belief = guesses.of(guesses.unmoved)
    surest = np.argsort(-belief.sureness, kind="stable")
    by_pile = [surest[belief.best[surest] == pile] for pile in range(guesses.groups)]
    most = MAX_FOLLOWERS // guesses.groups
    picked = np.concatenate([each[: min(int(FOLLOWING * len(each)), most)] for each in by_pile])
    return guesses.unmoved[picked], belief.best[picked]


def _against_background(task: Task) -> Outcome:
    """Inverse WMDS on the moved items and a typical pair of the others.

    Neighbours on a flat map may already differ by more than they were pulled apart, and would then be drawn
    closer still. So where a pull has no effect, it is exaggerated.
    """
    rows = task.feedback.rows
    before = _span(task.layout[rows], task.layout)
    is_pull = _span(task.feedback.positions, task.layout) > NOTICEABLE**2 * before
    tries: list[tuple[float, Outcome]] = []
    for exaggeration in EXAGGERATIONS:
        weights = fit_weights(*with_background(task, exaggeration), ridge=BACKGROUND_RIDGE)
        outcome = _outcome(task, weights)
        after = _span(outcome.layout[rows], outcome.layout)
        if not is_pull or after > NOTICEABLE * before:
            return outcome
        tries.append((after, outcome))
    return max(tries, key=lambda each: each[0])[1]


def _span(some: Points, layout: Points) -> float:
    """How widely `some` points are spread, as a share of the whole map's spread."""
    return float(np.sqrt(some.var(axis=0).sum() / max(layout.var(axis=0).sum(), EPSILON)))


def _remark(task: Task) -> str:
    if task.model.head is not None or task.drawn_by == "piles":
        return GROUPS_RELEASED
    if task.model.tail is not None:
        return "The fine-tuned network was kept, and its features were re-weighted."
    return ""
