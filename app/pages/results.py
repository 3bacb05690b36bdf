"""The Results page, of the map's latest step."""

from urllib.parse import urlencode

from dash import Dash, Input, Output, State
from dash.development.base_component import Component

from ...components import ids
from ...components.links import page_link
from ...components.results.charts import Question
from ...components.results.page import agreement, contents, nothing_yet, results_page
from ...components.widgets import empty
from ...core import Exploration, InputError
from ...core.review.filters import conditions_from
from ...core.workspace import Entry
from ...core.workspace.guests import current_guest
from .._long_filters import for_address
from ..browser import in_browser
from ..services import Services
from ..takeaway import files_of


def layout(services: Services, entry: Entry, exploration: Exploration) -> Component:
    return results_page(exploration.snapshot(), entry.key)


def register(app: Dash, services: Services) -> None:
    workspace, the_key = services.workspace, State(ids.RESULTS_KEY, "data")
    by_and_filter = Input(ids.BY, "value"), Input(ids.RESULTS_FILTER, "data")
    in_browser(
        app, "review/results.js", "start", Output(ids.RESULTS_FILTER, "data"), Input(ids.RESULTS_KEY, "data")
    )

    @app.callback(
        *(Output(each, part) for each in (ids.FIRST, ids.SECOND) for part in ("options", "value")),
        Output(ids.PAIR, "hidden"),
        *by_and_filter,
        the_key,
    )
    def offer_values(by: str, conditions: str | None, key: str) -> tuple[object, ...]:
        try:
            values = workspace.exploration(key).results(conditions_from(conditions)).values(by or None)
        except InputError:  # the results themselves say why
            values = []
        first, second = values[:2] if len(values) > 1 else ("", "")
        return values, first, values, second, not second

    @app.callback(
        Output(ids.RESULTS, "children"),
        *by_and_filter,
        Input(ids.FIRST, "value"),
        Input(ids.SECOND, "value"),
        the_key,
    )
    def show_results(by: str, conditions: str | None, first: str, second: str, key: str) -> object:
        try:
            exploration = workspace.exploration(key)
            question = Question(exploration.results(conditions_from(conditions)), by or None, first, second)
            if list(question.charts) == ["map"]:
                return nothing_yet(page_link(services.root, key))
            if not question.results.shown.any():
                return empty("funnel", "No item passes the filter", "Loosen it, or clear it.")
            asked = {
                "step": exploration.step.number,
                "filter": for_address(workspace, conditions),
                "by": by,
                "first": first,
                "second": second,
            }

            def address(file: str, **more: str) -> str:
                query = urlencode(
                    {name: value for name, value in (asked | more).items() if value not in (None, "")}
                )
                return f"{services.root}results/{key}/{file}?{query}"

            check = None if current_guest() else f"{page_link(services.root, key, 'gallery')}?order=check"
            return contents(question, files_of(question.results.now), address, check)
        except InputError as error:
            return empty("exclamation-triangle", "This cannot be shown", str(error))

    @app.callback(
        Output(ids.AGREEMENT, "children"), Input(ids.ONE, "value"), Input(ids.OTHER, "value"), the_key
    )
    def show_agreement(first: str, second: str, key: str) -> object:
        if not first or not second:
            return None
        try:
            found = workspace.exploration(key).compare(first, second)
        except InputError as error:
            return str(error)
        return agreement(found, page_link(services.root, key, "gallery"), first, second)
