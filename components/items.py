"""Items as they appear in the side panel. Pointing at one lights it on the map; a click chooses it."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from .links import Links
from .widgets import attributes


def item_button(links: Links, item: str, source: str | None = None) -> Component:
    """Its thumbnail (or the picture at `source`), else its name."""
    title, source = links.collection.title(item), source or links.thumbnail(item)
    content = html.Img(src=source, alt=title, referrerPolicy="no-referrer") if source else title
    return html.Button(
        content, title=title, className="thumb" if source else "named", **attributes(data_item=item)
    )


def item_strip(links: Links, items: Sequence[str]) -> Component:
    return strip([item_button(links, item) for item in items], links.collection.kind)


def strip(buttons: Sequence[Component], kind: str = "images") -> Component:
    return html.Div(list(buttons), className=f"strip {kind}")
