"""Which dropped items were meant as one pile."""

import numpy as np

from ...arrays import Points, Rows
from ...libraries import load_scipy

CLEAR_GAP = 2.0  # piles are clear when the gaps between them are this many times the gaps within them
OBVIOUS_GAP = 2.5  # a jump of this size is taken even if a larger one follows
TOUCHING = 0.12  # map units: about the width of a thumbnail, below which a gap means nothing
HEAP_WIDTH = 0.5  # map units: the mean distance up to which scattered drops are one heap


def piles(positions: Points) -> Rows:
    """A pile number for each of the (items, 2) `positions`, from 0. With no clear piles, each is its own.

    Single-linkage clustering, cut where the gaps between neighbours suddenly widen.
    """
    if len(positions) < 2:
        return np.zeros(len(positions), np.intp)
    load_scipy()
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    tree = linkage(pdist(positions), "single")
    gaps = np.maximum(tree[:, 2], TOUCHING)
    if gaps[-1] <= CLEAR_GAP * TOUCHING:
        return np.zeros(len(positions), np.intp)
    jumps = gaps[1:] / gaps[:-1]
    if not len(jumps) or jumps.max() < CLEAR_GAP:
        return np.arange(len(positions))
    # The first clear jump, not the largest: two piles stay two though a third lies much farther off.
    cut = gaps[np.argmax(jumps >= min(OBVIOUS_GAP, jumps.max()))]
    return fcluster(tree, cut, "distance").astype(np.intp) - 1


def centres_of(positions: Points, pile_of: Rows) -> Points:
    """The mean of each pile: (piles, 2) for positions, and likewise for features."""
    return np.stack([positions[pile_of == pile].mean(axis=0) for pile in range(pile_of.max() + 1)])


def heaps(positions: Points) -> Rows:
    """Like `piles`, for drops that must mean groups: with no clear piles, near ones share a number."""
    pile_of = piles(positions)
    if len(positions) < 2 or pile_of.max() + 1 < len(positions):
        return pile_of
    load_scipy()
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    return fcluster(linkage(pdist(positions), "average"), HEAP_WIDTH, "distance").astype(np.intp) - 1


def representatives(pile_of: Rows, total: int, random: np.random.Generator) -> Rows:
    """Indices into `pile_of`: an equal share of `total` from each pile, or all of a smaller one."""
    count = pile_of.max() + 1
    each = (random.permutation(np.flatnonzero(pile_of == pile)) for pile in range(count))
    return np.concatenate([indices[: max(total // count, 2)] for indices in each])
