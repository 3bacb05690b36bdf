"""The Galaxy page: toolbar, sky, status line and the side panel's frame."""

import json

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ...core import Collection
from ...core.galaxy.captioning.own_words import wordy_columns
from ...core.galaxy.choices import RANGES
from ..stage import find_box, history_buttons, options_menu, side_panel, stage, status_line
from ..widgets import icon, labelled
from . import ids

STORES = (
    ids.STARTED,
    ids.COMMAND,
    ids.REPLY,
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
    tabs = [html.Div(id=tab, className="galaxy-tab") for tab in TABS]
    legend = html.Span([html.Span(text) for text in ("✦ word", "● picture", "― belongs to")], className="key")
    return html.Main(
        [
            _toolbar(collection),
            html.Div([_stage(), status_line(legend)], className="map-column"),
            side_panel(TABS, ids.OVERVIEW, *tabs),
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
    refining = [find_box("stars"), *history_buttons("Drop every refinement."), _options(collection)]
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
    return options_menu(*controls)


def _stage() -> Component:
    return stage(
        "Words and pictures, laid out by meaning. The side panel and Find a word reach them all.",
        html.Canvas(className="sky"),
        html.Div(id=ids.RING, hidden=True),
        html.Div(id=ids.NOTICE, role="status"),
        className="unmade",
    )
