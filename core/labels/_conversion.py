"""Turns steps that each hold a whole copy of the labels, as before schema 4, into entries of the log."""

import hashlib
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..arrays import Rows
from ..review.records import Draw, Records
from ._drafting import Draft
from ._entries import Dissolved, Hidden, How, Said

Labels = tuple[dict[str, str], Records]  # the given labels by item, and their records
Orderer = Callable[[list[str]], list[str]]  # puts items in the order in which they are checked


def random_order(ids: Sequence[str], seed: int) -> Rows:
    """Return the indices of `ids` in a random order that depends on nothing but each id and the `seed`."""
    key = hashlib.sha256(str(seed).encode()).hexdigest()[:16]
    plain = np.array([item.encode(errors="replace") for item in ids], object)
    return np.argsort(pd.util.hash_array(plain, hash_key=key, categorize=False), kind="stable")


def write_differences(
    draft: Draft, before: Labels, after: Labels, step: tuple[str, str], ids: list[str], ordered: Orderer
) -> None:
    """Add to `draft` what leads from the labels `before` a step to those `after` it.

    `step` is that step's action and summary, and `ids` are the items that it had.
    """
    (old, was), (new, now) = ((records.away | groups, records) for groups, records in (before, after))
    if renaming := _renaming(step[1], was.checks | old, now.checks | new):
        draft.rename(*renaming, is_converted=True)
        old = {item: renaming[1] if name == renaming[0] else name for item, name in old.items()}
        was = was.renamed(*renaming)
    for name in dict.fromkeys(new.values()):  # so that the number keys keep their order
        draft.group(name)
    _write_labels(draft, (old, was), (new, now), "dragged" if step[0] == "teach" else "keyed")
    _write_checks(draft, was, now, ids, ordered)
    if now.hidden_words != was.hidden_words:
        draft.add(Hidden, words=now.hidden_words)
    # A group used to last only as long as its members.
    for name in sorted({*old.values(), *was.checks.values()} - {*new.values(), *now.checks.values()}):
        draft.add(Dissolved, group=draft.group(name))


def _renaming(summary: str, old: dict[str, str], new: dict[str, str]) -> tuple[str, str] | None:
    """Return the old and the new name, if the step renamed a group or merged it into another."""
    if not summary.startswith(("Renamed ", "Merged ")):
        return None
    pairs = {(name, new[item]) for item, name in old.items() if new.get(item, name) != name}
    said = (
        pair for pair in pairs if summary.startswith((f"Renamed {pair[0]} to ", f"Merged {pair[0]} into "))
    )
    return next(said, None)


def _write_labels(draft: Draft, before: Labels, after: Labels, how: How) -> None:
    (old, was), (new, now) = before, after
    unsigned = _changes(old, new)
    spoken = {by: _changes(was.said.get(by, {}), now.said.get(by, {})) for by in was.said | now.said}
    deciding = {
        by: {item: name for item, name in changes.items() if name == new.get(item, "")}
        for by, changes in spoken.items()
    }

    def say(by: str, names: dict[str, str], **fields: object) -> None:
        labels = {item: draft.group(name) for item, name in names.items()}
        draft.say(labels, "column" if by.startswith("column ") else how, by=by, **fields)

    for by, names in deciding.items():
        say(by, names)
        unsigned = {item: name for item, name in unsigned.items() if item not in names}
    for by, changes in spoken.items():
        others = {item: name for item, name in changes.items() if item not in deciding[by]}
        say(by, others, is_second=True)
        unsigned |= {item: "" for item, name in others.items() if name and item not in new}
    say("", unsigned)
    if disputes := [item for item in now.disputed if item not in was.disputed]:
        draft.add(Said, labels={}, how=how, disputes=disputes)
    settled = {item: new[item] for item in was.disputed if item not in now.disputed and item in new}
    for item, by in now.authors(settled).items():
        draft.say({item: draft.group(new[item])}, "settled", by=by)


def _write_checks(draft: Draft, was: Records, now: Records, ids: list[str], ordered: Orderer) -> None:
    if not (changes := _changes(was.checks, now.checks)):
        return
    stored = draft.ledger.draws()
    drawn = {item for draw in stored for item in draw.items}
    later = {item for batch in now.arrivals for item in batch}
    batches = [[item for item in ids if item not in later], *now.arrivals]
    undrawn = ([item for item in batch if item not in drawn] for batch in batches)
    fresh = [Draw(ordered(items)) for items in undrawn if not changes.keys().isdisjoint(items)]
    signed = {"draws": draft.drawn(stored, fresh), "offered": list(draft.on_offer)}
    for by in dict.fromkeys(now.checkers.get(item, "") for item in changes):
        labels = {
            item: draft.group(name) for item, name in changes.items() if now.checkers.get(item, "") == by
        }
        draft.say(labels, "checked", by=by, **signed)


def _changes(old: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    """Return the labels that are new or different, and an empty name for each that has gone."""
    if old == new:
        return {}
    changed = {item: name for item, name in new.items() if old.get(item) != name}
    return changed | {item: "" for item in old if item not in new}
