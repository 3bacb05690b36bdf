"""Ways in which two items can be alike. Each is a kernel: (items, items), with 1 on the diagonal."""

from typing import TypeAlias

import numpy as np

from ...arrays import EPSILON, Features, Floats

Kernel: TypeAlias = Floats

LIFT = 1.5  # in spreads of one feature, so that it is nothing beside hundreds of them
NEIGHBOURS = 7
DIFFUSION = 0.9  # the share of a resemblance that is passed on from neighbour to neighbour


def directions(centred: Features, spread: float) -> Features:
    """Rows of length 1, whose products are cosines as seen from a little above the collection's middle.

    Seen from the middle itself, a table of one or two columns would lose how far out an item lies.
    """
    lifted = np.column_stack([centred, np.full(len(centred), LIFT * spread + EPSILON, centred.dtype)])
    return lifted / np.linalg.norm(lifted, axis=1, keepdims=True)


def by_cosine(features: Features) -> Kernel:
    """Alike in the direction in which their (items, features) `features` differ from the average."""
    centred = features - features.mean(axis=0)
    unit = directions(centred, float(centred.std()))
    return (unit @ unit.T).astype(np.float64)


def by_theme(direct: Kernel) -> Kernel:
    """Alike in what else they resemble, which stresses the collection's main themes over its details."""
    return by_cosine(direct.astype(np.float32))


def by_neighbours(direct: Kernel) -> Kernel:
    """Joined by chains of nearest neighbours, as the items of one cluster are (Zhou et al. 2004)."""
    count = len(direct)
    nearest = np.argsort(3 * np.eye(count) - direct, axis=1)[:, : min(NEIGHBOURS, count - 1)]
    links = np.zeros_like(direct)
    np.put_along_axis(links, nearest, np.arange(1, nearest.shape[1] + 1) ** -0.5, axis=1)
    links += links.T
    degrees = np.sqrt(links.sum(axis=1))
    reached = np.linalg.inv(np.eye(count) - DIFFUSION * links / np.outer(degrees, degrees))
    return by_cosine(reached.astype(np.float32))


def kernels_of(features: Features) -> list[Kernel]:
    """All three, the plain cosine first."""
    direct = by_cosine(features)
    return [direct, by_theme(direct), by_neighbours(direct)]
