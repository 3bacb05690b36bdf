"""A table's columns were once chosen in a dialog of their own."""

import json
from dataclasses import replace
from typing import Any

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from ...components.links import page_link
from ...components.widgets import attributes, labelled
from ..collection import Columns


def columns_dialog(columns: Columns) -> Component:
    """Return the dialog that chooses the columns of names, of pictures and of features."""

    def choice(control: str, nothing: str, current: str | None) -> Component:
        options = [{"value": "", "label": nothing}, *({"value": name, "label": name} for name in columns.all)]
        return dbc.Select(options, current or "", id=control, placeholder=nothing)

    def preset(text: str, names: tuple[str, ...]) -> Component:
        return html.Button(text, className="link", **attributes(data_features=json.dumps(names)))

    features = [
        html.Legend(["Features", preset("All", columns.numeric), preset("None", ())]),
        dbc.Checklist(list(columns.numeric), list(columns.features), id="feature-columns"),
    ]
    note = "The choice is remembered for this file. It opens a map of its own; this one stays in the menu."
    buttons = [
        html.Form(html.Button("Cancel"), method="dialog"),
        html.Button("Open with these columns", id="columns-apply", className="primary"),
    ]
    parts = [
        html.H2("Choose columns"),
        labelled("Names", choice("name-column", "Number the rows", columns.name)),
        labelled("Pictures", choice("picture-column", "None", columns.picture)),
        html.Fieldset(features),
        html.P(note, className="note"),
        html.Footer(buttons),
    ]
    return html.Dialog(parts, id="columns-dialog", **attributes(aria_label="Choose columns"))


def choose_columns(asked: Any, names: str, pictures: str, features: list[str]) -> dict[str, str]:
    """Open the same table with the chosen columns, and return the address of that map."""
    options = replace(
        asked.entry.options, id_column=names, picture_column=pictures, feature_columns=tuple(features)
    )
    entry = asked.services.workspace.with_columns(asked.entry, options)
    return {"address": page_link(asked.services.root, entry.key)}
