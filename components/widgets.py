"""The small pieces that every page is made of."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ..core.workspace import Job


def attributes(**values: object) -> dict[str, Any]:
    """`aria_label=...` as the `aria-label` that Python cannot spell."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def command(name: str, **arguments: object) -> dict[str, Any]:
    """Attributes that make a button or a form send a command (see `assets/stage/channel.js`)."""
    return attributes(data_command=json.dumps({"name": name, **arguments}))


def icon(name: str) -> Component:
    return html.I(className=f"bi bi-{name}", **attributes(aria_hidden="true"))


def button(text: str, title: str, icon_name: str | None = None, **props: Any) -> Component:
    return html.Button([icon(icon_name), html.Span(text)] if icon_name else text, title=title, **props)


def icon_button(name: str, label: str, shortcut: str = "", **props: Any) -> Component:
    title = f"{label} ({shortcut})" if shortcut else label
    return html.Button(
        icon(name), className="quiet square", title=title, **attributes(aria_label=label), **props
    )


def labelled(label: str, control: Component) -> Component:
    return html.Label([html.Span(label), control], className="labelled")


def unlabelled(label: str, control: Component) -> Component:
    """A control that explains itself to the eye, with a label for screen readers."""
    return html.Label([html.Span(label, className="visually-hidden"), control], title=label)


def section(title: str, *content: Component | str | None, note: str = "") -> Component:
    explanation = [html.P(note, className="note")] if note else []
    return html.Section([html.H3(title), *explanation, *content])


def empty(icon_name: str, title: str, text: str, *extra: Component) -> Component:
    return html.Div([icon(icon_name), html.H2(title), html.P(text), *extra], className="empty")


def bullets(lines: Sequence[str], class_name: str = "") -> Component:
    return html.Ul([html.Li(line) for line in lines], className=class_name)


def guide(title: str, steps: Mapping[str, str]) -> Component:
    """Numbered steps: what to do, and what follows."""
    items = [html.Li([html.B(action), html.Span(result)]) for action, result in steps.items()]
    return section(title, html.Ol(items, className="guide"))


def poll(name: str, milliseconds: int, disabled: bool = False) -> list[Component]:
    """What `polled` in `app/browser.py` listens to."""
    return [dcc.Interval(clock_of(name), milliseconds, disabled=disabled), dcc.Store(name)]


def clock_of(poll_name: str) -> str:
    return f"{poll_name}-clock"


def progress(job: Job) -> Component:
    count = f"{job.done:,} of {job.total:,}" if job.total else ""
    amount: dict[str, Any] = {"value": str(job.done), "max": job.total} if job.total else {}
    bar = html.Progress(**amount, **attributes(aria_label=job.stage))
    return html.Div(
        [html.Div([html.Span(f"{job.stage}…"), html.Span(count, className="note")]), bar], className="job"
    )
