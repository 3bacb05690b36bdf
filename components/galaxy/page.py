"""The Galaxy page: toolbar, sky, status line and the side panel's frame."""

import json

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ...core import Collection
from ...core.galaxy.choices import RANGES
from ...core.galaxy.own_words import wordy_columns
from .. import ids as shared
from ..widgets import attributes, icon, icon_button, labelled
from . import ids

STORES = (
    ids.STARTED,
    ids.COMMAND,
    ids.REPLY,
    ids.CANCEL,
    ids.SCENE,
    ids.FRAME,
    ids.SHOWN,
    ids.CHOSEN,
    ids.BROWSED,
    ids.LIT,
)
TABS = {ids.OVERVIEW: "Galaxies", ids.ITEM: "Item", ids.BROWSER: "Pictures"}
THRESHOLDS = {
    "min_simi": (
        "Word match",
        "MinSimi",
        "Lower, and a star also takes pictures described by similar words.",
    ),
    "max_dist": ("Reach", "MaxDist", "Higher, and a star holds on to pictures that look less alike."),
    "min_conf": ("Word ties", "MinConf", "Lower, and more words gather under the words that they come with."),
}
EXPORTS = {
    "galaxy": "Positions and galaxies (CSV)",
    "keywords": "Keywords and their pictures (CSV)",
    "captions": "Captions (CSV)",
}
SHORTCUTS = {
    "/": "Search",
    "F": "Find a word",
    "L": "Lasso or pan; Shift and drag also lassoes",
    "+ − 0": "Zoom in, out, to fit",
    "← ↑ → ↓": "Pan; in a ring, the next ten pictures",
    "Ctrl Z": "Undo; with Shift, redo",
    "Esc": "Clear what is chosen",
}


def galaxy_page(collection: Collection, key: str) -> Component:
    tabs = [
        dbc.Tab(html.Div(id=tab, className="galaxy-tab"), label=label, tab_id=tab)
        for tab, label in TABS.items()
    ]
    status = [
        html.Span(id=shared.HINT, role="status"),
        html.Button("Clear", id=shared.CLEAR, className="link", hidden=True),
        html.Span([html.Span("✦ word"), html.Span("● picture"), html.Span("― belongs to")], className="key"),
    ]
    return html.Main(
        [
            _toolbar(collection),
            html.Div([_stage(), html.Div(status, className="status")], className="map-column"),
            html.Aside(dbc.Tabs(tabs, id=ids.TABS, active_tab=ids.OVERVIEW)),
            html.Datalist(id=ids.STAR_NAMES),
            dcc.Store(ids.KEY, data=key),
            *(dcc.Store(store) for store in STORES),
        ],
        className="map-page galaxy-page",
    )


def _toolbar(collection: Collection) -> Component:
    search = html.Form(
        [icon("search"), html.Button("Search", className="primary")], id=ids.QUERY, role="search"
    )
    refining = [
        html.Div(
            [icon("stars"), html.Div(id=shared.FOUND, className="popup", hidden=True)], className="find"
        ),
        icon_button("arrow-counterclockwise", "Undo", "Ctrl Z", id=shared.UNDO, disabled=True),
        icon_button("arrow-clockwise", "Redo", "Ctrl Shift Z", id=shared.REDO, disabled=True),
        html.Button(
            "Reset", id=shared.RESET, className="quiet", title="Drop every refinement. You can undo this."
        ),
        _options(collection),
    ]
    return html.Div([html.Div(search), html.Div(refining)], className="toolbar")


def _options(collection: Collection) -> Component:
    sources = {"null": "Captions or tags, else generated", "[]": "Generated for every picture"}
    sources |= {
        json.dumps([header], ensure_ascii=False): f"Column “{header}”" for header in wordy_columns(collection)
    }
    controls = [labelled("Words", dbc.Select(sources, "null", id=ids.WORDS_FROM))]
    for name, (label, term, advice) in THRESHOLDS.items():
        least, most = RANGES[name]
        slider = dbc.Input(id=name, type="range", min=least, max=most, step=0.01, class_name="range")
        row = html.Label([html.Span(label), slider, html.Output()], className="labelled", title=term)
        controls.append(
            html.Div([row, html.P(f"{advice} ({term})", className="note")], className="threshold")
        )
    summary = html.Summary([icon("sliders"), html.Span("Options")], className="button quiet", title="Options")
    return html.Details([summary, html.Div(controls, className="popup")], id=shared.OPTIONS)


def _stage() -> Component:
    def tool(name: str, label: str, shortcut: str, action: str) -> Component:
        return icon_button(name, label, shortcut, **attributes(data_tool=action))

    modes = [tool("arrows-move", "Pan", "L", "pan"), tool("lasso", "Lasso", "L", "lasso")]
    zooms = [
        tool("plus-lg", "Zoom in", "+", "in"),
        tool("dash-lg", "Zoom out", "−", "out"),
        tool("fullscreen", "Fit everything", "0", "fit"),
    ]
    sky = "Words and pictures, laid out by meaning. The side panel and Find a word reach them all."
    return html.Div(
        [
            html.Canvas(role="img", **attributes(aria_label=sky)),
            html.Div(id=ids.RING, hidden=True),
            html.Div([html.Div(modes), html.Div(zooms)], className="map-tools"),
            html.Div(id=shared.TOOLTIP, hidden=True),
            html.Div(id=ids.NOTICE, role="status"),
        ],
        id=shared.STAGE,
        className="unmade",
    )
