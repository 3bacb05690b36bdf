"""The Item tab: the chosen word or picture, and the choice of its constructor."""

from collections.abc import Mapping

import dash_bootstrap_components as dbc
import numpy as np
from dash import html
from dash.development.base_component import Component

from ...core.galaxy import Galaxy
from ...core.galaxy.captioning.description import Description
from ...core.galaxy.coembedding.forest import NONE
from ...core.galaxy.queries.search import Term
from ...core.wording import counted
from ..links import Links
from ..widgets import attributes, command, guide, icon, section, unlabelled
from . import ids
from .parts import browser, chip, chips, word_chips

MAX_CANDIDATES = 8
MAX_CHILDREN = 16


def first_steps() -> list[Component]:
    steps = {
        "Point at a word": (
            "Its pictures gather round it. Zoom in for more words, and then for the pictures."
        ),
        "Click a word or a picture": (
            "See it here, and choose which word it belongs to. The layout follows."
        ),
        "Search with + and −": (
            "Add and subtract words and example pictures, then open the result in the Map."
        ),
    }
    return [guide("Find your way by words", steps)]


def picture_panel(galaxy: Galaxy, links: Links, row: int) -> list[Component]:
    item, constructor = galaxy.collection.ids[row], galaxy.coembedding.pictures.constructors[row]
    large = html.Img(src=links.picture(item, whole=True), alt=item, className="portrait")
    candidates = dict.fromkeys(galaxy.coembedding.words_of(row)[:MAX_CANDIDATES], "")
    return [
        html.A(large, href=links.picture(item, whole=True), target="_blank", title="Open it larger"),
        html.Div(
            [*_captions(galaxy.embeddings.descriptions[row]), html.P(item, className="note")],
            className="said",
        ),
        html.Div(_searching(item, "More like this", "Less like this", is_picture=True), className="actions"),
        _belonging(galaxy, constructor, candidates, "move_picture", item=item),
    ]


def word_panel(galaxy: Galaxy, links: Links, word: str, shown: int) -> list[Component]:
    coembedding, star = galaxy.coembedding, galaxy.star(word)
    rows, shares = coembedding.related(star), coembedding.companions(star)
    planets = np.bincount(coembedding.pictures.constructors + 1, minlength=len(galaxy.words) + 1)[1:]
    likely = [other for other in np.argsort(-shares, kind="stable") if shares[other] > 0]
    candidates = {int(other): f"{shares[other]:.0%}" for other in likely[: MAX_CANDIDATES - 2]}
    children = sorted(
        np.flatnonzero(coembedding.words.constructors == star), key=lambda child: -planets[child]
    )
    facts = f"Related to {counted(len(rows), 'picture')}; {planets[star]:,} placed with it"
    hide = html.Button(
        [icon("eye-slash"), "Hide"],
        title="Its pictures go to their next best words",
        **command("hide_word", word=word),
    )
    return [
        html.Div([html.H2(word), html.Div(facts, className="note")], className="item-heading"),
        html.Div([*_searching(word, "With", "Without", is_picture=False), hide], className="actions"),
        _belonging(galaxy, coembedding.words.constructors[star], candidates, "move_word", word=word),
        *(
            [section("Words that belong to it", word_chips(galaxy.words[c] for c in children[:MAX_CHILDREN]))]
            if children
            else []
        ),
        section("Pictures", *browser(links, rows, "word", word, shown, ids.CHOSEN)),
    ]


def _captions(description: Description) -> list[Component]:
    def made(text: str, how: str) -> Component:
        return html.P(
            [text, html.Span(how, className="made", title="Written by a model, so it may be wrong")]
        )

    first, *others = description.caption.split("\n")
    lines: list[Component] = [html.P(text) for text in (first, ", ".join(description.tags)) if text]
    if others:
        lines.append(
            html.Details(
                [html.Summary(counted(len(others), "more caption")), *map(html.P, others)], className="text"
            )
        )
    if description.generated:
        lines.append(made(description.generated.capitalize(), "generated"))
    if description.labels:
        lines.append(made(", ".join(description.labels).capitalize(), "recognised"))
    return lines or [html.P("No caption: this is unlike the pictures that the captioner learned from.")]


def _searching(text: str, add: str, subtract: str, *, is_picture: bool) -> list[Component]:
    return [
        html.Button(
            [icon(sign), label], title=title, **attributes(data_term=str(Term(text, is_picture, is_wanted)))
        )
        for sign, label, title, is_wanted in (
            ("plus-lg", add, "Add it to the search", True),
            ("dash-lg", subtract, "Subtract it from the search", False),
        )
    ]


def _belonging(
    galaxy: Galaxy, now: int, candidates: Mapping[int, str], name: str, **subject: str
) -> Component:
    """`candidates` are stars, each with a remark. The command `name` gives `subject` its new constructor."""

    def choice(star: int, remark: str) -> Component:
        word = None if star == NONE else galaxy.words[star]
        content: list[Component | str] = [word or "No word", *([html.Small(remark)] if remark else [])]
        pressed = attributes(aria_pressed=str(star == now).lower(), data_star=word)
        return chip(
            *content, **pressed, **({} if star == now else command(name, **subject, constructor=word))
        )

    offered = {**({} if now in (NONE, *candidates) else {now: ""}), **candidates, NONE: ""}
    box = dbc.Input(
        name="constructor", placeholder="Another word", list=ids.STAR_NAMES, required=True, autoComplete="off"
    )
    label = unlabelled("Another word", box)
    other = html.Form(
        [label, html.Button("Move")], className="inline", key=f"{subject} {now}", **command(name, **subject)
    )
    shares = " Each shows how often it comes with this one." if any(candidates.values()) else ""
    note = f"The word that it is placed with.{shares}"
    return section("Belongs to", chips([choice(*each) for each in offered.items()]), other, note=note)
