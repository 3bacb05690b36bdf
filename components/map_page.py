"""The Map page: toolbar, map, status line and the side panel's frame."""

import math

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ..core import Collection
from ..core.snapshot import Snapshot
from ..core.workspace import Job
from . import ids
from .reading import reading_card
from .stage import shown_count, side_panel, stage, status_line
from .toolbar import toolbar
from .widgets import poll, progress, unlabelled

TABS = {"item": "Item", "features": "Features", "groups": "Groups", "history": "History"}
SLIDER_ORDERS = {"weight": "By weight", "change": "By change", "name": "By name", "column": "As in the table"}
STORES = (
    ids.COMMAND,
    ids.REPLY,
    ids.SCENE,
    ids.SCENE_VERSION,
    ids.FRAME,
    ids.CHOSEN,
    ids.LASSOED,
    ids.PANEL_REQUEST,
    ids.DATA_REQUEST,
    ids.CONFIGURED,
)


def map_page(
    snapshot: Snapshot, key: str, step: int, learner: str | None, credit: str | None, is_partial: bool
) -> Component:
    """`learner` is the one used last. Only a sample has a `credit`, and with it a "Show me" button.

    `is_partial`: the map shows a sample so far, and the rest is still being read.
    """
    collection = snapshot.collection
    return html.Main(
        [
            toolbar(snapshot, key, learner, is_sample=credit is not None),
            html.Div(
                [
                    _stage(credit, _still_reading(key) if is_partial else None),
                    _status(),
                    html.Div(id=ids.DATA_VIEW, hidden=True),
                ],
                className="map-column",
            ),
            _side_panel(collection, is_new=step == 0 and credit is None),
            dcc.Store(ids.PLACE, data={"key": key, "step": step}),
            *(dcc.Store(store) for store in STORES),
        ],
        className="map-page",
    )


def has_sliders(collection: Collection) -> bool:
    return collection.kind in ("table", "vectors")


def _stage(credit: str | None, reading: Component | None) -> Component:
    return stage(
        "The map. N and P choose an item, the arrow keys move it, and Enter updates the layout.",
        *(html.Canvas(className=layer) for layer in ("ground", "back", "front")),
        html.Div(id=ids.PLOT),
        html.Div(credit, className="credit"),
        reading,
        html.Div(id=ids.SIZE_LEGEND, hidden=True),
        html.Div(id=ids.NOTICE, role="status"),
    )


def _still_reading(key: str) -> Component:
    wiring = dcc.Store(ids.READING_KEY, data=key), dcc.Store(ids.READ), *poll(ids.READING_POLL, 1000)
    return html.Div([html.Div(reading_progress(None), id=ids.READING_PROGRESS), *wiring], className="reading")


def reading_progress(job: Job | None) -> list[Component]:
    """There is no `job` to show where someone else began the reading."""
    note = html.P("You can start now. The rest will join the map.", className="note")
    return [progress(job) if job else html.B("Some pictures are still being read"), note]


def reading_stopped() -> Component:
    return html.P(["The reading stopped before the end. ", html.A("Carry on", href="")], className="note")


def _status() -> Component:
    legend: list[Component | str] = ["closer", html.Span(className="ramp"), "farther"]
    meaning = "Lines show how each distance changed, compared with the others in the foreground"
    return status_line(
        html.Button(
            id="show-more", className="link", title="The same items, by another question", hidden=True
        ),
        html.Button(id=ids.OFFER, className="link", hidden=True),
        html.Span(legend, id=ids.LINE_LEGEND, title=meaning, hidden=True),
        shown_count(),
        html.Span(id=ids.MEASURES),
    )


def measures(stress: float | None, label: str, score: float) -> list[Component]:
    """The figures at the end of the status line. The `score` is NaN unless the colours show classes."""
    stress_means = "How much the distances had to be bent to fit a flat map: 0 is not at all"
    score_means = (
        f"How well the items that you have not placed are parted by {label}: 0 is mixed, 1 is clearly apart, "
        "2 is a point each"
    )
    figures = ("Score ", score, score_means), ("Stress ", stress, stress_means)
    return [
        html.Span([name, html.B(f"{value:.2f}")], title=meaning)
        for name, value, meaning in figures
        if value is not None and not math.isnan(value)
    ]


def _side_panel(collection: Collection, is_new: bool) -> Component:
    first = "features" if has_sliders(collection) else "item"
    card = [reading_card(collection)] if is_new else []
    return side_panel(TABS, first, *card, html.Div(id=ids.PANEL), _parameters())


def _parameters() -> Component:
    """The frame of the parameter view. `assets/map/sliders.js` fills it."""
    search = dbc.Input(id=ids.SLIDER_SEARCH, type="search", placeholder="Find a feature", autoComplete="off")
    order = unlabelled("Order", dbc.Select(SLIDER_ORDERS, "weight", id=ids.SLIDER_ORDER))
    key: list[Component | str] = [
        html.Span("Slider: how much it counts", className="meaning"),
        "Values:",
        html.Span("this item", className="noticed"),
        html.Span("dragged", className="now"),
    ]
    parts = [html.Div([search, order], className="slider-tools"), html.Div(key, className="slider-key")]
    return html.Div([*parts, html.Div(id=ids.SLIDERS)], id=ids.PARAMETERS, hidden=True)
