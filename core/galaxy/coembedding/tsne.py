"""t-SNE into the unit square, through the cache."""

import hashlib
from functools import partial

import numpy as np

from ...arrays import EPSILON, Features, Points
from ...encoders.cache import FeatureCache
from ...progress import Progress
from ...projection import neighbours

NAMESPACE = "tsne-2"
DIMENSIONS = 64  # principal components, among which neighbours are sought
FEWEST = 8  # with fewer, there are no neighbourhoods to keep, and the principal plane serves


def tsne(
    vectors: Features, perplexity: float, seed: int, cache: FeatureCache, stage: str, progress: Progress
) -> Points:
    """(items, 2) points for (items, dimensions) `vectors` (van der Maaten and Hinton 2008).

    Distances are Euclidean; for vectors of length 1 that ranks neighbours as the cosine does.
    """
    key = hashlib.sha256(repr((vectors.shape, perplexity, seed)).encode() + vectors.tobytes()).hexdigest()
    if stored := cache.get(NAMESPACE, [key]):
        return np.frombuffer(stored[key]).reshape(-1, 2)
    progress(stage, 0, sum(neighbours.QUICK))
    points: Points = np.zeros((len(vectors), 2))
    if len(vectors) > 1 and np.ptp(vectors, axis=0).any():
        points = _embedded(vectors, perplexity, seed, stage, progress)
        points = (points - points.min(axis=0)) / max(np.ptp(points, axis=0).max(), EPSILON)
    cache.put({NAMESPACE: {key: points.tobytes()}})
    return points


def _embedded(vectors: Features, perplexity: float, seed: int, stage: str, progress: Progress) -> Points:
    from sklearn.decomposition import PCA

    reduced = PCA(min(DIMENSIONS, *vectors.shape), random_state=seed).fit_transform(vectors).astype(float)
    if len(vectors) < FEWEST:
        return np.pad(reduced, [(0, 0), (0, 1)])[:, :2]
    return neighbours.tsne(reduced, perplexity, seed, neighbours.QUICK, partial(progress, stage))
