"""Gives each tree of the forest a disc of its own, so that unrelated pictures do not mingle."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import EPSILON, Floats, Points, Rows

FILL = 0.3  # the share of the words' square that the discs cover
EMPTY_SYSTEM = 0.3  # a word with no pictures takes as much room as this many
CROWDING = 0.62  # 0.5 fills a disc evenly; more gives it a dense core
SLACK = 0.1  # of the smaller radius: an overlap that is left alone
MOST_PUSHES, LOOSENING_PUSHES = 300, 12
ELBOW_ROOM = 0.45
SQUEEZES = 4
SQUEEZE = (1.0, 0.8)  # screens are wider than they are high
GAP = 0.02
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def radii_for(counts: Rows, total: int) -> Floats:
    """Areas in proportion to the number of pictures."""
    return np.sqrt(FILL * np.maximum(counts, EMPTY_SYSTEM) / (np.pi * total))


def gathered(semantic: Points, radii: Floats, galaxies: Rows) -> Points:
    """Packs each galaxy's discs together, and leaves space between the galaxies.

    Words keep their bearings within their galaxy, and galaxies keep theirs, as the words' t-SNE has them.
    """
    offsets, numbers = np.zeros_like(semantic), np.unique(galaxies)
    centres, extents = np.zeros((len(numbers), 2)), np.zeros(len(numbers))
    for number in numbers:
        (words,) = np.nonzero(galaxies == number)
        areas = radii[words] ** 2
        centres[number] = np.average(semantic[words], axis=0, weights=areas)
        packed = semantic[words] - centres[number]
        for _ in range(SQUEEZES):
            lengths = np.hypot(*packed.T)
            room = np.maximum(np.sqrt(areas.sum()) - radii[words], 0)
            packed = pushed_apart(packed * np.minimum(room / (lengths + EPSILON), 0.8)[:, None], radii[words])
            packed -= np.average(packed, axis=0, weights=areas)
        offsets[words], extents[number] = packed, (np.hypot(*packed.T) + radii[words]).max()
    for _ in range(SQUEEZES if len(numbers) else 0):
        centres = pushed_apart(0.5 + (centres - centres.mean(axis=0)) * SQUEEZE, extents + GAP)
    return centres[galaxies] + offsets


def spacing(pictures: int) -> float:
    """The usual distance between neighbouring pictures."""
    return float(np.sqrt(FILL / pictures))


def loosened(points: Points, pictures: int) -> Points:
    """Parts words and pictures that lie on top of each other, so that zooming in can show each."""
    return pushed_apart(points, np.full(len(points), ELBOW_ROOM * spacing(pictures)), LOOSENING_PUSHES)


def pushed_apart(centres: Points, radii: Floats, pushes: int = MOST_PUSHES) -> Points:
    """Moves discs until they do not overlap, the small more than the large. Free discs stay put."""
    plane = centres @ np.array([1, 1j])
    for _ in range(pushes):
        one, other = _close_pairs(plane, radii)
        apart = plane[one] - plane[other]
        apart = np.where(np.abs(apart) > EPSILON, apart, EPSILON * np.exp(1j * GOLDEN_ANGLE * other))
        overlap = radii[one] + radii[other] - np.abs(apart)
        is_felt = overlap > SLACK * np.minimum(radii[one], radii[other])
        if not is_felt.any():
            break
        push = is_felt * overlap * apart / np.abs(apart) / (radii[one] ** 2 + radii[other] ** 2)
        np.add.at(plane, one, 0.8 * push * radii[other] ** 2)
        np.add.at(plane, other, -0.8 * push * radii[one] ** 2)
    return np.column_stack([plane.real, plane.imag])


def _close_pairs(plane: np.ndarray, radii: Floats) -> tuple[Rows, Rows]:
    tree = KDTree(np.column_stack([plane.real, plane.imag]))
    one, other = tree.query_pairs(2 * radii.max(initial=0), output_type="ndarray").T
    is_close = np.abs(plane[one] - plane[other]) < radii[one] + radii[other]
    return one[is_close], other[is_close]


def fitted(offsets: Points, systems: Rows, radii: Floats) -> Points:
    """Each element keeps its direction from its system's centre, and its rank by distance from it."""
    lengths = np.hypot(*offsets.T)
    order = np.lexsort([lengths, systems])
    ranks = np.empty(len(order))
    ranks[order] = np.arange(len(order)) - np.searchsorted(systems[order], systems[order])
    reach = radii[systems] * ((ranks + 1) / (np.bincount(systems)[systems] + 0.5)) ** CROWDING
    angles = np.where(lengths > EPSILON, np.arctan2(offsets[:, 1], offsets[:, 0]), GOLDEN_ANGLE * ranks)
    return reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
