"""The Features tab: what counts now, and what counted before."""

from collections.abc import Mapping, Sequence

from dash import dcc, html
from dash.development.base_component import Component

from ..core.explain.features import TopFeature
from ..core.snapshot import Snapshot
from . import ids
from .items import item_button, item_strip, strip
from .links import Links
from .packing import packed
from .widgets import attributes, bullets, section


def feature_bars(
    links: Links, snapshot: Snapshot, features: Sequence[TopFeature], taught: bool, is_chance: bool = False
) -> Component:
    """A network's features have no names, so each is shown by the items that excite it most."""
    longest = max(max(feature.before, feature.after) for feature in features)
    rows = [_feature(links, snapshot, feature, longest if taught else 4 * longest) for feature in features]
    key = html.Div(
        [html.Span("before", className="was"), html.Span("after", className="now")], className="bar-key"
    )
    note = "Each feature is shown by the items that have most of it. Point at one to size the map by it."
    note += " ×3 counts three times the average." if taught else ""
    title = "What counts most" if taught else "All features count equally so far"
    if is_chance:
        title, note = "No feature tells your piles apart yet", f"These may count by chance. {note}"
    return section(
        title,
        key if taught else None,
        *rows,
        note=note,
    )


def views(finding: str, shares: Mapping[str, float]) -> Component:
    """What `auto` goes by in pictures. `shares` are by the words for each view."""
    rows = [
        html.Div(
            [
                html.Span(words.removeprefix("the ").capitalize()),
                html.Div(
                    html.Div(
                        className="bar now", style={"width": f"{100 * share / max(shares.values()):.0f}%"}
                    )
                ),
                html.Span(f"{share:.0%}"),
            ],
            className="view-share",
        )
        for words, share in shares.items()
    ]
    note = "Your examples decide which ways of looking count. Click a picture to see where it finds them."
    return section(
        "What it goes by", html.P(finding, className="finding"), *rows, html.P(note, className="note")
    )


def changed_placeholder(request: dict[str, object]) -> Component:
    """Ranking every picture takes a moment, so it arrives after the rest of the tab."""
    waiting = strip([html.Div(className="thumb waiting") for _ in range(6)])
    note = "The pictures in which attention moved most."
    return section(
        "What changed most",
        html.Div(waiting, id=ids.CHANGED),
        dcc.Store(ids.CHANGED_REQUEST, data=request),
        note=note,
    )


def changed_strip(
    links: Links, changed: Sequence[tuple[str, float]], method: str, before_step: int
) -> Component:
    def heat(item: str) -> Component:
        return html.Img(src=links.shift(item, method, before_step), alt=item, className="heat")

    return strip([item_button(links, item, heat(item)) for item, _ in changed])


def in_words(sentences: Sequence[str], taught: bool) -> Component:
    if not taught:
        note = "Drag rows and press Update layout, or move a slider. Point at one to see it on the map."
        return section("Every feature counts equally so far", note=note)
    return section(
        "What the map learned", html.P(sentences[0], className="finding"), bullets(sentences[1:], "findings")
    )


def _feature(links: Links, snapshot: Snapshot, feature: TopFeature, longest: float) -> Component:
    def bar(multiple: float, name: str) -> Component:
        return html.Div(className=f"bar {name}", style={"width": f"{100 * multiple / longest:.1f}%"})

    name = snapshot.collection.feature_names[feature.index]
    meaning = f"{name} counted {feature.before:.1f} and now counts {feature.after:.1f} times an even share"
    bars = html.Div([bar(feature.before, "was"), bar(feature.after, "now")], className="bars")
    weight = html.Div([bars, html.Span(f"×{feature.after:.1f}")], className="weight", title=meaning)
    examples = feature.examples if snapshot.collection.kind == "images" else feature.examples[:2]
    return html.Div(
        [item_strip(links, examples), weight],
        className="feature",
        tabIndex=0,
        **attributes(data_values=packed(snapshot.features[:, feature.index]), aria_label=meaning),
    )
