"""The forest of constructors, and the layout that follows from it (Xie et al. 2018, eq. 11-15)."""

from collections.abc import Sequence

import numpy as np

from ...arrays import EPSILON, Floats, Points, Rows
from .binding import Binding

NONE = -1  # the constructor of a root word, and of a picture with no word
SURENESS_STEPS = 10  # words about equally sure tie, so that distance decides between them
PICTURES_PER_MAJOR_WORD, FEWEST_MAJOR_WORDS = 15, 50  # the paper has 600 words for 10,000 pictures


def picture_constructors(bindings: Sequence[Binding], count: int, favoured: Sequence[int] = ()) -> Rows:
    """Each picture's most similar word; of those a common one, then the surest, then the nearest.

    `bindings` has the commonest words first. Rare ones would scatter the pictures in twos and threes.
    A word to which the picture is an outlier comes last, unless it is certainly true of the picture.
    A `favoured` word comes before any other.
    """
    constructors = np.full(count, NONE)
    if not bindings:
        return constructors
    words = np.repeat(np.arange(len(bindings)), [len(binding.rows) for binding in bindings])
    rows, simi, sureness, distances, is_kept = (
        np.concatenate([getattr(binding, name) for binding in bindings])
        for name in ("rows", "simi", "sureness", "distances", "is_kept")
    )
    steps = np.ceil(SURENESS_STEPS * sureness - 1e-3)
    is_kept = is_kept | ((simi == 1) & (sureness == 1))
    is_major = words < max(count / PICTURES_PER_MAJOR_WORD, FEWEST_MAJOR_WORDS)
    best_last = np.lexsort([-distances, steps, is_major, simi, is_kept, np.isin(words, favoured)])
    constructors[rows[best_last]] = words[best_last]
    return constructors


def confidences(bindings: Sequence[Binding], count: int) -> Floats:
    """CF[i, j]: the share of word i's pictures that are also word j's (eq. 12-14)."""
    from scipy import sparse

    members = [binding.rows[binding.is_kept] for binding in bindings]
    starts = np.cumsum([0, *map(len, members)])
    rows = np.concatenate([np.zeros(0, np.intp), *members])
    has = sparse.csr_array((np.ones(len(rows)), rows, starts), shape=(len(bindings), count))
    together = (has @ has.T).toarray()
    return together / np.maximum(together.diagonal(), 1)[:, None]


def word_constructors(confidence: Floats, bindings: Sequence[Binding], min_conf: float) -> Rows:
    """Of the words that pass eq. 15, the most confident, then the nearest.

    A word counts for less as far as its pictures are borrowed from similar words: `dog` beats `puppy`.
    A constructor has more pictures than its child, so there is no cycle.
    """
    from scipy.spatial.distance import cdist

    if not bindings:
        return np.zeros(0, np.intp)
    places = [binding.place for binding in bindings]
    ownership = np.array([binding.simi.sum() / max(len(binding.simi), 1) for binding in bindings])
    passes = confidence > np.maximum(confidence.T, min_conf)
    best = np.lexsort([cdist(places, places), -confidence * ownership * passes])[:, 0]
    return np.where(passes.any(axis=1), best, NONE)


def grafted(constructors: Rows, word: int, constructor: int) -> Rows:
    """Gives `word` a constructor. If that is one of its descendants, the descendant becomes a root first."""
    changed, above = constructors.copy(), constructor
    while above not in (NONE, word):
        above = changed[above]
    if above == word:
        changed[constructor] = NONE
    changed[word] = NONE if constructor == word else constructor
    return changed


def roots_of(constructors: Rows) -> Rows:
    """The root above each word, which may be itself."""
    roots = np.where(constructors == NONE, np.arange(len(constructors)), constructors)
    for _ in range(len(roots).bit_length()):
        roots = roots[roots]
    return roots


def reconstruct_words(places: Points, homes: Points, constructors: Rows, reach: Floats) -> Points:
    """Eq. 11, from the roots down. A root is at its home in the words' t-SNE."""
    points, is_child = homes.copy(), constructors != NONE
    waiting = is_child
    while waiting.any():
        ready = waiting & ~waiting[constructors]
        points[ready] = reconstruct(places[ready], constructors[ready], places, points, reach[ready])
        waiting = waiting & ~ready
    return points


def reconstruct(
    places: Points, constructors: Rows, word_places: Points, word_points: Points, reach: Floats
) -> Points:
    """Eq. 11: each element keeps the offset from its constructor that it has in the pictures' t-SNE.

    An offset beyond its `reach`, which only an outlier or a refinement can have, is clipped.
    """
    offsets = places - word_places[constructors]
    share = np.minimum(reach / np.maximum(np.hypot(*offsets.T), EPSILON), 1)
    return word_points[constructors] + offsets * (share * (2 - share))[:, None]
