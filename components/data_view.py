"""The items as a table under the map."""

import json

import dash_ag_grid as dag
import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from ..core.arrays import Mask
from ..core.review.filters import QUESTION, labels_in, other_questions
from ..core.snapshot import Snapshot
from ..core.wording import counted
from . import ids
from .widgets import attributes, icon

MAX_CELLS = 400_000


def data_view(snapshot: Snapshot, passes: Mask | None = None) -> list[Component]:
    """Of the items that `passes` marks; by default, all."""
    passes = np.ones(len(snapshot.collection), bool) if passes is None else passes
    collection = snapshot.collection
    names = pd.Series(
        [collection.title(item) for item in collection.ids], collection.metadata.index, name="Name"
    )
    groups = (
        [snapshot.labels["group"].rename("Group"), snapshot.labels["source"].rename("Source")]
        if snapshot.state.groups
        else []
    )
    for name, other in other_questions(snapshot).items():
        theirs = labels_in(other, snapshot)
        groups += [theirs["group"].rename(name + QUESTION), theirs["source"].rename(f"{name}: source")]
    table = pd.concat([names, *groups, collection.metadata], axis="columns")
    table = table.loc[
        :, [index == 0 or not table.iloc[:, index].equals(names) for index in range(table.shape[1])]
    ]
    rows = np.flatnonzero(passes).tolist()
    shown = table[passes].head(max(MAX_CELLS // table.shape[1], 1))
    # Fields are numbered, because the grid reads a dot in a field's name as a path.
    columns = [{"field": str(index), "headerName": str(name)} for index, name in enumerate(table.columns)]
    columns[0] |= {"pinned": "left", "minWidth": 190}  # type: ignore[dict-item]
    cells = json.loads(shown.to_json(orient="values", date_format="iso") or "[]")
    grid = dag.AgGrid(
        id=ids.GRID,
        columnDefs=columns,
        rowData=[
            {"row": row, **{str(index): cell for index, cell in enumerate(own)}}
            for row, own in zip(rows, cells, strict=False)
        ],
        getRowId="params.data.row + ''",
        defaultColDef={"filter": True, "minWidth": 116, "flex": 1},
        dashGridOptions={
            "rowHeight": 28,
            "headerHeight": 30,
            "animateRows": False,
            "rowSelection": {
                "mode": "multiRow",
                "checkboxes": False,
                "headerCheckbox": False,
                "enableClickSelection": True,
            },
        },
        style={"height": "100%"},
    )
    size = counted(len(table), "item") if passes.all() else f"{len(rows):,} of {len(table):,} shown"
    if len(shown) < len(rows):
        size = f"The first {len(shown):,} of {len(rows):,} items"
    bar: list[Component] = [html.Span(f"{size}. Select rows to find them on the map.", className="note")]
    if collection.kind == "table":
        bar.append(
            html.Button(
                [icon("layout-three-columns"), "Choose columns"],
                className="quiet",
                **attributes(data_reading=""),
            )
        )
    return [html.Div(bar, className="data-bar"), grid]
