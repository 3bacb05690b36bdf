"""Nearest neighbours as matrix products on every core, with the same result on any number of them.

Centre the vectors first, or rounding swamps the small distances.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..arrays import Features, Floats, Rows
from ..threads import cores, one_blas_thread

BLOCK = 500_000  # distances at a time, so that they stay in the processor's cache
FEWEST_QUERIES = 256  # at a time; fewer make a slow product
CELL = 256  # items in a cell, on average
PROBES = 6  # cells searched for each item
MISSING = -1


@one_blas_thread()
def nearest(queries: Floats, anchors: Floats, count: int) -> Rows:
    """(queries, count) rows of the anchors that are nearest to each query, nearest first."""
    size = max(BLOCK // len(anchors), FEWEST_QUERIES)
    blocks = np.array_split(queries, max(math.ceil(len(queries) / size), 1))
    search = _Search(anchors)
    with ThreadPoolExecutor(cores()) as pool:
        return np.concatenate(list(pool.map(lambda block: search(block, count)[0], blocks)))


@one_blas_thread()
def approximate_neighbours(vectors: Features, count: int, seed: int) -> Rows:
    """(items, count) rows of other items, nearest first, from the cells of k-means that are nearest.

    That is known as an inverted file. Where those cells hold too few items, the last are `MISSING`.
    """
    cells = _cells(vectors, seed)
    probed = nearest(vectors, _centres(vectors, cells), min(PROBES, len(cells)))
    rows = np.full((probed.size, count + 1), MISSING, np.intp)
    scores = np.full(rows.shape, np.inf, np.float32)

    def search_cell(members: Rows, probes: Rows) -> None:
        search, found = _Search(vectors[members]), min(count + 1, len(members))
        for some in np.array_split(probes, len(probes) * len(members) // BLOCK + 1):
            near, scores[some, :found] = search(vectors[some // probed.shape[1]], found)
            rows[some, :found] = members[near]

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(search_cell, cells, _grouped(probed.ravel(), len(cells))))
    best = np.argsort(scores.reshape(len(vectors), -1))[:, : count + 1]
    return _without_self(np.take_along_axis(rows.reshape(len(vectors), -1), best, 1))


class _Search:
    def __init__(self, anchors: Floats) -> None:
        self.doubled, self.squares = np.ascontiguousarray(-2 * anchors.T), np.vecdot(anchors, anchors)

    def __call__(self, queries: Floats, count: int) -> tuple[Rows, Floats]:
        """The nearest anchors' rows, and their squared distances less the query's own squared length."""
        scores = queries @ self.doubled
        scores += self.squares
        rows, least = np.empty((len(scores), count), np.intp), np.empty_like(scores[:, :count])
        for place in range(count):  # for a few dozen, this is quicker than a partition
            rows[:, place] = scores.argmin(axis=1)
            taken = np.arange(len(scores)), rows[:, place]
            least[:, place], scores[taken] = scores[taken], np.inf
        return rows, least


def _cells(vectors: Features, seed: int) -> list[Rows]:
    """One round of k-means. A crowded cell, as of duplicates, is cut up so that the work stays bounded."""
    centres = vectors[np.random.default_rng(seed).permutation(len(vectors))[::CELL]]
    for _ in range(2):
        cells = [cell for cell in _grouped(nearest(vectors, centres, 1).ravel(), len(centres)) if len(cell)]
        centres = _centres(vectors, cells)
    return [part for cell in cells for part in np.array_split(cell, math.ceil(len(cell) / (3 * CELL)))]


def _centres(vectors: Features, cells: list[Rows]) -> Features:
    return np.stack([vectors[cell].mean(axis=0) for cell in cells])


def _grouped(labels: Rows, count: int) -> list[Rows]:
    """For each label below `count`, the rows that have it."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels, minlength=count))[:-1])


def _without_self(rows: Rows) -> Rows:
    """Among duplicates an item need not come first, or at all; then the farthest goes."""
    is_dropped = rows == np.arange(len(rows))[:, None]
    is_dropped[:, -1] = ~is_dropped[:, :-1].any(axis=1)
    return rows[~is_dropped].reshape(len(rows), -1)
