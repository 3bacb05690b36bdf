"""Queries that add and subtract words and example pictures: `dog + beach - ball`."""

import re
from dataclasses import dataclass

import numpy as np

from ...arrays import EPSILON, Floats, Rows
from ...errors import InputError
from ...wording import listed
from ..captioning.tokens import content_words
from ..coembedding.preprocessing import Embeddings
from .negation import clauses

PART = re.compile(r'\s*(?P<sign>[-+−]?)\s*(?:"(?P<quoted>[^"]*)"|(?P<bare>(?:(?!\s[-−]|\+|\s").)+))')
UNRELATED = 0.6  # a cosine up to which one word says nothing about another
MENTIONED = 0.6  # the evidence that one of several captions gives; all of them give 1
DOUBT = 0.01  # keeps a missing word from zeroing the score, so that partial matches are still ranked
SHARE_OF_BEST, LEAST_SCORE = 0.3, 0.05  # what a picture needs to count as a match


@dataclass(frozen=True)
class Term:
    """One part of a query, added or subtracted."""

    text: str  # a word, or a picture's id
    is_picture: bool = False
    is_wanted: bool = True

    def __str__(self) -> str:
        is_plain = not re.search(r"[-+−]", self.text) and not self.is_picture
        sign = "+" if self.is_wanted else "-"
        return f"{sign} {self.text}" if is_plain else f'{sign} "{self.text}"'


@dataclass(frozen=True, eq=False)
class Answer:
    terms: list[Term]
    rows: Rows  # every picture, the best first
    scores: Floats  # for each of `rows`, from 0 to 1
    notes: list[str]

    @property
    def matches(self) -> Rows:
        """The first of `rows`: those that score well enough to be shown."""
        return self.rows[self.scores >= max(SHARE_OF_BEST * self.scores[0], LEAST_SCORE)]


def as_query(terms: list[Term]) -> str:
    """The text that `parsed` reads back as these terms."""
    return " ".join(map(str, terms)).removeprefix("+ ")


def answer(embeddings: Embeddings, query: str) -> Answer:
    """The score is the chance that a picture has all that is added and nothing that is subtracted."""
    terms = parsed(embeddings, query)
    if not terms:
        raise InputError(f"The query {query!r} has no word to look for. Try one such as: dog + beach - ball")
    scores, unknown = np.ones(len(embeddings.visual)), []
    for each in terms:
        evidence = (
            _likeness(embeddings, each.text) if each.is_picture else word_evidence(embeddings, each.text)
        )
        if evidence.any():
            scores *= DOUBT + (1 - DOUBT) * (evidence if each.is_wanted else 1 - evidence)
        else:
            unknown.append(f"“{each.text}”")
    notes = [f"No picture is described by anything like {listed(unknown)}."] if unknown else []
    if len(unknown) == len(terms):
        known = embeddings.lexicon.names[:3]
        raise InputError(
            f"{notes[0]} " + (f"Try words such as {listed(known)}." if known else "Give an example.")
        )
    rows = np.argsort(-scores, kind="stable")
    return Answer(terms, rows, scores[rows], notes)


def parsed(embeddings: Embeddings, query: str) -> list[Term]:
    """A part is a picture's id or file name, else a tag, else so many words. Quotes protect + and -."""
    if query.strip() in embeddings.collection.row_of:
        return [Term(query.strip(), is_picture=True)]
    terms = []
    for part in PART.finditer(query):
        text, is_wanted = (part["quoted"] or part["bare"] or "").strip(), part["sign"] in ("", "+")
        if whole := _named(embeddings, text, is_wanted):
            terms.append(whole)
            continue
        # With no space anywhere, as in dog+beach-ball, a hyphen can only be a minus.
        first, *rest = text.split("-") if "+" in query and " " not in query.strip() else [text]
        for clause, is_affirmed in [*clauses(first), *((each, False) for each in rest)]:
            sign = is_wanted and is_affirmed
            named = _named(embeddings, clause, sign)
            terms += [named] if named else [Term(word, False, sign) for word in content_words(clause)]
    return list(dict.fromkeys(terms))


def word_evidence(embeddings: Embeddings, word: str) -> Floats:
    """For each picture, from 0 to 1: how sure it is that `word`, or one much like it, is true of it."""
    lexicon = embeddings.lexicon
    similarity = lexicon.similarity(word)
    (near,) = np.nonzero(similarity > UNRELATED)
    if not len(near):
        return np.zeros(len(embeddings.visual))
    kinship = ((similarity[near] - UNRELATED) / (similarity.max() - UNRELATED)) ** 2
    occurrences = lexicon.occurrences[:, near].toarray()
    is_own = np.array([bool(description.caption) for description in embeddings.descriptions])
    occurrences[is_own] = np.where(
        occurrences[is_own] > 0, MENTIONED + (1 - MENTIONED) * occurrences[is_own], 0
    )
    return (np.maximum(occurrences, lexicon.hinted[:, near].toarray()) * kinship).max(axis=1)


def _named(embeddings: Embeddings, text: str, is_wanted: bool) -> Term | None:
    """The picture or the keyword that all of `text` names. A tag may well be "no spots"."""
    if item := _picture_called(embeddings, text):
        return Term(item, True, is_wanted)
    return None if embeddings.lexicon.find(text) is None else Term(text, False, is_wanted)


def _picture_called(embeddings: Embeddings, text: str) -> str | None:
    if text in embeddings.collection.row_of:
        return text
    named = [item for item in embeddings.collection.ids if item.endswith(f"/{text}")] if "." in text else []
    if len(named) > 1:
        raise InputError(f"Several pictures are called {text}: {listed(named, 3)}. Give the folder too.")
    return named[0] if named else None


def _likeness(embeddings: Embeddings, item: str) -> Floats:
    """Half by looks, and half by the sums of the word vectors (Xie et al. 2018, section 5.2)."""
    row = embeddings.collection.row_of[item]
    likeness = _cosines(embeddings.collection.features, row) + _cosines(
        embeddings.lexicon.caption_vectors, row
    )
    likeness[row] = 0
    likeness = 0.99 * likeness / max(likeness.max(), EPSILON)
    likeness[row] = 1
    return likeness


def _cosines(vectors: Floats, row: int) -> Floats:
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors)) + EPSILON
    return np.maximum(vectors @ vectors[row] / (lengths * lengths[row]), 0)
