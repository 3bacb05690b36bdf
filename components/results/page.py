"""The Results page: how many of each, how surely, and what to take away."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ...core.review._subgroups import countable_columns
from ...core.review.agreement import Agreement, sources
from ...core.review.filters import QUESTION, other_questions
from ...core.review.results import CHECKED, LABELLED
from ...core.snapshot import Snapshot
from ...core.wording import counted
from .. import ids
from ..stage import filter_menu, shown_count
from ..widgets import empty, icon, labelled
from ._across import cross_cells, cross_in_words, grade_cells, grade_differences, grade_notes
from .charts import Question, colours_of
from .wording import (
    ENOUGH_CHECKS,
    Cells,
    advice,
    count_cells,
    count_notes,
    difference_cells,
    difference_in_words,
    standing,
    suggestion,
)

Address = Callable[..., str]  # of an exported file, by its name and any further arguments

FILES = {
    "labels.xlsx": "Labels and counts (Excel)",
    "labels.csv": "Labels (CSV)",
    "counts.csv": "Counts (CSV)",
    "crosstab.csv": "Cross-table (CSV)",
    "grades.csv": "Mean grades (CSV)",
    "wide.csv": "Table for R (CSV)",
    "differences.csv": "Differences (CSV)",
    "pictures.zip": "Pictures, a folder for each group",
    "ris.zip": "References by group (RIS)",
    "bib.zip": "References by group (BibTeX)",
}


def results_page(snapshot: Snapshot, key: str, followed: Sequence[str] = ()) -> Component:
    """Return the page's frame. It is filled again whenever a question with a `followed` key takes a step."""

    def select(name: str, options: Mapping[str, str], value: str = "") -> Component:
        choices = [{"value": each, "label": label} for each, label in options.items()]
        # A choice is remembered only while the same ones are on offer, since a column or question may go.
        offer = f"{key} {zlib.crc32(repr(list(options)).encode())}"
        return dbc.Select(
            choices,
            value,
            id=name,
            placeholder=options.get(""),
            persistence=offer,
            persistence_type="session",
        )

    columns, design = {name: name for name in countable_columns(snapshot)}, snapshot.design
    countable = {name + QUESTION: name + QUESTION for name in other_questions(snapshot)} | columns

    def of_design(label: str, name: str, nothing: str, value: str | None) -> Component:
        """Make a menu that shows what is stored with the map, and not what this browser last chose."""
        choices = [{"value": each, "label": text} for each, text in ({"": nothing} | columns).items()]
        return labelled(
            label, dbc.Select(choices, value if value in columns else "", id=name, placeholder=nothing)
        )

    pair = [labelled("Compare", select(ids.FIRST, {})), labelled("with", select(ids.SECOND, {}))]
    controls = [
        html.Div(labelled("Count by", select(ids.BY, {"": "Nothing"} | countable)), hidden=not countable),
        html.Div(
            labelled("and", select(ids.ALSO, {"": "Nothing else"} | countable)),
            id=f"{ids.ALSO}-box",
            hidden=True,
        ),
        html.Div(pair, id=ids.PAIR, hidden=True),
        html.Div(
            [
                of_design("Replicates are", ids.REPLICATE, "Not set", design.replicate),
                html.Div(
                    of_design("paired by", ids.BLOCK, "Nothing", design.block),
                    id=f"{ids.BLOCK}-box",
                    hidden=True,
                ),
            ],
            id=f"{ids.REPLICATE}-box",
            hidden=True,
        ),
    ]
    known = {"": "Choose…"} | sources(snapshot)
    comparing = [
        html.H2("Do two sets of labels agree?"),
        html.Div(
            [labelled("These", select(ids.ONE, known)), labelled("and these", select(ids.OTHER, known))],
            className="pair",
        ),
        html.Div(id=ids.AGREEMENT),
    ]
    return html.Main(
        [
            html.Div([html.Div(controls), html.Div([shown_count(), filter_menu()])], className="toolbar"),
            html.Div(
                [html.Div(id=ids.RESULTS), html.Section(comparing, hidden=len(known) < 3)],
                className="results",
                tabIndex=0,
            ),
            dcc.Store(ids.RESULTS_KEY, data=key),
            dcc.Store(ids.RESULTS_FILTER),
            dcc.Store(ids.RESULTS_FOLLOWED, data=list(followed)),
            dcc.Store(ids.RESULTS_NEWS),
        ],
        className="results-page",
    )


def nothing_yet(map_link: str) -> Component:
    text = (
        "Sort a few items into piles on the map, or label some in the gallery. Their counts then appear here."
    )
    return empty(
        "bar-chart", "Nothing to count yet", text, html.A("To the map", href=map_link, className="button")
    )


def contents(
    question: Question,
    files: list[str],
    address: Address,
    check_link: str | None,
    *,
    is_cross_first: bool = False,
) -> list[Component]:
    """`files` are those of `FILES` that there are. Without a `check_link`, the visitor may only look."""
    results, parts = question.results, []
    has_groups = results.now.guesses is not None
    if has_groups:
        parts.append(_standing(question, address, check_link))
    beside = {"counts": _counts, "grade": _grades, "difference": _differences}
    for name, title in question.charts.items():
        if name == "crosstab" or (name == "map" and not has_groups):
            continue
        parts.append(_chart(name, title, address, beside[name](question) if name in beside else None))
        if name == "counts" and results.covered and not question.columns:
            covered = f"The {counted(int(results.covered.shown.sum()), 'item')} that the check covers"
            table = _table(count_cells(Question(results.covered)), colours_of(results), 4)
            parts.append(html.Section([html.H2(covered), html.Div(html.Div(table), className="figure")]))
    if has_groups and question.across:
        # It follows the counts and whatever compares them.
        place = (
            1 if is_cross_first else len(parts) - len(question.charts.keys() & {"order", "confusion", "map"})
        )
        parts.insert(place, _crossing(question, address, check_link))
    links = [
        html.A([icon("download"), FILES[name]], href=address(name), className="button") for name in files
    ]
    note = "Given, checked and guessed labels are kept apart. Your own files are copied, and never moved."
    return [
        *parts,
        html.Section(
            [html.H2("Take away"), html.P(note, className="note"), html.Div(links, className="files")]
        ),
    ]


def agreement(found: Agreement, gallery_link: str, first: str, second: str) -> list[Component]:
    kappa = "" if math.isnan(found.kappa) else f" Cohen’s kappa is {found.kappa:.2f}."
    text = (
        f"They agree on {found.share:.0%} of the {counted(len(found.labels), 'item')} that both labelled; "
        f"by chance it would be {found.by_chance:.0%}.{kappa}"
    )
    if not math.isnan(found.weighted_kappa):
        graded = len(found.graded)
        among = "They are" if graded == len(found.labels) else f"Of the {graded:,} that both graded, they are"
        text += (
            f" {among} within one grade on {found.within_one:.0%} "
            f"(by chance {found.within_one_by_chance:.0%}). The quadratic weighted kappa, in which a near "
            f"miss costs little, is {found.weighted_kappa:.2f}."
        )
    if not found.disagreements:
        return [html.P(text)]
    link = f"{gallery_link}?{urlencode({'order': 'disagreements', 'first': first, 'second': second})}"
    return [
        html.P(text),
        html.A(f"See the {counted(len(found.disagreements), 'disagreement')}", href=link, className="button"),
    ]


def _standing(question: Question, address: Address, check_link: str | None) -> Component:
    results = question.results
    (headline, more), checked = standing(results), results.accuracy.checked if results.accuracy else 0
    is_due = (
        checked < ENOUGH_CHECKS or results.tally.unanswered or set(results.counts()["basis"]) != {CHECKED}
    )
    buttons = [html.A([icon("file-earmark-text"), "Report"], href=address("report.html"), className="button")]
    if check_link and len(results.sample.next(1)):
        words = (
            "Check them again"
            if results.tally.outdated
            else "Check more"
            if checked
            else "Check a random sample"
        )
        buttons.insert(0, html.A(words, href=check_link, className="button primary" if is_due else "button"))
    if len(buttons) == 1 or not is_due:
        buttons[-1].className = "button primary"  # type: ignore[attr-defined]
    lines = [html.P(line) for line in (more, "" if results.tally.outdated else advice(question)) if line]
    return html.Div([html.Div([html.H2(headline), *lines]), *buttons], className="standing")


def _chart(name: str, title: str, address: Address, extra: Component | None) -> Component:
    saves = [
        html.A(kind.upper(), href=address(f"{name}.{kind}"), title=f"Save as {kind.upper()}")
        for kind in ("png", "svg")
    ]
    # With a key of its own, a new chart does not show the old one's figures while it loads.
    # review/results.js loads it, so that the server draws only the charts that are seen.
    files = {theme: address(f"{name}.svg", theme=theme) for theme in ("light", "dark")}
    pictures = [
        html.Img(key=src, alt=title, className=f"chart {theme}", **cast(Any, {"data-src": src}))
        for theme, src in files.items()
    ]
    return html.Section(
        [html.Header([html.H2(title), *saves]), html.Div([*pictures, extra], className="figure")]
    )


def _counts(question: Question) -> Component:
    notes = [html.P(note, className="note") for note in count_notes(question)]
    return html.Div([_table(count_cells(question), colours_of(question.results), 4), *notes])


def _crossing(question: Question, address: Address, check_link: str | None) -> Component:
    """Make the cross-table, with links to those with the remaining questions."""
    links = [
        html.A(f"By {name}", href=f"?{urlencode({'across': name})}", className="button")
        for name in other_questions(question.results.now)
        if name != question.across
    ]
    if question.cross_fault:
        fault = html.P(question.cross_fault, className="note")
        return html.Section([html.H2(question.cross_title), fault, html.Div(links, className="files")])
    known, colours = question.crosstab.attrs, colours_of(question.results)
    if (
        check_link
        and known["basis"] != LABELLED
        and (known["basis"] != CHECKED or known["checked"] < ENOUGH_CHECKS / 2)
    ):
        links.insert(0, html.A("Check both questions", href=check_link, className="button"))
    each = len(question.crosstab) // len(colours)
    table = _table(
        cross_cells(question), [colour for colour in colours for _ in range(each)], 3, "crosstab", 0
    )
    words = html.P(cross_in_words(question), className="finding")
    beside = html.Div([words, html.Div(links, className="files"), table], className="crossing")
    return _chart("crosstab", question.cross_title, address, beside)


def _grades(question: Question) -> Component:
    findings = [html.P(line, className="finding") for line in grade_differences(question)]
    notes = [html.P(line, className="note") for line in grade_notes(question)]
    return html.Div([*findings, _table(grade_cells(question), [], 3, "grades"), *notes])


def _differences(question: Question) -> Component:
    cells, hint = difference_cells(question), suggestion(question)
    table = _table(cells, colours_of(question.results), 3 if cells[0][-1] == "p" else 2, "differences")
    hints = [html.P([icon("lightbulb"), " ", hint], className="hint")] if hint else []
    return html.Div([html.P(difference_in_words(question), className="finding"), *hints, table])


def _table(
    cells: Cells, colours: list[str], numbers: int, kind: str = "counts", group: int = -1
) -> Component:
    """Make a table whose rows end in so many `numbers`. The name at `group` gets the `colours` in turn."""
    (headers, rows), named = cells, len(cells[0]) - numbers

    def line(index: int, cells: list[str]) -> Component:
        names = [html.Th(name) for name in cells[:named]]
        if colours:
            swatch = html.Span(className="swatch", style={"background": colours[index % len(colours)]})
            names[group] = html.Th([swatch, cells[:named][group]])
        return html.Tr([*names, *map(html.Td, cells[named:])])

    head = html.Tr(
        [html.Th(text, className="" if index < named else "number") for index, text in enumerate(headers)]
    )
    table = html.Table(
        [html.Thead(head), html.Tbody([line(*each) for each in enumerate(rows)])], className=kind
    )
    return html.Div(table, className="numbers", tabIndex=0)
