"""Texts -> vectors by the runs of letters that they share. It needs no model, and knows no synonyms."""

from collections.abc import Sequence

import numpy as np

from ..arrays import EPSILON, Features
from ..libraries import load_sklearn
from ..progress import Progress, silent
from .cache import FeatureCache
from .texts import TextEncoder

NGRAMS = "ngrams"
WIDTH = 1024
MOST_CHARACTERS = 100_000  # of each text


class NgramEncoder(TextEncoder):
    def embed(self, texts: Sequence[str], progress: Progress = silent) -> Features:
        """Hashed counts of 2 to 4 characters, damped by their square root."""
        load_sklearn()
        from sklearn.feature_extraction.text import HashingVectorizer

        counter = HashingVectorizer(analyzer="char_wb", ngram_range=(2, 4), n_features=WIDTH, norm=None)
        vectors = np.zeros((len(texts), WIDTH), np.float32)
        for row, text in enumerate(texts):
            progress("Reading the texts", row, len(texts))
            counts = counter.transform([text[:MOST_CHARACTERS].encode(errors="replace").decode()]).toarray()[
                0
            ]
            vectors[row] = np.sign(counts) * np.sqrt(np.abs(counts))
        return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.float32(EPSILON))


def text_encoder_named(description: str | None, cache: FeatureCache) -> TextEncoder:
    return (
        NgramEncoder(NGRAMS, NGRAMS, cache)
        if description == NGRAMS
        else TextEncoder.named(description, cache)
    )
