"""How good the guesses are, and what to do next, in words."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Rows
from ._grades import GradedGuesses
from .groups import Guesses, across_replicates
from .positions import Placement

CANNOT_TELL = "I can't tell these apart yet."
UNSURE_OF_GROUPS = "But I can't yet tell which group each is in."
CREDIBLE = 0.2  # the chance that the groups mean nothing, below which they count as told apart
MIXED = 0.15  # the share of two groups' items that are expected in the other, from which they are named
STRANGE = 0.1  # the share of items unlike every example, from which they are mentioned


def is_told_apart(guesses: Guesses) -> bool:
    return guesses.groups > 1 and guesses.meaningless < CREDIBLE


def is_chance(guesses: Guesses | None) -> bool:
    """Whether enough examples were held out to say that their piles probably mean nothing."""
    return guesses is not None and guesses.tried >= 6 and guesses.meaningless > 0.5


def verdict_on_groups(
    guesses: Guesses, names: Sequence[str], untaught: Rows, shown: Rows | None = None
) -> str:
    """Return how many guesses are expected to be right, or what to do before that can be said.

    Args:
        guesses: The model of the groups.
        names: The groups' names, by number.
        untaught: For each item, the group of the example that is nearest to it on the first map.
        shown: For each item, the guess that is to be judged. By default it is the model's own.

    On a scale, the share within one grade is given too.
    """
    belief, is_guessed = guesses.of_all, np.ones(guesses.views.count, bool)
    is_guessed[guesses.examples] = False
    if not is_guessed.any():
        return "Every item has its group."
    if guesses.groups == 1:
        return "Make a second group, so that there is something to tell this one from."
    if not guesses.tried:
        return "Give each group more examples, to see how good the guesses are."
    if not is_told_apart(guesses):
        return f"{CANNOT_TELL} Add more examples of each."
    is_strange = belief.familiarity < 0.5
    strangers = is_strange[is_guessed].mean()
    has_new_kind = STRANGE < strangers < 1
    judged = is_guessed & ~is_strange if has_new_kind else is_guessed
    # Once the strangers are set aside, doubting that the others are familiar would count them twice.
    chances = belief.chances if has_new_kind else belief.chances * belief.familiarity[:, None]

    def expected(counts_as_right: Floats) -> tuple[float, int]:
        """Return the share of right guesses, and how many in ten the untaught map would have."""
        now, before = (
            (chances * counts_as_right[guess]).sum(axis=1)[judged].mean()
            for guess in (belief.best if shown is None else shown, untaught)
        )
        return now, int(10 * before + 0.5)

    same = np.eye(guesses.groups)
    right, right_before = expected(same)
    accuracy = f"{_tenths(right)} are right (untaught: {right_before} in 10)"
    if isinstance(guesses, GradedGuesses):
        near, near_before = expected(np.maximum(same, np.abs(guesses.steps[:, None] - guesses.steps) <= 1))
        accuracy = (
            f"{_tenths(right)} are exactly right, {_tenths(near).removeprefix('About ').lower()} within one "
            f"grade (untaught: {right_before} and {near_before})"
        )
    if has_new_kind:
        rest = accuracy[0].lower() + accuracy[1:]
        return f"{_tenths(strangers)} are unlike any example, and may be a new kind. Of the others, {rest}."
    confusion = np.eye(guesses.groups)[belief.best[judged]].T @ belief.chances[judged]
    sizes = confusion.sum(axis=1)
    mixing = np.triu(confusion + confusion.T, 1) / np.maximum(sizes + sizes[:, None], 1)
    if mixing.max() < MIXED or guesses.groups == 2 or isinstance(guesses, GradedGuesses):
        return f"{accuracy}."
    first, second = np.unravel_index(mixing.argmax(), mixing.shape)
    return f"{accuracy}. “{names[first]}” and “{names[second]}” get mixed up."


def verdict_across_replicates(
    guesses: Guesses,
    names: Sequence[str],
    untaught: Rows,
    column: str,
    replicate_of: Rows,
    shown: Rows | None = None,
) -> str:
    """Return `verdict_on_groups` with whole values of the `column` held out, which `replicate_of` numbers."""
    if guesses.groups == 1 or not guesses.tried or len(guesses.examples) == guesses.views.count:
        return verdict_on_groups(guesses, names, untaught, shown)
    strict = across_replicates(guesses, replicate_of)
    if not strict.tried:
        return f"Give each group examples from more than one {column}, to see how good the guesses are."
    return f"{verdict_on_groups(strict, names, untaught, shown)} Judged with each {column} held out."


def verdict_on_positions(placement: Placement) -> str:
    if not placement.is_learned:
        return f"{CANNOT_TELL} Place more items, the extremes above all."
    if len(placement.axes) == 1:
        return f"{_tenths(placement.agreement[0])} pairs come out in your order (by chance: 5)."
    across, up = (round(10 * each) for each in placement.agreement)
    return f"Of 10 pairs, about {across} are in your order across the map, and {up} up it (by chance: 5)."


def with_groups(on_positions: str, on_groups: str) -> str:
    """Return the verdict on a placement that was learned, together with that on the groups of its piles."""
    if CANNOT_TELL in on_groups:
        return f"{on_positions} {on_groups.replace(CANNOT_TELL, UNSURE_OF_GROUPS)}"
    return f"{on_groups.replace(' are right ', ' are in the right group ')} {on_positions}"


def _tenths(share: float) -> str:
    """Never ten in ten, which a few examples cannot show."""
    return "More than 9 in 10" if share >= 0.95 else f"About {round(10 * share)} in 10"
