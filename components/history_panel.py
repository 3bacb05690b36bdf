"""The History tab: every step, to look at with a click, and what going back to one would take back."""

from collections.abc import Collection, Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from ..core.history import Step, lineage
from ..core.learners import LEARNERS
from ..core.wording import counted, listed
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
    "back": "skip-backward",
    "undo": "arrow-counterclockwise",
}


def history(steps: Sequence[Step], current: int, undone: Collection[int] | None = None) -> Component:
    """List the steps, the newest first. By default, those that did not lead to the `current` are `undone`."""
    if undone is None:
        undone = set(range(len(steps))) - {step.number for step in lineage(list(steps), current)}
    shown = [*steps[:1], *steps[1:][-MAX_LISTED:]]
    is_team = len({step.by for step in steps} - {""}) > 1
    rows = [_row(step, step.number == current, step.number in undone, is_team) for step in reversed(shown)]
    return section(
        "Steps",
        html.Div(rows, className="steps"),
        note="Click a step to look at it. Looking changes nothing.",
    )


def going_back(number: int, own: int, theirs: Mapping[str, int]) -> Component:
    """Offer to return to step `number`, which takes back one's `own` labels since, and perhaps `theirs`."""
    words = (
        f"This takes back {counted(own, 'label')} of yours" if own else "This takes back none of your labels"
    )
    words += " and returns to this layout. You can undo it."
    buttons = [html.Button("Go back", className="primary", **command("go_back", number=number))]
    if theirs:
        whose = listed([f"{counted(count, 'label')} by {person}" for person, count in theirs.items()])
        words += f" Other people's work stays: {whose}."
        question = {
            "title": "Take back other people's labels too?",
            "text": f"{whose} will no longer count. They stay in the log, and Undo brings them back.",
            "answer": "Take back everyone's",
        }
        everyones = command("go_back", number=number, everyones=True, confirm=question)
        buttons.append(html.Button("Take back theirs too…", className="quiet", **everyones))
    return section(f"Go back to step {number}?", html.Div(buttons, className="chips"), note=words)


def left_behind(by_person: Mapping[str, int]) -> Component | None:
    """Offer the labels that lie on a branch which was left, counted `by_person`."""
    if not by_person:
        return None
    whose = listed([f"{counted(count, 'label')} by {person}" for person, count in by_person.items()])
    note = f"Steps that were left behind hold {whose}, for items that have no label now."
    return section("Labels that do not count", html.Button("Bring them in", **command("bring_in")), note=note)


def _row(step: Step, is_current: bool, is_undone: bool, is_team: bool) -> Component:
    details = [f"Step {step.number}", *([step.by] if is_team and step.by else [])]
    if step.learner:
        details.append(LEARNERS[step.learner].title)
    if step.changes_model and step.parent is not None and step.parent != step.number - 1:
        details.append(f"from step {step.parent}")
    if is_undone:
        details.append("undone")
    return html.Button(
        [icon(ICONS[step.action]), html.Span([html.B(step.summary), html.Small(" · ".join(details))])],
        className="step undone" if is_undone else "step",
        title=step.remark,
        **attributes(aria_current="step" if is_current else None),
        **command("go_to", number=step.number),
    )
