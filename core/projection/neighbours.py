"""A map that keeps neighbours together and so shows clusters: t-SNE (van der Maaten and Hinton 2008)."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..arrays import Features, Floats, Points, Rows
from ..libraries import load_sklearn
from ..threads import cores, one_blas_thread
from .distances import distances_between

PERPLEXITY = 30
STEPS_PER_REPORT = 25
THOROUGH, QUICK = (250, 500), (125, 325)  # steps with exaggeration, and then without
MOST_FOR_TREES = 2500  # points, beyond which interpolation on a grid beats Barnes-Hut
MOST_SOLVED = 10_000  # of a larger collection these many are solved, and the others put by their neighbours
COMPONENTS = 64  # principal ones, among which those neighbours are sought
MAX_ANCHORS = 10_000
PULLS = np.array([0.8, 0.13, 0.07])  # of the nearest anchors; a plain mean could fall between two clusters
CHUNK = 1024

Report = Callable[[int, int], None]  # steps done, and steps in all


def neighbour_map(features: Features, seed: int, report: Report) -> Points:
    """(items, 2) points for (items, features) `features`."""
    load_sklearn()
    solved = np.sort(np.random.default_rng(seed).permutation(len(features))[:MOST_SOLVED])
    steps = QUICK if len(solved) > MOST_FOR_TREES else THOROUGH
    points = np.empty((len(features), 2))
    points[solved] = tsne(features[solved], PERPLEXITY, seed, steps, report)
    if len(others := np.delete(np.arange(len(features)), solved)):
        from sklearn.decomposition import PCA

        axes = PCA(min(COMPONENTS, features.shape[1]), random_state=seed).fit(features[solved]).components_
        points[others] = place_by_neighbours(features @ axes.T, others, solved, points[solved])
    return points


def tsne(vectors: Features, perplexity: float, seed: int, steps: tuple[int, int], report: Report) -> Points:
    from openTSNE import TSNE
    from openTSNE.affinity import PerplexityBasedNN
    from openTSNE.nearest_neighbors import PrecomputedNeighbors
    from sklearn.neighbors import NearestNeighbors

    count = min(round(3 * perplexity), len(vectors) - 1)
    # Found here, because openTSNE's own search imports numba where it is installed, which takes seconds.
    distances, neighbours = NearestNeighbors(n_neighbors=count, algorithm="brute").fit(vectors).kneighbors()
    known = PrecomputedNeighbors(neighbours, distances.astype(float))
    reports = iter(range(STEPS_PER_REPORT, 10**6, STEPS_PER_REPORT))
    method = TSNE(
        early_exaggeration_iter=steps[0],
        n_iter=steps[1],
        negative_gradient_method="fft" if len(vectors) > MOST_FOR_TREES else "bh",
        ints_in_interval=2,  # a coarser grid than the default, for speed
        callbacks=lambda *_: report(next(reports), sum(steps)),
        callbacks_every_iters=STEPS_PER_REPORT,
        random_state=seed,
    )
    wide = np.pad(vectors, [(0, 0), (0, max(2 - vectors.shape[1], 0))])  # it starts from two components
    return np.array(method.fit(wide, affinities=PerplexityBasedNN(perplexity=count / 3, knn_index=known)))


@one_blas_thread()
def place_by_neighbours(features: Floats, rows: Rows, known: Rows, positions: Points) -> Points:
    """Positions for `rows` beside the `known` rows that they are most like, which stay at `positions`."""
    chosen = np.random.default_rng(0).permutation(len(known))[:MAX_ANCHORS]
    anchors, pulls = features[known[chosen]], PULLS[: len(chosen)] / PULLS[: len(chosen)].sum()

    def place(start: int) -> Points:
        distances = distances_between(features[rows[start : start + CHUNK]], anchors)
        points = np.zeros((len(distances), 2))
        for pull in pulls:
            nearest = distances.argmin(axis=1)
            points += pull * positions[chosen[nearest]]
            distances[np.arange(len(distances)), nearest] = np.inf
        return points

    with ThreadPoolExecutor(cores()) as pool:
        return np.concatenate([np.empty((0, 2)), *pool.map(place, range(0, len(rows), CHUNK))])
