"""The home page: a place to add data, and every collection with its maps."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from ..core.sources.samples import SAMPLES
from ..core.wording import counted
from ..core.workspace import Entry, Job
from ..core.workspace.covers import Card
from ..core.workspace.trash import Deleted
from . import ids
from .links import exploration_file_link, export_link, page_link, preview_link
from .widgets import attributes, button, icon, poll, progress

KINDS = {
    "images": ("images", "picture"),
    "table": ("table", "row"),
    "vectors": ("bounding-box-circles", "vector"),
    "documents": ("file-text", "document"),
    None: ("folder", "item"),
}
AGES = (("day", 24 * 3600), ("hour", 3600), ("minute", 60))


def home_page(
    root: str,
    cards: Sequence[Card],
    jobs: Mapping[str, Job],
    has_roots: bool,
    deleted: Sequence[Deleted] = (),
) -> Component:
    """`jobs` holds, by key, the reading of each map that is being read or has never opened."""
    opened = {card.entry.source for card in cards if card.entry.is_sample}
    samples = [
        html.A(sample.title, href=f"{root}sample/{sample.name}", className="button")
        for sample in SAMPLES.values()
        if sample.name not in opened
    ]
    parts = [
        _drop_zone(has_roots),
        html.Div(library(root, cards, jobs, deleted), id=ids.LIBRARY),
        html.Div([html.Span("Try a sample"), *samples], className="samples", hidden=not samples),
        *poll(ids.LIBRARY_POLL, 700, disabled=not is_busy(jobs)),
    ]
    return html.Main(html.Div(parts), className="home" if cards else "home bare")


def is_busy(jobs: Mapping[str, Job]) -> bool:
    return any(job.status == "running" for job in jobs.values())


def library(
    root: str, cards: Sequence[Card], jobs: Mapping[str, Job], deleted: Sequence[Deleted] = ()
) -> list[Component]:
    by_source: dict[str, list[Card]] = {}
    for card in cards:
        by_source.setdefault(card.entry.source, []).append(card)
    sections: list[Component] = [
        html.Section(
            [_heading(maps), html.Div([_card(root, card, jobs.get(card.entry.key)) for card in maps])],
            key=source,
        )
        for source, maps in by_source.items()
    ]
    return [*sections, _trash(deleted)] if deleted else sections


def acts_on(entry: Entry, action: str) -> dict[str, Any]:
    """Attributes for a button that `assets/home/cards.js` answers."""
    uploaded = "" if entry.upload else None
    return attributes(data_act=action, data_key=entry.key, data_name=entry.name, data_uploaded=uploaded)


def _trash(deleted: Sequence[Deleted]) -> Component:
    rows = [
        html.Li(
            [
                html.Span(each.entry.name),
                html.Small(f"{counted(each.days_left, 'day')} left"),
                html.Button("Restore", **acts_on(each.entry, "restore")),
                html.Button("Delete for good…", className="quiet", **acts_on(each.entry, "purge")),
            ],
            key=each.entry.key,
        )
        for each in deleted
    ]
    summary = html.Summary([icon("trash3"), f"Trash ({len(deleted):,})"], className="button quiet")
    return html.Details([summary, html.Ul(rows)], className="trash", key="trash")


def _drop_zone(has_roots: bool) -> Component:
    def way(text: str, icon_name: str, name: str, title: str, class_name: str = "") -> Component:
        return button(text, title, icon_name, className=class_name, **attributes(data_choose=name))

    ways = [
        way("Choose files", "upload", "files", "Pictures, a table, documents or a zip", "primary"),
        way("Choose a folder", "folder", "folder", "Its subfolders become a column to colour by"),
        way("On the server", "hdd", "server", "Open a folder that is already there") if has_roots else None,
    ]
    text = (
        "Drop photos, a spreadsheet, papers, a folder or a zip here, or a .steermap file that you were sent."
    )
    words = html.Div([html.H2("Make a map of your data"), html.P(text)])
    return html.Div([icon("cloud-arrow-up"), words, html.Div(ways, className="ways")], className="drop-zone")


def _heading(maps: Sequence[Card]) -> Component:
    whole = max(maps, key=lambda card: card.items)
    icon_name, noun = KINDS[whole.entry.kind]
    counts = [counted(count, word) for count, word in ((whole.items, noun), (whole.notes, "note")) if count]
    size = html.Span(" · ".join(counts), className="note")
    where = "Uploaded" if whole.entry.upload else "A sample" if whole.entry.is_sample else whole.entry.source
    return html.H3([icon(icon_name), html.Span(whole.collection), size], title=where)


def _card(root: str, card: Card, job: Job | None) -> Component:
    entry = card.entry
    untaught = "Not opened" if card.head is None else "Not taught yet"
    facts = [counted(card.steps, "step") if card.steps else untaught, _age(card.used)]
    name = html.A(entry.name, href=page_link(root, entry.key), title=entry.name)
    guest = card.guest and html.Span(
        [icon("person"), card.guest], className="badge-guest", title="A guest's copy"
    )
    caption = html.Div([html.Div([name, html.Small(" · ".join(facts))]), _menu(root, entry)])
    return html.Article(
        [html.Div([_cover(root, card, job), guest], className="cover"), caption], key=entry.key
    )


def _cover(root: str, card: Card, job: Job | None) -> Component:
    if job and job.status == "running":
        return html.Div([progress(job), html.Button("Cancel", **acts_on(card.entry, "stop"))])
    if job and job.status != "done":
        return html.P(job.message, className=job.status, title=job.message)
    if card.entry.is_lost:
        return html.P("Its files have been moved. Open it to say where.")
    if card.head is None:
        return html.P("Not read yet.")
    return html.Img(src=preview_link(root, card.entry.key, card.head), alt="")


def _menu(root: str, entry: Entry) -> Component:
    def item(text: str, action: str) -> Component:
        return html.Button(text, className=f"dropdown-item {action}", **acts_on(entry, action))

    download = html.A("Download", href=exploration_file_link(root, entry.key), className="dropdown-item")
    labels = html.A(
        "Download the labels", href=export_link(root, entry.key, "given"), className="dropdown-item"
    )
    read = (
        [
            item("Duplicate", "duplicate"),
            item("Merge labels from…", "merge"),
            item("Share…", "share"),
            download,
            labels,
        ]
        if entry.kind
        else []
    )
    return dbc.DropdownMenu(
        [item("Rename…", "rename"), *read, dbc.DropdownMenuItem(divider=True), item("Delete…", "delete")],
        label=[icon("three-dots"), html.Span(f"Actions for {entry.name}", className="visually-hidden")],
        color="link",
        caret=False,
        align_end=True,
    )


def _age(moment: float) -> str:
    seconds = time.time() - moment
    return next((f"{counted(int(seconds // n), unit)} ago" for unit, n in AGES if seconds >= n), "just now")
