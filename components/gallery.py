"""The Gallery page's frame, and what `assets/review` is told to fill it with."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from ..core.explain.words import shown_value
from ..core.review._teamwork import tally
from ..core.review.agreement import label_columns
from ..core.review.filters import (
    COLUMN,
    CONFIDENCE,
    GROUP,
    MAX_VALUES,
    QUESTION,
    categories,
    in_order,
    other_questions,
)
from ..core.snapshot import Snapshot
from . import ids
from .colours import all_colours
from .links import Links
from .results.wording import ENOUGH_CHECKS
from .scene import excerpt
from .stage import filter_menu, shown_count

SHORTCUTS = {
    "1 … 9, 0": "Put the chosen items in that group",
    "Enter": "Accept what this screen shows, and go on",
    "N": "Go on without accepting",
    "← ↑ → ↓": "Choose another item; with Shift, one more",
    "Ctrl A": "Choose the whole screen",
    "Space": "Look closer",
    "Backspace": "Take the label back",
    "Ctrl Z": "Undo",
}
MAX_CELLS = 7  # of a table's row, on its tile
MAX_TEXT = 1500


def gallery_page(
    snapshot: Snapshot, key: str, author: str | None, is_guest: bool = False, is_unnamed: bool = False
) -> Component:
    """Without an `author`, the visitor may only look. A guest has their link's name, and cannot change it."""
    collection = snapshot.collection
    settings = {
        "key": key,
        "author": author,
        "isGuest": is_guest,
        "isUnnamed": is_unnamed,
        "hasPictures": bool(collection.pictures or collection.picture_urls),
        "columns": label_columns(collection.metadata),
        "enoughChecks": ENOUGH_CHECKS,
    }
    toolbar = [
        html.Div(id="gallery-views"),
        html.Div([html.Div(id="gallery-team"), shown_count(), filter_menu(), html.Div(id="gallery-tools")]),
    ]
    parts = [
        html.Div(toolbar, className="toolbar"),
        html.Div(id="gallery"),
        dcc.Store(ids.GALLERY, data=settings),
    ]
    return html.Main(parts, className="gallery-page")


def group_list(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Return the groups in the order of their number keys, each with the number of its guesses."""
    labels, ids = snapshot.labels, {group.name: group.id for group in snapshot.state.records.groups}
    waiting = labels["group"][labels["source"] == "guessed"].value_counts()
    colours = all_colours(snapshot)
    return [
        {
            "id": ids.get(name),
            "name": name,
            "key": key,
            "colour": colours[name],
            "guessed": int(waiting.get(name, 0)),
        }
        for name, key in snapshot.keys.items()
    ]


def team_list(snapshot: Snapshot, person: str, present: Sequence[str]) -> list[dict[str, Any]]:
    """Return how many items each person has labelled, and who else is `present` in the gallery just now."""
    counts = dict.fromkeys([person, *present], 0) | tally(snapshot)
    return [
        {"name": name, "count": count, "isYou": name == person, "isHere": name in present}
        for name, count in counts.items()
    ]


def tiles(snapshot: Snapshot, links: Links, items: Sequence[str], *, is_blind: bool) -> list[dict[str, Any]]:
    """A blind tile, for the check, holds nothing that hints at the item's group: not even a file's folder."""
    collection, labels = snapshot.collection, snapshot.labels.loc[list(items)]
    leading = np.argsort(-snapshot.weights, kind="stable")[: 4 * MAX_CELLS if is_blind else MAX_CELLS]
    found = []
    for item, label in zip(
        items, labels.astype(object).where(labels.notna(), None).to_dict("records"), strict=True
    ):
        tile: dict[str, Any] = {
            "id": item,
            "title": "" if is_blind and collection.kind == "images" else collection.title(item),
        }
        tile |= {"picture": links.picture(item), "original": links.picture(item, whole=True)}
        if collection.texts:
            tile["text"] = excerpt(collection, item, MAX_TEXT)
        elif collection.kind == "table":
            names, values = collection.feature_names, collection.values[collection.row_of[item]]
            tile["cells"] = [[names[at], shown_value(collection, names[at], values[at])] for at in leading]
        found.append(
            tile
            | ({} if is_blind else {name: label[name] for name in ("group", "source", "confidence", "by")})
        )
    return found


def filter_fields(snapshot: Snapshot) -> list[dict[str, str]]:
    """What can be filtered by."""
    own = {GROUP: "Group", CONFIDENCE: "Confidence, in %"} if snapshot.state.groups else {}
    names = [*(name + QUESTION for name in other_questions(snapshot)), *snapshot.collection.metadata.columns]
    columns = {COLUMN + str(name): str(name) for name in names}
    return [{"field": field, "title": title} for field, title in (own | columns).items()]


def filter_choices(cells: pd.Series, field: str) -> dict[str, Any]:
    """The values to choose among, with their counts; else a number's range; else neither, for a text."""
    is_numeric = pd.api.types.is_numeric_dtype(cells) and cells.dtype != bool
    if field != CONFIDENCE and cells.nunique() <= (12 if is_numeric else MAX_VALUES):
        counts = categories(cells).value_counts()
        return {"values": [[value, int(counts[value])] for value in in_order(cells)]}
    return {"range": [f"{cells.min():.6g}", f"{cells.max():.6g}"]} if is_numeric else {}
