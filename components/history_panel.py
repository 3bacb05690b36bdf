"""The History tab: every step, to return to with a click."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from ..core.history import Step, lineage
from ..core.learners import LEARNERS
from .widgets import attributes, command, icon, section

MAX_LISTED = 300
ICONS = {
    "start": "flag",
    "reset": "arrow-repeat",
    "teach": "hand-index",
    "weigh": "sliders",
    "group": "tag",
    "check": "check2-square",
    "add": "plus-lg",
}


def history(steps: Sequence[Step], current: int) -> Component:
    in_effect = {step.number for step in lineage(list(steps), current)}
    listed = [*steps[:1], *steps[1:][-MAX_LISTED:]]
    rows = [_row(step, step.number == current, step.number in in_effect) for step in reversed(listed)]
    return section(
        "Steps",
        html.Div(rows, className="steps"),
        note="Click a step to return to it. Nothing is ever thrown away.",
    )


def _row(step: Step, is_current: bool, in_effect: bool) -> Component:
    details = [f"Step {step.number}"]
    if step.learner:
        details.append(LEARNERS[step.learner].title)
    if step.parent is not None and step.parent != step.number - 1:
        details.append(f"from step {step.parent}")
    if not in_effect:
        details.append("undone")
    return html.Button(
        [icon(ICONS[step.action]), html.Span([html.B(step.summary), html.Small(" · ".join(details))])],
        className="step" if in_effect else "step undone",
        title=step.remark,
        **attributes(aria_current="step" if is_current else None),
        **command("go_to", number=step.number),
    )
