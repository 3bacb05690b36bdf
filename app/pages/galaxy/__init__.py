"""The Galaxy page. Commands change the saved galaxy; the sky and the side panel then follow it."""

from dash import Dash
from dash.development.base_component import Component

from ....components.galaxy.page import galaxy_page
from ....core import Exploration
from ....core.workspace import Entry
from ...services import Services
from . import dispatch, panel


def layout(_: Services, entry: Entry, exploration: Exploration) -> Component:
    return galaxy_page(exploration.collection, entry.key)


def register(app: Dash, services: Services) -> None:
    dispatch.register(app, services)
    panel.register(app, services)
