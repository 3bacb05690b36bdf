"""The Map page's toolbar: teaching on the left, ways of looking on the right."""

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from ..core import Collection
from ..core.encoders.backbones import DINOV2
from ..core.encoders.hardware import known_choice
from ..core.learners import learners_for
from ..core.snapshot import Snapshot
from . import ids
from .colours import colour_options
from .stage import filter_menu, find_box, history_buttons, options_menu
from .widgets import attributes, button, command, icon, labelled

METHODS = {"backprop": "Fine detail (VisualBackProp)", "gradcam": "Whole regions (Grad-CAM)"}
FAN_OUT_MEANS = "Pictures that would hide each other are eased apart. Turn it off to see their exact places."


def toolbar(snapshot: Snapshot, key: str, learner: str | None, is_sample: bool) -> Component:
    teaching = [
        button(
            "Update layout",
            "Learn from the items that you dragged (Enter)",
            id=ids.UPDATE,
            className="primary",
        ),
        _learners(snapshot.collection, learner),
        *history_buttons("Back to the first map."),
    ]
    if is_sample:
        teaching.append(button("Show me", "Watch one round of teaching", "play-circle", id=ids.SHOW_ME))
    colour = dbc.Select(*colour_options(snapshot), id=ids.COLOUR, persistence=key, persistence_type="session")
    viewing = [
        find_box("search"),
        filter_menu(),
        labelled("Colour", colour),
        button("Data", "Show the items as a table", "table", id=ids.DATA_TOGGLE, className="quiet"),
        button("Add", "Add files to this map", "plus-lg", id=ids.ADD, className="quiet"),
        _options(snapshot.collection),
    ]
    return html.Div([html.Div(teaching), html.Div(viewing)], className="toolbar")


def _learners(collection: Collection, last_used: str | None) -> Component:
    learners = [
        each for each in learners_for(collection.kind) if collection.has_layers or not each.needs_layers
    ]
    learners.sort(key=lambda each: each.name != "auto")
    chosen = next((each for each in learners if each.name == last_used), learners[0])
    options = [
        {
            "value": each.name,
            "label": html.Span([html.B(each.title), html.Small(each.advice)], title=each.term),
        }
        for each in learners
    ]
    choices = html.Div(
        dbc.RadioItems(options, chosen.name, id=ids.LEARNER, name="learner"),
        className="popup",
        role="radiogroup",
        **attributes(aria_label="Learn by"),
    )
    label = [html.Span("Learn by", className="visually-hidden"), html.B(chosen.title), icon("chevron-down")]
    summary = html.Summary(label, className="button quiet", title="How it learns. You need not choose.")
    return html.Details([summary, choices], id=ids.LEARNER_MENU)


def _options(collection: Collection) -> Component:
    has_pictures = bool(collection.pictures or collection.picture_urls)
    has_saliency = collection.has_layers
    shows = {"pictures": "Pictures"} if has_pictures else {}
    shows |= {"saliency": "Where the model looks"} if has_saliency else {}
    shows |= {"labels": "Dots with names", "dots": "Dots"}
    size = dbc.Input(id=ids.SIZE, type="range", min=24, max=128, step=2, value=64, class_name="range")
    fan_out = dbc.Checkbox(id=ids.FAN_OUT, label="Fan out overlapping pictures", value=True)
    controls = [
        labelled("Show", dbc.Select(shows, next(iter(shows)), id=ids.SHOW)),
        html.Div([labelled("Size", size), html.Div(fan_out, title=FAN_OUT_MEANS)], hidden=not has_pictures),
        html.Div(
            labelled("Attention", dbc.Select(METHODS, "backprop", id=ids.METHOD)), hidden=not has_saliency
        ),
    ]
    return options_menu(*controls, html.Div(id=ids.MODEL))


def model_choice(collection: Collection, may_change: bool) -> list[Component]:
    """Which network looks at the pictures, on which device, and the one change that is worth offering."""
    if collection.image_encoder is None:
        return _device() if collection.text_encoder else []
    backbone = collection.image_encoder.backbone
    is_detailed = backbone.is_dinov2 and backbone.name != DINOV2
    label, effect = "Use the better model", "DINOv2 tells finer differences apart."
    if is_detailed:
        label, effect = "Look in less detail", "New pictures are then quicker to add."
    elif backbone.is_dinov2:
        label, effect = "Look in more detail", "For small lesions. It takes about five times as long."
    offer = [
        html.Button(label, **command("change_backbone", detailed=backbone.is_dinov2 and not is_detailed)),
        html.P(f"{effect} Your groups and history are kept.", className="note"),
    ]
    return [html.P(["Model: ", html.B(backbone.name)]), *(offer if may_change else []), *_device()]


def _device() -> list[Component]:
    choice = known_choice()
    if choice is None:
        return [html.P("Device: chosen when a network first runs")]
    named = html.P(["Device: ", html.B(choice.title)], title=choice.reason)
    if not choice.remedy:
        return [named]
    advice = f"{choice.reason} For the remedy, run "
    return [named, html.P([advice, html.Code("steermap doctor"), "."], className="note")]
