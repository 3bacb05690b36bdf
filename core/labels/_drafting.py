"""Writes the entries of one step, on top of the latest labels. Here names of groups become their ids."""

import hashlib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import Any

from ..errors import InputError
from ..review.records import Draw, Group
from ..wording import counted
from ._entries import Defined, Dissolved, Drawn, Entry, How, Joined, Keyed, Renamed, Said
from ._ledger import free_key
from ._log import Log


def spelling_of(name: str) -> str:
    """Return one form for all names that look the same, however their spaces and accents are encoded."""
    return " ".join(unicodedata.normalize("NFC", name).replace("\u200b", "").split())


class Draft:
    """The entries that one step will add to the `log`. Nobody else may write to it meanwhile.

    Each entry is signed like `signature`. The person saw the log up to the position `seen`, and means by a
    group's name what it meant then.
    """

    def __init__(self, log: Log, signature: Entry, seen: int | None = None) -> None:
        self.log, self.ledger, self.signature = log, log.ledger(), signature
        self.entries: list[Entry] = []
        self._seen = len(log) if seen is None else seen
        self._made: dict[str, Group] = {}
        # Of two groups with one name, the one in use wins. One that was dissolved may still have checks.
        groups = [group for group in self.ledger.groups.values() if self.ledger.today(group.id) == group.id]
        groups.sort(key=lambda group: self.ledger.is_on_offer(group.id))
        groups += log.at(self._seen)[1].groups if log.names_changed_since(self._seen) else []
        self._ids = {spelling_of(group.name): group.id for group in groups}

    def add(self, kind: type[Entry], **fields: Any) -> None:
        """Add an entry of this `kind`."""
        self.entries.append(kind(**vars(self.signature) | fields))

    # Groups

    @cached_property
    def on_offer(self) -> dict[str, Group]:
        """The groups that there are before this step, by id."""
        return {group.id: group for group in self.ledger.on_offer()}

    def group(self, name: str) -> str:
        """Return the id of the group called `name`, which is made if there is none. No name gives no id."""
        if not name:
            return ""
        known = self._id(name)
        return known if known and self.has(name) else self._define(name, known)

    def has(self, name: str) -> bool:
        """Return whether there is a group called `name`."""
        known = self._id(name)
        return known is not None and (known in self._made or self.ledger.is_on_offer(known))

    def new_group(self, name: str, like: str | None = None) -> str:
        """Make a group that is none of the present ones, and return its id. `like` is an id to give it.

        If its automatic `name` has been taken, it gets the next. Within this step it goes by `name`.
        """
        taken = {group.name for group in (*self.on_offer.values(), *self._made.values())}
        free = (
            name if name not in taken else next(new for n in count(1) if (new := f"Group {n}") not in taken)
        )
        return self._define(free, like, name)

    def rename(self, name: str, new_name: str, *, is_converted: bool = False) -> bool:
        """Rename a group, or join it to the one that has the new name. Return whether it was joined."""
        groups, other = self._named(name), self._id(new_name)
        is_joined = other in self.on_offer and other not in groups
        for group in groups:
            if is_joined:
                self.add(Joined, group=group, into=other)
            else:
                self.add(Renamed, group=group, name=new_name, is_converted=is_converted)
        self._ids.pop(spelling_of(name), None)
        self._ids[spelling_of(new_name)] = other if other and is_joined else groups[0]
        return is_joined

    def reorder(self, names: Sequence[str]) -> None:
        """Give the first keys to the groups with these `names`, and the next to any others."""
        groups = [self._named(name)[-1] for name in names]
        for key, group in enumerate(dict.fromkeys([*groups, *self.on_offer])):
            self.add(Keyed, group=group, key=key)

    def dissolve(self, name: str) -> None:
        """Take every member out of a group. Raises `InputError` if it has gained some that were not seen."""
        for group in self._named(name):
            members = (item for item, own in self.ledger.labels.items() if own == group)
            if unseen := sum(map(self._is_unseen, members)):
                raise InputError(
                    f"Someone else has just put {counted(unseen, 'item')} into “{name}”, so it was not"
                    " dissolved. Look at the latest map, and try again."
                )
            self.add(Dissolved, group=group)

    # Labels

    def label(self, names: Mapping[str, str], how: How) -> None:
        """Give labels that replace the present ones. An empty name takes a label back.

        A label for an item that its author knew to be disputed settles it. One that replaces a label which
        its author had not seen is disputed, and such a label is not taken back. Someone who came by a guest
        link replaces nothing that anyone else has spoken on.
        """
        ledger = self.ledger
        theirs = set(filter(self._is_closed, names)) if self.signature.link else set()
        self.second({item: name for item, name in names.items() if item in theirs}, how)
        labels = self._with_ids({item: name for item, name in names.items() if item not in theirs})
        unseen = set(filter(self._is_unseen, labels))
        labels = {item: group for item, group in labels.items() if group or item not in unseen}
        settled = {
            item: labels.pop(item) for item in list(labels) if ledger.is_disputed(item) and item not in unseen
        }
        self.say(settled, "settled")
        self.say(labels, how, disputes=[item for item in labels if item in unseen])

    def second(self, names: Mapping[str, str], how: How) -> None:
        """Give second opinions, which replace no label. Those that differ from the label are disputed."""
        labels = self._with_ids(names)
        self.say(labels, how, is_second=True, disputes=self._differing(labels))

    def check(self, names: Mapping[str, str], how: How, draws: Sequence[Draw], new: Sequence[Draw]) -> None:
        """Give answers to the stored `draws` and to some `new` ones. Another person's answer stays."""
        signed = {"offered": list(self.on_offer), "draws": self.drawn(draws, new)}
        labels, checkers = self._with_ids(names), self.ledger.checkers
        second = {
            item: labels.pop(item)
            for item in list(labels)
            if checkers.get(item, self.signature.by) != self.signature.by
            and (labels[item] or self.signature.link)
        }
        self.say(labels, how, **signed)
        self.say(second, how, is_second=True, disputes=self._differing(second), **signed)

    def drawn(self, draws: Sequence[Draw], new: Sequence[Draw]) -> list[int]:
        """Store the `new` draws, and return their positions after those of the stored `draws`."""
        positions = [draw.position for draw in draws]
        for draw in new:
            positions.append(len(self.log) + len(self.entries))
            self.add(Drawn, draw=replace(draw, position=positions[-1]))
        return positions

    def say(self, labels: dict[str, str], how: How, **fields: Any) -> None:
        """Add one `Said` entry as it is, unless it has no labels. Groups are given by id."""
        if labels:
            self.add(Said, labels=labels, how=how, **fields)

    def _id(self, name: str) -> str | None:
        """Return the id of the group that `name` means, or of the one that it has been joined to since."""
        known = self._ids.get(spelling_of(name))
        return known and self.ledger.today(known)

    def _with_ids(self, names: Mapping[str, str]) -> dict[str, str]:
        ids = {name: self.group(name) for name in dict.fromkeys(names.values())}
        return {item: ids[name] for item, name in names.items()}

    def _differing(self, labels: Mapping[str, str]) -> list[str]:
        ledger = self.ledger
        return [
            item
            for item, group in labels.items()
            if group and ledger.labels.get(item, ledger.checks.get(item, group)) != group
        ]

    def _is_closed(self, item: str) -> bool:
        given, ledger = self.ledger.given.get(item), self.ledger
        others = (own for by, own in ledger.said.items() if by != self.signature.by)
        return bool(given and given.link != self.signature.link) or any(
            item in own for own in (ledger.checks, *others)
        )

    def _is_unseen(self, item: str) -> bool:
        """Return whether someone else has labelled or disputed `item` since this person last saw it."""
        given = self.ledger.given.get(item)
        is_new = given is not None and given.position >= self._seen and given.by != self.signature.by
        return is_new or self.ledger.disputed_at.get(item, -1) >= self._seen

    def _named(self, name: str) -> list[str]:
        """Return the ids of the groups called `name`. One that has been joined to another is gone."""
        known = self.ledger.groups.get(self._ids.get(spelling_of(name), ""))
        if known is None or not self.ledger.is_on_offer(known.id):
            raise InputError(f"There is no group called {name!r}. It may have been renamed or dissolved.")
        twins: Iterable[Group] = (group for group in self.ledger.groups.values() if group.name == known.name)
        return [group.id for group in twins if self.ledger.today(group.id) == group.id]

    def _define(self, name: str, group: str | None, called: str | None = None) -> str:
        # The id follows from the step, so that copies of an old map agree on it when they are converted.
        group = group or hashlib.sha256(ascii((self.signature, name)).encode()).hexdigest()[:8]
        key = free_key({each.key for each in (*self.on_offer.values(), *self._made.values())})
        self._made[group] = Group(group, name, key)
        self._ids[spelling_of(called or name)] = group
        self.add(Defined, group=group, name=name, key=key)
        return group


def look_alikes(draft: Draft, names: Iterable[str], but: str = "") -> str:
    """Return a remark if a new one of `names` differs from another group only in capitals; else nothing.

    They are not joined unasked, since "Aa" and "aa" can be two genotypes.
    """
    if not (new := [name for name in dict.fromkeys(names) if name and not draft.has(name)]):
        return ""
    known = [group.name for group in draft.on_offer.values() if group.name != but]
    pair = next((pair for pair in differing_in_capitals([*known, *new]) if pair[1] in new), None)
    return f"“{pair[0]}” and “{pair[1]}” differ only in capitals. Merge them if they are one." if pair else ""


def differing_in_capitals(names: Iterable[str]) -> list[tuple[str, str]]:
    """Return pairs of `names` that differ only in capitals, the earlier name first."""
    first: dict[str, str] = {}
    pairs = [(first.setdefault(spelling_of(name).casefold(), name), name) for name in names]
    return [(one, other) for one, other in pairs if spelling_of(one) != spelling_of(other)]
