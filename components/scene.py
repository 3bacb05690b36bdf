"""What the scripts in `assets/map` are told. Items are named by row, and numbers travel as packed arrays."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..core import Collection, Exploration
from ..core.snapshot import FEWEST_NEIGHBOURS
from .colours import Colouring, group_colours
from .figure import graph, map_figure
from .links import Links
from .map_page import has_sliders
from .packing import packed
from .toolbar import METHODS

MAX_EXCERPT = 280
MAX_SEARCHED_TEXT = 3_000_000  # characters of metadata, for all items together
MAX_VALUES = 8_000_000  # numbers sent for the sliders' marks


def scene(collection: Collection, links: Links) -> dict[str, Any]:
    """All that stays the same from step to step."""
    ids = collection.ids
    return {
        "key": links.key,
        "version": collection.fingerprint,
        "kind": collection.kind,
        "ids": ids,
        "titles": [collection.title(item) for item in ids] if collection.titles else None,
        "excerpts": [excerpt(collection, item, MAX_EXCERPT) for item in ids] if collection.texts else None,
        "keywords": _keywords(collection.metadata),
        "thumbnails": links.thumbnail_source() if collection.pictures else None,
        "isPictured": [item in collection.pictures for item in ids]
        if 0 < len(collection.pictures) < len(ids)
        else None,
        "pictureUrls": [collection.picture_urls.get(item) for item in ids]
        if collection.picture_urls
        else None,
        "features": collection.feature_names if has_sliders(collection) else None,
        "valuesUrl": links.values()
        if has_sliders(collection) and collection.values.size <= MAX_VALUES
        else None,
        "graph": graph(),
        "subjectUrl": links.subject_template(),
    }


def frame(exploration: Exploration, colouring: Colouring | None, links: Links) -> dict[str, Any]:
    """All that one step decides."""
    now, step, last_round = exploration.snapshot(), exploration.step, exploration.last_round
    collection, colours = now.collection, group_colours(now)

    def rows(items: Iterable[str]) -> list[int]:
        return [collection.row_of[item] for item in items if item in collection.row_of]

    return {
        "version": collection.fingerprint,
        "step": step.number,
        "summary": f"{step.summary} in {max(step.seconds, 0.01):.2g} s"
        if step.action == "teach" and not now.is_steered
        else step.summary,
        "action": step.action,
        "lesson": {"number": last_round.number, "action": last_round.action},
        "drawing": step.drawing,
        "isLatest": step.number == exploration.latest.number,
        "person": exploration.author,
        "canUndo": exploration.can_undo,
        "canRedo": exploration.can_redo,
        "steady": now.model.head is not None or now.is_steered,  # drops stay put, so the view should too
        "positions": packed(now.layout),
        "taught": rows(last_round.moves),
        "drops": [point for item, point in last_round.moves.items() if item in collection.row_of],
        # The weights learner compares the drags with all other items, of which its `sampled` are only a few.
        "sampled": rows(
            last_round.sampled if last_round.learner != "weights" or last_round.as_published else ()
        ),
        "againstAll": bool(last_round.sampled)
        and last_round.learner == "weights"
        and not last_round.as_published,
        "verdict": exploration.verdict,
        "drawnBy": now.state.drawn_by,
        "hasClusters": len(collection) >= FEWEST_NEIGHBOURS,
        "added": rows(now.added),
        "groups": [
            {"name": name, "colour": colour, "rows": rows(now.members[name])}
            for name, colour in colours.items()
        ],
        "colours": colouring
        and {
            "title": colouring.title,
            "palette": colouring.palette,
            "index": packed(colouring.index),
            "names": colouring.names,
            "ends": colouring.ends,
        },
        "weights": {"now": packed(now.weights), "before": packed(exploration.before.weights)}
        if has_sliders(collection)
        else None,
        "saliency": {method: links.thumbnail_source(method) for method in METHODS},
        "figure": map_figure(now.layout, colouring),
    }


def excerpt(collection: Collection, item: str, length: int) -> str:
    """The start of a document, after its title."""
    text, title = collection.texts[item], collection.title(item)
    body = " ".join(text.removeprefix(title)[: 2 * length].split()).lstrip(".: ")
    return body if len(body) <= length else body[:length].rpartition(" ")[0] + "…"


def _keywords(metadata: pd.DataFrame) -> list[str] | None:
    """Each item's text cells, for Find."""
    text = metadata.select_dtypes(exclude="number").fillna("").astype(str)
    if text.columns.empty:
        return None
    room = max(MAX_SEARCHED_TEXT // len(text), 20)
    return [" ".join(cell[:200] for cell in cells)[:room] for cells in text.to_numpy()]
