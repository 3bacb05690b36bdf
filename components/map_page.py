"""The Map page: toolbar, map, status line and the side panel's frame."""

import math

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ..core import Collection
from ..core.learners import learners_for
from . import ids
from .colours import colour_options
from .data_view import columns_dialog
from .figure import CONFIG, blank_figure
from .widgets import attributes, icon, icon_button, labelled

TABS = {"item": "Item", "features": "Features", "groups": "Groups", "history": "History"}
SLIDER_ORDERS = {"weight": "By weight", "change": "By change", "name": "By name", "column": "As in the table"}
STORES = (
    ids.COMMAND,
    ids.REPLY,
    ids.CANCEL,
    ids.SCENE,
    ids.SCENE_VERSION,
    ids.FRAME,
    ids.CHOSEN,
    ids.LASSOED,
    ids.PANEL_REQUEST,
    ids.DATA_REQUEST,
)


def map_page(
    collection: Collection, key: str, step: int, learner: str | None, credit: str | None
) -> Component:
    """`learner` is the one used last. Only a sample has a `credit`, and with it a "Show me" button."""
    data_view = html.Div(id=ids.DATA_VIEW, hidden=True)
    return html.Main(
        [
            _toolbar(collection, key, learner, is_sample=credit is not None),
            html.Div([_stage(credit), _status(), data_view], className="map-column"),
            _side_panel(collection),
            *(
                [columns_dialog(collection.columns)]
                if collection.columns and collection.kind == "table"
                else []
            ),
            dcc.Store(ids.PLACE, data={"key": key, "step": step}),
            *(dcc.Store(store) for store in STORES),
            dcc.Interval(ids.POLL, 250, disabled=True),
        ],
        className="map-page",
    )


def has_sliders(collection: Collection) -> bool:
    return collection.kind in ("table", "vectors")


def _toolbar(collection: Collection, key: str, learner: str | None, is_sample: bool) -> Component:
    learners = learners_for(collection.kind)
    chooser = dcc.Dropdown(
        [
            {
                "value": each.name,
                "label": html.Span([html.B(each.title), html.Small(each.advice)], title=each.term),
            }
            for each in learners
        ],
        learner or learners[0].name,
        id=ids.LEARNER,
        clearable=False,
        searchable=False,
        maxHeight=420,
    )
    colours, colour = colour_options(collection)
    show_me = html.Button(
        [icon("play-circle"), "Show me"], id=ids.SHOW_ME, title="Watch one round of teaching"
    )
    teaching = [
        html.Div([html.Span("Learn by"), chooser], className="labelled learner"),
        html.Button(
            "Update layout", id=ids.UPDATE, className="primary", title="Learn from the foreground (Enter)"
        ),
        icon_button("arrow-counterclockwise", "Undo", "Ctrl Z", id=ids.UNDO),
        icon_button("arrow-clockwise", "Redo", "Ctrl Shift Z", id=ids.REDO),
        html.Button(
            "Reset", id=ids.RESET, className="quiet", title="Back to the first map. You can undo this."
        ),
        *([show_me] if is_sample else []),
    ]
    looking = [
        html.Div([icon("search"), html.Div(id=ids.FOUND, className="popup", hidden=True)], className="find"),
        labelled(
            "Colour", dbc.Select(colours, colour, id=ids.COLOUR, persistence=key, persistence_type="session")
        ),
        html.Button(
            [icon("table"), html.Span("Data")],
            id=ids.DATA_TOGGLE,
            className="quiet",
            title="Show the items as a table",
        ),
        html.Button(
            [icon("plus-lg"), html.Span("Add")], id=ids.ADD, className="quiet", title="Add files to this map"
        ),
        *_options(collection),
    ]
    return html.Div([html.Div(teaching), html.Div(looking)], className="toolbar")


def _options(collection: Collection) -> list[Component]:
    has_pictures, is_images = (
        bool(collection.pictures or collection.picture_urls),
        collection.kind == "images",
    )
    shows = {"pictures": "Pictures"} if has_pictures else {}
    shows |= {"saliency": "Where the model looks"} if is_images else {}
    shows |= {"labels": "Dots with names", "dots": "Dots"}
    methods = {"backprop": "Fine detail (VisualBackProp)", "gradcam": "Whole regions (Grad-CAM)"}
    size = 76 if len(collection) <= 100 else 48 if len(collection) <= 400 else 44
    controls = [
        labelled("Show", dbc.Select(shows, next(iter(shows)), id=ids.SHOW)),
        labelled(
            "Size",
            dbc.Input(id=ids.SIZE, type="range", min=24, max=128, step=2, value=size, class_name="range"),
        ),
        html.Div(labelled("Attention", dbc.Select(methods, "backprop", id=ids.METHOD)), hidden=not is_images),
    ]
    summary = html.Summary([icon("sliders"), html.Span("Options")], className="button quiet", title="Options")
    return [html.Details([summary, html.Div(controls, className="popup")], id=ids.OPTIONS)]


def _stage(credit: str | None) -> Component:
    def tool(name: str, label: str, shortcut: str, action: str) -> Component:
        return icon_button(name, label, shortcut, **attributes(data_tool=action))

    tools = [
        html.Div(
            [tool("arrows-move", "Pan", "L", "pan"), tool("bounding-box-circles", "Lasso", "L", "lasso")]
        ),
        html.Div(
            [
                tool("plus-lg", "Zoom in", "+", "in"),
                tool("dash-lg", "Zoom out", "−", "out"),
                tool("fullscreen", "Fit everything", "0", "fit"),
            ]
        ),
    ]
    return html.Div(
        [
            *(html.Canvas(className=layer) for layer in ("ground", "back", "front")),
            dcc.Graph(id=ids.GRAPH, figure=blank_figure(), config=CONFIG, responsive=True),
            html.Div(tools, className="map-tools"),
            html.Div(credit, className="credit"),
            html.Div(id=ids.SIZE_LEGEND, hidden=True),
            html.Div(id=ids.TOOLTIP, hidden=True),
            html.Div(id=ids.NOTICE, role="status"),
        ],
        id=ids.STAGE,
    )


def _status() -> Component:
    legend = ["closer", html.Span(className="ramp"), "farther"]
    meaning = "Lines show how each distance changed, compared with the others in the foreground"
    build_on = "Bring the items of the last round back to the foreground, so that the next round refines it"
    return html.Div(
        [
            html.Span(id=ids.HINT, role="status"),
            html.Button("Clear", id=ids.CLEAR, className="link", hidden=True),
            html.Button("Build on this", id=ids.BUILD_ON, className="link", title=build_on, hidden=True),
            html.Span(legend, id=ids.LINE_LEGEND, title=meaning, hidden=True),
            html.Span(id=ids.MEASURES),
        ],
        className="status",
    )


def measures(stress: float, label: str, score: float) -> list[Component]:
    """The two figures at the end of the status line. The `score` is NaN unless the colours show classes."""
    stress_means = "How much had to be distorted to fit a flat map: 0 is nothing (Kruskal's stress-1)"
    score_means = f"How well the map separates {label}: 0 is mixed, 1 is ideal (twice the silhouette)"
    shown = [html.Span(["Stress ", html.B(f"{stress:.2f}")], title=stress_means)]
    return (
        shown
        if math.isnan(score)
        else [html.Span(["Score ", html.B(f"{score:.2f}")], title=score_means), *shown]
    )


def notice(*content: Component | str, tone: str = "", serial: str = "") -> Component:
    """A message over the map. A new `serial` makes it a new element, which fades in its own time."""
    return html.Div(list(content), className=f"notice {tone}", key=serial)


def _side_panel(collection: Collection) -> Component:
    first = "features" if has_sliders(collection) else "item"
    tabs = dbc.Tabs(
        [dbc.Tab(label=label, tab_id=tab) for tab, label in TABS.items()], id=ids.TABS, active_tab=first
    )
    search = dbc.Input(
        id=ids.SLIDER_SEARCH, type="search", placeholder="Find a feature", autoComplete="off", debounce=True
    )
    order = html.Label(
        [
            html.Span("Order", className="visually-hidden"),
            dbc.Select(SLIDER_ORDERS, "weight", id=ids.SLIDER_ORDER),
        ]
    )
    parameters = html.Div(
        [html.Div([search, order], className="slider-tools"), html.Div(id=ids.SLIDERS)],
        id=ids.PARAMETERS,
        hidden=True,
    )
    return html.Aside([tabs, html.Div([html.Div(id=ids.PANEL), parameters], className="panel-body")])
