"""What the scripts in `assets/galaxy` are told. Pictures are named by row, and stars by their position."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...core.galaxy import Choices, Galaxy
from ...core.galaxy.captioning.description import Description
from ...core.galaxy.coembedding.forest import NONE
from ...core.galaxy.coembedding.layout import Placed
from ...core.galaxy.coembedding.packing import spacing
from ...core.workspace.galaxies import Revision
from ..colours import CATEGORIES, NEUTRAL
from ..links import Links
from ..packing import packed

MAX_IN_RINGS = 100  # of a star's pictures; the side panel has the rest
MAX_CAPTION = 140
PALETTE = (*CATEGORIES, "#5588aa", "#cc6699")


def colour_of(galaxy_number: int) -> str:
    return NEUTRAL if galaxy_number == NONE else PALETTE[galaxy_number % len(PALETTE)]


def scene(galaxy: Galaxy, links: Links) -> dict[str, Any]:
    """All that stays the same until the pictures, or the source of their words, change."""
    return {
        "ids": galaxy.collection.ids,
        "captions": [_gist(description) for description in galaxy.embeddings.descriptions],
        "generated": [
            row for row, each in enumerate(galaxy.embeddings.descriptions) if not (each.caption or each.tags)
        ],
        "thumbnails": links.thumbnail_source(),
        "thumbnailUrl": links.thumbnail_template(),
        "spacing": spacing(len(galaxy.collection)),
    }


def frame(galaxy: Galaxy, revision: Revision) -> dict[str, Any]:
    coembedding = galaxy.coembedding
    related = [coembedding.related(star) for star in range(len(galaxy.words))]
    return {
        "number": revision.number,
        "summary": revision.summary,
        "canUndo": revision.number > 0,
        "canRedo": revision.can_redo,
        "canReset": galaxy.choices != Choices(),
        "choices": {"columns": galaxy.choices.columns, **asdict(galaxy.choices.thresholds)},
        "example": example_query(galaxy),
        "names": galaxy.words,
        "hidden": galaxy.choices.hidden,
        "mentions": [len(rows) for rows in related],
        "rings": [packed(rows[:MAX_IN_RINGS]) for rows in related],
        "words": _placed(coembedding.words),
        "pictures": _placed(coembedding.pictures),
        "regions": [
            {"number": r.number, "name": r.name, "colour": colour_of(r.number)} for r in galaxy.clusters
        ],
    }


def example_query(galaxy: Galaxy) -> str:
    """One that finds something here: the busiest star, plus one of its companions, minus another."""
    constructors, words = galaxy.coembedding.pictures.constructors, galaxy.words
    if constructors.max() == NONE:
        return ""
    busiest = np.bincount(constructors[constructors != NONE]).argmax()
    shares = galaxy.coembedding.companions(int(busiest))
    companions = [star for star in np.argsort(-shares, kind="stable") if 0 < shares[star] < 0.7]
    if not companions:
        return words[busiest]
    also = galaxy.coembedding.companions(int(companions[0]))
    unwanted = [f" - {words[star]}" for star in companions if also[star]]
    return f"{words[busiest]} + {words[companions[0]]}{''.join(unwanted[:1])}"


def _placed(placed: Placed) -> dict[str, str]:
    return {name: packed(getattr(placed, name)) for name in ("points", "constructors", "galaxies")}


def _gist(description: Description) -> str:
    text = description.caption.partition("\n")[0] or ", ".join(description.tags)
    text = text or description.generated or ", ".join(description.labels)
    return text if len(text) <= MAX_CAPTION else text[:MAX_CAPTION] + "…"
