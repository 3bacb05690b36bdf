"""Changing how a saved map reads its source, and answering what that reading could not tell."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..collection import Collection
from ..errors import InputError
from ..exploration import Exploration
from ..options import Options
from ..progress import Progress, silent
from ..sources.changes import is_read_alike
from ..timeline import Hand
from .catalogue import Workspace
from .entries import UPLOADED, Entry, options_text
from .guests import team_only

# What has ways of its own, and paths on the server: a table is taken only as an upload.
FIXED = frozenset({"metadata", "backbone", "grey_scales", "edition", "compared_with"})
TEXTS = ("metadata", "name_pattern", "join_column")  # of which "" is none
COLUMNS = ("id_column", "text_column", "picture_column", "feature_columns", "date_columns")


def read_otherwise(entry: Entry, changes: Mapping[str, Any]) -> Entry:
    """As it would be with these `changes` to its `Options`. None gives a choice back to Steermap."""
    team_only()
    table = changes.get("metadata") or UPLOADED
    is_upload = isinstance(table, str) and table.startswith(UPLOADED)
    if refused := sorted((FIXED - {"metadata"} if is_upload else FIXED) & changes.keys()):
        raise InputError(
            f"The {refused[0]} of a saved map cannot be changed here. Open the source anew for that."
        )
    values = vars(entry.choices or entry.options)
    if "legacy" in changes:  # the switch that keeps a map's older edition of the rules, whichever that is
        if not changes["legacy"]:
            values = vars((entry.choices or entry.options).by_newest_rules()) | {"grey_scales": None}
        changes = {name: value for name, value in changes.items() if name != "legacy"}
    if changes.keys() & {"sheet", "read_as"}:  # other columns go with those
        values = values | dict.fromkeys(COLUMNS)
    if "metadata" in changes:
        is_folder = entry.kind == "images" and not (entry.is_path and Path(entry.source).is_file())
        values = values | dict.fromkeys(["join_column", *(["id_column"] if is_folder else [])])
    if changes.keys() & {"frame", "every_file", "brightness"}:
        values = values | {"grey_scales": None}
    try:
        choices = Options.of(
            values
            | {
                name: None if value is False or (value == "" and name in TEXTS) else value
                for name, value in changes.items()
            }
        )
    except TypeError as error:
        raise InputError(f"These choices cannot be used ({error}).") from error
    return replace(entry, choices=choices)


def reread(
    workspace: Workspace, key: str, changes: Mapping[str, Any], progress: Progress = silent
) -> Exploration:
    """The map `key`, read with `changes` from now on. Labels stay, and its last round is learned again.

    A reading that the map has had before gets back what it had learned then.
    """
    asked, key = key, workspace.entry(key).map_key
    before, entry = workspace.exploration(key, progress), workspace.entry(key)
    if workspace.is_partial(entry):
        raise InputError(f"“{entry.name}” is still being read. Try again when all of its pictures are there.")
    old, changed = workspace.collection(entry), read_otherwise(entry, changes)
    glanced = workspace.glance(changed, progress)
    _check_additions(before, old, glanced)
    if glanced.kind != entry.kind:
        changed = replace(changed, kind="table", model=None)  # a kind that implies no model
    new = workspace.collection(changed, progress)
    assert changed.choices
    workspace.database.write(
        "UPDATE explorations SET choices = ?, kind = ?, model = ? WHERE key = ?",
        *(options_text(changed.choices), new.kind, new.model, key),
    )
    is_turned = bool(entry.reading.transpose) != bool(changed.reading.transpose)
    workspace.registry.registered(key, new, same_order=not is_turned and "sheet" not in changes)
    after = workspace.exploration(key, progress)
    if not is_read_alike(old, new):
        away = len(after.snapshot().state.records.away) - len(before.snapshot().state.records.away)
        remark = (
            f"{away:,} of the labels are of items that this reading lacks. They are kept for a change back."
        )
        workspace.registry.leave(key, old, before.step.number)
        earlier = workspace.registry.step_left(key, new)
        after.learn_again(
            "Read the source in another way", remark if away > 0 else "", progress, as_at=earlier
        )
        for own in set(workspace.questions(key).values()) - {key}:
            workspace.exploration(own).learn_again("Read the source in another way", progress=progress)
    return after if asked == key else workspace.exploration(asked)


def attached(workspace: Workspace, table: Path) -> str:
    """Copy a table into the workspace, and return the value of `metadata` that attaches it to a map."""
    if not table.is_file():
        raise InputError(f"{table}: there is no such file. Check the path.")
    return UPLOADED + workspace.uploads.copy_in(table)


def open_questions(workspace: Workspace, key: str) -> list[tuple[str, str, list[str]]]:
    """For each label whose item is in doubt: the former id, the group, and the candidates."""
    questions = _each_question(workspace, key)
    away, present = [each.snapshot().state.records.away for each in questions], questions[0].collection.row_of
    return [
        (item, ", ".join(groups), candidates)
        for item, ids in workspace.registry.questions(workspace.entry(key).map_key).items()
        if (groups := [each[item] for each in away if item in each])
        and (candidates := [each for each in ids if each in present])
    ]


def answer(workspace: Workspace, key: str, item: str, chosen: str | None, author: str | None = None) -> None:
    """Give `chosen` the labels of the former `item`, in every question and under their authors' names.

    With None, the labels go on waiting for their item. `author` is who answers.
    """
    team_only()
    asked = {former: candidates for former, _, candidates in open_questions(workspace, key)}
    if item not in asked or (chosen is not None and chosen not in asked[item]):
        raise InputError(f"Nothing is being asked about {item!r} and {chosen!r}. Someone may have answered.")
    for question in _each_question(workspace, key):
        records = question.snapshot().state.records
        if chosen is not None and item in records.away:
            question.hand = Hand(author or question.author)
            question.author = records.given[item].by or question.hand.person
            question.set_groups({chosen: records.away[item]})
    workspace.registry.forget_question(workspace.entry(key).map_key, item)


def _each_question(workspace: Workspace, key: str) -> list[Exploration]:
    return [workspace.exploration(own) for own in workspace.questions(key).values()]


def _check_additions(exploration: Exploration, old: Collection, new: Collection) -> None:
    if exploration.snapshot().state.additions and (
        old.kind != new.kind or set(old.ids) & set(new.feature_names)
    ):
        raise InputError(
            "Items have been added to this map, so it must stay a map of the same things. Open the "
            "source anew."
        )
