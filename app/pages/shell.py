"""Address -> page, by way of a progress bar where the collection has yet to be read."""

from dataclasses import dataclass, replace
from urllib.parse import parse_qs, urlsplit

from dash import Dash, Input, Output, State, no_update
from dash.development.base_component import Component

from ...components import ids, shell
from ...components.widgets import progress
from ...core import InputError
from ...core.workspace import Entry
from ...core.workspace.guests import current_guest, pass_to
from ..access.policy import GUEST_PAGES
from ..browser import in_browser, polled
from ..services import Services
from . import PAGES, home

PATIENCE = 1.5  # seconds to wait for a collection before showing a progress bar


@dataclass(frozen=True)
class Wanted:
    key: str | None  # None for the home page
    slug: str = ""
    step: int | None = None


def register(app: Dash, services: Services, front: str | None) -> None:
    """`front` is the key of the exploration that "/" shows in place of the home page."""
    app.layout = shell.document()
    workspace = services.workspace
    # The address is read once. The map then writes its step there, and that must not redraw the page.
    in_browser(app, "shell.js", "start", Output(ids.LOCATION, "data"), Input(ids.PAGE, "id"))

    @app.callback(Output(ids.PAGE, "children"), Input(ids.LOCATION, "data"), Input(ids.OPENED, "data"))
    def show_page(address: str, opened: str | None) -> list[Component]:
        visit = shell.Visit(services.root, _role(services), workspace.entries())
        wanted = _wanted(address, visit, front)
        if wanted.key is None:
            return [shell.header(visit), home.layout(services)]
        try:
            entry = workspace.entry(wanted.key)
            visit = replace(
                visit, current=entry, link=pass_to(entry.key), copy_for=services.sharing.copy_for(entry.key)
            )
            if entry.is_lost and (visit.keeps_maps or not workspace.is_open(entry)):
                if not visit.keeps_maps:
                    raise InputError("This map's files have been moved. Tell whoever shared it.")
                takes_paths = bool(services.settings.roots) or not services.settings.is_locked
                return [shell.header(visit), shell.lost(visit, entry, takes_paths)]
            if not workspace.is_open(entry):
                job = services.jobs.wait(opened or services.open(entry), PATIENCE)
                if job.status == "running":
                    return [shell.header(visit), shell.opening(visit, entry, job)]
                if job.status == "failed" and visit.keeps_maps and (model := workspace.awaited_model(entry)):
                    fault = job.message if opened else ""  # of a download that this page has followed
                    return [shell.header(visit), shell.asking(visit, entry, model.repository, fault)]
                if job.status != "done":
                    return [shell.header(visit), shell.failed(visit, job.message, job.status == "cancelled")]
            return _page(services, visit, entry, wanted)
        except InputError as error:
            return [shell.header(visit), shell.failed(visit, str(error))]

    @app.callback(
        Output(ids.OPENING_PROGRESS, "children"),
        Output(ids.OPENED, "data"),
        Output(ids.READY, "data"),
        polled(app, ids.OPENING_POLL),
        State(ids.OPENING, "data"),
        prevent_initial_call=True,
    )
    def follow_opening(polls: int, key: str) -> tuple[object, object, object]:
        job = services.jobs.board.job(key)
        if job.status == "done" or (job.status == "running" and job.result):
            return no_update, no_update, polls
        return (
            (progress(job), no_update, no_update) if job.status == "running" else (no_update, key, no_update)
        )

    in_browser(app, "shell.js", "entitle", Input(ids.PAGE, "children"), on_load=False)
    # Two polls can both find it ready, and a map that is drawn twice in one page loses its scripts.
    in_browser(app, "shell.js", "reloadOnce", Input(ids.READY, "data"), on_load=False)


def _role(services: Services) -> shell.Role:
    if current_guest():
        return "guest"
    return "notebook" if services.settings.in_notebook else "team" if services.settings.is_locked else "alone"


def _wanted(address: str, visit: shell.Visit, front: str | None) -> Wanted:
    """From `e/KEY/PAGE?step=N`, `home`, or the root."""
    parts = urlsplit(address or "")
    first, key, slug = [*parts.path.removeprefix(visit.root).split("/"), "", ""][:3]
    if first == "e" and key:
        step = parse_qs(parts.query).get("step", [""])[0]
        return Wanted(key, slug, int(step) if step.isdecimal() and len(step) < 10 else None)
    if visit.role == "guest":
        return Wanted(visit.entries[0].key)
    return Wanted(front if first != "home" and front in [entry.key for entry in visit.entries] else None)


def _page(services: Services, visit: shell.Visit, entry: Entry, wanted: Wanted) -> list[Component]:
    questions = services.workspace.questions(entry.key)
    if entry.key not in questions.values() and wanted.slug != "galaxy":  # the first question has been deleted
        entry, wanted = services.workspace.entry(next(iter(questions.values()))), replace(wanted, step=None)
    exploration = services.workspace.exploration(entry.key, step=wanted.step)
    if exploration.name in questions:
        visit = replace(visit, current=entry, questions=questions, question=exploration.snapshot().question)
    collection = exploration.collection
    titles = {
        slug: page.title
        for slug, page in PAGES.items()
        if collection.kind in page.kinds and (visit.role != "guest" or slug in GUEST_PAGES)
    }
    slug = wanted.slug if wanted.slug in titles else ""
    return [
        shell.header(visit, titles, slug, collection.notes),
        PAGES[slug].layout(services, entry, exploration),
    ]
