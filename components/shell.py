"""What surrounds every page, and the states that come before there is one."""

from collections.abc import Mapping, Sequence

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ..core.sources.samples import SAMPLES
from ..core.wording import counted
from ..core.workspace import Entry, Job
from . import ids
from .galaxy import page as galaxy
from .links import export_link, page_link
from .widgets import attributes, bullets, empty, icon, icon_button, progress

MAX_NOTES = 200
SHORTCUTS = {
    "Enter": "Update layout",
    "Ctrl Z": "Undo; with Shift, redo",
    "Esc": "Clear the lasso, then the foreground",
    "L": "Lasso or pan",
    "+ − 0": "Zoom in, out, to fit",
    "/": "Find",
    "F": "Chosen item to or from the foreground",
    "← ↑ → ↓": "Move the chosen item",
}
EXPORTS = {"layout": "Positions and groups (CSV)", "weights": "Feature weights (CSV)"}
# For the pages that have their own.
PAGE_SHORTCUTS = {"galaxy": galaxy.SHORTCUTS}
PAGE_EXPORTS = {"galaxy": galaxy.EXPORTS}


def document() -> Component:
    return html.Div([dcc.Location(ids.LOCATION), dcc.Store(ids.OPENED), html.Div(id=ids.PAGE)])


def header(
    root: str,
    entries: Sequence[Entry],
    current: Entry | None = None,
    pages: Mapping[str, str] | None = None,
    page: str = "",
    notes: Sequence[str] = (),
) -> Component:
    """`pages` maps each page's slug to its title; it is empty until the collection is open."""
    brand = html.A([html.Img(src=f"{root}assets/logo.svg", alt=""), "Steermap"], href=root, className="brand")
    tabs = [
        html.A(
            title,
            href=page_link(root, current.key, slug),
            **attributes(aria_current="page" if slug == page else None),
        )
        for slug, title in (pages or {}).items()
        if current
    ]
    tools = [_notes(notes)] if notes else []
    if current and pages:
        tools += [_export(root, current, page), _shortcuts(page)]
    theme = icon_button("circle-half", "Switch between light and dark", **attributes(data_theme_switch=""))
    return html.Header(
        [
            brand,
            _switcher(root, entries, current),
            html.Nav(tabs),
            html.Div([*tools, theme], className="tools"),
        ]
    )


def opening(entry: Entry, job: Job) -> Component:
    text = "Each file is looked at once. Next time this opens straight away."
    parts = [html.Div(progress(job), id=ids.OPENING_PROGRESS), dcc.Store(ids.OPENING, data=job.key)]
    return html.Main(
        empty("images", f"Opening {entry.name}", text, *parts, dcc.Interval(ids.OPENING_POLL, 300)),
        className="centred",
    )


def failed(message: str) -> Component:
    again = html.A("Try again", href="", className="button")
    return html.Main(
        empty("exclamation-triangle", "This could not be opened", message, again), className="centred"
    )


def welcome(root: str) -> Component:
    text = "Start Steermap on your own photos, table or documents, or try a sample."
    samples = [html.A(s.title, href=f"{root}sample/{s.name}", className="button") for s in SAMPLES.values()]
    parts = html.Pre("steermap serve FOLDER_OR_FILE"), html.Div(samples, className="choices")
    return html.Main(empty("compass", "No map yet", text, *parts), className="centred")


def _switcher(root: str, entries: Sequence[Entry], current: Entry | None) -> Component:
    def item(title: str, href: str, active: bool) -> Component:
        return dbc.DropdownMenuItem(title, href=href, external_link=True, active=active)

    def is_whole_sample(entry: Entry) -> bool:
        return entry.is_sample and entry.name == SAMPLES[entry.source].title

    own = [item(e.name, page_link(root, e.key), e == current) for e in entries if not is_whole_sample(e)]
    shown = current.source if current and is_whole_sample(current) else None
    samples = [item(s.title, f"{root}sample/{s.name}", s.name == shown) for s in SAMPLES.values()]
    items = [*own, dbc.DropdownMenuItem("Samples", header=True), *samples]
    label = html.Span(current.name if current else "Open")
    return dbc.DropdownMenu(items, label=label, color="link", class_name="switcher")


def _menu(label: list[Component | str], *content: Component, name: str) -> Component:
    return dbc.DropdownMenu(
        list(content), label=label, color="link", caret=False, align_end=True, class_name=name
    )


def _notes(notes: Sequence[str]) -> Component:
    more = [f"And {len(notes) - MAX_NOTES:,} more, listed in the terminal."] if len(notes) > MAX_NOTES else []
    title = dbc.DropdownMenuItem("What was left out, filled in or assumed", header=True)
    return _menu(
        [icon("info-circle"), counted(len(notes), "note")],
        title,
        bullets([*notes[:MAX_NOTES], *more]),
        name="notes",
    )


def _export(root: str, entry: Entry, page: str) -> Component:
    tables = PAGE_EXPORTS.get(page, EXPORTS)
    items = [
        dbc.DropdownMenuItem(title, href=export_link(root, entry.key, table), external_link=True)
        for table, title in tables.items()
    ]
    recipe = html.Div(
        [
            "Place and label new files with no browser:",
            html.Pre(f"steermap apply {entry.key} FILES --out new.csv"),
        ],
        className="note recipe",
    )
    more = [dbc.DropdownMenuItem(divider=True), recipe] if tables is EXPORTS else []
    return _menu([icon("download"), "Export"], *items, *more, name="export")


def _shortcuts(page: str) -> Component:
    shortcuts = PAGE_SHORTCUTS.get(page, SHORTCUTS)
    rows = [html.Tr([html.Td(html.Kbd(keys)), html.Td(action)]) for keys, action in shortcuts.items()]
    return _menu([icon("keyboard"), "Keys"], html.Table(html.Tbody(rows)), name="shortcuts")
