"""Why documents sit where they do, in their own words."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Rows
from ..collection import Collection
from ..encoders.texts import TextEncoder
from ..errors import InputError
from ..guessing.views import OWN
from ..libraries import load_sklearn
from ..snapshot import Snapshot
from .reasons import direction_for, model_of

if TYPE_CHECKING:
    from scipy import sparse

SENTENCE_END = re.compile(r"(?<=[.!?])[\"”’)]?\s+(?=[\"“‘(]?[^\Wa-z])|(?<=[。！？])|\n\s*\n")
FRAGMENT = 25  # characters: a part no longer than this is a heading or an abbreviation
MAX_SENTENCES = 60  # of a longer document, evenly spaced ones are tried
NEIGHBOURHOOD = 12  # documents
MAX_COUNTED = 2000  # documents whose words are counted
DWELLING = 2  # the power to which it counts how often a document repeats a word


def tying_sentences(snapshot: Snapshot, item: str, count: int) -> list[str]:
    """The sentences of `item` most like what sets its neighbours on the map apart from all documents.

    After `auto`, those that speak most for its group or place.
    """
    collection = snapshot.collection
    (row,) = collection.rows([item])
    parts = [" ".join(part.split()) for part in SENTENCE_END.split(collection.texts[item])]
    sentences = list(dict.fromkeys([part for part in parts if len(part) > FRAGMENT] or parts))
    sentences = sentences[:: math.ceil(len(sentences) / MAX_SENTENCES)]
    if model_of(snapshot):
        seen = snapshot.views.encoded({OWN: _encoder(collection).embed(sentences)})
        return [sentences[index] for index in np.argsort(-seen @ direction_for(snapshot, item))[:count]]
    spans = ((snapshot.layout - snapshot.layout[row]) ** 2).sum(axis=1)
    spans[row] = np.inf
    around = np.argsort(spans)[: min(NEIGHBOURHOOD, max(len(spans) // 4, 1))]
    ties = _encoder(collection).embed(sentences) @ snapshot.features[around].mean(axis=0)
    return [sentences[index] for index in np.argsort(-ties)[:count]]


def search_by_meaning(collection: Collection, query: str, count: int) -> list[str]:
    """The documents closest in meaning to `query`, best first."""
    likeness = collection.values @ _encoder(collection).embed([query])[0]
    return [collection.ids[row] for row in np.argsort(-likeness)[:count]]


def distinguishing_terms(
    collection: Collection, groups: Mapping[str, list[str]], count: int
) -> dict[str, list[str]]:
    """For each group, the words that many of its documents use and few of the others do.

    Inflections count as one word. In a small group any filler can be common by chance, so words that the
    documents dwell on come before those that they mention in passing.
    """
    load_sklearn()
    from sklearn.feature_extraction.text import CountVectorizer

    sample = np.random.default_rng(0).permutation(len(collection))[:MAX_COUNTED]
    members = [item for items in groups.values() for item in items[:MAX_COUNTED]]
    ids = list(dict.fromkeys([*members, *(collection.ids[row] for row in sample)]))
    counter = CountVectorizer(stop_words="english", token_pattern=r"\b[^\W\d_]{3,}\b")
    try:
        written = counter.fit_transform(collection.texts[item] for item in ids)
    except ValueError:  # no document has a word worth counting
        return {name: [] for name in groups}
    words = counter.get_feature_names_out()
    stem_of = np.unique([_stem(word) for word in words], return_inverse=True)[1]
    mentions = written @ _indicator(stem_of)
    uses = mentions.sign()
    everywhere, terms = np.ravel(uses.sum(axis=0)), {}
    for name, items in groups.items():
        belongs = np.isin(ids, items)
        within = np.ravel(uses[belongs].sum(axis=0))
        inside, outside = within / belongs.sum(), (everywhere - within + 1) / ((~belongs).sum() + 1)
        dwelling = np.ravel(mentions[belongs].log1p().sum(axis=0)) / np.maximum(within, 1)
        is_shared = within >= min(2, belongs.sum())
        telling = is_shared * inside * np.log((inside + 1e-6) / outside) * dwelling**DWELLING
        spelt = np.ravel(written[belongs].sum(axis=0))
        leading = [stem for stem in np.argsort(-telling, kind="stable")[:count] if telling[stem] > 0]
        terms[name] = [str(words[np.argmax(spelt * (stem_of == stem))]) for stem in leading]
    return terms


@lru_cache(maxsize=100_000)
def _stem(word: str) -> str:
    """What `examined`, `examining` and `examination` have in common."""
    import snowballstemmer

    return snowballstemmer.stemmer("english").stemWord(word)


def _indicator(column_of: Rows) -> "sparse.csr_array":
    """A matrix with one 1 in each row, in the column given."""
    from scipy import sparse

    return sparse.csr_array((np.ones(len(column_of)), (np.arange(len(column_of)), column_of)))


def _encoder(collection: Collection) -> TextEncoder:
    if collection.text_encoder is None:
        raise InputError(f"This needs documents, and “{collection.name}” holds {collection.kind}.")
    return collection.text_encoder
