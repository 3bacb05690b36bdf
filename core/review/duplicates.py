"""Items that are copies of each other, or nearly: the same picture saved again, or a row entered twice."""

import numpy as np

from ..arrays import Rows
from ..collection import Collection
from ..libraries import load_sklearn

NEAR = 0.45  # of the usual distance from an item to its nearest different one
ALL_PAIRS = 5000  # items, up to which every pair is compared
COMPONENTS, CANDIDATES = 10, 3  # past that, so many neighbours in so many principal components are
CHUNK = 4096


def near_duplicates(collection: Collection) -> Rows:
    """(pairs, 2): rows, the most alike first."""
    load_sklearn()
    from sklearn.decomposition import PCA
    from sklearn.neighbors import NearestNeighbors

    features = searched = collection.features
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
    rows, which = np.nonzero(gaps <= usual * min(NEAR, 1e-4 ** (1 / features.shape[1])))
    pairs = np.sort(np.column_stack([rows, nearest[rows, which]]), axis=1)
    pairs, first = np.unique(pairs, axis=0, return_index=True)
    return pairs[np.argsort(gaps[rows, which][first], kind="stable")]
