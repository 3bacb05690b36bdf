"""The Groups tab: the lassoed items, the named groups, and the predictions to review."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from ..core._scales import number_in
from ..core.explain.patches import Patch
from ..core.labels import differing_in_capitals
from ..core.review.agreement import label_columns
from ..core.review.merging import conflicts_in
from ..core.snapshot import SURE, Snapshot
from ..core.wording import counted, listed
from .colours import all_colours, group_colours
from .items import fitted, item_button, item_strip, strip
from .links import Links, page_link
from .widgets import attributes, command, empty, icon_button, section, unlabelled

REVIEWED = 6
MAX_COLUMNS = 12


def no_groups() -> Component:
    text = (
        "Drag a few items into piles and press Update layout, or lasso some and name them. "
        "Every other item then gets a guessed group."
    )
    return empty(
        "lasso",
        "No groups yet",
        text,
        html.Button("Start a lasso", **attributes(data_tool="lasso")),
    )


def lassoed(
    links: Links, count: int, typical: Sequence[str], patches: Sequence[Patch], traits: str
) -> Component:
    name = dbc.Input(
        name="group",
        placeholder="Name these as a group",
        required=True,
        autoComplete="off",
        maxLength=80,
        debounce=True,
    )
    form = html.Form(
        [name, html.Button("Group", type="submit")], className="inline", **command("group_lassoed")
    )
    parts = [html.H4("Typical of them"), item_strip(links, typical)]
    if patches or traits:
        details = strip(
            [item_button(links, patch.item, fitted(links.patch(patch), patch.item)) for patch in patches]
        )
        parts += [html.H4("What sets them apart"), details if patches else html.P(traits, className="traits")]
    return section(f"{counted(count, 'item')} lassoed", form, *parts)


def conflicts(links: Links, snapshot: Snapshot) -> Component | None:
    if not (count := conflicts_in(snapshot)["id"].nunique()):
        return None
    address = f"{page_link(links.root, links.key, 'gallery')}?order=conflicts"
    note = f"People disagree on {counted(count, 'item')}. Each keeps its present label until someone decides."
    return section("Conflicts", html.A("Decide in the gallery", href=address, className="button"), note=note)


def alike_names(snapshot: Snapshot) -> Component | None:
    """Ask about two groups whose names differ only in capitals."""
    if not (pairs := differing_in_capitals(snapshot.keys)):
        return None
    one, other = pairs[0]
    merge = html.Button(f"Merge into {one}", **command("rename_group", group=other, new_name=one))
    return section("One group or two?", merge, note=f"“{one}” and “{other}” differ only in capitals.")


def scale(snapshot: Snapshot) -> Component | None:
    """Offer to make the groups a scale, if they look like one; or to reorder one whose grades are words."""
    if names := snapshot.likely_scale:
        button = html.Button("Make it a scale", **command("make_scale", names=names))
        note = (
            f"If {listed(names, 8)} are grades, in that order, the map learns it and Results gives the mean."
        )
        return section("Is this a scale?", button, note=note)
    grades = list(snapshot.grades)
    if len(grades) < 2 or any(number_in(name) is not None for name in grades):
        return None
    swaps = [
        html.Button(
            name,
            className="chip",
            title=f"Move {name} one place earlier",
            disabled=not place,
            **command("make_scale", names=[*grades[: max(place - 1, 0)], name, *grades[max(place - 1, 0) :]]),
        )
        for place, name in enumerate(grades)
    ]
    return section(
        "The scale",
        html.Div(swaps, className="chips"),
        note="Lowest first. Click a grade to move it earlier.",
    )


def named_groups(
    snapshot: Snapshot,
    traits: Mapping[str, str],
    words: Mapping[str, Sequence[str]] | None = None,
    person: str | None = None,
) -> Component:
    """Dissolving a group asks first if it holds labels by anyone but `person`."""
    hidden = snapshot.state.records.hidden_words
    table, colours = snapshot.groups, all_colours(snapshot)
    cards = []
    for name, colour in colours.items():
        own = table[(table["group"] == name) & (table["confidence"] >= SURE)]
        given = int(own["given"].sum())
        rename = dbc.Input(
            name="new_name", value=name, required=True, autoComplete="off", maxLength=80, debounce=True
        )
        title = unlabelled("Rename this group", rename)
        others = [other for other in colours if other != name]
        top = [
            html.Span(className="swatch", style={"background": colour}),
            html.Form(title, **command("rename_group", group=name), **attributes(data_on_change="")),
            *(
                [
                    _menu(
                        "Merge",
                        [(f"into {o}", command("rename_group", group=name, new_name=o)) for o in others],
                    )
                ]
                if others
                else []
            ),
            icon_button("x-lg", f"Dissolve {name}", **_dissolving(snapshot, name, person)),
        ]
        counts = html.P(f"{given:,} given, {len(own) - given:,} more guessed", className="note")
        telling = [
            html.Button(
                word, className="word", title=f"Hide “{word}”", **command("hide_words", words=[*hidden, word])
            )
            for word in (words or {}).get(name, ())
        ]
        cards.append(
            html.Div(
                [html.Div(top), counts, html.P(telling or traits.get(name), className="traits")],
                className="group",
            )
        )
    again = html.Button(
        f"Show {counted(len(hidden), 'hidden word')}", className="link", **command("hide_words", words=[])
    )
    return section("Your groups", *cards, again if hidden else None)


def review(links: Links, snapshot: Snapshot) -> Component | None:
    table, colours = snapshot.groups, group_colours(snapshot)
    doubtful = (
        table[snapshot.labels["source"] == "guessed"].sort_values("confidence", kind="stable").head(REVIEWED)
    )
    if len(colours) < 2 or doubtful.empty:
        return None
    rows = []
    for item, (predicted, _, confidence) in doubtful.iterrows():
        choices = [
            html.Button(
                f"{name}?" if name == predicted else name,
                className="chip predicted" if name == predicted else "chip",
                style={"--colour": colours[name]},
                title=f"Accept {name} ({min(confidence, 0.99):.0%} likely)"
                if name == predicted
                else f"Correct to {name}",
                **command("set_groups", groups={item: name}),
            )
            for name in sorted(colours, key=lambda name: name != predicted)
        ]
        rows.append(
            html.Div([item_button(links, item), html.Div(choices, className="chips")], className="review")
        )
    return section(
        "Least sure",
        *rows,
        html.A(
            "Review more in the gallery", href=page_link(links.root, links.key, "gallery"), className="button"
        ),
        note="Click the right group, or leave one that fits none. The list follows each answer.",
    )


def from_column(snapshot: Snapshot) -> Component | None:
    """Offered until there are groups."""
    if snapshot.state.groups or not (columns := label_columns(snapshot.collection.metadata)[:MAX_COLUMNS]):
        return None
    buttons = [html.Button(name, className="chip", **command("use_column", column=name)) for name in columns]
    return section("Or take them from a column", html.Div(buttons, className="chips"))


def _dissolving(snapshot: Snapshot, name: str, person: str | None) -> dict[str, Any]:
    given = snapshot.state.records.given
    signed = (given[item] for item in snapshot.members.get(name, ()) if person and item in given)
    others = Counter(each.by for each in signed if each.by not in (person, "") and each.how != "column")
    whose = listed([f"{counted(count, 'label')} by {by}" for by, count in others.items()] or [""])
    text = f"It holds {whose}, which will no longer count. Undo brings them back."
    question = (
        {"confirm": {"title": f"Dissolve “{name}”?", "text": text, "answer": "Dissolve"}} if others else {}
    )
    return command("dissolve_group", group=name, **question)


def _menu(label: str, choices: Sequence[tuple[str, dict[str, Any]]]) -> Component:
    buttons = [html.Button(text, className="dropdown-item", **props) for text, props in choices]
    return html.Details([html.Summary(label, className="button quiet"), html.Div(buttons, className="popup")])
