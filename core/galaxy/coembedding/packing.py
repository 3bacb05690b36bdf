"""Gives each tree of the forest a disc of its own, so that unrelated pictures do not mingle."""

import numpy as np

from ...arrays import EPSILON, Floats, Points, Rows

FILL = 0.3  # the share of the words' square that the discs cover
STAR_ROOM = 0.3, 2.5  # a star takes as much room as so many pictures: without any, and with some
CROWDING = 0.62  # 0.5 fills a disc evenly; more gives it a dense core
EVENNESS = 0.8  # 0 keeps each direction as it is; 1 spaces them equally
SLACK = 0.1  # of the smaller radius: an overlap that is left alone
MOST_PUSHES, LOOSENING_PUSHES = 300, 12
ELBOW_ROOM, STAR_ELBOW_ROOM = 0.44, 0.8  # of the spacing
SQUEEZES = 4
SQUEEZE = (0.95, 0.84)  # screens are wider than they are high
GAP = 0.02  # round a galaxy, besides half the spacing of pictures
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def radii_for(counts: Rows, total: int) -> Floats:
    """Areas in proportion to the number of pictures."""
    return np.sqrt(FILL * (counts + np.where(counts > 0, STAR_ROOM[1], STAR_ROOM[0])) / (np.pi * total))


def gathered(semantic: Points, counts: Rows, total: int, galaxies: Rows) -> Points:
    """Packs each galaxy's discs together, and leaves space between the galaxies.

    Words keep their bearings within their galaxy, and galaxies keep theirs, as the words' t-SNE has them.
    """
    if not len(semantic):
        return semantic
    radii, gap = radii_for(counts, total), GAP + spacing(total) / 2
    offsets, numbers = np.zeros_like(semantic), np.unique(galaxies)
    centres: Points = np.zeros((len(numbers), 2))
    extents = np.zeros(len(numbers))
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
    centres -= centres.mean(axis=0)
    lengthwise = np.linalg.svd(centres.T @ centres)[0]
    centres = centres @ lengthwise
    for _ in range(2 * SQUEEZES):
        centres = pushed_apart((centres - centres.mean(axis=0)) * SQUEEZE, extents + gap)
    return 0.5 + centres[galaxies] + offsets @ lengthwise


def spacing(pictures: int) -> float:
    """The usual distance between neighbouring pictures."""
    return float(np.sqrt(FILL / pictures))


def loosened(points: Points, is_busy_star: np.ndarray, pictures: int) -> Points:
    """Parts words and pictures that lie on top of each other, so that zooming in can show each."""
    radii = np.where(is_busy_star, STAR_ELBOW_ROOM, ELBOW_ROOM) * spacing(pictures)
    return pushed_apart(points, radii, LOOSENING_PUSHES)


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
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([plane.real, plane.imag]))
    one, other = tree.query_pairs(2 * radii.max(initial=0), output_type="ndarray").T
    is_close = np.abs(plane[one] - plane[other]) < radii[one] + radii[other]
    return one[is_close], other[is_close]


def fitted(offsets: Points, systems: Rows, radii: Floats) -> Points:
    """Spreads each system over its disc. Elements keep their order by distance and by direction."""
    lengths = np.hypot(*offsets.T)
    unaimed = GOLDEN_ANGLE * np.arange(len(lengths)) % (2 * np.pi) - np.pi
    angles = np.where(lengths > EPSILON, np.arctan2(offsets[:, 1], offsets[:, 0]), unaimed)
    angles += EVENNESS * (np.pi * (2 * _quantiles(angles, systems) - 1) - angles)
    reach = radii[systems] * _quantiles(lengths, systems) ** CROWDING
    return reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def _quantiles(values: Floats, systems: Rows) -> Floats:
    """Each value's rank within its system, between 0 and 1."""
    order, ranks = np.lexsort([values, systems]), np.empty(len(values))
    ranks[order] = np.arange(len(order)) - np.searchsorted(systems[order], systems[order])
    return (ranks + 0.5) / np.bincount(systems)[systems]
