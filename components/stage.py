"""The controls that the Map and the Galaxy share. `assets/stage` makes them work."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from . import ids
from .widgets import attributes, button, icon, icon_button


def stage(description: str, *layers: Component | None, **props: Any) -> Component:
    """What is drawn on, with the tools over it. `description` is read out when the keyboard arrives."""
    return html.Div(
        [*layers, _tools(), html.Div(id=ids.TOOLTIP, hidden=True)],
        id=ids.STAGE,
        role="application",
        tabIndex=0,
        **attributes(aria_label=description),
        **props,
    )


def history_buttons(reset_means: str) -> list[Component]:
    return [
        icon_button("arrow-counterclockwise", "Undo", "Ctrl Z", id=ids.UNDO, disabled=True),
        icon_button("arrow-clockwise", "Redo", "Ctrl Shift Z", id=ids.REDO, disabled=True),
        button("Reset", f"{reset_means} You can undo this.", id=ids.RESET, className="quiet"),
    ]


def find_box(icon_name: str) -> Component:
    """`assets/stage/findbox.js` puts the text box in."""
    return html.Div(
        [icon(icon_name), html.Div(id=ids.FOUND, className="popup", hidden=True)], className="find"
    )


def options_menu(*controls: Component) -> Component:
    summary = html.Summary([icon("sliders"), html.Span("Options")], className="button quiet", title="Options")
    return html.Details([summary, html.Div(list(controls), className="popup")], id=ids.OPTIONS)


def filter_menu() -> Component:
    """`assets/review/filter.js` fills it, and the `shown_count`."""
    summary = html.Summary([icon("funnel"), html.Span("Filter")], className="button quiet", title="Filter")
    return html.Details([summary, html.Div(id="filter-popup", className="popup")], id="filter")


def shown_count() -> Component:
    return html.Span(id="shown", role="status")


def status_line(*extras: Component) -> Component:
    """The hint, its Clear button, and then the page's own `extras`."""
    clear = html.Button("Clear", id=ids.CLEAR, className="link", hidden=True)
    return html.Div([html.Span(id=ids.HINT, role="status"), clear, *extras], className="status")


def side_panel(tabs: Mapping[str, str], first: str, *content: Component) -> Component:
    """`tabs` are titles by name. The open one's name is in the store `TAB`, and in the panel's `data-tab`."""

    def tab(name: str, title: str) -> Component:
        state = attributes(
            aria_selected=str(name == first).lower(), aria_controls=ids.TAB_PANEL, data_tab=name
        )
        return html.Button(title, id=f"tab-{name}", role="tab", tabIndex=0 if name == first else -1, **state)

    panel = html.Div(
        list(content),
        id=ids.TAB_PANEL,
        role="tabpanel",
        tabIndex=0,
        **attributes(data_tab=first, aria_labelledby=f"tab-{first}"),
    )
    heading = html.H2("Side panel", className="visually-hidden")
    tab_list = html.Div([tab(*each) for each in tabs.items()], role="tablist")
    return html.Aside([heading, tab_list, panel, dcc.Store(ids.TAB, data=first)])


def _tools() -> Component:
    def tool(name: str, label: str, shortcut: str, action: str) -> Component:
        return icon_button(name, label, shortcut, **attributes(data_tool=action))

    modes = [tool("arrows-move", "Pan", "L", "pan"), tool("lasso", "Lasso", "L", "lasso")]
    zooms = [
        tool("plus-lg", "Zoom in", "+", "in"),
        tool("dash-lg", "Zoom out", "−", "out"),
        tool("fullscreen", "Fit everything", "0", "fit"),
    ]
    return html.Div([html.Div(modes), html.Div(zooms)], className="map-tools")
