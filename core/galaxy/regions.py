"""The galaxies of a chart, each with a name that sums it up."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Rows
from .chart import Chart
from .clusters import theme_of
from .forest import NONE, roots_of
from .survey import Survey

WORDLESS = "No words"
LEADING_WORDS = 4
RULING_SHARE = 0.6  # of a galaxy's pictures: a root with as many gives it its own name
SECOND_SHARE = 0.35  # of the first root's pictures, which a second needs to be part of the name


@dataclass(frozen=True, eq=False)
class Region:
    number: int  # as in `Placed.galaxies`
    name: str
    words: list[str]  # those that hold the most pictures
    rows: Rows  # each word's pictures in turn, so that the first few show the galaxy's range


def regions(survey: Survey, chart: Chart) -> list[Region]:
    """The largest first, and last the pictures with no word."""
    found: list[Region] = []
    for number in np.unique(chart.pictures.galaxies[chart.pictures.galaxies != NONE]):
        (rows,) = np.nonzero(chart.pictures.galaxies == number)
        counts = np.bincount(chart.pictures.constructors[rows])
        stars = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        words = [chart.stars.names[star] for star in stars[:LEADING_WORDS]]
        vectors = survey.lexicon.vectors[chart.stars.keywords[stars]]
        trees = np.bincount(roots_of(chart.words.constructors)[chart.pictures.constructors[rows]])
        is_varied = trees.max() < RULING_SHARE * len(rows)
        theme = theme_of(vectors, counts[stars] ** 0.75, survey.themes) if is_varied else None
        is_taken = any(region.name.casefold() == theme for region in found)
        name = _leading_roots(chart, trees) if theme is None or is_taken else theme
        found.append(Region(int(number), name[:1].upper() + name[1:], words, _in_turn(chart, rows, counts)))
    (wordless,) = np.nonzero(chart.pictures.galaxies == NONE)
    return [*found, Region(NONE, WORDLESS, [], wordless)] if len(wordless) else found


def _leading_roots(chart: Chart, counts: Rows) -> str:
    """Such as "dog & water". `counts` are the pictures in the tree of each root."""
    leaders = [
        star for star in np.argsort(-counts, kind="stable")[:2] if counts[star] >= SECOND_SHARE * counts.max()
    ]
    return " & ".join(chart.stars.names[star] for star in leaders)


def _in_turn(chart: Chart, rows: Rows, counts: Rows) -> Rows:
    """Nearest to its star first, with each star's turns in proportion to its pictures."""
    stars = chart.pictures.constructors[rows]
    order = np.lexsort([np.hypot(*(chart.pictures.points[rows] - chart.words.points[stars]).T), stars])
    ranks = np.arange(len(rows)) - np.searchsorted(stars[order], stars[order])
    return rows[order][np.argsort((ranks + 0.5) / counts[stars[order]], kind="stable")]
