"""These functions take released arguments, and pass them on to today's code."""

from typing import Any

from .importing import now


def representatives(pile_of: Any, total: int, random: Any) -> Any:
    """Return indices into `pile_of`: an equal share of `total` from each pile, or all of a smaller one."""
    return now("core.guessing.groups:representatives")(pile_of, total, random)


def seats(lesson: Any, pool: Any, guess: Any, places: Any) -> Any:
    """Return the target position of each item of the `pool`, given its guessed pile."""
    target_positions = now("core.learners.grouping.targets:target_positions")
    return target_positions(lesson, pool, guess.pile, guess.sureness, places)


def with_themes(
    self: Any,
    collection: Any,
    descriptions: Any,
    lexicon: Any,
    visual: Any,
    senses: Any,
    semantic: Any,
    themes: Any,
    notes: Any,
) -> None:
    """Initialise `Embeddings` from the fields of a `Survey`. Its `themes` are worked out on demand."""
    self.__init__(collection, descriptions, lexicon, visual, senses, semantic, notes)
