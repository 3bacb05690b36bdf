"""What the tuned network should make of a pool of items: a position and a weight for each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Floats, Mask, Points, Rows
from ...guessing import Guesses
from ..drags.piles import centres_of
from .arrangement import Arrangement

NEAR, FAR = 0.25, 0.3  # map units: the thresholds for positives and negatives, beside lying in one pile
HELD_WEIGHT, MOVED_WEIGHT = 0.2, 3.0  # in `regularised`, where any other placed item has 1

Guesser = Callable[[Rows, Rows], Guesses]  # from some rows and their piles


@dataclass(frozen=True, eq=False)
class Goal:
    """Each array has one entry for each item of the pool."""

    positions: Points
    pile: Rows
    sample_weight: Floats  # 0 for the items of which it asks nothing
    placed: Mask  # whether the position is the user's own, not a guess
    weight: float = 1.0  # of the whole goal, against the latest

    @property
    def has_guesses(self) -> bool:
        return bool(self.sample_weight[~self.placed].any())


def pseudo_labelled(arrangement: Arrangement, pool: Rows, guess: Guesser | None) -> Goal:
    """The arrangement's rows as placed, and the rest of the sorted `pool` amid their guessed piles.

    A network learns a few drags by heart and moves little else. A guess weighs as much as it is sure.
    """
    examples, placed = np.searchsorted(pool, arrangement.rows), np.isin(pool, arrangement.rows)
    pile, sureness = np.zeros(len(pool), np.intp), np.zeros(len(pool))
    if guess and arrangement.has_piles:
        belief = guess(arrangement.rows, arrangement.pile).of(pool)
        pile[:], sureness[:] = belief.best, belief.sureness
    pile[examples] = arrangement.pile
    positions = centres_of(arrangement.positions, arrangement.pile)[pile]
    positions[examples] = arrangement.positions
    return Goal(positions, pile, np.where(placed, 1, sureness), placed)


def regularised(goal: Goal, present: Points, moved: Mask) -> Goal:
    """The goal, with all other items faintly held at their `present` places, each in a pile of its own.

    Without that, a few drags that make no piles would be met by scrambling the rest of the map.
    """
    held = ~goal.placed
    return replace(
        goal,
        positions=np.where(held[:, None], present, goal.positions),
        pile=np.where(held, len(held) + np.arange(len(held)), goal.pile),
        sample_weight=np.select([held, moved], [HELD_WEIGHT, MOVED_WEIGHT], goal.sample_weight),
    )


def relations(positions: Points, pile: Rows) -> tuple[Mask, Mask]:
    """Which pairs are positives and which negatives, each (items, items) (Lin et al. 2024, section 3.3.2)."""
    distances = cdist(positions, positions)
    together = (pile[:, None] == pile) | (distances < NEAR)
    return together & ~np.eye(len(pile), dtype=bool), ~together & (distances > FAR)
