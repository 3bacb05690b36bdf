"""What surrounds every page, and the states that come before there is one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Literal

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from ..core._questions import FIRST_NAME, Question
from ..core.sources.samples import SAMPLES
from ..core.wording import counted
from ..core.workspace import Entry, Job
from ..core.workspace.guests import Pass
from . import gallery, ids
from .galaxy import page as galaxy
from .home_page import acts_on
from .links import exploration_file_link, export_link, page_link
from .widgets import attributes, button, empty, icon, icon_button, poll, progress, unlabelled

Role = Literal["alone", "team", "guest", "notebook"]  # "alone" has not had to sign in

MAX_SWITCHED = 12
MORE = {"galaxy": "Find pictures by words", "evaluate": "Try the learners on labels that you have"}
GUEST_MEANS = "What you teach here changes no one else's map. The team that shared it can look at your copy."
SHORTCUTS = {
    "Enter": "Update layout",
    "Ctrl Z": "Undo; with Shift, redo",
    "Esc": "Clear the lasso, then the foreground",
    "L": "Lasso or pan",
    "+ − 0": "Zoom in, out, to fit",
    "/": "Find",
    "N P": "Choose the next item, or the one before",
    "← ↑ → ↓": "Move what is chosen, else pan; with Shift, further",
    "F": "Chosen item to or from the foreground",
    "G": "Lasso the foreground, to name it as a group",
}
EXPORTS = {
    "layout": "Positions and groups (CSV)",
    "groups": "Groups, with confidence (CSV)",
    "weights": "Feature weights (CSV)",
}
# By slug. A page that is not named has no such menu.
PAGE_SHORTCUTS = {"": SHORTCUTS, "gallery": gallery.SHORTCUTS, "galaxy": galaxy.SHORTCUTS}
PAGE_EXPORTS = {"": EXPORTS, "galaxy": galaxy.EXPORTS}


@dataclass(frozen=True)
class Visit:
    """Who is looking, and at what."""

    root: str
    role: Role
    entries: Sequence[Entry]
    current: Entry | None = None
    link: Pass | None = None  # by which a guest reaches the `current` map
    copy_for: str | None = None  # whom the `current` map was copied for, if it is a guest's copy
    questions: Mapping[str, str] = field(default_factory=dict)  # the keys of the open map's, by name
    question: Question = field(default_factory=Question)  # the one on show

    @property
    def keeps_maps(self) -> bool:
        """Whether there is a home page to go to, with maps to share and delete."""
        return self.role in ("alone", "team")


def document() -> Component:
    return html.Div(
        [*map(dcc.Store, (ids.LOCATION, ids.OPENED, ids.READY, ids.CANCEL)), html.Div(id=ids.PAGE)]
    )


def header(
    visit: Visit, pages: Mapping[str, str] | None = None, page: str = "", notes: Sequence[str] = ()
) -> Component:
    """`pages` maps each page's slug to its title; it is empty until the collection is open."""
    root, current = visit.root, visit.current
    logo = html.Img(src=f"{root}assets/logo.svg", alt="")
    brand = html.A([logo, "Steermap"], href=f"{root}home" if visit.keeps_maps else root, className="brand")
    tabs = _tabs(root, current, pages or {}, page) if current else []
    tools = []
    if current and pages:
        marks = attributes(data_reading="", data_key=current.key)
        hint = "What was found and decided" + (f": {counted(len(notes), 'note')}" if notes else "")
        tools.append(
            button("How it was read", hint, "info-circle", className="quiet", id="how-read", **marks)
        )
    if current and pages and visit.keeps_maps:
        share = acts_on(current, "share")
        tools.append(
            button("Share", "Links for the team and for guests", "share", className="quiet", **share)
        )
    if current and pages and page in PAGE_EXPORTS:
        tools.append(_export(visit, current, page))
    if pages and page in PAGE_SHORTCUTS:
        tools.append(_shortcuts(page))
    tools.append(
        icon_button("circle-half", "Switch between light and dark", **attributes(data_theme_switch=""))
    )
    if visit.role == "team":
        tools.append(
            html.Form(icon_button("box-arrow-right", "Sign out"), action=f"{root}logout", method="post")
        )
    elif visit.role == "guest":
        tools.append(
            html.A("Sign in", href=f"{root}login", className="button quiet", title="If you are on the team")
        )
    asked = visit.question.name if len(visit.questions) > 1 else None
    place = [current.name, asked, (pages or {}).get(page)] if current else ["Your maps"]
    heading = html.H1(" · ".join(filter(None, [*place, "Steermap"])), className="visually-hidden")
    return html.Header(
        [heading, brand, *_place(visit, page), html.Nav(tabs), html.Div(tools, className="tools")],
        className=f"{visit.role} looking" if visit.link and visit.link.kind != "copy" else visit.role,
    )


def opening(visit: Visit, entry: Entry, job: Job) -> Component:
    text = "Each file is looked at once. You can leave this page: the reading goes on."
    parts = [html.Div(progress(job), id=ids.OPENING_PROGRESS), dcc.Store(ids.OPENING, data=job.key)]
    if visit.keeps_maps:
        parts.append(html.Div(html.Button("Cancel", **acts_on(entry, "stop")), className="choices"))
    return html.Main(
        empty("images", f"Opening {entry.name}", text, *parts, *poll(ids.OPENING_POLL, 300)),
        className="centred",
    )


def asking(visit: Visit, entry: Entry, model: str, fault: str) -> Component:
    """Before the download of a `model` that someone else's file names."""
    text = (
        f"This map was made with {model}, which is not on this machine. Steermap would fetch its weights "
        "and settings from huggingface.co, and runs no code from there."
    )
    agree = html.Button("Download and open", className="primary")
    ways = [
        html.Form(agree, action=f"{visit.root}maps/{entry.key}/model", method="post"),
        html.A("Not now", href=f"{visit.root}home", className="button"),
    ]
    parts = html.P(fault, className="note"), html.Div(ways, className="choices")
    return html.Main(empty("cloud-download", "Download this map’s model?", text, *parts), className="centred")


def lost(visit: Visit, entry: Entry, takes_paths: bool) -> Component:
    """For a map whose source is no longer there. `assets/source/locating.js` answers it."""
    text = (
        f"It was at {entry.source}. Show Steermap its new place, and the labels find their items by content."
    )
    path = dbc.Input(name="place", placeholder="Its path now", required=True, autoComplete="off")
    form = html.Form(
        [unlabelled("Its path now", path), html.Button("Look there", className="primary")],
        className="locate",
        **attributes(data_locate=entry.key),
    )
    is_folder = entry.kind == "images" or not PureWindowsPath(entry.source).suffix
    ways = [
        html.Button(
            f"Upload the {'folder' if is_folder else 'file'}…",
            **attributes(data_send_source=entry.key, data_folder="" if is_folder else None),
        ),
        html.A("Download the labels", href=export_link(visit.root, entry.key, "given"), className="button"),
    ]
    parts = [*([form] if takes_paths else []), html.Div(ways, className="choices")]
    return html.Main(
        empty("question-circle", f"Where is “{entry.name}” now?", text, *parts), className="centred"
    )


def failed(visit: Visit, message: str, was_cancelled: bool = False) -> Component:
    root, entry = visit.root, visit.current
    again = "Carry on" if was_cancelled else "Try again"
    ways: list[Component] = (
        [html.A(again, href=page_link(root, entry.key), className="button")] if entry else []
    )
    ways.append(
        html.A("All maps" if visit.keeps_maps else "Your map", href=f"{root}home", className="button")
    )
    if entry and visit.keeps_maps and entry.upload and entry.kind is None and not was_cancelled:
        ways = [
            html.Button("Discard it and choose another", className="primary", **acts_on(entry, "discard")),
            ways[0],
        ]
    elif entry and visit.keeps_maps:
        labels = html.A("Download the labels", href=export_link(root, entry.key, "given"), className="button")
        ways += [*([labels] if entry.kind else []), html.Button("Delete…", **acts_on(entry, "delete"))]
    words = ("exclamation-triangle", "This could not be opened", message)
    if was_cancelled:
        words = (
            "pause-circle",
            "The reading was cancelled",
            "What has been read so far need not be read again.",
        )
    return html.Main(empty(*words, html.Div(ways, className="choices")), className="centred")


def _tabs(root: str, entry: Entry, pages: Mapping[str, str], page: str) -> list[Component]:
    """The way from a map to a result. The papers' own pages are one click further."""
    more = [slug for slug in pages if slug in MORE and slug != page]
    tabs: list[Component] = [
        html.A(
            title,
            href=page_link(root, entry.key, slug),
            **attributes(aria_current="page" if slug == page else None),
        )
        for slug, title in pages.items()
        if slug not in more
    ]
    items = [
        dbc.DropdownMenuItem(
            [pages[slug], html.Small(MORE[slug])],
            href=page_link(root, entry.map_key if slug == "galaxy" else entry.key, slug),
            external_link=True,
        )
        for slug in more
    ]
    return [*tabs, dbc.DropdownMenu(items, label="More", color="link", class_name="pages")] if items else tabs


def _place(visit: Visit, page: str) -> list[Component]:
    if visit.current is None:
        return []
    name = (
        _switcher(visit, visit.current)
        if visit.keeps_maps
        else html.Span(visit.current.name, className="title")
    )
    return [name, *([_questions(visit, page)] if len(visit.questions) > 1 else []), *_badge(visit)]


def _questions(visit: Visit, page: str) -> Component:
    """Return the menu of a map's questions. Choosing one stays on the same page."""
    items: list[Component] = [
        dbc.DropdownMenuItem(
            name,
            href=page_link(visit.root, key, page),
            external_link=True,
            active=name == visit.question.name,
        )
        for name, key in visit.questions.items()
    ]
    actions = {
        "add": "Ask another question…",
        "change": "Rename, or make it a scale…",
        "remove": "Delete this question…",
    }
    if visit.keeps_maps:
        items += [
            dbc.DropdownMenuItem(divider=True),
            *(_question_action(visit, *each) for each in actions.items()),
        ]
    return dbc.DropdownMenu(
        items, label=html.Span(visit.question.name), color="link", class_name="switcher questions"
    )


def _question_action(visit: Visit, action: str, text: str) -> Component:
    """Return an item of a menu that `assets/team/questions.js` answers."""
    marks = attributes(
        data_question=action,
        data_key=visit.questions[visit.question.name],
        data_name=visit.question.name,
        data_ordered="" if visit.question.is_ordered else None,
        data_unnamed="" if visit.question.name == FIRST_NAME else None,
    )
    return html.Button(text, className="dropdown-item", **marks)


def _badge(visit: Visit) -> list[Component]:
    """Say so if this is a guest's copy, or if the visitor is a guest in the team's own map."""
    kind, name = (visit.link.kind, visit.link.name) if visit.link else ("copy", "")
    if kind == "look":
        words = (
            "eye",
            "Look only",
            "This is the team's own map, as it is now. Nothing that you do changes it.",
        )
    elif kind == "label":
        words = "tag", f"Labelling as {name}", "What you label in the Gallery goes into the team's map."
    elif visit.role == "guest":
        words = "person", "Your own copy", GUEST_MEANS
    elif visit.copy_for:
        words = (
            "person",
            f"Guest's copy: {visit.copy_for}",
            "What is done here does not reach the team's map.",
        )
    else:
        return []
    return [html.Span([icon(words[0]), html.Span(words[1])], className="badge-guest", title=words[2])]


def _switcher(visit: Visit, shown: Entry) -> Component:
    root, entries, current = visit.root, visit.entries, replace(shown, key=shown.map_key)

    def item(title: str, href: str, active: bool = False) -> Component:
        return dbc.DropdownMenuItem(title, href=href, external_link=True, active=active)

    def is_whole_sample(entry: Entry) -> bool:
        return entry in entries and entry.is_sample and entry.name == SAMPLES[entry.source].title

    own = [item(e.name, page_link(root, e.key), e == current) for e in entries if not is_whole_sample(e)]
    sample = current.source if is_whole_sample(current) else None
    samples = [item(s.title, f"{root}sample/{s.name}", s.name == sample) for s in SAMPLES.values()]
    home = [dbc.DropdownMenuItem(divider=True), item("All maps, and new data…", f"{root}home")]
    asking = []
    if len(visit.questions) == 1:  # with more, they have a menu of their own
        asking = [_question_action(visit, "add", "Ask another question of these items…")]
        asking += (
            [_question_action(visit, "change", "Change this scale…")] if visit.question.is_ordered else []
        )
        asking.append(dbc.DropdownMenuItem(divider=True))
    items = [*asking, *own[:MAX_SWITCHED], dbc.DropdownMenuItem("Samples", header=True), *samples, *home]
    return dbc.DropdownMenu(items, label=html.Span(current.name), color="link", class_name="switcher")


def _menu(icon_name: str, title: str, *content: Component, name: str) -> Component:
    label = [icon(icon_name), html.Span(title)]
    return dbc.DropdownMenu(
        list(content), label=label, color="link", caret=False, align_end=True, class_name=name
    )


def _export(visit: Visit, entry: Entry, page: str) -> Component:
    def link(title: str, href: str) -> Component:
        return dbc.DropdownMenuItem(title, href=href, external_link=True)

    def drawn(title: str, name: str, hint: str) -> Component:
        """`assets/map/exports.js` answers it."""
        marks = attributes(data_export=name, data_name=entry.name)
        return html.Button(title, className="dropdown-item", title=hint, **marks)

    tables = PAGE_EXPORTS[page]
    items = (
        [link("Labels, counts and a report…", page_link(visit.root, entry.key, "results"))]
        if not page
        else []
    )
    items += [link(title, export_link(visit.root, entry.key, table)) for table, title in tables.items()]
    if not page and visit.role != "guest":
        items.append(link("Who said what, and when (CSV)", export_link(visit.root, entry.key, "label-log")))
    if not page and entry.kind == "documents":
        items.append(link("Each group’s words (CSV)", export_link(visit.root, entry.key, "words")))
    if not page:
        items += [
            drawn("Lassoed items (CSV)", "lassoed", "Lasso some items first"),
            drawn("Picture of the map (PNG)", "picture", "What is in view, on white, at print resolution"),
        ]
    if visit.role != "guest":
        items.append(link("Everything, for another Steermap", exploration_file_link(visit.root, entry.key)))
    if not page and visit.keeps_maps:
        command = html.Pre(
            f"steermap apply {entry.map_key} FILES --out new.csv \\\n  --counts-out counts.csv"
        )
        recipe = html.Div(["Place and label new files with no browser:", command], className="note recipe")
        items += [dbc.DropdownMenuItem(divider=True), recipe]
    return _menu("download", "Export", *items, name="export")


def _shortcuts(page: str) -> Component:
    shortcuts = PAGE_SHORTCUTS[page]
    rows = [html.Tr([html.Td(html.Kbd(keys)), html.Td(action)]) for keys, action in shortcuts.items()]
    return _menu("keyboard", "Keys", html.Table(html.Tbody(rows)), name="shortcuts")
