"""Simulated runs as curves and a table."""

from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from dash import dcc, html
from dash.development.base_component import Component
from plotly.colors import hex_to_rgb

from ...core.evaluation.summary import summary
from ...core.learners import LEARNERS
from ..colours import CATEGORIES
from ..figure import CONFIG
from ..widgets import bullets, icon

DASHES = ("solid", "dash", "dot", "dashdot")
COLOURS = [CATEGORIES[index] for index in (0, 5, 6, 3, 7, 1)]  # these hold up as thin lines in both themes
GRID = "rgba(128, 128, 128, 0.18)"
SCORE = "0 is mixed, 1 is clearly apart, and at 2 each class has shrunk to a point."
ACCURACY = "How often the nearest dragged item on the map has the right class."
BASELINES = {
    "accuracy_untaught": ("Untaught, with the same examples", "dash"),
    "accuracy_by_chance": ("Chance", "dot"),
}
GREY = "#8a939e"
CHARTS = {
    "score_unmoved": ("Score of the items left alone", SCORE),
    "accuracy_unmoved": ("Accuracy of the items left alone", ACCURACY),
    "score_moved": ("Score of the dragged items", "Whether the map did what it was told."),
    "accuracy_moved": ("Accuracy of the dragged items", "Each against the other dragged items."),
    "first_score_unmoved": ("Score of the earlier order", "What is left of what was taught first."),
    "first_accuracy_unmoved": ("Accuracy of the earlier order", "Against the items that were dragged first."),
}


def results(runs: pd.DataFrame, download: str) -> list[Component]:
    table = summary(runs)
    most, repeats = runs["moves_per_class"].max(), runs["repeat"].nunique()
    title = html.H2(f"Organising by {runs['label'].iloc[0]}")
    how = " The papers' learners ran as published." if runs["as_published"].any() else ""
    method = html.P(
        f"Lines are means of {repeats} repeats; bands are one standard deviation.{how}", className="note"
    )
    link = html.A([icon("download"), "All runs (CSV)"], href=download, className="button")
    charts = [
        html.Section([html.H3(name), html.P(meaning, className="note"), _graph(_curves(table, measure))])
        for measure, (name, meaning) in CHARTS.items()
        if measure in runs
    ]
    return [
        html.Div([html.Div([title, method]), link], className="evaluate-heading"),
        _standings(table, most),
        bullets([note for note in runs["note"].unique() if note], "note"),
        html.Div(charts, className="charts"),
    ]


def _contenders(table: pd.DataFrame) -> list[tuple[str, dict[str, str], pd.DataFrame]]:
    """Each curve's name, line style and rows."""
    backbones, contenders = list(table.index.unique("backbone")), []
    for (backbone, learner), rows in table.groupby(["backbone", "learner"], sort=False):
        name = LEARNERS[learner].title + (f" · {backbone}" if len(backbones) > 1 else "")
        line = {
            "color": COLOURS[list(LEARNERS).index(learner) % len(COLOURS)],
            "dash": DASHES[backbones.index(backbone) % len(DASHES)],
        }
        contenders.append((name, line, rows.droplevel(["backbone", "learner"])))
    return contenders


def _baselines(table: pd.DataFrame) -> list[tuple[str, str, pd.Series]]:
    """Each one's name, dashes and accuracy by the number of drags, for the map's own backbone."""
    own = table.loc[table.index[0][0]].drop(index=0, level="moves_per_class")
    return [
        (name, dash, own[measure, "mean"].groupby("moves_per_class").mean())
        for measure, (name, dash) in BASELINES.items()
    ]


def _standings(table: pd.DataFrame, moves: int) -> Component:
    """Doubles as the charts' legend."""

    def cell(row: pd.Series, measure: str, style: str) -> Component:
        mean, spread = row[measure]
        return html.Td("–" if pd.isna(mean) else [f"{mean:{style}}", html.Small(f" ± {spread:{style}}")])

    rows = []
    for name, line, curve in sorted(
        _contenders(table), key=lambda each: -each[2]["accuracy_unmoved", "mean"].fillna(0)[moves]
    ):
        last = curve.loc[moves]
        key = html.I(className=f"line-key {line['dash']}", style={"borderColor": line["color"]})
        figures = [
            cell(last, "score_unmoved", ".2f"),
            cell(last, "accuracy_unmoved", ".0%"),
            cell(last, "seconds", ".1f"),
        ]
        rows.append(html.Tr([html.Th([key, name]), *figures]))
    for name, dash, curve in _baselines(table):
        key = html.I(className=f"line-key {dash}", style={"borderColor": GREY})
        rows.append(html.Tr([html.Th([key, name]), html.Td(), html.Td(f"{curve[moves]:.0%}"), html.Td()]))
    headers = (f"Items left alone, after {moves} drags per class", "Score", "Accuracy", "Seconds")
    return html.Table(
        [html.Thead(html.Tr([html.Th(text) for text in headers])), html.Tbody(rows)], className="standings"
    )


def _curves(table: pd.DataFrame, measure: str) -> go.Figure:
    figure, style = go.Figure(), ".0%" if "accuracy" in measure else ".2f"
    for name, line, rows in _contenders(table):
        known = rows[measure].dropna(subset="mean").fillna(0)
        if measure == "accuracy_unmoved":  # more examples raise it even untaught, so the baseline is a line
            known = known.drop(index=0)
        x, mean, spread = list(known.index), known["mean"], known["std"]
        shade = "rgba({}, {}, {}, 0.13)".format(*hex_to_rgb(line["color"]))
        band = [*(mean + spread).clip(upper=1 if "accuracy" in measure else None), *(mean - spread)[::-1]]
        figure.add_scatter(
            x=x + x[::-1], y=band, fill="toself", fillcolor=shade, mode="none", hoverinfo="skip"
        )
        tip = f"{escape(name)}: %{{y:{style}}}<extra></extra>"
        figure.add_scatter(x=x, y=list(mean), mode="lines+markers", line=line, hovertemplate=tip)
    for name, dash, curve in _baselines(table) if measure == "accuracy_unmoved" else []:
        line, tip = {"color": GREY, "dash": dash}, f"{name}: %{{y:.0%}}<extra></extra>"
        figure.add_scatter(
            x=list(curve.index), y=list(curve), mode="lines+markers", line=line, hovertemplate=tip
        )
    axis: dict[str, Any] = {"gridcolor": GRID, "zerolinecolor": GRID, "fixedrange": True}
    return figure.update_layout(
        template="none",
        showlegend=False,
        margin={"l": 44, "r": 10, "t": 6, "b": 40},
        paper_bgcolor="rgba(0,0,0,0)",
        plot_bgcolor="rgba(0,0,0,0)",
        font={"family": "Inter, system-ui, sans-serif", "size": 11},
        xaxis=axis | {"title": "Drags per class", "tickvals": list(table.index.unique("moves_per_class"))},
        yaxis=axis | {"tickformat": style},
    )


def _graph(figure: go.Figure) -> Component:
    return dcc.Graph(figure=figure, config=CONFIG, responsive=True, style={"height": 250})
