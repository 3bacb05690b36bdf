"""The labels that stand after some entries of the log have been read in order."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import count

from ..names import unique
from ..review.records import Answer, Draw, Given, Group, Records
from ._entries import ANSWERS, Defined, Dissolved, Drawn, Entry, Hidden, Joined, Keyed, Renamed, Said


def is_automatic(name: str) -> bool:
    """Return whether `name` is one that a learner makes up for a new pile."""
    return bool(re.fullmatch(r"Group \d+", name))


def free_key(taken: Collection[int]) -> int:
    """Return the lowest number key that is not `taken`."""
    return next(key for key in count() if key not in taken)


class Ledger:
    """A running account of the log, with groups by id. The steps `undone` are passed over."""

    def __init__(self, undone: Collection[int]) -> None:
        self.undone, self.position = undone, 0
        self.groups: dict[str, Group] = {}  # every one ever defined, the latest last
        self.labels: dict[str, str] = {}  # the given ones that count
        self.given: dict[str, Given] = {}
        self.said: dict[str, dict[str, str]] = {}
        self.checks: dict[str, str] = {}
        self.checkers: dict[str, str] = {}
        self._joined: dict[str, str] = {}
        self._used: set[str] = set()
        self.disputed_at: dict[str, int] = {}  # the position at which each dispute last grew
        self._answers: dict[str, list[Answer]] = {}
        self._draws: dict[int, Draw] = {}
        self._answered_draws: set[int] = set()
        self._hidden_words: list[str] = []

    def read(self, entry: Entry) -> None:
        """Take the next entry of the log into account."""
        match entry:
            case Defined():
                # One that comes back only gets a free key.
                group = self.groups.pop(entry.group, Group(entry.group, entry.name, entry.key, entry.name))
                self.groups[group.id] = replace(group, name=self._unique(group.name, group.id), key=entry.key)
            case Drawn():
                self._draws[self.position] = replace(entry.draw, position=self.position)
            case _ if entry.step in self.undone:
                pass
            case Said():
                self._hear(entry)
            case Renamed():
                group = self.groups[self.today(entry.group)]
                first_name = entry.name if entry.is_converted else group.first_name
                self.groups[group.id] = replace(
                    group, name=self._unique(entry.name, group.id), first_name=first_name
                )
            case Keyed() if entry.group not in self._joined:
                self.groups[entry.group] = replace(self.groups[entry.group], key=max(entry.key, 0))
            case Joined():
                self._join(self.today(entry.group), self.today(entry.into))
            case Dissolved():
                self._dissolve(self.today(entry.group))
            case Hidden():
                self._hidden_words = entry.words
        self.position += 1

    def today(self, group: str) -> str:
        """Return the id of the group that `group` has been joined to, or else its own."""
        return self._joined.get(group, group)

    def name(self, group: str) -> str:
        """Return what the group with this id is called now."""
        return self.groups[self.today(group)].name

    def is_on_offer(self, group: str) -> bool:
        """Return whether the group has members, or was named by someone and has not been dissolved.

        An empty group stays so that its number key goes on meaning the same.
        """
        is_named = group in self._used and not is_automatic(self.groups[group].name)
        return (
            is_named
            or (group in self._used and group in self.labels.values())
            or group in self.checks.values()
        )

    def draws(self) -> list[Draw]:
        """Return the random draws that have an answer in effect, the earliest first."""
        return [self._draws[position] for position in sorted(self._answered_draws)]

    def is_disputed(self, item: str) -> bool:
        """Return whether people differ on `item`, and nobody has settled it."""
        if item not in self.disputed_at:
            return False
        return len({own.get(item) for own in (self.labels, self.checks, *self.said.values())} - {None}) > 1

    def on_offer(self) -> list[Group]:
        """Return the groups that are on offer, in the order of their keys."""
        by_key: dict[int, Group] = {}
        displaced: list[Group] = []  # by a newer group, while they were undone
        names: set[str] = set()
        for group in reversed(self.groups.values()):
            if self.is_on_offer(group.id) and group.name not in names:
                names.add(group.name)
                displaced += [] if by_key.setdefault(group.key, group) is group else [group]
        for group in displaced:
            key = free_key(by_key)
            by_key[key] = replace(group, key=key)
        return [by_key[key] for key in sorted(by_key)]

    def reading(self) -> tuple[dict[str, str], Records]:
        """Return the given labels and their records, with groups by name."""
        names = {group: self.name(group) for group in self.groups}

        def named(labels: dict[str, str]) -> dict[str, str]:
            return dict(zip(labels, map(names.__getitem__, labels.values()), strict=True))

        answers = [
            replace(
                answer,
                group=answer.group and names[answer.group],
                offered=tuple(dict.fromkeys(names[group] for group in answer.offered)),
            )
            for own in self._answers.values()
            for answer in own
        ]
        return named(self.labels), Records(
            said={author: named(own) for author, own in self.said.items() if own},
            checks=named(self.checks),
            checkers=dict(self.checkers),
            disputed=list(filter(self.is_disputed, self.disputed_at)),
            hidden_words=self._hidden_words,
            groups=self.on_offer(),
            given=dict(self.given),
            answers=sorted(answers, key=lambda answer: answer.position),
            draws=self.draws(),
        )

    def _unique(self, name: str, group: str) -> str:
        """Return `name`, with a number if an undo has given that name back to another group."""
        others = (
            other for other in self.groups.values() if other.id != group and other.name.startswith(name)
        )
        return unique([name], taken=(other.name for other in others if self.is_on_offer(other.id)))[0]

    def _hear(self, said: Said) -> None:
        labels = {item: self.today(group) for item, group in said.labels.items()}
        (self._answer if said.how in ANSWERS else self._label)(said, labels)
        self._used.update(labels.values())
        self.disputed_at.update(dict.fromkeys(said.disputes, self.position))
        if not said.by or said.how == "skipped":
            return
        own = self.said.setdefault(said.by, {})
        for item, group in labels.items():
            if not group:
                own.pop(item, None)
            elif said.how != "settled" or item not in own:  # settling leaves each first answer as it was
                own[item] = group

    def _label(self, said: Said, labels: dict[str, str]) -> None:
        fresh = Given(said.how, said.by, said.time, self.position, self.position, said.link)
        for item, group in labels.items():
            before = self.given.get(item)
            if said.is_second and (before or not group or item in self.checks):
                continue
            self.disputed_at.pop(item, None)
            if group:
                self.labels[item] = group
                self.given[item] = replace(fresh, first=before.first) if before else fresh
            elif before:
                del self.labels[item], self.given[item]

    def _answer(self, said: Said, labels: dict[str, str]) -> None:
        self._answered_draws.update(said.draws)
        offered = tuple(said.offered)
        for item, group in labels.items():
            counts = not said.is_second or item not in self.checks
            if group or said.how == "skipped":
                answer = Answer(item, group or None, said.by, said.time, self.position, offered)
                self._answers.setdefault(item, []).append(answer)
            if group and counts:
                self.checks[item], self.checkers[item] = group, said.by
            elif said.how == "checked" and counts:
                for by_item in (self.checks, self.checkers, self._answers):
                    by_item.pop(item, None)

    def _join(self, group: str, into: str) -> None:
        if group == into:
            return
        self._joined = {old: into if new == group else new for old, new in self._joined.items()}
        self._joined[group] = into
        self._used = self._used - {group} | {into}
        for labels in (self.labels, self.checks, *self.said.values()):
            labels.update({item: into for item, own in labels.items() if own == group})

    def _dissolve(self, group: str) -> None:
        self._used.discard(group)
        for item in [item for item, own in self.labels.items() if own == group]:
            del self.labels[item], self.given[item]
