"""What `assets/review` asks: the filter's choices and its items, the gallery's next tiles, and new labels."""

import base64
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from flask import Blueprint, abort, request

from ...components.gallery import filter_choices, filter_fields, group_list, team_list, tiles
from ...core import Exploration, InputError
from ...core._scales import are_numbers
from ...core.arrays import Rows
from ...core.review import _teamwork
from ...core.review._subgroups import with_design
from ...core.review.agreement import compared
from ...core.review.filters import cells_of, column_of, conditions_from, passing
from ...core.review.merging import conflicts_in
from ...core.review.queues import Wanted, joint_check, queue
from ...core.review.sampling import sample_of
from ...core.snapshot import Snapshot
from ...core.timeline import RepeatedError
from ...core.workspace._holds import Deal, Holder, deal
from ...core.workspace.guests import check_teaching, may_label
from ..access.author import hand_of_request, signed
from ..services import Services
from .fields import field, optional

MAX_TILES = 300
BLIND = ("check", "second")
# The queues that people get through together, each with the pool of items that it draws on.
POOLS = dict.fromkeys(("next", "surest", "unsure", "check"), "open") | {
    "doubts": "given",
    "conflicts": "given",
}


def blueprint(services: Services) -> Blueprint:
    review, workspace = Blueprint("review", __name__, url_prefix="/review/<key>"), services.workspace

    def at_step(key: str) -> Snapshot:
        return workspace.exploration(key, step=request.args.get("step", type=int)).snapshot()

    @review.get("/fields")
    def fields(key: str) -> list[dict[str, str]]:
        return filter_fields(at_step(key))

    @review.get("/choices")
    def choices(key: str) -> dict[str, Any]:
        name = request.args.get("field", "")
        return filter_choices(cells_of(at_step(key), name), name)

    @review.route("/shown", methods=["GET", "POST"])
    def shown(key: str) -> dict[str, Any]:
        now = at_step(key)
        conditions = conditions_from(
            field("filter", str) if request.method == "POST" else request.args.get("filter")
        )
        passes = passing(now, conditions)
        rows = base64.b64encode(passes.tobytes()).decode()
        return {
            "count": int(passes.sum()),
            "total": len(passes),
            "rows": rows,
            "words": list(map(str, conditions)),
        }

    @review.post("/queue")
    def next_tiles(key: str) -> dict[str, Any]:
        """Those that the page has `passed` are left out, and so are those that other people hold."""
        exploration, order = workspace.exploration(key), field("order", str)
        now, pair = exploration.snapshot(), (field("first", str), field("second", str))
        person, share = hand_of_request(services.settings, key).person, optional("share", 100) / 100
        passes = passing(now, conditions_from(field("filter", str)))
        wanted = Wanted(
            now, exploration.seed, passes, field("group", str), pair, person, share, optional("by", "")
        )
        together = _checked_together(now) if order == "check" else {}
        keys = workspace.questions(key) | {exploration.name: key}
        asked = {} if optional("only", "") else together
        needs = joint_check(wanted, asked) if asked else {}
        rows = now.collection.rows(needs) if asked else queue(order, wanted)
        left = _without(rows, now, field("passed", list), 2 if order == "duplicates" else 1)
        holder = Holder(
            workspace.entry(key).map_key if together else key, person, POOLS.get(order, f"own {person}")
        )
        dealt = dealt_to(holder, (now.collection.ids[row] for row in left), may_label(key))
        found = tiles(now, services.links(key, exploration), dealt.items, is_blind=order in BLIND)
        translation = workspace.registry.translation(workspace.entry(key).map_key)
        for tile, note in zip(found, _notes(order, now, dealt.items, pair), strict=True):
            permanent = translation.key_of(tile["id"]) if translation else tile["id"]
            tile |= {"note": note, "step": exploration.step.number, "key": permanent}
            tile |= {"asks": [keys[name] for name in needs[tile["id"]]]} if asked else {}
        samples = (sample_of(each, exploration.seed) for each in (asked.values() or [now]))
        steps = {name: exploration.question(name).step.number for name in together}
        return {
            "tiles": found,
            "left": len(left),
            "groups": group_list(now),
            "verdict": "" if order in BLIND else exploration.verdict,
            "checked": min(int(each.is_sampled.sum()) for each in samples) if order == "check" else 0,
            "questions": [
                {"key": keys[name], "name": name, "groups": group_list(each), "step": steps[name]}
                for name, each in together.items()
            ],
            "step": exploration.step.number,
            "mayBeScale": not now.question.is_ordered and are_numbers(now.keys),
            "team": team_list(now, person, dealt.others),
            "conflicts": sum(item in now.collection.row_of for item in now.state.records.disputed),
        }

    def dealt_to(holder: Holder, waiting: Iterator[str], is_labelling: bool) -> Deal:
        """Return the next items of a queue. Someone who only looks holds none."""
        count = min(max(field("count", int), 0), MAX_TILES)
        if not is_labelling:
            return Deal(list(islice(waiting, count)), [])
        screen = list(map(str, optional("screen", list[str]())[:MAX_TILES]))
        return deal(workspace.database, holder, waiting, screen, optional("size", count), count)

    @review.post("/column")
    def weigh_column(key: str) -> dict[str, int]:
        """Say what taking labels from a column would do, and change nothing."""
        now = workspace.exploration(key).snapshot()
        return _teamwork.column_against_people(now, column_of(now, field("column", str)))

    @review.post("/steps")
    def take_step(key: str) -> dict[str, int]:
        """Carry out one act on top of the latest labels. Its `step` is the one that the person was shown.

        An answer in the check may be to another `question` of the same map, which is named by its key.
        """
        if not may_label(key):
            abort(403)
        question = optional("question", key)
        if question != key and question not in workspace.questions(key).values():
            raise InputError("Its question has been deleted.")
        action, seen = field("action", str), optional("step", -1)
        hand = hand_of_request(services.settings, question, optional("author", ""))
        exploration = workspace.exploration(question, step=None if seen < 0 or action == "undo" else seen)
        labels = sent = optional("labels", dict[str, Any]())
        if optional("byKey", False):  # the source may have changed while these waited to be sent
            translation = workspace.registry.translation(workspace.entry(key).map_key)
            labels = {translation.id_of(item) if translation else item: name for item, name in sent.items()}
            labels = {item: labels[item] for item in exploration._present(labels)}
        with suppress(RepeatedError):  # the answer to the first sending was lost
            _perform(signed(exploration, hand, optional("receipt", "")[:64]), action, question, labels)
        return {"step": exploration.step.number, "gone": len(sent) - len(labels)}

    return review


def _checked_together(now: Snapshot) -> dict[str, Snapshot]:
    """Return this question and the others that have groups to choose among; none if it is alone."""
    others = {name: other for name, other in now.others().items() if len(other.members) > 1}
    return {now.question.name: now} | others if others else {}


def _perform(exploration: Exploration, action: str, key: str, labels: dict[str, Any]) -> None:
    if action == "column":
        check_teaching(key)
        exploration.use_column(field("column", str), overwrite=optional("overwrite", False))
    elif action == "undo" and (receipt := optional("of", "")):
        for step in exploration.steps:  # there is none if the act itself was refused
            if step.receipt == receipt:
                exploration.take_back(step.number)
    elif action == "undo":
        exploration.take_back(field("step", int))
    elif action in ("label", "accept", "second", "check", "skip"):
        if not all(isinstance(name, str) for name in labels.values()):
            raise InputError("A group's name must be text. Reload the page.")
        acts = {
            "label": exploration.set_groups if any(labels.values()) else exploration.clear,
            "accept": exploration.accept,
            "second": exploration.label_again,
            "check": lambda answers: exploration.check(
                answers, by=with_design(exploration.snapshot(), optional("by", ""))
            ),
            "skip": exploration.skip,
        }
        if labels:
            acts[action](labels)
    else:
        raise InputError(f"The gallery cannot {action!r}. Reload the page.")


def _without(rows: Rows, now: Snapshot, passed: list[object], together: int) -> Rows:
    """Rows come `together` in pairs or singly, and a pair stays until both have been passed."""
    row_of, is_passed = now.collection.row_of, np.zeros(len(now.collection), bool)
    is_passed[[row_of[item] for item in map(str, passed) if item in row_of]] = True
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
