"""Runs a command as a job, and tells the page how it is going."""

from typing import Any

from dash import Dash, Input, Output, State, html, no_update

from ....components import ids
from ....components.map_page import notice
from ....components.widgets import attributes, icon, icon_button, progress
from ....core.progress import Progress
from ....core.workspace import Job
from ...browser import in_browser
from ...services import Services
from .commands import COMMANDS, Asked

PATIENCE = 0.6  # seconds: a command that ends within them is answered at once, with no progress bar

Message = dict[str, Any]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.PLACE, "data"),
        Output(ids.REPLY, "data"),
        Output(ids.NOTICE, "children"),
        Output(ids.POLL, "disabled"),
        Input(ids.COMMAND, "data"),
        Input(ids.POLL, "n_intervals"),
        State(ids.PLACE, "data"),
        State(ids.REPLY, "data"),
        prevent_initial_call=True,
    )
    def run(command: Message, _: int, place: Message, reply: Message | None) -> tuple[object, ...]:
        # A poll can overtake a command, so the serial number, not the trigger, tells whether this one is new.
        if reply is None or reply["serial"] != command["serial"]:
            job = services.jobs.wait(_start(services, command, place), PATIENCE)
        elif reply["status"] != "running":
            return no_update, no_update, no_update, True
        else:
            job = services.jobs.board.job(reply["job"])
        result = job.result or {}
        step = result.get("step", place["step"])
        return (
            no_update if step == place["step"] else place | {"step": step},
            {
                "serial": command["serial"],
                "job": job.key,
                "status": job.status,
                "answer": result.get("answer"),
                "step": step,
            },
            _notice(job),
            job.status != "running",
        )

    @app.callback(Input(ids.CANCEL, "data"), prevent_initial_call=True)
    def cancel(job: str) -> None:
        services.jobs.board.cancel(job)

    in_browser(app, "map/commands.js", "hear", Input(ids.REPLY, "data"), on_load=False)


def _start(services: Services, command: Message, place: Message) -> str:
    def work(report: Progress) -> Message:
        entry = services.workspace.entry(place["key"])
        exploration = services.workspace.exploration(entry.key, report, step=place["step"])
        known = len(exploration.steps)
        answer = COMMANDS[command["name"]](
            Asked(services, entry, exploration, report), **command["arguments"]
        )
        step = exploration.step
        return {"step": step.number, "answer": answer, "remark": step.remark if step.number >= known else ""}

    return services.jobs.start("Learning" if command["name"] == "teach" else "Working", work)


def _notice(job: Job) -> object:
    if job.status == "running":
        return notice(progress(job), html.Button("Cancel", **attributes(data_cancel=job.key)), tone="working")
    if job.status in ("failed", "interrupted"):
        dismiss = icon_button("x-lg", "Dismiss", **attributes(data_dismiss=""))
        return notice(
            icon("exclamation-triangle"), html.Span(job.message), dismiss, tone="failed", serial=job.key
        )
    text = job.message or job.result["remark"]
    return notice(icon("info-circle"), html.Span(text), tone="passing", serial=job.key) if text else None
