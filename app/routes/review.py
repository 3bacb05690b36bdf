"""What `assets/review` asks: the filter's choices and its items, the gallery's next tiles, and new labels."""

import base64
from threading import Lock
from typing import Any

import numpy as np
from flask import Blueprint, request

from ...components.gallery import filter_choices, filter_fields, group_list, tiles
from ...core import Exploration, InputError
from ...core.review.agreement import compared
from ...core.review.filters import cells_of, conditions_from, passing
from ...core.review.merging import conflicts_in
from ...core.review.queues import Wanted, queue
from ...core.review.sampling import sample_of
from ...core.snapshot import Snapshot
from ..access.author import author_of_request
from ..services import Services
from .fields import field

MAX_TILES = 300


def blueprint(services: Services) -> Blueprint:
    review, workspace = Blueprint("review", __name__, url_prefix="/review/<key>"), services.workspace
    labelling = Lock()  # each label builds on the latest step, so that two people's labels add up

    def at_step(key: str) -> Snapshot:
        return workspace.exploration(key, step=request.args.get("step", type=int)).snapshot()

    @review.get("/fields")
    def fields(key: str) -> list[dict[str, str]]:
        return filter_fields(at_step(key))

    @review.get("/choices")
    def choices(key: str) -> dict[str, Any]:
        name = request.args.get("field", "")
        return filter_choices(cells_of(at_step(key), name), name)

    @review.get("/shown")
    def shown(key: str) -> dict[str, Any]:
        conditions = conditions_from(request.args.get("filter"))
        passes = passing(at_step(key), conditions)
        rows = base64.b64encode(passes.tobytes()).decode()
        return {
            "count": int(passes.sum()),
            "total": len(passes),
            "rows": rows,
            "words": list(map(str, conditions)),
        }

    @review.post("/queue")
    def next_tiles(key: str) -> dict[str, Any]:
        """Those that the page has `passed` are left out. It is a POST only because they may be many."""
        exploration, order = workspace.exploration(key), field("order", str)
        now, pair = exploration.snapshot(), (field("first", str), field("second", str))
        passes = passing(now, conditions_from(field("filter", str)))
        rows = queue(order, Wanted(now, exploration.seed, passes, field("group", str), pair))
        left = _without(rows, now, field("passed", list), 2 if order == "duplicates" else 1)
        items = [now.collection.ids[row] for row in left[: min(max(field("count", int), 0), MAX_TILES)]]
        found = tiles(now, services.links(key, exploration), items, is_blind=order == "check")
        for tile, note in zip(found, _notes(order, now, items, pair), strict=True):
            tile["note"] = note
        return {
            "tiles": found,
            "left": len(left),
            "groups": group_list(now),
            "verdict": "" if order == "check" else exploration.verdict,
            "checked": int(sample_of(now, exploration.seed).is_sampled.sum()) if order == "check" else 0,
        }

    @review.post("/steps")
    def take_step(key: str) -> dict[str, int]:
        with labelling:
            exploration = workspace.exploration(key)
            exploration.author = author_of_request(services.settings)
            _perform(exploration, field("action", str))
            return {"step": exploration.step.number}

    return review


def _perform(exploration: Exploration, action: str) -> None:
    if action in ("label", "check"):
        labels = field("labels", dict)
        if not all(isinstance(name, str) for name in labels.values()):
            raise InputError("A group's name must be text. Reload the page.")
        (exploration.set_groups if action == "label" else exploration.check)(labels)
    elif action == "column":
        exploration.use_column(field("column", str))
    elif action != "undo":
        raise InputError(f"The gallery cannot {action!r}. Reload the page.")
    elif exploration.step.number != field("step", int):
        raise InputError(
            "The map has been changed elsewhere since then. Use History, on the map, to go back."
        )
    else:
        exploration.undo()


def _without(rows: Any, now: Snapshot, passed: list[object], together: int) -> Any:
    """Rows come `together` in pairs or singly, and a pair stays until both have been passed."""
    is_passed = now.collection.metadata.index.isin(list(map(str, passed)))
    return rows[np.repeat(~is_passed[rows].reshape(-1, together).all(axis=1), together)]


def _notes(order: str, now: Snapshot, items: list[str], pair: tuple[str, str]) -> list[str]:
    """Why each item is in this order's queue, where the tile would not show it."""
    if order == "doubts" and now.guesses:
        best = now.guesses.of_all.best[now.collection.rows(items)]
        return [f"Looks like {now.names[group]}" for group in best]
    if order == "disagreements":
        both, (one, other) = compared(now, *pair).labels, (name.partition(":")[2] or name for name in pair)
        return [f"{one}: {first} · {other}: {second}" for first, second in both.loc[items].to_numpy()]
    if order == "conflicts":
        said = conflicts_in(now)
        lines = (said["by"] + ": " + said["group"]).groupby(said["id"]).agg(" · ".join)
        return lines[items].tolist()
    if order == "duplicates":
        return [
            f"Like {now.collection.title(items[index ^ 1])}" if index ^ 1 < len(items) else ""
            for index in range(len(items))
        ]
    return [""] * len(items)
