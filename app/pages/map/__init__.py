"""The Map page. Commands change the exploration; the views then follow the step that they lead to."""

from dash import Dash
from dash.development.base_component import Component

from ....components.map_page import map_page
from ....core import Exploration
from ....core.sources.samples import SAMPLES
from ....core.workspace import Entry
from ...services import Services
from . import dispatch, panel, views


def layout(services: Services, entry: Entry, exploration: Exploration) -> Component:
    credit = SAMPLES[entry.source].credit if entry.is_sample else None
    is_partial = services.workspace.is_partial(entry)
    step, learner = exploration.step.number, exploration.last_round.learner
    return map_page(exploration.snapshot(), entry.key, step, learner, credit, is_partial)


def register(app: Dash, services: Services) -> None:
    for part in (dispatch, views, panel):
        part.register(app, services)
