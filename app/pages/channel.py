"""The server's end of `assets/stage/channel.js`: a page's command runs as a job, which the page follows."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Input

from ...components import ids
from ...core.workspace import Job
from ..services import Services

PATIENCE = 0.6  # seconds: a command that ends within them is answered at once, with no progress bar

Message = dict[str, Any]


def register(app: Dash, services: Services) -> None:
    @app.callback(Input(ids.CANCEL, "data"), prevent_initial_call=True)
    def cancel(job: str) -> None:
        services.jobs.board.cancel(job)


def follow(services: Services, command: Message, start: Callable[[], str]) -> tuple[Job, Message]:
    """The command's job, and the reply so far. A command that names a job only asks how that is going."""
    job = services.jobs.wait(command.get("job") or start(), PATIENCE)
    return job, {"serial": command["serial"], "job": job.key, "status": job.status}
