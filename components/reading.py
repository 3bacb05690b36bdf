"""“How it was read”: a few lines in the side panel, and all that `assets/source/reading.js` shows of it."""

import base64
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from dash import html
from dash.development.base_component import Component

from ..core import Collection
from ..core.explain.words import shown_value
from ..core.options import EDITION, Setting
from ..core.wording import counted, listed
from ._columns import column_summaries, has_unnamed_parts, names_control
from .widgets import attributes, bullets, icon_button

NOUNS = {"images": "picture", "table": "row", "vectors": "vector", "documents": "document"}
MAX_NOTES = 200
NOTES_ON_CARD = 2
SHOWN = 6  # items in a preview
# The page has a control where a note names a flag of the command line.
FLAG = re.compile(
    r"(?:(?<=\.) (?:To|If) [^.]*?|; if it is not)(?:, give| with) --[a-z-]+.*?(?=\.$|\. [A-Z])\.?"
)
LEGACY = Setting("legacy", "Keep the older reading that this map was made with", True, (), is_advised=True)
NAMES_HINT = "The file names have parts. Name them to get columns, such as treatment and plot."
LEGACY_NOTE = "This map is read as it was when it was made. Steermap now reads this source better."


def headline(collection: Collection) -> str:
    """The items, and what they are mapped by."""
    items, names = counted(len(collection), NOUNS[collection.kind]), collection.feature_names
    if collection.kind == "table":
        is_turned = collection.origin and collection.origin.options.transpose
        by = listed(names, 3) if not is_turned else counted(len(names), "row")
        return f"{counted(len(collection), 'column') if is_turned else items}, mapped by {by}."
    if collection.kind == "vectors":
        return f"{items} of {len(names):,} numbers, used as they are."
    if collection.kind == "images":
        return f"{items}, mapped by how they look."
    return f"{items}, mapped by their {'words' if collection.model == 'ngrams' else 'meaning'}."


def notes_of(collection: Collection) -> list[str]:
    notes = [
        FLAG.sub(lambda found: "." if found[0].startswith(";") else "", note)
        for note in collection.notes[:MAX_NOTES]
    ]
    more = [f"And {len(collection.notes) - MAX_NOTES:,} more."] if len(collection.notes) > MAX_NOTES else []
    return [*([LEGACY_NOTE] if _is_legacy(collection) else []), *notes, *more]


def reading_card(collection: Collection) -> Component:
    """For a map that has not been taught. What the source suggests comes first."""
    advised = {note for note in collection.notes if re.search("give --(transpose|logarithm|date)", note)}
    pairs = zip(collection.notes, notes_of(collection)[_is_legacy(collection) :], strict=False)
    notes = [shown for note, shown in sorted(pairs, key=lambda pair: pair[0] not in advised)]
    more = len(collection.notes) - NOTES_ON_CARD
    details = html.Button(
        f"{counted(more, 'more note')}, and choices…" if more > 0 else "See or change…",
        className="link",
        **attributes(data_reading=""),
    )
    close = icon_button("x-lg", "Dismiss how it was read", **attributes(data_dismiss_reading=""))
    parts = [
        html.H3("How it was read"),
        close,
        html.P(headline(collection)),
        bullets([*([NAMES_HINT] if has_unnamed_parts(collection) else []), *notes[:NOTES_ON_CARD]]),
        details,
    ]
    return html.Section(parts, id="reading-card")


def reading_details(
    collection: Collection, thumbnails: Sequence[bytes], *, may_change: bool
) -> dict[str, Any]:
    """`thumbnails` are JPEG files of the items that `previewed` names, where those are pictures."""
    settings = [*([LEGACY] if _is_legacy(collection) else []), *collection.settings] if may_change else []
    items, names = previewed(collection), collection.feature_names[:4] if collection.kind == "table" else []
    rows = [
        [
            collection.title(item),
            *(
                shown_value(collection, name, collection.values[collection.row_of[item], at])
                for at, name in enumerate(names)
            ),
        ]
        for item in items
    ]
    return {
        "headline": headline(collection),
        "notes": notes_of(collection),
        "settings": [vars(setting) for setting in settings],
        "columns": column_summaries(collection),
        "names": names_control(collection) if may_change else None,
        "table": {"name": _table_name(collection)} if may_change else None,
        "pictures": [
            [item, f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"]
            for item, jpeg in zip(items, thumbnails, strict=False)
        ],
        "rows": [] if thumbnails else [["Name", *names], *rows[:4]],
    }


def previewed(collection: Collection) -> list[str]:
    """Pictures from all over the collection; of others, the first."""
    return collection.ids[:: max(len(collection) // SHOWN, 1) if collection.kind == "images" else 1][:SHOWN]


def _table_name(collection: Collection) -> str | None:
    table = collection.origin and collection.origin.options.metadata
    return PurePath(table).name if isinstance(table, str) else None


def _is_legacy(collection: Collection) -> bool:
    origin = collection.origin
    return bool(origin and origin.stamps and not origin.options.follows(EDITION))
