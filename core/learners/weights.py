"""Learn how much each feature counts (Han et al. 2023; Wang et al. 2021)."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ..arrays import EPSILON, Distances, Points, Rows, Weights
from ..projection import project
from ..projection.inverse import fit_weights
from .drags.intent import needs_background, sample_background, with_background
from .drags.piles import centres_of, piles
from .protocol import Lesson, Outcome
from .redraw import GROUPS_RELEASED, redraw
from .unmoved.followers import followers

RIDGE = 0.003  # see `fit_weights`
CAUTIOUS_RIDGE = 0.01  # for the first guess, from which followers are chosen
FOLLOWER_SAY = 2.0  # all followers together count at most this many times the dragged items
WITHIN_PILE_SAY = 0.5  # how tight a pile is means less than how far apart two piles are
DRAWS = (3, 3, 3, 3, 6, 6, 10, 10)  # background items in each; a larger sample is harder to fool
SHAPE_SAY = 0.3  # in judging a draw, the moved items' shape counts this much beside their overall spread
TRIAL_ITEMS = 60  # the size of the small map on which a draw is tried


def learn(lesson: Lesson) -> Outcome:
    """Fit weights under which the moved items lie as they were dropped, and redraw the map with them."""
    sampled = np.empty(0, np.intp)
    if needs_background(lesson):
        weights, sampled = _against_background(lesson)
    else:
        weights = _from_placement(lesson)
    projection = redraw(lesson.features, weights, lesson.arranged, lesson.feedback.rows)
    model = replace(lesson.model, weights=weights, head=None)
    return Outcome(model, projection.points, projection.stress, _remark(lesson), sampled)


def _from_placement(lesson: Lesson) -> Weights:
    """Inverse WMDS on the moved items; where they form piles, once more together with their followers."""
    features, rows, positions = lesson.features, lesson.feedback.rows, lesson.feedback.positions
    pile_of = piles(positions)
    sizes = np.bincount(pile_of)
    # A table's weights are read as findings, so they rest on the user's own examples alone.
    uses_followers = lesson.collection.kind != "table" and len(sizes) > 1 and np.median(sizes) > 1
    ridge = CAUTIOUS_RIDGE if uses_followers else RIDGE
    weights = fit_weights(features[rows], cdist(positions, positions), np.ones((len(rows),) * 2), ridge=ridge)
    if not uses_followers:
        return weights

    follower_rows, follower_piles = followers(features, weights, rows, pile_of, lesson.random)
    spots = np.concatenate([positions, centres_of(positions, pile_of)[follower_piles]])
    say = np.ones(len(spots))
    say[len(rows) :] = min(1, FOLLOWER_SAY * len(rows) / max(len(follower_rows), 1))
    every_pile = np.concatenate([pile_of, follower_piles])
    importance = np.outer(say, say) * np.where(every_pile[:, None] == every_pile, WITHIN_PILE_SAY, 1)
    examples = features[np.concatenate([rows, follower_rows])]
    return fit_weights(examples, cdist(spots, spots), importance, ridge=RIDGE, start=weights)


def _against_background(lesson: Lesson) -> tuple[Weights, Rows]:
    """The weights, and the unmoved rows that the drags were compared with.

    One random background is a lottery, so try several and keep the one that best does what was asked.
    """
    moved = lesson.feedback.rows
    others = np.delete(np.arange(len(lesson.layout)), moved)
    trial = np.concatenate([moved, lesson.random.permutation(others)[:TRIAL_ITEMS]])
    asked = pdist(lesson.feedback.positions) / max(pdist(lesson.layout[trial]).mean(), EPSILON)

    def miss(draw: tuple[Weights, Rows]) -> float:
        points = project(lesson.features[trial], draw[0], start=lesson.arranged[trial]).points
        errors = _relative_spans(points, len(moved)) - asked
        return float(abs(errors.mean()) + SHAPE_SAY * np.abs(errors).mean())

    draws: list[tuple[Weights, Rows]] = []
    for count in DRAWS:
        sampled = sample_background(lesson, count)
        rows, wanted, importance = with_background(lesson, sampled)
        draws.append((fit_weights(lesson.features[rows], wanted, importance, ridge=RIDGE), sampled))
    return min(draws, key=miss)


def _relative_spans(points: Points, first: int) -> Distances:
    """The distances among the `first` so many points, as shares of the mean distance among all."""
    return pdist(points[:first]) / max(pdist(points).mean(), EPSILON)


def _remark(lesson: Lesson) -> str:
    if lesson.model.head is not None:
        return GROUPS_RELEASED
    if lesson.model.tail is not None:
        return "The fine-tuned network was kept, and its features were re-weighted."
    return ""
