"""Measure how alike items are. Each measure is a kernel: (items, items), with 1 on the diagonal."""

from typing import TypeAlias

import numpy as np

from ...arrays import EPSILON, Features, Floats

Kernel: TypeAlias = Floats

LIFT = 1.5  # in spreads of one feature, so that it is nothing beside hundreds of them
NEIGHBOURS = 7
DIFFUSION = 0.9  # the share of a resemblance that is passed on from neighbour to neighbour


def directions(centred: Features, spread: float) -> Features:
    """Return rows of length 1, whose products are cosines as seen from just above the collection's middle.

    Seen from the middle itself, a table of one or two columns would lose how far out an item lies.
    """
    lifted = np.column_stack([centred, np.full(len(centred), LIFT * spread + EPSILON, centred.dtype)])
    return lifted / np.linalg.norm(lifted, axis=1, keepdims=True)


def by_cosine(features: Features) -> Kernel:
    """Compare items by the direction in which their (items, features) `features` differ from the average."""
    centred = features - features.mean(axis=0)
    unit = directions(centred, float(centred.std()))
    return (unit @ unit.T).astype(np.float64)


def by_theme(direct: Kernel) -> Kernel:
    """Compare items by what else they resemble, which stresses the main themes over the details."""
    return by_cosine(direct.astype(np.float32))


def by_neighbours(direct: Kernel) -> Kernel:
    """Compare items by the chains of nearest neighbours that join them (Zhou et al. 2004)."""
    count = len(direct)
    nearest = np.argsort(3 * np.eye(count) - direct, axis=1)[:, : min(NEIGHBOURS, count - 1)]
    links = np.zeros_like(direct)
    np.put_along_axis(links, nearest, np.arange(1, nearest.shape[1] + 1) ** -0.5, axis=1)
    links += links.T
    degrees = np.sqrt(links.sum(axis=1))
    reached = np.linalg.inv(np.eye(count) - DIFFUSION * links / np.outer(degrees, degrees))
    return by_cosine(reached.astype(np.float32))


def kernels_of(features: Features) -> list[Kernel]:
    """Return all three kernels, the plain cosine first."""
    direct = by_cosine(features)
    return [direct, by_theme(direct), by_neighbours(direct)]
