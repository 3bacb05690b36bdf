"""Items as they appear in the side panel. Pointing at one lights it on the map; a click chooses it."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from .links import Links
from .widgets import attributes


def item_button(links: Links, item: str, picture: Component | None = None) -> Component:
    """Its thumbnail, or another `picture` of it, else its name."""
    title = links.collection.title(item)
    if picture is None and (source := links.thumbnail(item)):
        picture = fitted(source, title)
    content, look = (title, "named") if picture is None else (picture, "thumb")
    return html.Button(content, title=title, className=look, **attributes(data_item=item))


def fitted(source: str, description: str) -> Component:
    """A whole picture in a box of another shape. Its own corner, enlarged, fills the rest (`panel.css`)."""
    backdrop = {"backgroundImage": f'url("{source}")'} if source.startswith("/") else None
    return html.Img(
        src=source, alt=description, style=backdrop, className="fitted", referrerPolicy="no-referrer"
    )


def item_strip(links: Links, items: Sequence[str]) -> Component:
    return strip([item_button(links, item) for item in items], links.collection.kind)


def strip(buttons: Sequence[Component], kind: str = "images") -> Component:
    return html.Div(list(buttons), className=f"strip {kind}")
