"""Names each cluster by the keywords that best pick out its pictures from the collection."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask, Rows
from .forest import NONE
from .layout import CoEmbedding

WORDLESS = "No words"
LEADING_WORDS = 4
MOST_IN_NAME = 3
LEAST_GAIN = 1.1  # the factor by which a further word must raise the name's F-score


@dataclass(frozen=True, eq=False)
class Cluster:
    number: int  # as in `Placed.galaxies`
    name: str
    words: list[str]  # those that hold the most pictures
    rows: Rows  # each word's pictures in turn, so that the first few show the cluster's range


def named_clusters(coembedding: CoEmbedding) -> list[Cluster]:
    """The largest first, and last the pictures with no word."""
    pictures, names = coembedding.pictures, coembedding.stars.names
    found: list[Cluster] = []
    for number in np.unique(pictures.galaxies[pictures.galaxies != NONE]):
        (rows,) = np.nonzero(pictures.galaxies == number)
        counts = np.bincount(pictures.constructors[rows])
        leading = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), LEADING_WORDS)]
        words = [names[star] for star in leading]
        found.append(
            Cluster(int(number), _name(coembedding, number), words, _in_turn(coembedding, rows, counts))
        )
    (wordless,) = np.nonzero(pictures.galaxies == NONE)
    return [*found, Cluster(NONE, WORDLESS, [], wordless)] if len(wordless) else found


def best_keywords(has_word: Floats, is_member: Mask) -> list[int]:
    """The few words that, as a search for any of them, find the members with the highest F-score.

    `has_word` is (words, pictures), from 0 to 1, and `is_member` (pictures,). The search is greedy.
    """
    chosen: list[int] = []
    best = 0.0
    while len(chosen) < MOST_IN_NAME:
        found = np.maximum(has_word, has_word[chosen].max(axis=0, initial=0))
        scores = 2 * found[:, is_member].sum(axis=1) / (found.sum(axis=1) + is_member.sum())
        if scores.max() <= LEAST_GAIN * best:
            break
        chosen.append(int(scores.argmax()))
        best = scores.max()
    return chosen


def _name(coembedding: CoEmbedding, number: int) -> str:
    """Such as "Dog, ball & grass". Only the cluster's own stars count, so no two clusters share a name."""
    (stars,) = np.nonzero(coembedding.words.galaxies == number)
    has_word = np.zeros((len(stars), len(coembedding.pictures.points)), np.float32)
    for pictures, star in zip(has_word, stars, strict=True):
        binding = coembedding.stars.bindings[star]
        is_literal = binding.simi == 1  # or "puppy" would be credited with every dog
        pictures[binding.rows[is_literal]] = binding.sureness[is_literal]
        pictures[coembedding.pictures.constructors == star] = 1
    chosen = stars[best_keywords(has_word, coembedding.pictures.galaxies == number)]
    *others, last = (coembedding.stars.names[star] for star in chosen)
    name = f"{', '.join(others)} & {last}" if others else last
    return name[:1].upper() + name[1:]


def _in_turn(coembedding: CoEmbedding, rows: Rows, counts: Rows) -> Rows:
    """Nearest to its star first, with each star's turns in proportion to its pictures."""
    stars = coembedding.pictures.constructors[rows]
    offsets = coembedding.pictures.points[rows] - coembedding.words.points[stars]
    order = np.lexsort([np.hypot(*offsets.T), stars])
    ranks = np.arange(len(rows)) - np.searchsorted(stars[order], stars[order])
    return rows[order][np.argsort((ranks + 0.5) / counts[stars[order]], kind="stable")]
