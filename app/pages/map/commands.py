"""What the page can ask for. Each command is one call into `core`; its arguments come from the browser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from ....components.colours import BY_COLUMN
from ....components.links import page_link
from ....core import Exploration, InputError
from ....core._questions import FIRST_NAME
from ....core.encoders.backbones import DETAILED, DINOV2
from ....core.errors import CancelledError
from ....core.evaluation.demonstration import checked_by_known, demonstration, outcome, was_demonstrated
from ....core.explain.texts import search_by_meaning
from ....core.history import Moves
from ....core.learners import PreviewCallback
from ....core.learners.protocol import FirstMap
from ....core.names import unique
from ....core.progress import Progress
from ....core.sources.samples import SAMPLES
from ....core.wording import as_text
from ....core.workspace import Entry
from ....core.workspace.guests import team_only
from ....core.workspace.remodelling import use_backbone
from ...services import Services

FOUND_BY_MEANING = 8
BY_ID = ("teach", "set_groups")  # the commands that name items, whose ids a changed source may have shifted
LOOKING = ("go_to", "suggest", "search")  # the commands that change nothing


@dataclass(frozen=True)
class Asked:
    services: Services
    entry: Entry
    exploration: Exploration
    progress: Progress


def teach(
    asked: Asked, moves: Moves, groups: dict[str, str], learner: str, in_view: Sequence[str] = ()
) -> None:
    preview = PreviewCallback(in_view, lambda places: asked.services.jobs.publish({"answer": places}))
    asked.exploration.teach(moves, learner, groups=groups, progress=asked.progress, preview=preview)


def add(asked: Asked, upload: str) -> None:
    workspace = asked.services.workspace
    team_only()
    try:
        workspace.uploads.refuse_saved_maps(upload)
        asked.exploration.add(workspace.uploads.content(upload, asked.progress), progress=asked.progress)
    except (InputError, CancelledError):
        workspace.drop_unused_uploads(also=upload)
        raise


def show_me(asked: Asked, colour: str) -> dict[str, Any]:
    """Plan the drags of one round. The browser performs them and then asks to `teach`, as a user would.

    They need a question that has not been taught. If this one has, the answer is another's address.
    """
    exploration, sample = asked.exploration, SAMPLES[asked.entry.source]
    metadata, column = exploration.collection.metadata, colour.removeprefix(BY_COLUMN)
    is_untaught = not exploration.snapshot().keys and exploration.last_round.action in ("start", "reset")
    taken = [name for name in exploration.questions if name != exploration.name or not is_untaught]
    if is_untaught and exploration.name in sample.demo_columns:
        column = exploration.name
    elif column not in metadata or column in taken or not 1 < metadata[column].nunique() <= 6:
        column = next((each for each in sample.demo_columns if each not in taken), sample.demo_column)
    (name,) = unique([column], taken=taken)
    if not is_untaught:
        exploration.question(name)
        key = asked.services.workspace.questions(asked.entry.key)[name]
        return {"address": page_link(asked.services.root, key), "colour": BY_COLUMN + column}
    if exploration.name == FIRST_NAME:
        exploration.name = name
    moves = demonstration(exploration.snapshot(), as_text(metadata[column]))
    later = next((each for each in sample.demo_columns if each not in (column, *taken)), None)
    return {"column": column, "colour": BY_COLUMN + column, "moves": list(moves.items()), "later": later}


def judge_demonstration(asked: Asked, column: str) -> str:
    return outcome(asked.exploration, _known(asked, column), column)


def check_demonstration(asked: Asked, column: str) -> str:
    """Check each question that was shown, by the true labels, and return the address of the counts."""
    exploration, shown = asked.exploration, SAMPLES[asked.entry.source].demo_columns
    _known(asked, column)
    others = [
        exploration.question(name) for name in exploration.questions if name in shown and name != column
    ]
    others = [other for other in others if was_demonstrated(other, _known(asked, other.name))]
    for question, known in [(exploration, column), *((other, other.name) for other in others)]:
        checked_by_known(question, _known(asked, known), known)
    address = page_link(asked.services.root, asked.entry.key, "results")
    return f"{address}?{urlencode({'across': others[0].name})}" if others else address


def _known(asked: Asked, column: str) -> pd.Series:
    if column not in asked.exploration.collection.metadata:
        raise InputError(f"There is no column {column!r}. Reload the page.")
    return as_text(asked.exploration.collection.metadata[column])


def reset(asked: Asked, first_map: FirstMap | None = None) -> None:
    asked.exploration.reset(first_map, progress=asked.progress)


def change_backbone(asked: Asked, detailed: bool) -> None:
    backbone = DETAILED if detailed else DINOV2
    changed = use_backbone(asked.services.workspace, asked.entry.key, backbone, asked.progress)
    asked.exploration.look_at(changed.step.number)


def go_to(asked: Asked, number: int) -> None:
    """Show a step on this page, and change nothing for anybody."""
    asked.exploration.look_at(number)


def use_column(asked: Asked, column: str) -> None:
    """The page offers this only while it sees no labels, so any that it has not seen stay."""
    asked.exploration.use_column(column, overwrite=False)


def make_scale(asked: Asked, names: list[str]) -> None:
    """Make the groups the grades of a scale, in the order of `names`."""
    asked.exploration.order_groups(names)
    asked.exploration.ordered = True


def _without_answer(action: Callable[..., object]) -> Callable[..., None]:
    """A method of `Exploration` as a command."""

    def command(asked: Asked, **arguments: Any) -> None:
        action(asked.exploration, **arguments)

    return command


def suggest(asked: Asked) -> list[str]:
    return asked.exploration.suggestions()


def search(asked: Asked, query: str) -> list[str]:
    return search_by_meaning(asked.exploration.collection, query, FOUND_BY_MEANING)


COMMANDS: dict[str, Callable[..., object]] = {
    **{
        command.__name__: command
        for command in (
            teach,
            add,
            reset,
            show_me,
            judge_demonstration,
            check_demonstration,
            change_backbone,
            suggest,
            search,
            go_to,
            use_column,
            make_scale,
        )
    },
    **{
        method.__name__: _without_answer(method)
        for method in (
            Exploration.undo,
            Exploration.redo,
            Exploration.go_back,
            Exploration.bring_in,
            Exploration.set_weights,
            Exploration.set_groups,
            Exploration.hide_words,
            Exploration.rename_group,
            Exploration.dissolve_group,
        )
    },
}
