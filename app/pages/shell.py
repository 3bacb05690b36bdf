"""Address -> page, by way of a progress bar where the collection has yet to be read."""

from dash import Dash, Input, Output, State, no_update
from dash.development.base_component import Component

from ...components import ids, shell
from ...components.widgets import progress
from ...core import InputError
from ...core.workspace import Entry
from ..services import Services
from . import PAGES

PATIENCE = 0.5  # seconds to wait for a collection before showing a progress bar


def register(app: Dash, services: Services, home: str | None) -> None:
    app.layout = shell.document()
    workspace, root = services.workspace, services.root

    @app.callback(Output(ids.PAGE, "children"), Input(ids.LOCATION, "pathname"), Input(ids.OPENED, "data"))
    def show_page(path: str, opened: str | None) -> list[Component]:
        entries, entry = workspace.entries(), None
        key, slug = _route(app.strip_relative_path(path) or "")
        key = key or home or (entries[0].key if entries else None)
        if key is None:
            return [shell.header(root, entries), shell.welcome(root)]
        try:
            entry = workspace.entry(key)
            if not workspace.is_open(entry):
                job = services.jobs.wait(opened or services.open(entry), PATIENCE)
                if job.status == "running":
                    return [shell.header(root, entries, entry), shell.opening(entry, job)]
                if job.status != "done":
                    raise InputError(job.message)
            return _page(services, entries, entry, slug)
        except InputError as error:
            return [shell.header(root, entries, entry), shell.failed(str(error))]

    @app.callback(
        Output(ids.OPENING_PROGRESS, "children"),
        Output(ids.OPENED, "data"),
        Output(ids.OPENING_POLL, "disabled"),
        Input(ids.OPENING_POLL, "n_intervals"),
        State(ids.OPENING, "data"),
        prevent_initial_call=True,
    )
    def follow_opening(_: int, key: str) -> tuple[object, object, bool]:
        job = services.jobs.board.job(key)
        return (progress(job), no_update, False) if job.status == "running" else (no_update, key, True)


def _route(path: str) -> tuple[str | None, str]:
    """The key and the page of `e/KEY/PAGE`."""
    first, key, slug = [*path.split("/"), "", ""][:3]
    return (key, slug) if first == "e" else (None, "")


def _page(services: Services, entries: list[Entry], entry: Entry, slug: str) -> list[Component]:
    exploration = services.workspace.exploration(entry.key)
    collection = exploration.collection
    titles = {each: page.title for each, page in PAGES.items() if collection.kind in page.kinds}
    slug = slug if slug in titles else ""
    header = shell.header(services.root, entries, entry, titles, slug, collection.notes)
    return [header, PAGES[slug].layout(services, entry, exploration)]
