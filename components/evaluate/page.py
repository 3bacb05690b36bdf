"""The form, and the states of the space beside it."""

from collections.abc import Sequence

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ...core import Collection
from ...core.evaluation.simulation import MAX_CLASSES
from ...core.learners import learners_for
from ...core.workspace import Job
from ..widgets import empty, poll, progress
from . import ids

MOVES = (2, 3, 5, 10, 20)
USUAL_MOVES = (3, 5, 10)
REMEDIES = {
    "images": "Put the pictures in one folder a class, or a spreadsheet of labels beside them.",
    "vectors": "Open the vectors with a table of labels: --metadata FILE.",
}


def evaluate_page(collection: Collection, key: str, backbones: Sequence[str]) -> Component:
    """`backbones` are the others that this collection could be read with."""
    sizes = {name: cells.value_counts() for name, cells in collection.metadata.items()}
    room = {str(name): int(each.iloc[1]) - 2 for name, each in sizes.items() if 2 <= len(each) <= MAX_CLASSES}
    labels = sorted(
        (name for name in room if room[name] >= MOVES[0]), key=lambda name: name in collection.feature_names
    )
    if not labels:
        remedy = REMEDIES.get(collection.kind, "Add such a column to the file, and open it again.")
        need = "Evaluating needs a column that sorts the items into a few known classes of four or more."
        back = html.A("Back to the map", href=f"../{key}", className="button")
        return html.Main(
            empty("clipboard-data", "No labels to test against", f"{need} {remedy}", back),
            className="centred",
        )
    offered = [count for count in MOVES if count <= max(room[label] for label in labels)]
    moves = [count for count in USUAL_MOVES if count <= room[labels[0]]] or [MOVES[0]]
    stores = dcc.Store(ids.KEY, data=key), dcc.Store(ids.JOBS, storage_type="session")
    form = _form(collection, labels, offered, moves, backbones)
    return html.Main(
        [form, html.Div(id=ids.RESULTS), *stores, *poll(ids.POLL, 600, disabled=True)],
        className="evaluate-page",
    )


def invitation() -> Component:
    text = (
        "A simulated person drags a few items of each class into piles. Steermap learns from that, and "
        "the new map is scored against the labels. Your own map is not touched."
    )
    return empty("graph-up", "Which learner suits this collection?", text)


def unfinished(job: Job) -> Component:
    if job.status == "running":
        return empty(
            "graph-up", "Running the simulation", "You can leave this page and come back.", progress(job)
        )
    title = "Cancelled" if job.status == "cancelled" else "The simulation could not be run"
    return empty("exclamation-triangle", title, job.message)


def _form(
    collection: Collection, labels: list[str], offered: list[int], moves: list[int], backbones: Sequence[str]
) -> Component:
    learners = sorted(learners_for(collection.kind), key=lambda learner: learner.name != "auto")
    titles = {learner.name: learner.title for learner in learners}
    usual = [name for name in titles if name not in ("triplet", "combined")]
    first = dbc.Select(
        [{"value": "", "label": "Nothing"}, *({"value": name, "label": name} for name in labels)],
        "",
        id=ids.FIRST_LABEL,
        placeholder="Nothing",
    )
    others = dbc.Checklist(list(backbones), [], id=ids.BACKBONES)
    fields = [
        _field("Organise by", dbc.Select(labels, labels[0], id=ids.LABEL)),
        _field("First organise by (optional)", first, hidden=len(labels) < 2),
        _group("Learners", dbc.Checklist(titles, usual, id=ids.LEARNERS)),
        html.Div(
            dbc.Checkbox(id=ids.AS_PUBLISHED, label="The papers' learners as published", value=False),
            title="Without what Steermap adds, such as learning from the items that were left alone",
        ),
        _group("Drags per class", dbc.Checklist(offered, moves, id=ids.MOVES, inline=True)),
        _field("Repeats", dbc.Select(["3", "5", "10", "20"], "3", id=ids.REPEATS)),
        _group("Compare with other networks", others, hidden=not backbones),
    ]
    buttons = [
        html.Button("Run", id=ids.RUN, className="primary"),
        html.Button("Cancel", id=ids.CANCEL, hidden=True),
    ]
    return html.Div([*fields, html.Div(buttons, className="actions")], className="evaluate-form")


def _field(label: str, control: Component, hidden: bool = False) -> Component:
    return html.Label([html.Span(label), control], hidden=hidden)


def _group(label: str, control: Component, hidden: bool = False) -> Component:
    return html.Fieldset([html.Legend(label), control], hidden=hidden)
