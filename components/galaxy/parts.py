"""The pieces of the side panel. Their `data-` attributes are read by `assets/galaxy/panel.js`."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from ...core.arrays import Rows
from ..links import Links
from ..widgets import attributes, command, icon

PAGE = 48  # pictures in a browser, and how many "Show more" adds


def thumbnails(links: Links, rows: Iterable[int]) -> Component:
    def button(row: int) -> Component:
        item = links.collection.ids[row]
        picture = html.Img(src=links.thumbnail(item), alt=item)
        return html.Button(picture, className="thumb", **attributes(data_row=int(row)))

    return html.Div([button(row) for row in rows], className="strip")


def browser(links: Links, rows: Rows, kind: str, value: object, shown: int, store: str) -> list[Component]:
    """A selection's pictures, and what can be done with it. `store` holds how many are `shown`."""
    selection = {"kind": kind, "value": value}
    actions = [
        html.Button(
            [icon("map"), "Open in Map"],
            title="Put these pictures on a map of their own, to be steered",
            disabled=len(rows) < 2,
            **command("open_in_map", **selection),
        ),
        html.Button(
            [icon("download"), "CSV"], title="Their names and captions", **command("export", **selection)
        ),
    ]
    more = html.Button(
        "Show more", className="more", **attributes(data_more=json.dumps([store, shown + PAGE]))
    )
    return [
        html.Div(actions, className="actions"),
        thumbnails(links, rows[:shown]),
        *[more][: len(rows) > shown],
    ]


def chips(buttons: Sequence[Component]) -> Component:
    return html.Div(list(buttons), className="chips")


def chip(*content: Component | str, **props: Any) -> Component:
    return html.Button(list(content), className="chip", **props)


def word_chips(words: Iterable[str]) -> Component:
    return chips([chip(word, **attributes(data_word=word)) for word in words])
