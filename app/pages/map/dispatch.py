"""Runs a command as a job, and tells the page how it is going."""

from dash import Dash, Input, Output, State, no_update

from ....components import ids
from ....components.notices import job_notice
from ....core import InputError
from ....core.progress import Progress
from ....core.workspace.guests import check_teaching
from ...access.author import hand_of_request, signed
from ...browser import in_browser
from ...services import Services
from ..channel import Message, follow
from .commands import BY_ID, COMMANDS, LOOKING, Asked


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.PLACE, "data"),
        Output(ids.REPLY, "data"),
        Output(ids.NOTICE, "children"),
        Input(ids.COMMAND, "data"),
        State(ids.PLACE, "data"),
        State(ids.SCENE_VERSION, "data"),
        prevent_initial_call=True,
    )
    def run(command: Message, place: Message, version: str | None) -> tuple[object, ...]:
        job, reply = follow(services, command, lambda: _start(services, command, place, version))
        result = job.result if isinstance(job.result, dict) else {}
        step = result.get("step", place["step"])
        return (
            no_update if step == place["step"] else place | {"step": step},
            reply | {"answer": result.get("answer"), "step": step},
            job_notice(job, remark=result.get("remark", "")),
        )

    in_browser(app, "map/commands.js", "hear", Input(ids.REPLY, "data"), on_load=False)


def _start(services: Services, command: Message, place: Message, version: str | None) -> str:
    hand = hand_of_request(services.settings, place["key"])

    def work(report: Progress) -> Message:
        entry = services.workspace.entry(place["key"])
        if command["name"] not in LOOKING:
            check_teaching(entry.key)
        exploration = signed(services.workspace.exploration(entry.key, report, step=place["step"]), hand)
        is_renamed = command["name"] in BY_ID and services.workspace.registry.translation(entry.map_key)
        if is_renamed and version and version != exploration.collection.fingerprint:
            raise InputError("The source has changed since this page was drawn. Reload it, and try again.")
        known = len(exploration.steps)
        answer = COMMANDS[command["name"]](
            Asked(services, entry, exploration, report), **command["arguments"]
        )
        step = exploration.step
        # The status line has the verdict.
        remark = step.remark.removeprefix(exploration.verdict).strip() if step.number >= known else ""
        return {"step": step.number, "answer": answer, "remark": remark}

    return services.jobs.start("Learning" if command["name"] == "teach" else "Working", work)
