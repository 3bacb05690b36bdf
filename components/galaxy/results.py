"""The Pictures tab: the answer to a query, or the pictures of a galaxy or a lasso."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from ...core.galaxy.queries.search import Term, as_query
from ...core.galaxy.queries.selections import Selection
from ...core.wording import counted
from ..links import Links
from ..widgets import attributes, empty, icon
from . import ids
from .parts import browser, chips


def nothing_yet(example: str) -> list[Component]:
    text = "Search, click a galaxy's name, or draw a lasso, and its pictures appear here."
    attempt = [html.Button(f"Try: {example}", **attributes(data_query=example))] if example else []
    return [empty("images", "No pictures gathered yet", text, *attempt)]


def nothing_found(reason: str) -> list[Component]:
    return [empty("search", "Nothing found", reason)]


def results(selection: Selection, links: Links, kind: str, value: object, shown: int) -> list[Component]:
    found, count = selection.answer, counted(len(selection.rows), "picture")
    if found is None:
        heading = [html.H2(selection.title), html.Div(count, className="note")]
    else:
        terms = chips([_term(found.terms, term, links) for term in found.terms])
        heading = [
            terms,
            html.Div(" ".join([f"{count}, the best match first.", *found.notes]), className="note"),
        ]
    pictures = browser(links, selection.rows, kind, value, shown, ids.BROWSED)
    absent = nothing_found("No picture fits all of that. Take a word away, or try a commoner one.")
    return [
        html.Div(heading, className="results-heading"),
        html.Section(pictures if len(selection.rows) else absent),
    ]


def _term(terms: list[Term], term: Term, links: Links) -> Component:
    """Each button carries the query that it leads to."""

    def button(icon_name: str, label: str, then: list[Term]) -> Component:
        return html.Button(
            icon(icon_name), title=label, **attributes(aria_label=label, data_query=as_query(then))
        )

    flipped = [replace(each, is_wanted=not each.is_wanted) if each == term else each for each in terms]
    verb = "Subtract" if term.is_wanted else "Add"
    return html.Span(
        [
            button("plus-lg" if term.is_wanted else "dash-lg", f"{verb} {term.text} instead", flipped),
            html.Img(src=links.thumbnail(term.text), alt=term.text) if term.is_picture else term.text,
            button("x", f"Drop {term.text}", [each for each in terms if each != term]),
        ],
        className="term" if term.is_wanted else "term unwanted",
    )
