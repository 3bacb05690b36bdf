"""Which dropped items were meant as one pile."""

import numpy as np

from ...arrays import Points, Rows
from ...libraries import load_scipy

CLEAR_GAP = 2.0  # piles are clear when the gaps between them are this many times the gaps within them
OBVIOUS_GAP = 2.5  # a jump of this size is taken even if a larger one follows
TOUCHING = 0.12  # map units: about the width of a thumbnail, below which a gap means nothing
CLUSTER_WIDTH = 0.5  # map units: the mean distance up to which scattered drops are one cluster
PILE_SPREAD = 0.3  # map units from its centre, up to which a row of touching drops is still a pile
HANDFUL = 4


def piles(positions: Points, touching: float = TOUCHING) -> Rows:
    """A pile number for each of the (items, 2) `positions`, from 0. With no clear piles, each is its own.

    Single-linkage clustering, cut where the gaps between neighbours suddenly widen.
    """
    if len(positions) < 2:
        return np.zeros(len(positions), np.intp)
    load_scipy()
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    tree = linkage(pdist(positions), "single")
    gaps = np.maximum(tree[:, 2], touching)
    if gaps[-1] <= CLEAR_GAP * touching:
        is_long = touching == TOUCHING and positions.var(axis=0).sum() > PILE_SPREAD**2
        finer = piles(positions, TOUCHING / 3) if is_long else np.arange(len(positions))
        # Many tight piles in a row may each touch the next.
        return finer if 2 * finer.max() < len(positions) - 1 else np.zeros(len(positions), np.intp)
    jumps = gaps[1:] / gaps[:-1]
    if not len(jumps) or jumps.max() < CLEAR_GAP:
        return np.arange(len(positions))
    # The first clear jump, not the largest: two piles stay two though a third lies much farther off.
    cut = gaps[np.argmax(jumps >= min(OBVIOUS_GAP, jumps.max()))]
    return fcluster(tree, cut, "distance").astype(np.intp) - 1


def centres_of(positions: Points, pile_of: Rows) -> Points:
    """The mean of each pile: (piles, 2) for positions, and likewise for features."""
    return np.stack([positions[pile_of == pile].mean(axis=0) for pile in range(pile_of.max() + 1)])


def clusters_of(positions: Points) -> Rows:
    """Like `piles`, for drops that must mean groups: with no clear piles, near ones share a number."""
    pile_of = piles(positions)
    if len(positions) < 2 or pile_of.max() + 1 < len(positions):
        return pile_of
    load_scipy()
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    return fcluster(linkage(pdist(positions), "average"), CLUSTER_WIDTH, "distance").astype(np.intp) - 1


def are_piles(positions: Points) -> bool:
    """Whether drops sort items into groups, rather than placing each. A handful can say no more than that."""
    if len(positions) <= HANDFUL:
        return True
    pile_of = piles(positions)
    spread = np.sqrt(((positions - centres_of(positions, pile_of)[pile_of]) ** 2).sum(axis=1).mean())
    return bool(spread <= PILE_SPREAD and (np.bincount(pile_of)[pile_of] > 1).mean() >= 0.6)
