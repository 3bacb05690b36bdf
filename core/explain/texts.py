"""Why documents sit where they do, in their own words."""

import math
import re
from collections.abc import Mapping

import numpy as np

from ..collection import Collection
from ..encoders.texts import TextEncoder
from ..errors import InputError
from ..libraries import load_sklearn
from ..snapshot import Snapshot

SENTENCE_END = re.compile(r"(?<=[.!?])[\"”’)]?\s+(?=[\"“‘(]?[^\Wa-z])|(?<=[。！？])|\n\s*\n")
FRAGMENT = 25  # characters: a part no longer than this is a heading or an abbreviation
MAX_SENTENCES = 60  # of a longer document, evenly spaced ones are tried
NEIGHBOURHOOD = 12  # documents
MAX_COUNTED = 2000  # documents whose words are counted


def tying_sentences(snapshot: Snapshot, item: str, count: int) -> list[str]:
    """The sentences of `item` most like what sets its neighbours on the map apart from all documents."""
    collection = snapshot.collection
    (row,) = collection.rows([item])
    parts = [" ".join(part.split()) for part in SENTENCE_END.split(collection.texts[item])]
    sentences = list(dict.fromkeys([part for part in parts if len(part) > FRAGMENT] or parts))
    sentences = sentences[:: math.ceil(len(sentences) / MAX_SENTENCES)]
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
    """For each group, the words that many of its documents use and few of the others do."""
    load_sklearn()
    from sklearn.feature_extraction.text import CountVectorizer

    sample = np.random.default_rng(0).permutation(len(collection))[:MAX_COUNTED]
    members = [item for items in groups.values() for item in items[:MAX_COUNTED]]
    ids = list(dict.fromkeys([*members, *(collection.ids[row] for row in sample)]))
    counter = CountVectorizer(binary=True, stop_words="english", token_pattern=r"\b[^\W\d_]{3,}\b")
    try:
        uses = counter.fit_transform(collection.texts[item] for item in ids)
    except ValueError:  # no document has a word worth counting
        return {name: [] for name in groups}
    words, everywhere, terms = counter.get_feature_names_out(), np.ravel(uses.sum(axis=0)), {}
    for name, items in groups.items():
        belongs = np.isin(ids, items)
        within = np.ravel(uses[belongs].sum(axis=0))
        inside, outside = within / belongs.sum(), (everywhere - within + 1) / ((~belongs).sum() + 1)
        telling = inside * np.log((inside + 1e-6) / outside)
        terms[name] = [str(words[i]) for i in np.argsort(-telling)[:count] if telling[i] > 0]
    return terms


def _encoder(collection: Collection) -> TextEncoder:
    if collection.text_encoder is None:
        raise InputError(f"This needs documents, and {collection.name} holds {collection.kind}.")
    return collection.text_encoder
