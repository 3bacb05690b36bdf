"""Every keyword of a collection, with inflections and synonyms merged, and the pictures it is said of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import EPSILON, Features, Floats, Rows
from ...encoders.texts import TextEncoder
from ...errors import InputError
from ...progress import Progress
from .description import Description
from .tokens import spellings, term

if TYPE_CHECKING:
    from scipy import sparse

SYNONYMY = 0.85  # couch and sofa reach it; soccer and football, or wide and narrow, do not
MOST_VECTORS = 1500  # the commonest words get one; a rarer word is matched only by itself
COMPANY_DIMENSIONS = 48
ALMOST = 0.999  # only a word itself has the similarity 1


@dataclass(frozen=True, eq=False)
class Lexicon:
    names: list[str]  # the commonest first
    index: dict[str, int]  # by the term of each name and of each of its synonyms
    vectors: Features  # (words, dimensions), of length 1, or 0 for the rarest
    occurrences: sparse.csc_array  # (pictures, words): how sure it is that the picture has the keyword
    hinted: sparse.csc_array  # likewise, for what is less sure
    families: Rows  # (words,): words that exclude each other share a number; the rest have -1
    encoder: TextEncoder | None  # None: the vectors come from the collection, and know no other word

    @cached_property
    def caption_vectors(self) -> Features:
        """For each picture, the direction in which the sum of its word vectors differs from the usual."""
        sums = unit(self.occurrences.maximum(self.hinted) @ self.vectors)
        return unit(sums - sums.mean(axis=0)) * sums.any(axis=1, keepdims=True)

    def find(self, word: str) -> int | None:
        """The position in `names` of `word`, or of the inflection or synonym that stands for it."""
        return self.index.get(term(word))

    def similarity(self, word: str) -> Floats:
        """1 - the cosine distance from `word`, known or not, to each word."""
        known = self.find(word)
        if known is None:
            if not self.encoder or not self.names:
                return np.zeros(len(self.names))
            return np.clip(self.vectors @ self.encoder.embed([word])[0], 0, ALMOST)
        similarity = np.clip(self.vectors @ self.vectors[known], 0, ALMOST)
        if self.families[known] >= 0:
            similarity[self.families == self.families[known]] = 0
        similarity[known] = 1
        return similarity


def unit(vectors: Floats) -> Floats:
    """Scaled to length 1; a zero vector stays zero."""
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + EPSILON)


def build_lexicon(
    descriptions: Sequence[Description], rivals: list[set[str]], encoder: TextEncoder, progress: Progress
) -> tuple[Lexicon, list[str]]:
    """The lexicon, and notes for the user. Without a text model, words get vectors from their company.

    Each set in `rivals` holds terms that exclude each other, and so are never merged or taken as alike.
    """
    spelling = spellings(word for each in descriptions for word in (*each.words, *each.hints))
    columns = {key: column for column, key in enumerate(spelling)}
    occurrences = _matrix([each.words for each in descriptions], columns, len(columns))
    found = list(spelling)
    terms = [found[column] for column in np.argsort(-occurrences.sum(axis=0), kind="stable")]
    family_of = {key: number for number, keys in enumerate(rivals) for key in keys}
    families = np.array([family_of.get(key, -1) for key in terms], dtype=np.intp)

    reader: TextEncoder | None = encoder
    try:
        common = [spelling[key] for key in terms[:MOST_VECTORS]]
        vectors = encoder.embed(common, progress) if common else np.zeros((0, 1), np.float32)
        vectors = np.pad(vectors, [(0, len(terms) - len(common)), (0, 0)])
        heads, notes = _headwords(vectors, families), []
    except InputError as error:
        vectors, reader = _company_vectors(occurrences[:, [columns[key] for key in terms]]), None
        heads, notes = np.arange(len(terms)), [f"Words are placed by the company they keep. {error}"]

    kept, merged = np.unique(heads, return_inverse=True)
    index = dict(zip(terms, map(int, merged), strict=True))
    lexicon = Lexicon(
        names=[spelling[terms[head]] for head in kept],
        index=index,
        vectors=vectors[kept],
        occurrences=_matrix([each.words for each in descriptions], index, len(kept)),
        hinted=_matrix([each.hints for each in descriptions], index, len(kept)),
        families=families[kept],
        encoder=reader,
    )
    return lexicon, notes


def _matrix(rows: Sequence[Mapping[str, float]], columns: Mapping[str, int], width: int) -> sparse.csc_array:
    """(pictures, width): the sureness of each word, in the column of its term. Of synonyms, the surest."""
    from scipy import sparse

    def surest(words: Iterable[tuple[str, float]]) -> dict[int, float]:
        return {columns[term(word)]: value for word, value in sorted(words, key=lambda pair: pair[1])}

    cells = [surest(words.items()) for words in rows]
    values = np.fromiter((value for row in cells for value in row.values()), np.float32)
    places = np.fromiter((column for row in cells for column in row), np.intp)
    starts = np.cumsum([0, *map(len, cells)])
    return sparse.csr_array((values, places, starts), shape=(len(rows), width)).tocsc()


def _headwords(vectors: Features, families: Rows) -> Rows:
    """For each word, the commoner synonym that stands for it, or itself. Synonymy does not chain."""
    heads = np.arange(len(vectors))
    for head in range(min(len(vectors), MOST_VECTORS)):
        if heads[head] == head and families[head] < 0:
            (later,) = np.nonzero(vectors[head + 1 : MOST_VECTORS] @ vectors[head] >= SYNONYMY)
            later += head + 1
            heads[later[(heads[later] == later) & (families[later] < 0)]] = head
    return heads


def _company_vectors(occurrences: sparse.csc_array) -> Features:
    """Without a text model: words are alike if they are said of the same pictures (latent semantics)."""
    from sklearn.utils.extmath import randomized_svd

    lengths = np.sqrt((occurrences**2).sum(axis=0)) + EPSILON
    directions, scales, _ = randomized_svd(
        (occurrences / lengths).T.tocsr(), COMPANY_DIMENSIONS, random_state=0
    )
    # Shortened, so that words which merely go together are not bound as if they meant the same.
    return (0.85 * unit(directions * scales)).astype(np.float32)
