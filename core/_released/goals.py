"""The goals of fine-tuning were once guessed from kernels that the caller gave."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..arrays import Rows
from ..learners.tuning import replay
from ..learners.tuning.arrangement import Arrangement
from ..learners.tuning.goals import Goal, Guesser
from .unmoved.guessing import guess_piles
from .unmoved.resemblance import Kernel


def goals_for(
    wanted: Sequence[Arrangement], pool: Rows, guess: Guesser | Sequence[Kernel] | None
) -> list[Goal]:
    """Return a goal for each of the `wanted` arrangements that no later one contradicts.

    `guess` is today's guesser, or the (items, items) `kernels` of the sorted `pool`, by either name.
    """
    if guess is None or callable(guess):
        return replay.goals_for(wanted, pool, guess)

    def by_kernels(rows: Rows, pile_of: Rows) -> Any:
        guessed = guess_piles(guess, np.searchsorted(pool, rows), pile_of)
        return SimpleNamespace(of=lambda _: SimpleNamespace(best=guessed.pile, sureness=guessed.sureness))

    return replay.goals_for(wanted, pool, by_kernels)
