"""Why documents sit where they do, in their own words."""

import math
import re

import numpy as np

from ..collection import Collection
from ..encoders.texts import TextEncoder
from ..errors import InputError
from ..guessing.views import OWN
from ..snapshot import Snapshot
from .reasons import direction_for, model_of

SENTENCE_END = re.compile(r"(?<=[.!?])[\"”’)]?\s+(?=[\"“‘(]?[^\Wa-z])|(?<=[。！？])|\n\s*\n")
FRAGMENT = 25  # characters: a part no longer than this is a heading or an abbreviation
MAX_SENTENCES = 60  # of a longer document, evenly spaced ones are tried
NEIGHBOURHOOD = 12  # documents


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


def _encoder(collection: Collection) -> TextEncoder:
    if collection.text_encoder is None:
        raise InputError(f"This needs documents, and “{collection.name}” holds {collection.kind}.")
    return collection.text_encoder
