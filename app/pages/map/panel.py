"""The side panel. Only the open tab is computed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from ....components import features_panel, groups_panel, history_panel, ids, item_panel
from ....components.links import Links
from ....components.map_page import has_sliders
from ....components.widgets import empty
from ....core import Exploration, InputError
from ....core.explain import features, keywords, reasons, texts, words
from ....core.explain.patches import telling_patches
from ....core.explain.saliency import most_changed
from ....core.guessing.verdict import is_chance
from ....core.snapshot import Snapshot
from ....core.workspace.guests import current_guest, may_teach
from ...access.author import hand_of_request, signed
from ...browser import in_browser
from ...services import Services

Request = dict[str, Any]  # key, step and tab, and whatever that tab depends on (`assets/map/panel.js`)
Parts = list[Component | None]

WORDS = 6
STRIP = 6


@dataclass(frozen=True)
class View:
    request: Request
    exploration: Exploration
    now: Snapshot
    links: Links

    @property
    def may_teach(self) -> bool:
        """Whether the visitor may change the map, and not only look at it."""
        return may_teach(self.request["key"])

    @property
    def before_step(self) -> int | None:
        """None while nothing is taught."""
        step = self.exploration.last_round
        return None if step.action == "reset" else step.parent


def register(app: Dash, services: Services) -> None:
    def view_of(request: Request) -> View:
        exploration = services.workspace.exploration(request["key"], step=request["step"])
        signed(exploration, hand_of_request(services.settings, request["key"]))
        return View(request, exploration, exploration.snapshot(), services.links(request["key"], exploration))

    @app.callback(Output(ids.PANEL, "children"), Input(ids.PANEL_REQUEST, "data"), prevent_initial_call=True)
    def show_tab(request: Request) -> Parts:
        try:
            return TABS[request["tab"]](view_of(request))
        except InputError as error:
            return [empty("exclamation-triangle", "This cannot be shown", str(error))]

    @app.callback(Output(ids.CHANGED, "children"), Input(ids.CHANGED_REQUEST, "data"))
    def show_changed(request: Request) -> Component:
        view = view_of(request)
        name = f"changed {request['key']} {request['step']} {view.now.collection.fingerprint}"
        changed = services.explained(name, lambda: most_changed(view.exploration.before, view.now, STRIP))
        return features_panel.changed_strip(view.links, changed, request["method"], view.before_step or 0)

    in_browser(
        app,
        "map/panel.js",
        "request",
        Output(ids.PANEL_REQUEST, "data"),
        Input(ids.TAB, "data"),
        Input(ids.PLACE, "data"),
        Input(ids.CHOSEN, "data"),
        Input(ids.LASSOED, "data"),
        Input(ids.METHOD, "value"),
        State(ids.PANEL_REQUEST, "data"),
    )


def _item(view: View) -> Parts:
    now, item, collection = view.now, view.request.get("chosen"), view.now.collection
    if item not in collection.row_of:
        is_taught = view.before_step is not None and collection.has_layers
        is_new_here = not is_taught or current_guest() is not None
        return [
            item_panel.first_steps(collection.kind) if is_new_here and view.may_teach else None,
            *(_features(view) if is_taught or not view.may_teach else []),
        ]
    has_reasons = reasons.model_of(now) is not None
    claim = item_panel.claim(now, item) if has_reasons else None
    parts: Parts = [item_panel.heading(now, item)]
    if collection.has_layers:
        steps = view.exploration.last_round.number, view.before_step
        parts.append(item_panel.attention(view.links, item, view.request["method"], *steps, claim))
    else:
        parts.append(item_panel.picture(view.links, item))
    if collection.kind == "documents":
        parts.append(item_panel.reading(now, item, texts.tying_sentences(now, item, 3), claim))
    if claim and collection.kind == "table":
        parts.append(item_panel.columns(claim, reasons.telling_columns(now, item, 4)))
    if has_reasons:
        parts.append(item_panel.examples(view.links, now, reasons.resembled(now, item, 3)))
    else:
        parts.append(item_panel.nearest(view.links, features.neighbours(now, item, STRIP)))
    if collection.kind == "images" and view.before_step is not None and not has_reasons:
        parts.append(_bars(view, 3))
    return [*parts, item_panel.facts(collection.metadata.loc[item])]


def _features(view: View) -> Parts:
    now, taught, model = view.now, view.before_step is not None, reasons.model_of(view.now)
    if has_sliders(now.collection):
        sentences = words.round_in_words(now, view.exploration.last_round, _is_chance(view))
        return [features_panel.in_words(sentences, taught)]
    if model and (shares := reasons.view_shares(model)):
        return [
            features_panel.views(reasons.views_in_words(model), shares if reasons.is_learned(model) else {})
        ]
    ranks_change = taught and now.collection.has_layers and not model
    return [features_panel.changed_placeholder(view.request) if ranks_change else None, _bars(view, 10)]


def _is_chance(view: View) -> bool:
    if placement := view.now.placement:
        return not placement.is_learned
    return view.exploration.last_round.action == "teach" and is_chance(view.exploration.guesses)


def _groups(view: View) -> Parts:
    now, parts = view.now, list[Component | None]()
    if items := [item for item in view.request.get("lassoed") or [] if item in now.collection.row_of]:
        patches = telling_patches(now, items, STRIP) if now.collection.has_layers else []
        typical = features.typical(now, items, STRIP if now.collection.pictures else 3)
        parts.append(
            groups_panel.lassoed(
                view.links, len(items), typical, patches, _traits(now, {"": items}).get("", "")
            )
        )
    if now.keys:
        parts += [
            groups_panel.conflicts(view.links, now) if view.may_teach else None,
            groups_panel.alike_names(now),
            groups_panel.scale(now) if view.may_teach else None,
            groups_panel.named_groups(now, *_group_traits(now), view.exploration.author),
            groups_panel.review(view.links, now) if view.may_teach else None,
        ]
    parts = [_left_behind(view), *(parts or [groups_panel.no_groups()]), groups_panel.from_column(now)]
    return parts if view.may_teach else [html.Fieldset(parts, disabled=True, className="looking")]


def _history(view: View) -> Parts:
    exploration, number = view.exploration, view.exploration.step.number
    is_past = view.may_teach and number != exploration.latest.number
    return [
        history_panel.going_back(number, *exploration.labels_since(number))
        if is_past
        else _left_behind(view),
        history_panel.history(exploration.steps, number, exploration.undone),
    ]


def _left_behind(view: View) -> Component | None:
    authors = view.exploration.left_behind()["by"].fillna("someone") if view.may_teach else pd.Series()
    return history_panel.left_behind(authors.value_counts().to_dict())


def _bars(view: View, count: int) -> Component:
    top = features.top_features(view.exploration.before, view.now, count)
    return features_panel.feature_bars(
        view.links, view.now, top, view.before_step is not None, _is_chance(view)
    )


def _group_traits(now: Snapshot) -> tuple[dict[str, str], dict[str, list[str]]]:
    """A sentence for each group of rows, or words for each group of documents."""
    return ({}, keywords.group_words(now, WORDS)) if now.collection.texts else (_traits(now, now.members), {})


def _traits(now: Snapshot, groups: dict[str, list[str]]) -> dict[str, str]:
    if now.collection.kind == "documents":
        terms = keywords.distinguishing_terms(now.collection, groups, WORDS, now.state.records.hidden_words)
        return {name: " · ".join(each) for name, each in terms.items()}
    return {
        name: words.traits(now, items) for name, items in groups.items() if now.collection.kind == "table"
    }


TABS: dict[str, Callable[[View], Parts]] = {
    "item": _item,
    "features": _features,
    "groups": _groups,
    "history": _history,
}
