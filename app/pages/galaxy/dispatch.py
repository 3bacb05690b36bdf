"""Runs a command as a job, tells the page how it is going, and then sends the galaxy that it left."""

from contextlib import suppress
from threading import Thread

from dash import Dash, Input, Output, State, no_update

from ....components.galaxy import ids, sky
from ....components.notices import job_notice
from ....core import InputError
from ....core.galaxy import Galaxy
from ....core.progress import Progress
from ...browser import in_browser
from ...services import Services
from ..channel import Message, follow
from .commands import COMMANDS, Asked


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.REPLY, "data"),
        Output(ids.NOTICE, "children"),
        Output(ids.SHOWN, "data"),
        Output(ids.SCENE, "data"),
        Output(ids.FRAME, "data"),
        Input(ids.COMMAND, "data"),
        State(ids.KEY, "data"),
        State(ids.SHOWN, "data"),
        prevent_initial_call=True,
    )
    def run(command: Message, key: str, shown: Message | None) -> tuple[object, ...]:
        job, reply = follow(services, command, lambda: _start(services, key, command))
        views = _views(services, key, shown or {}) if job.status == "done" else [no_update] * 3
        return reply | {"answer": job.result}, job_notice(job, is_opening=shown is None), *views

    in_browser(app, "galaxy/page.js", "start", Output(ids.STARTED, "data"), Input(ids.KEY, "data"))
    news = (
        Input(ids.REPLY, "data"),
        State(ids.SHOWN, "data"),
        State(ids.SCENE, "data"),
        State(ids.FRAME, "data"),
    )
    in_browser(app, "galaxy/page.js", "hear", *news, on_load=False)


def _start(services: Services, key: str, command: Message) -> str:
    def work(report: Progress) -> object:
        asked = Asked(services, key, report)
        answer = COMMANDS[command["name"]](asked, **command["arguments"])
        Thread(target=_warm_up, args=[asked.galaxy], daemon=True).start()
        return answer

    is_opening = command["name"] == "show"
    stage = "Making the galaxy" if is_opening else "Laying it out again"
    return services.jobs.start(stage, work, subject=f"galaxy {key}" if is_opening else None)


def _warm_up(galaxy: Galaxy) -> None:
    """Loads the text model, for which the first query with a new word would otherwise wait."""
    with suppress(InputError):
        if encoder := galaxy.embeddings.lexicon.encoder:
            encoder.embed([])


def _views(services: Services, key: str, shown: Message) -> list[object]:
    """The versions, the scene and the frame; of each, only what the page does not have."""
    revision = services.galaxies.revision(key)
    galaxy = services.galaxies.following(key, revision.choices)
    now = {"scene": f"{galaxy.collection.fingerprint} {galaxy.choices.columns}", "frame": revision.version}
    if now == shown:
        return [no_update] * 3
    links = services.links(key, services.workspace.exploration(key))
    return [
        now,
        no_update if now["scene"] == shown.get("scene") else sky.scene(galaxy, links),
        sky.frame(galaxy, revision),
    ]
