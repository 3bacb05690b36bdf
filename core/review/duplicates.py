"""Items that are copies of each other, or nearly: the same picture saved again, or a row entered twice."""

import io

import numpy as np
from PIL import Image

from ..arrays import Features, Rows
from ..collection import Collection
from ..encoders.thumbnails import thumbnail_jpegs
from ..libraries import load_sklearn

NEAR = 0.3  # of the usual distance from an item to its nearest different one
ALL_PAIRS = 5000  # items, up to which every pair is compared
COMPONENTS, CANDIDATES = 10, 5  # past that, so many neighbours in so many principal components are
CHUNK = 4096
SIDE = 16  # pixels, of the miniature by which pictures are compared


def near_duplicates(collection: Collection) -> Rows:
    """(pairs, 2): rows, the most alike first."""
    load_sklearn()
    from sklearn.decomposition import PCA
    from sklearn.neighbors import NearestNeighbors

    features = searched = _miniatures(collection) if collection.image_encoder else collection.features
    if len(features) > ALL_PAIRS and features.shape[1] > COMPONENTS:
        searched = (
            features @ PCA(COMPONENTS, random_state=0).fit(features[:: len(features) // 2000]).components_.T
        )
    nearest = NearestNeighbors(n_neighbors=min(CANDIDATES, len(features) - 1)).fit(searched).kneighbors()[1]
    chunks = np.array_split(np.arange(len(features)), len(features) // CHUNK + 1)
    gaps = np.concatenate(
        [np.linalg.norm(features[rows, None] - features[nearest[rows]], axis=2) for rows in chunks]
    )
    different = np.where(gaps > 0, gaps, np.inf).min(axis=1)
    usual = np.median(different[np.isfinite(different)]) if np.isfinite(different).any() else 0
    # Among few features some rows fall close by chance, so the limit shrinks until that is rare.
    # In a crowded part, such as that of small specks, it is the crowd's own distances that are usual.
    usual = np.minimum(usual, gaps.max(axis=1, keepdims=True))
    rows, which = np.nonzero(gaps <= usual * min(NEAR, 1e-4 ** (1 / features.shape[1])))
    pairs = np.sort(np.column_stack([rows, nearest[rows, which]]), axis=1)
    pairs, first = np.unique(pairs, axis=0, return_index=True)
    return pairs[np.argsort(gaps[rows, which][first], kind="stable")]


def _miniatures(collection: Collection) -> Features:
    """A network's features change more when a picture is saved again than its blurred pixels do."""
    assert collection.image_encoder is not None
    jpegs = thumbnail_jpegs(
        [collection.pictures[item] for item in collection.ids], collection.image_encoder.cache
    )
    small = (Image.open(io.BytesIO(jpeg)).convert("RGB").resize((SIDE, SIDE)) for jpeg in jpegs)
    return np.array([np.asarray(each).ravel() for each in small], np.float32)
