"""The labels of another map of the same items, joined to this one's. Who said what, and when, is kept."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import InputError
from ..identity import identities_of, match
from ..labels import Draft, Log, Said, is_automatic, spelling_of
from ..snapshot import Snapshot
from ..wording import counted, listed
from .sampling import new_draws

HERE = "this map"  # stands for the author of a label that has none
GUEST = "guest"  # signed every guest's labels before links had names in the log


@dataclass(frozen=True)
class _Word:
    """One thing that one person said of one item on the other map."""

    item: str
    group: str
    by: str
    how: str
    time: float | None  # None for a label that was overruled there


@dataclass(frozen=True, eq=False)
class Merger:
    """Writes what was said on the map `theirs`, which is called `name`, into the log of `ours`."""

    ours: Snapshot
    theirs: Snapshot
    name: str
    here: dict[str, str]  # our id for each of their items

    @classmethod
    def of(cls, ours: Snapshot, theirs: Snapshot, name: str) -> "Merger":
        """Match the two maps' items by content. Raises `InputError` if no label would arrive."""
        decided = _decided(theirs)
        labels = {theirs.collection.row_of[item]: label for item, label in decided.items()}
        found = match(identities_of(theirs.collection), identities_of(ours.collection), labels)
        # Between two maps, a name alone is no evidence: every camera has a DSC_0001.
        here = {
            theirs.collection.ids[old]: ours.collection.ids[new]
            for old, new in found.pairs.items()
            if old not in found.by_name
        }
        if not decided:
            raise InputError(f"“{name}” has no labels to merge. Choose a map that has been taught.")
        if not here.keys() & decided.keys():
            raise InputError(
                f"None of the labelled items of “{name}” is on this map. Choose a map of the same items."
            )
        return cls(ours, theirs, name, here)

    def write(self, draft: Draft, seed: int) -> str:
        """Add their labels to `draft` as second opinions, so that ours stay, and return a remark."""
        ledger, here, theirs = draft.ledger, self.here, self.theirs.state.records
        words = self._unheard(draft)
        ids, respelt = self._groups(draft, {word.group for word in words})
        ours, heard, decided = (
            ledger.checks | ledger.labels,
            {word.item for word in words},
            _decided(self.theirs),
        )
        fresh = {here[item]: ids.get(name) for item, name in decided.items() if item in heard and name in ids}
        conflicts = {item for item, group in fresh.items() if ours.get(item, group) != group}
        disputes = conflicts | {here[item] for item in theirs.disputed if item in heard}

        # Two laptops often have one login name. Words that an earlier merge brought are this same person's.
        native = {
            (item, said.by)
            for said in draft.log.entries
            if isinstance(said, Said) and not said.is_copy
            for item in said.labels
        }
        namesakes = {
            word.by
            for word in words
            if word.group
            and (here[word.item], word.by) in native
            and ledger.said.get(word.by, {}).get(here[word.item], ids[word.group]) != ids[word.group]
        }
        batches: dict[tuple[Any, ...], dict[str, str]] = defaultdict(dict)
        for word in words:
            by = f"{word.by}, in {self.name}" if word.by in {*namesakes, GUEST} else word.by or self.name
            batches[by, word.how, word.time][here[word.item]] = ids.get(word.group, "")
        has_checks = any(word.how == "checked" for word in words)
        draws = draft.drawn(self.ours.state.records.draws, new_draws(self.ours, seed)) if has_checks else []
        offered = [ids[group.name] for group in theirs.groups if group.name in ids]
        for (by, how, time), labels in batches.items():
            fields = {"by": by, "time": time or draft.signature.time, "is_second": True, "is_copy": True}
            fields |= {"draws": draws, "offered": offered} if how in ("checked", "skipped") else {}
            draft.say(labels, how, disputes=[item for item in labels if item in disputes], **fields)

        new, found = len(fresh.keys() - ours.keys()), len(decided.keys() & here.keys())
        remark = f"{new:,} new, {found - new - len(conflicts):,} the same, {len(conflicts):,} in conflict."
        remark += " Those keep this map's label until someone decides." if conflicts else ""
        remark += f" Taken as one group: {listed(respelt)}." if respelt else ""
        if missing := len(decided) - found:
            remark += f" {counted(missing, 'labelled item')} of “{self.name}” could not be found here."
        return remark

    def _unheard(self, draft: Draft) -> list[_Word]:
        """Return what was said there of our items, less what both logs have from one original."""
        known, said = set(_said_in(draft.log)), draft.ledger.said
        return [
            word
            for word in self._words()
            if (item := self.here.get(word.item))
            and (item, word.time) not in known
            and (word.time or item not in said.get(word.by, ()))
        ]

    def _words(self) -> Iterator[_Word]:
        """Yield the labels that count first, since of several second opinions the first one stands."""
        state, records = self.theirs.state, self.theirs.state.records
        for item, name in state.groups.items():
            given = records.given.get(item)
            yield _Word(item, name, *((given.by, given.how, given.time) if given else ("", "keyed", None)))
        for answer in sorted(records.answers, key=lambda each: each.group != records.checks.get(each.item)):
            how = "checked" if answer.group else "skipped"
            yield _Word(answer.item, answer.group or "", answer.by, how, answer.time)
        spoken = {(answer.item, answer.by) for answer in records.answers}
        spoken |= {(item, given.by) for item, given in records.given.items()}
        for by, own in records.said.items():
            for item, name in own.items():
                if (item, by) not in spoken and (item in state.groups or item in records.checks):
                    yield _Word(item, name, by, "keyed", None)

    def _groups(self, draft: Draft, wanted: set[str]) -> tuple[dict[str, str], list[str]]:
        """Return our id for each of their `wanted` groups, and the pairs of spellings that were taken as one.

        A group that both have from one original is the same, whatever it is called now. Others are the same
        if people gave them the same name, but not if the name is a learner's "Group 1".
        """
        ids, respelt, theirs = {}, [], self.theirs.state.records.groups
        own_ids = {group.name: group.id for group in theirs}
        spelt = [spelling_of(name).casefold() for name in own_ids]
        for name in dict.fromkeys([*own_ids, *sorted(wanted - {""})]):
            folded = spelling_of(name).casefold()
            alike = [each for each in draft.on_offer.values() if spelling_of(each.name).casefold() == folded]
            if (own := own_ids.get(name)) in draft.ledger.groups:
                ids[name] = draft.ledger.today(own or "")
                called = draft.ledger.name(ids[name])
                if is_automatic(called) and not is_automatic(name) and not alike and draft.has(called):
                    draft.rename(called, name)
            elif name not in wanted:
                continue
            elif draft.has(name) and not is_automatic(name):
                ids[name] = draft.group(name)
            elif len(alike) == 1 == spelt.count(folded) and not is_automatic(name):
                ids[name] = alike[0].id
                respelt.append(f"“{name}” and “{alike[0].name}”")
            else:
                ids[name] = draft.new_group(name, own)
        return ids, respelt


def conflicts_in(snapshot: Snapshot) -> pd.DataFrame:
    """A row for each thing that was said of each disputed item: its `id`, the `group`, and `by` whom."""
    records, rows = snapshot.state.records, list[tuple[str, str | None, str]]()
    for item in filter(snapshot.collection.row_of.__contains__, records.disputed):
        words = [(item, own[item], author) for author, own in records.said.items() if item in own]
        label = snapshot.state.groups.get(item) or records.checks.get(item)
        rows += words if label in (None, *(word[1] for word in words)) else [(item, label, HERE), *words]
    return pd.DataFrame(rows, columns=["id", "group", "by"])


def _decided(snapshot: Snapshot) -> dict[str, str]:
    checks = snapshot.state.records.checks
    return {
        item: name for item, name in checks.items() if item in snapshot.collection.row_of
    } | snapshot.state.groups


def _said_in(log: Log) -> Iterator[tuple[str, float]]:
    """Yield the item and time of each label in the log, other than those of a merge that was undone."""
    undone = log.undone()
    for entry in log.entries:
        if isinstance(entry, Said) and not (entry.is_copy and entry.step in undone):
            yield from ((item, entry.time) for item in entry.labels)
