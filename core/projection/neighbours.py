"""A map that keeps neighbours together and so shows clusters: t-SNE (van der Maaten and Hinton 2008)."""

from collections.abc import Callable

import numpy as np

from ..arrays import Features, Floats, Points, Rows
from ..libraries import load_sklearn
from ..threads import one_blas_thread
from .nearest import MISSING, approximate_neighbours, nearest

PERPLEXITY = 30
STEPS_PER_REPORT = 25
THOROUGH, QUICK = (250, 500), (125, 325)  # steps with exaggeration, and then without
MOST_FOR_TREES = 2500  # points, beyond which interpolation on a grid beats Barnes-Hut
# Coarser than openTSNE's default, for speed, at the cost of a few neighbours in a hundred.
GRID = {"ints_in_interval": 2, "min_num_intervals": 20}
MOST_SOLVED = 10_000  # a larger collection starts from the map of a sample, and then settles
SAMPLE, SAMPLE_PERPLEXITY, SAMPLE_STEPS = 4000, 10, (100, 150)
COMPONENTS = 128  # principal ones, among which a large collection's neighbours are sought
NEIGHBOURS = 15  # that pull an item while it settles
JITTER = 0.01  # items that start on one spot would never part
SETTLING_WORK = 5_000_000  # steps times items: about the same wait at every size
SETTLING_STEPS = (50, 300)  # the fewest, and the most
MAX_ANCHORS = 10_000
PULLS = np.array([0.8, 0.13, 0.07])  # of the nearest anchors; a plain mean could fall between two clusters
CHUNK = 16_384

Report = Callable[[int, int], None]  # steps done, and steps in all


def neighbour_map(features: Features, seed: int, report: Report) -> Points:
    """(items, 2) points for (items, features) `features`."""
    load_sklearn()
    if len(features) > MOST_SOLVED:
        return _large_map(features, seed, report)
    return tsne(features, PERPLEXITY, seed, QUICK if len(features) > MOST_FOR_TREES else THOROUGH, report)


def _large_map(features: Features, seed: int, report: Report) -> Points:
    """A sample gives the clusters their places, so that a few steps with all items are enough."""
    from sklearn.decomposition import PCA

    random = np.random.default_rng(seed)
    sample = np.sort(random.permutation(len(features))[: min(SAMPLE, MOST_SOLVED)])
    begun = sum(SAMPLE_STEPS)
    steps = (
        int(np.clip(SETTLING_WORK // len(features), *SETTLING_STEPS)) // STEPS_PER_REPORT * STEPS_PER_REPORT
    )
    report(0, begun + steps)
    if features.shape[1] > COMPONENTS:
        with one_blas_thread():
            axes = PCA(min(COMPONENTS, len(sample)), random_state=seed).fit(features[sample]).components_
        features = features @ axes.T
    solved = tsne(
        features[sample], SAMPLE_PERPLEXITY, seed, SAMPLE_STEPS, lambda done, _: report(done, begun + steps)
    )
    start = place_by_neighbours(features, np.arange(len(features)), sample, solved)
    start += random.normal(scale=JITTER, size=start.shape)
    report(begun, begun + steps)
    neighbours = approximate_neighbours(features, NEIGHBOURS, seed)
    return _settled(start, neighbours, steps, lambda done, _: report(begun + done, begun + steps))


def _settled(start: Points, neighbours: Rows, steps: int, report: Report) -> Points:
    from openTSNE import TSNEEmbedding
    from openTSNE.affinity import PrecomputedAffinities
    from scipy.sparse import csr_matrix

    report(0, steps)
    items, ranks = np.nonzero(neighbours != MISSING)
    # Pulls that fall with rank keep more neighbours than equal ones do, and need no search for a bandwidth.
    pulls = csr_matrix((1 / (ranks + 2), (items, neighbours[items, ranks])), shape=(len(start), len(start)))
    embedding = TSNEEmbedding(
        start, PrecomputedAffinities(pulls + pulls.T), negative_gradient_method="fft", **GRID
    )
    return np.array(embedding.optimize(steps, inplace=True, **_reporting(report, steps)))


def _reporting(report: Report, steps: int) -> dict[str, object]:
    """openTSNE's own count starts again in each phase."""
    done = iter(range(STEPS_PER_REPORT, 10**6, STEPS_PER_REPORT))
    return {"callbacks": lambda *_: report(next(done), steps), "callbacks_every_iters": STEPS_PER_REPORT}


def tsne(vectors: Features, perplexity: float, seed: int, steps: tuple[int, int], report: Report) -> Points:
    from openTSNE import TSNE
    from openTSNE.affinity import PerplexityBasedNN
    from openTSNE.nearest_neighbors import PrecomputedNeighbors
    from sklearn.neighbors import NearestNeighbors

    if (vectors == vectors[0]).all():  # openTSNE would divide by their spread, and its grid then crashes
        return np.zeros((len(vectors), 2))
    count = min(round(3 * perplexity), len(vectors) - 1)
    # Found here, because openTSNE's own search imports numba where it is installed, which takes seconds.
    distances, neighbours = NearestNeighbors(n_neighbors=count, algorithm="brute").fit(vectors).kneighbors()
    known = PrecomputedNeighbors(neighbours, distances.astype(float))
    method = TSNE(
        early_exaggeration_iter=steps[0],
        n_iter=steps[1],
        negative_gradient_method="fft" if len(vectors) > MOST_FOR_TREES else "bh",
        random_state=seed,
        **GRID,
        **_reporting(report, sum(steps)),
    )
    wide = np.pad(vectors, [(0, 0), (0, max(2 - vectors.shape[1], 0))])  # it starts from two components
    return np.array(method.fit(wide, affinities=PerplexityBasedNN(perplexity=count / 3, knn_index=known)))


def place_by_neighbours(features: Floats, rows: Rows, known: Rows, positions: Points) -> Points:
    """Positions for `rows` beside the `known` rows that they are most like, which stay at `positions`."""
    chosen = np.random.default_rng(0).permutation(len(known))[:MAX_ANCHORS]
    anchors, pulls = features[known[chosen]], PULLS[: len(chosen)] / PULLS[: len(chosen)].sum()
    chunks = (features[rows[start : start + CHUNK]] for start in range(0, len(rows), CHUNK))
    placed = (pulls @ positions[chosen[nearest(chunk, anchors, len(pulls))]] for chunk in chunks)
    return np.concatenate([np.empty((0, 2)), *placed])
