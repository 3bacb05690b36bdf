"""The Results page, of the map's latest step."""

from collections.abc import Mapping
from urllib.parse import urlencode

from dash import Dash, Input, Output, State, ctx
from dash.development.base_component import Component

from ...components import ids
from ...components.links import page_link
from ...components.results._question import EACH, Question, usual_pair
from ...components.results.page import agreement, contents, nothing_yet, results_page
from ...components.widgets import empty
from ...core import Exploration, InputError
from ...core._design import Design
from ...core.review.filters import MAX_VALUES, conditions_from, other_questions
from ...core.workspace import Entry
from ...core.workspace.guests import current_guest, may_label
from .._long_filters import for_address
from ..browser import in_browser
from ..services import Services
from ..takeaway import files_for


def layout(services: Services, entry: Entry, exploration: Exploration) -> Component:
    return results_page(
        exploration.snapshot(), entry.key, list(services.workspace.questions(entry.key).values())
    )


def register(app: Dash, services: Services) -> None:
    workspace, the_key = services.workspace, State(ids.RESULTS_KEY, "data")
    by_and_filter = Input(ids.BY, "value"), Input(ids.RESULTS_FILTER, "data")
    in_browser(
        app, "review/results.js", "start", Output(ids.RESULTS_FILTER, "data"), Input(ids.RESULTS_KEY, "data")
    )
    in_browser(
        app,
        "review/results.js",
        "follow",
        Output(ids.RESULTS_NEWS, "data"),
        Input(ids.RESULTS_FOLLOWED, "data"),
    )

    the_design = Input(ids.REPLICATE, "value"), Input(ids.BLOCK, "value")

    @app.callback(
        *(Output(each, part) for each in (ids.FIRST, ids.SECOND) for part in ("options", "value")),
        Output(ids.PAIR, "hidden"),
        *by_and_filter,
        State(ids.FIRST, "value"),
        State(ids.SECOND, "value"),
        the_key,
    )
    def offer_values(
        by: str, conditions: str | None, first: str, second: str, key: str
    ) -> tuple[object, ...]:
        try:
            values = workspace.exploration(key).results(conditions_from(conditions)).values(by or None)
        except InputError:  # the results themselves say why
            values = []
        values = values if len(values) <= MAX_VALUES else []
        firsts = [EACH, *values] if len(values) > 2 else values
        if first not in firsts or second not in values:
            first, second = usual_pair(values)
        return firsts, first, values, second, not second

    @app.callback(
        *(Output(f"{each}-box", "hidden") for each in (ids.ALSO, ids.REPLICATE, ids.BLOCK)),
        Input(ids.BY, "value"),
        *the_design,
        State(ids.BY, "options"),
        the_key,
    )
    def keep_design(by: str, replicate: str, block: str, columns: list[object], key: str) -> tuple[bool, ...]:
        """Store a design that was just chosen, and show only the menus that have something to offer."""
        if ctx.triggered_id in (ids.REPLICATE, ids.BLOCK) and not current_guest():
            workspace.exploration(key).design = _design(replicate, block)
        is_idle = not by or len(columns) < 3
        return is_idle, is_idle and not replicate, not replicate

    @app.callback(
        Output(ids.RESULTS, "children"),
        *by_and_filter,
        *(Input(each, "value") for each in (ids.FIRST, ids.SECOND, ids.ALSO)),
        *the_design,
        Input(ids.RESULTS_NEWS, "data"),
        the_key,
    )
    def show_results(
        by: str,
        conditions: str | None,
        first: str,
        second: str,
        also: str,
        replicate: str,
        block: str,
        news: dict[str, str] | None,
        key: str,
    ) -> object:
        try:
            exploration, design = workspace.exploration(key), _design(replicate, block)
            results = exploration.results(conditions_from(conditions))
            others, wanted = list(other_questions(results.now)), (news or {}).get("across")
            across = wanted if wanted in others else next(iter(others), None)
            question = Question(results, by or None, first, second, (by and also) or None, design, across)
            if list(question.charts) == ["map"]:
                return nothing_yet(page_link(services.root, key))
            if not results.shown.any():
                return empty("funnel", "No item passes the filter", "Loosen it, or clear it.")
            asked = {
                "step": exploration.step.number,
                "filter": for_address(workspace, conditions),
                "by": by,
                "also": question.also,
            }
            asked |= {"first": first, "second": second, "across": across, **vars(design)}
            asked["seen"] = across and (news or {}).get("steps")  # so that a chart follows the others too

            def address(file: str, **more: str) -> str:
                return f"{services.root}results/{key}/{file}?{_query(asked | more)}"

            focus = (
                {"by": by, "first": first.removeprefix(EACH), "second": second}
                if question.is_comparing
                else {}
            )
            gallery = f"{page_link(services.root, key, 'gallery')}?{_query({'order': 'check', **focus})}"
            check_link = gallery if may_label(key) else None
            return contents(
                question, files_for(question), address, check_link, is_cross_first=wanted in others
            )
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


def _design(replicate: str, block: str) -> Design:
    """Return the design that the two menus show. Without replicates, that of the blocks is hidden."""
    return Design(replicate, block or None) if replicate else Design()


def _query(values: Mapping[str, object]) -> str:
    return urlencode({name: value for name, value in values.items() if value not in (None, "")})
