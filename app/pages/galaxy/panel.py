"""The side panel's three tabs follow the galaxy and whatever is chosen in it."""

from dash import Dash, Input, Output, State
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from ....components.galaxy import ids, item, results
from ....components.galaxy.overview import overview
from ....components.galaxy.parts import PAGE
from ....components.galaxy.sky import example_query
from ....components.links import Links
from ....core import InputError
from ....core.galaxy import Galaxy
from ....core.galaxy.queries.selections import select
from ...browser import in_browser
from ...services import Services
from ..channel import Message


def register(app: Dash, services: Services) -> None:
    present = Input(ids.SHOWN, "data"), State(ids.KEY, "data")

    def opened(shown: Message | None, key: str) -> tuple[Galaxy, Links]:
        if shown is None:
            raise PreventUpdate
        return services.galaxies.galaxy(key), services.links(key, services.workspace.exploration(key))

    @app.callback(Output(ids.OVERVIEW, "children"), *present)
    def show_overview(shown: Message | None, key: str) -> list[Component]:
        return item.first_steps() if shown is None else overview(*opened(shown, key))

    @app.callback(Output(ids.ITEM, "children"), Input(ids.CHOSEN, "data"), *present)
    def show_item(chosen: Message | None, shown: Message | None, key: str) -> list[Component]:
        if chosen is None:
            return item.first_steps()
        galaxy, links = opened(shown, key)
        if chosen["kind"] == "picture":
            return item.picture_panel(galaxy, links, chosen["value"])
        if chosen["value"] in galaxy.words:
            return item.word_panel(galaxy, links, chosen["value"], chosen.get("shown", PAGE))
        return item.first_steps()

    @app.callback(
        Output(ids.BROWSER, "children"), Output(ids.LIT, "data"), Input(ids.BROWSED, "data"), *present
    )
    def show_pictures(browsed: Message | None, shown: Message | None, key: str) -> tuple[object, object]:
        galaxy, links = opened(shown, key)
        if browsed is None:
            return results.nothing_yet(example_query(galaxy)), None
        kind, value = browsed["kind"], browsed["value"]
        try:
            selection = select(galaxy, kind, value)
        except InputError as error:
            return results.nothing_found(str(error)), []
        return results.results(
            selection, links, kind, value, browsed.get("shown", PAGE)
        ), selection.rows.tolist()

    in_browser(app, "galaxy/selection.js", "light", Input(ids.LIT, "data"), on_load=False)
