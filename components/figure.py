"""The Plotly scatter under the pointer. It has the axes, the lasso and the legend.

Plotly cannot drag a point, so the items that one sees are painted on canvases beneath it (`assets/map`).
"""

from html import escape
from typing import Any

import numpy as np
from dash import dcc
from dash.development.base_component import Component

from ..core.arrays import Points
from . import ids
from .colours import RAMP, Colouring

Figure = dict[str, Any]  # plain, because validating a `go.Figure` takes longer than learning does

CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "scrollZoom": False,
    "doubleClick": False,
    "showTips": False,
}
MAX_POINTS = 100  # per trace; more would slow its redrawing and add nothing that can be seen
MAX_LEGEND_CHARACTERS = 28


def graph() -> Component:
    """`assets/map/plot.js` puts it in the page, and gives it its figures."""
    return dcc.Graph(id=ids.GRAPH, config=CONFIG, responsive=True)


def _blank_figure() -> Figure:
    axis = {"visible": False, "range": [-1.2, 1.2]}
    legend = {
        "x": 0.99,
        "xanchor": "right",
        "y": 0.98,
        "yanchor": "top",
        "itemsizing": "constant",
        "maxheight": 0.6,
    }
    layout = {
        "xaxis": axis,
        "yaxis": {**axis, "scaleanchor": "x"},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0, "autoexpand": False},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12},
        "dragmode": "pan",
        "hovermode": False,
        "legend": legend,
    }
    return {"data": [], "layout": layout}


def map_figure(layout: Points, colouring: Colouring | None) -> Figure:
    figure = _blank_figure()
    if colouring is None:
        figure["data"] = [_trace(layout, showlegend=False)]
    elif colouring.extent:
        figure["data"] = [_trace(layout, showlegend=False, marker=_colour_bar(colouring, colouring.extent))]
    else:
        figure["data"] = [
            _trace(layout[colouring.index == index], name=_text(name), meta=index, marker={"color": colour})
            for index, (name, colour) in enumerate(zip(colouring.names, colouring.palette, strict=True))
            if (colouring.index == index).any()
        ]
        figure["layout"]["showlegend"] = True
        figure["layout"]["legend"] |= {
            "title": {"text": _text(colouring.title), "font": {"size": 12}},
            "uirevision": colouring.title,
        }
    return figure


def _trace(points: Points, **props: object) -> dict[str, object]:
    x, y = np.round(points[:MAX_POINTS], 4).T.tolist()
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "hoverinfo": "none", **props}


def _colour_bar(colouring: Colouring, extent: tuple[float, float]) -> dict[str, object]:
    scale = [[index / (len(RAMP) - 1), colour] for index, colour in enumerate(RAMP)]
    place = {"x": 0.98, "xanchor": "right", "y": 0.98, "yanchor": "top", "len": 0.24, "thickness": 8}
    bar = {
        **place,
        "orientation": "h",
        "outlinewidth": 0,
        "nticks": 4,
        "title": {"text": _text(colouring.title), "side": "top"},
    }
    if colouring.is_dates:
        bar |= {"tickvals": list(extent), "ticktext": colouring.ends}
    return {"color": list(extent), "colorscale": scale, "showscale": True, "colorbar": bar}


def _text(text: str) -> str:
    """Plotly reads labels as markup."""
    shortened = text if len(text) <= MAX_LEGEND_CHARACTERS else text[: MAX_LEGEND_CHARACTERS - 1] + "…"
    return escape(shortened, quote=False)
