"""Messages that float over a map."""

from dash import html
from dash.development.base_component import Component

from ..core.workspace import Job
from .widgets import attributes, icon, icon_button, progress


def job_notice(job: Job, *, remark: str = "", is_opening: bool = False) -> Component | None:
    """How a job is going, why it ended early, or else its `remark`. `is_opening`: the page is empty."""
    if job.status == "running":
        once = html.P("This is done once. Next time it opens in moments.", className="note")
        cancel = html.Button("Cancel", **attributes(data_cancel=job.key))
        return _notice("working", html.Div([progress(job), once if is_opening else None]), cancel)
    if job.status == "done" or (job.status == "cancelled" and not is_opening):
        text = job.message or remark
        return _notice("passing", icon("info-circle"), html.Span(text), serial=job.key) if text else None
    dismiss = icon_button("x-lg", "Dismiss", **attributes(data_dismiss=""))
    way_out = html.A("Try again", href="", className="button") if is_opening else dismiss
    return _notice("failed", icon("exclamation-triangle"), html.Span(job.message), way_out, serial=job.key)


def _notice(tone: str, *content: Component, serial: str = "") -> Component:
    """A new `serial` makes it a new element, which fades in its own time."""
    return html.Div(list(content), className=f"notice {tone}", key=serial)
