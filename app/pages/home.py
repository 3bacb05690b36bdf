"""The home page. Its buttons go to `app/routes`; here it is drawn, and kept up while data is being read."""

from dash import Dash, Output
from dash.development.base_component import Component

from ...components import ids
from ...components.home_page import home_page, is_busy, library
from ...components.widgets import clock_of
from ...core.workspace import Job, covers
from ..browser import polled
from ..services import Services


def layout(services: Services) -> Component:
    return home_page(
        services.root,
        *_contents(services),
        bool(services.settings.roots),
        services.workspace.trash.contents(),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.LIBRARY, "children"),
        Output(clock_of(ids.LIBRARY_POLL), "disabled"),
        polled(app, ids.LIBRARY_POLL),
        prevent_initial_call=True,
    )
    def refresh(_: int) -> tuple[list[Component], bool]:
        cards, jobs = _contents(services)
        return library(services.root, cards, jobs, services.workspace.trash.contents()), not is_busy(jobs)


def _contents(services: Services) -> tuple[list[covers.Card], dict[str, Job]]:
    # Jobs are read first: a map whose job has ended by then is sure to have its first step.
    jobs = {entry.key: job for entry in services.workspace.entries() if (job := services.opening(entry))}
    cards = covers.cards(services.workspace.database)
    unread = {card.entry.key for card in cards if card.head is None}
    return cards, {key: job for key, job in jobs.items() if key in unread or job.status == "running"}
