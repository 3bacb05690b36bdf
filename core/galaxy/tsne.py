"""t-SNE into the unit square, through the cache."""

import hashlib

import numpy as np

from ..arrays import EPSILON, Features, Points
from ..encoders.cache import FeatureCache
from ..progress import Progress

SHELF = "tsne-2"
DIMENSIONS = 64  # principal components, among which neighbours are sought
EARLY_STEPS, LATE_STEPS, STEPS_PER_REPORT = 125, 325, 25
MOST_FOR_TREES = 2500  # points, beyond which interpolation on a grid beats Barnes-Hut
FEWEST = 8  # with fewer, there are no neighbourhoods to keep, and the principal plane serves


def tsne(
    vectors: Features, perplexity: float, seed: int, cache: FeatureCache, stage: str, progress: Progress
) -> Points:
    """(items, 2) points for (items, dimensions) `vectors` (van der Maaten and Hinton 2008).

    Distances are Euclidean; for vectors of length 1 that ranks neighbours as the cosine does.
    """
    key = hashlib.sha256(repr((vectors.shape, perplexity, seed)).encode() + vectors.tobytes()).hexdigest()
    if stored := cache.get(SHELF, [key]):
        return np.frombuffer(stored[key]).reshape(-1, 2)
    progress(stage, 0, EARLY_STEPS + LATE_STEPS)
    points: Points = np.zeros((len(vectors), 2))
    if len(vectors) > 1 and np.ptp(vectors, axis=0).any():
        points = _embedded(vectors, perplexity, seed, stage, progress)
        points = (points - points.min(axis=0)) / max(np.ptp(points, axis=0).max(), EPSILON)
    cache.put({SHELF: {key: points.tobytes()}})
    return points


def _embedded(vectors: Features, perplexity: float, seed: int, stage: str, progress: Progress) -> Points:
    from openTSNE import TSNE
    from openTSNE.affinity import PerplexityBasedNN
    from openTSNE.nearest_neighbors import PrecomputedNeighbors
    from sklearn.decomposition import PCA
    from sklearn.neighbors import NearestNeighbors

    reduced = PCA(min(DIMENSIONS, *vectors.shape), random_state=seed).fit_transform(vectors).astype(float)
    if len(vectors) < FEWEST:
        return np.pad(reduced, [(0, 0), (0, 1)])[:, :2]
    count = min(round(3 * perplexity), len(vectors) - 1)
    # Found here, because openTSNE's own search imports numba where it is installed, which takes seconds.
    distances, neighbours = NearestNeighbors(n_neighbors=count, algorithm="brute").fit(reduced).kneighbors()
    affinities = PerplexityBasedNN(
        perplexity=count / 3, knn_index=PrecomputedNeighbors(neighbours, distances)
    )
    reports = iter(range(STEPS_PER_REPORT, 10**6, STEPS_PER_REPORT))
    method = TSNE(
        early_exaggeration_iter=EARLY_STEPS,
        n_iter=LATE_STEPS,
        negative_gradient_method="fft" if len(vectors) > MOST_FOR_TREES else "bh",
        ints_in_interval=2,  # a coarser grid than the default, for speed
        callbacks=lambda *_: progress(stage, next(reports), EARLY_STEPS + LATE_STEPS),
        callbacks_every_iters=STEPS_PER_REPORT,
        random_state=seed,
    )
    return np.array(method.fit(reduced, affinities=affinities))
