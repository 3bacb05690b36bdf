"""The Item tab: the chosen item, and why it sits where it does."""

from collections.abc import Sequence

import pandas as pd
from dash import html
from dash.development.base_component import Component

from ..core.snapshot import SURE, Snapshot
from .items import fitted, item_button, item_strip
from .links import Links
from .scene import excerpt
from .widgets import attributes, bullets, guide, icon, section

MAX_FACTS = 40
MAX_FACT_CHARACTERS = 240
NOUNS = {"images": "photos", "table": "rows", "vectors": "items", "documents": "documents"}


def first_steps(kind: str) -> Component:
    steps = {
        f"Drag a few {NOUNS[kind]} into piles": (
            "Alike ones together, different ones apart. Three to five a pile is plenty."
        ),
        "Press Update layout": "The map learns what you meant and rearranges the rest.",
        "Click any item to see why": "This panel then shows what the map goes by.",
        "Review and count": "Correct its guesses in the Gallery. Results has the counts and a report.",
    }
    return guide("Tell the map what “similar” means", steps)


def heading(snapshot: Snapshot, item: str) -> Component:
    badges = [html.Span("new", className="badge-new")] if item in snapshot.added else []
    if snapshot.state.groups:
        group, _, confidence = snapshot.groups.loc[item]
        guess = f"Guessed: {group}" if confidence >= SURE else f"Not sure. Perhaps {group}"
        said = snapshot.labels.loc[item]
        author = f", {said['source']} by {said['by']}" if isinstance(said["by"], str) else ""
        badges.append(
            html.Span(
                f"In {said['group']}{author}"
                if said["source"] != "guessed"
                else f"{guess}, {min(confidence, 0.99):.0%} likely"
            )
        )
    return html.Div(
        [html.H2(snapshot.collection.title(item)), html.Div(badges, className="note")],
        className="item-heading",
    )


def claim(snapshot: Snapshot, item: str) -> str:
    """What the reasons are reasons for."""
    return "its place" if snapshot.placement else f"“{snapshot.groups.at[item, 'group']}”"


def attention(
    links: Links, item: str, method: str, round_step: int, before_step: int | None, claim: str | None = None
) -> Component:
    """The picture and its saliency; with `before_step`, also the saliency before and the change.

    With a `claim`, the saliency is the evidence for that.
    """
    tiles = []

    def tile(image: Component, *caption: Component | str) -> None:
        tiles.append(html.Figure([html.Button(image, title="Look closer"), html.Figcaption(list(caption))]))

    def heat(source: str, name: str) -> Component:
        return html.Img(src=source, alt=name, className="heat")

    tile(fitted(links.picture(item) or "", "Original"), "The picture ", icon("zoom-in"))
    if before_step is None:
        tile(heat(links.saliency(item, method, round_step), "Saliency"), "Where the model looks")
    else:
        key = html.Span("gained", className="gained"), html.Span("lost", className="lost")
        tile(heat(links.shift(item, method, before_step), "Change in attention"), "Attention ", *key)
        tile(heat(links.saliency(item, method, before_step), "Saliency before"), "Looked at before")
        tile(
            heat(links.saliency(item, method, round_step), "Saliency after"),
            f"Speaks for {claim}" if claim else "Looks at now",
        )
    figures = html.Div(
        tiles, className="saliency", **attributes(data_original=links.picture(item, whole=True))
    )
    meaning = f"it speaks for {claim}" if claim else "the map goes by it"
    return html.Div([figures, html.P(f"The brighter a part, the more {meaning}.", className="note")])


def picture(links: Links, item: str) -> Component | None:
    source = links.picture(item)
    return (
        html.Img(src=source, alt="", className="portrait", referrerPolicy="no-referrer") if source else None
    )


def reading(snapshot: Snapshot, item: str, sentences: Sequence[str], claim: str | None = None) -> Component:
    quotes = [html.Blockquote(sentence[:400]) for sentence in sentences]
    text = html.Details(
        [html.Summary("Read the text"), html.P(excerpt(snapshot.collection, item, 6000))], className="text"
    )
    effect = f"speak most for {claim}" if claim else "most tie it to its neighbours"
    return section("Why it sits here", *quotes, text, note=f"The sentences that {effect}.")


def columns(claim: str, findings: Sequence[str]) -> Component | None:
    return section(f"What speaks for {claim}", bullets(findings, "findings")) if findings else None


def examples(links: Links, snapshot: Snapshot, items: Sequence[str]) -> Component:
    """The user's examples that the chosen item most resembles, each with its group."""
    figures = [
        html.Figure([item_button(links, item), html.Figcaption(snapshot.state.groups.get(item, ""))])
        for item in items
    ]
    return section(
        "Your examples most like it", html.Div(figures, className=f"examples {links.collection.kind}")
    )


def nearest(links: Links, items: Sequence[str]) -> Component:
    return section("Most like it", item_strip(links, items))


def facts(metadata: pd.Series) -> Component | None:
    cells = [(name, cell) for name, cell in metadata.dropna().items() if cell != ""][:MAX_FACTS]
    rows = [html.Tr([html.Th(str(name)), html.Td(_shown(cell))]) for name, cell in cells]
    return section("Details", html.Table(html.Tbody(rows), className="facts")) if rows else None


def _shown(cell: object) -> str:
    text = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
    return text if len(text) <= MAX_FACT_CHARACTERS else text[:MAX_FACT_CHARACTERS] + "…"
