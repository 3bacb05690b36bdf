"""Every item that a map has ever had, with its permanent key and what it is known by."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..collection import ORIGINAL, Collection
from ..history import History
from ..identity import Identities, Matching, identities_of, match
from ..names import unique
from ..wording import counted
from ._composites import with_labelled_parts
from .blobs import Blobs
from .translation import ADDED, Translation

NOUNS = {"images": "picture", "table": "row", "vectors": "vector", "documents": "document"}


@dataclass(frozen=True, eq=False)
class Register:
    keys: list[str]
    items: (
        Identities  # first those of the source when it was last read, then those that have left or were added
    )
    present: int  # how many the first are
    digest: str  # of those
    added: frozenset[str] = frozenset()  # the keys of items that came by `add`
    news: str = ""  # what changed at the last reading, until someone has seen it
    # For a key, those of the items that it may be.
    questions: dict[str, list[str]] = field(default_factory=dict)
    # By the fingerprint of each earlier reading, the step that was on show when it was left.
    left: dict[str, int] = field(default_factory=dict)
    arrivals: list[list[str]] = field(default_factory=list)  # the keys of the new files of each later reading

    @classmethod
    def first(cls, items: Identities) -> "Register":
        return cls(items.ids, items, len(items), items.digest)

    @classmethod
    def load(cls, text: str, blobs: Blobs) -> "Register":
        record = json.loads(text)
        keys, ids, names, columns, name_column, added = blobs.json(record.pop("items"))
        items = Identities(ids, names, columns, blobs.tensors(record.pop("cells"))["cells"], name_column)
        record["arrivals"] = blobs.json(record["arrivals"]) if record.get("arrivals") else []
        return cls(keys, items, added=frozenset(added), **record)

    def save(self, blobs: Blobs) -> str:
        """Writes the large parts as blobs. Gives JSON that names them."""
        items = self.items
        lists = [self.keys, items.ids, items.names, items.columns, items.name_column, sorted(self.added)]
        record = {name: getattr(self, name) for name in ("present", "digest", "news", "questions", "left")}
        record["arrivals"] = self.arrivals and blobs.put_json(self.arrivals)
        return json.dumps(
            record | {"items": blobs.put_json(lists), "cells": blobs.put_tensors({"cells": items.cells})}
        )

    @cached_property
    def shown_ids(self) -> dict[str, str]:
        """By key. An item that has left keeps its last id, unless that was a number or is now another's."""
        here, away = self.items.ids[: self.present], range(self.present, len(self.keys))
        last = [
            self.items.ids[row] + ("" if self.items.names[row] or self.keys[row] in self.added else " (gone)")
            for row in away
        ]
        return dict(zip(self.keys, [*here, *unique(last, taken=here)], strict=True))

    def batches(self, noun: str = "files") -> list[str] | None:
        """Return the batch of each item in the source, or None if all have been there from the start."""
        batch = {key: f"new {noun} {at}" for at, keys in enumerate(self.arrivals, 1) for key in keys}
        return [batch.get(key, ORIGINAL) for key in self.keys[: self.present]] if batch else None

    def translation(self) -> Translation | None:
        """None while every key is its item's id."""
        is_plain = all(key == item for key, item in self.shown_ids.items())
        if is_plain and self.added.isdisjoint(self.keys[: self.present]):
            return None
        return Translation(self.shown_ids, frozenset(self.items.ids[: self.present]))

    def matched(
        self, items: Identities, history: History | None = None, later: Sequence[History] = ()
    ) -> Matching:
        labels = labels_in(history, *later) if history else {}
        return match(
            self.items,
            items,
            {row: labels[key] for row, key in enumerate(self.keys) if key in labels},
            self.present,
        )

    def updated(
        self,
        collection: Collection,
        items: Identities,
        history: History,
        *,
        same_order: bool = False,
        later: Sequence[History] = (),
    ) -> "Register":
        """For the source as it is now. `same_order`: it is the same source, only read in another way.

        `history` is that of the map's first question, and `later` are those of its others.
        """
        before = self._with_additions(history)
        found = before.matched(items, history, later)
        if same_order and self._may_be_in_order(items, found):
            found = Matching({row: row for row in range(len(items))})
        if same_order and any(picture.sources for picture in collection.pictures.values()):
            labels = labels_in(history, *later)
            labelled = {row for row, key in enumerate(self.keys) if key in labels}
            found = with_labelled_parts(found, collection, self.items.ids[: self.present], labelled)
        key_at = {new: before.keys[old] for old, new in found.pairs.items()}
        fresh = [row for row in range(len(items)) if row not in key_at]
        key_at |= dict(zip(fresh, unique((items.ids[row] for row in fresh), taken=before.keys), strict=True))
        away = [row for row in range(len(before.keys)) if row not in found.pairs]
        keys = [*(key_at[row] for row in range(len(items))), *(before.keys[row] for row in away)]
        still_open = {key: rows for key, rows in self.questions.items() if key in keys[len(items) :]}
        questions = still_open | {
            before.keys[old]: [key_at[row] for row in rows] for old, rows in found.doubts.items()
        }
        news = (
            self.news
            if same_order
            else before._news(collection, items, found, labels_in(history, *later)) or self.news
        )
        known = {*self.keys[: self.present], *(set(self.keys) - self.added), *chain(*self.arrivals)}
        new = [key for key in keys[: len(items)] if key not in known]
        # Where rows have gone too, the new ones may be those, corrected past recognition.
        has_grown = collection.is_of_files or all(row >= self.present for row in away)
        is_batch = has_grown and not same_order and 0 < len(new) < len(items)
        return Register(
            keys,
            items.followed_by(before.items.take(away)),
            len(items),
            items.digest,
            before.added,
            news,
            questions,
            left=self.left,
            arrivals=[*self.arrivals, new] if is_batch else self.arrivals,
        )

    def _may_be_in_order(self, items: Identities, found: Matching) -> bool:
        """Return whether nothing speaks against each row being the item that was in its place."""
        is_renamed = items.name_column == self.items.name_column is not None and (
            items.ids != self.items.ids[: self.present]
        )
        return len(items) == self.present and not is_renamed and all(a == b for a, b in found.pairs.items())

    def _with_additions(self, history: History) -> "Register":
        register = self
        for step in history.steps():
            if step.action == "add" and (state := history.state(step.number)).additions:
                more, known = identities_of(state.additions[-1]), set(register.keys)
                keys = state.ids[-len(more) :]
                rows = [row for row, key in enumerate(keys) if key not in known]
                new = [keys[row] for row in rows]
                items = register.items.followed_by(
                    replace(more, ids=[k.removeprefix(ADDED) for k in keys]).take(rows)
                )
                register = replace(
                    register, keys=register.keys + new, items=items, added=register.added | set(new)
                )
        return register

    def _news(
        self, collection: Collection, items: Identities, found: Matching, labels: dict[str, object]
    ) -> str:
        noun, pairs = NOUNS[collection.kind], found.pairs
        gone = [row for row in range(self.present) if row not in pairs]
        stayed = [(old, new) for old, new in sorted(pairs.items()) if old < self.present]
        renamed = sum(
            self.items.names[old] not in ("", items.names[new]) and bool(items.names[new])
            for old, new in stayed
        )
        back = sum(old >= self.present and self.keys[old] not in self.added for old in pairs)
        had, has = set(self.items.own_columns), set(items.columns)
        columns = has - had, had - has
        parts = [
            counted(count, f"new {noun}") if words == "new" else f"{counted(count, noun)} {words}"
            for count, words in (
                (len(items) - len(pairs), "new"),
                (len(pairs) - len(stayed) - back, "now in the source itself"),
                (back, "back"),
                (renamed, "renamed or moved"),
                (len(found.edited), "changed"),
                (len(gone), "gone"),
            )
            if count
        ]
        parts += ["another order"] if not renamed and (np.diff([new for _, new in stayed]) < 0).any() else []
        parts += [
            counted(len(each), words)
            for each, words in zip(columns, ("new column", "lost column"), strict=True)
            if each
        ]
        if not parts:
            return ""
        kept = sum(self.keys[row] in labels for row in gone)
        after = " Labels stayed with their items." if any(self.keys[row] in labels for row in pairs) else ""
        after += (
            f" {counted(kept, 'label')} will come back with {'its item' if kept == 1 else 'their items'}."
            if kept
            else ""
        )
        return f"“{collection.name}” has changed: {', '.join(parts)}.{after}"


def labels_in(history: History, *later: History) -> dict[str, object]:
    """Return what is known of each item, by key: its group, check or drag, in each of the questions."""
    if later:
        known = [labels_in(each) for each in (history, *later)]
        return {item: tuple(each.get(item) for each in known) for item in chain(*known)}
    if not (steps := history.steps()):
        return {}
    state = history.state(history.cursor.head)
    dragged: dict[str, object] = {item: item for step in steps for item in step.moves}
    return dragged | state.records.checks | state.records.away | state.groups
