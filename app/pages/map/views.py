"""The map and the data view, following the step on show."""

import math
import time
from typing import Any

from dash import Dash, Input, Output, State, no_update

from ....components import ids
from ....components.colours import colouring
from ....components.data_view import data_view
from ....components.map_page import measures, reading_progress, reading_stopped
from ....components.scene import frame, scene
from ....components.toolbar import model_choice
from ....core.evaluation.scores import separation
from ....core.review.filters import conditions_from, passing
from ....core.workspace.guests import current_guest, may_teach
from ...access.author import hand_of_request, signed
from ...browser import in_browser, polled
from ...services import Services

Place = dict[str, Any]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.SCENE, "data"),
        Output(ids.SCENE_VERSION, "data"),
        Output(ids.FRAME, "data"),
        Output(ids.MEASURES, "children"),
        Output(ids.MODEL, "children"),
        Input(ids.PLACE, "data"),
        Input(ids.COLOUR, "value"),
        State(ids.SCENE_VERSION, "data"),
    )
    def show_step(place: Place, colour: str, version: str | None) -> tuple[object, ...]:
        exploration = services.workspace.exploration(place["key"], step=place["step"])
        signed(exploration, hand_of_request(services.settings, place["key"]))
        now, links = exploration.snapshot(), services.links(place["key"], exploration)
        colours, score = colouring(now, colour), math.nan
        if colours and colours.labels is not None:
            taught = [*now.state.groups, *now.state.placed, *exploration.last_round.moves]
            known = colours.labels.notna().to_numpy() & ~colours.labels.index.isin(taught)
            score = separation(now.layout[known], colours.labels[known])
        return (
            no_update if version == now.collection.fingerprint else scene(now.collection, links),
            now.collection.fingerprint,
            frame(exploration, colours, links) | {"mayTeach": may_teach(place["key"])},
            measures(
                now.state.stress if now.shows_distances else None, colours.title if colours else "", score
            ),
            model_choice(now.collection, not (current_guest() or services.settings.in_notebook)),
        )

    @app.callback(
        Output(ids.DATA_VIEW, "children"), Input(ids.DATA_REQUEST, "data"), prevent_initial_call=True
    )
    def show_data(place: Place) -> object:
        now = services.workspace.exploration(place["key"]).snapshot(place["step"])
        return data_view(now, passing(now, conditions_from(place.get("filter"))))

    @app.callback(
        Output(ids.READING_PROGRESS, "children"),
        Output(ids.READ, "data"),
        polled(app, ids.READING_POLL),
        State(ids.READING_KEY, "data"),
        prevent_initial_call=True,
    )
    def follow_reading(_: int, key: str) -> tuple[object, object]:
        entry = services.workspace.entry(key)
        if services.workspace.is_partial(entry):
            job = services.opening(entry)
            return reading_progress(job if job and job.status == "running" else None), no_update
        return (
            (no_update, time.time()) if services.workspace.is_open(entry) else (reading_stopped(), no_update)
        )

    in_browser(app, "map/page.js", "reloadWhenIdle", Input(ids.READ, "data"), on_load=False)
    in_browser(
        app,
        "map/page.js",
        "show",
        Input(ids.FRAME, "data"),
        State(ids.SCENE, "data"),
        on_load=False,
    )
    in_browser(
        app,
        "map/page.js",
        "configure",
        Output(ids.CONFIGURED, "data"),
        *(Input(control, "value") for control in (ids.LEARNER, ids.SHOW, ids.METHOD, ids.FAN_OUT)),
    )
    in_browser(app, "map/data.js", "link", Input(ids.GRID, "virtualRowData"), on_load=False)
