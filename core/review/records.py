"""What the label log amounts to at one step: who said what, and the answers to the random check."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Group:
    """A group keeps its `id` and its `key` whatever it is called. The key also chooses its colour."""

    id: str
    name: str
    key: int  # counts from 0, for the number key 1
    first_name: str = ""  # by which the learners put the groups in order


@dataclass(frozen=True)
class Given:
    """How an item came by the label that counts. Positions are those of entries in the log."""

    how: str
    by: str
    time: float
    position: int
    first: int  # the position of the item's earliest label
    link: str = ""  # the guest link through which it came, if any


@dataclass(frozen=True)
class Answer:
    """One person's answer in the random check. A `group` of None is a skip."""

    item: str
    group: str | None
    by: str
    time: float
    position: int
    offered: tuple[str, ...]  # the groups that there were to choose from, under today's names


@dataclass(frozen=True)
class Draw:
    """A random order of some items, in which they are checked. It is stored with the first answer."""

    items: list[str]
    position: int = 0
    # For each item, the id of the group in which it had been accepted in bulk, or "". Empty if none had.
    accepted: list[str] = field(default_factory=list)
    # A draw with columns has no items. It says that each of their subgroups was checked at its own pace.
    columns: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Records:
    """Items are named by id and groups by name. An item that has left the collection keeps its records."""

    # Each person's own word on each item, checks included, whether or not it is the one that counts.
    said: dict[str, dict[str, str]] = field(default_factory=dict)
    checks: dict[str, str] = field(default_factory=dict)  # the true groups of sampled items
    checkers: dict[str, str] = field(default_factory=dict)
    # Items that came after a check, batch by batch. They had no chance to be drawn, so each is sampled anew.
    arrivals: list[list[str]] = field(default_factory=list)
    # The groups of items that have left, until they return.
    away: dict[str, str] = field(default_factory=dict)
    disputed: list[str] = field(default_factory=list)  # people differ on these, and nobody has settled it
    hidden_words: list[str] = field(default_factory=list)  # never shown as a group's words
    groups: list[Group] = field(default_factory=list)  # those on offer, by key; one may have no members
    given: dict[str, Given] = field(default_factory=dict)
    answers: list[Answer] = field(default_factory=list)
    draws: list[Draw] = field(default_factory=list)

    @property
    def first_names(self) -> dict[str, str]:
        """What each group was called at first, by its name now."""
        return {group.name: group.first_name or group.name for group in self.groups}

    def authors(self, groups: Mapping[str, str]) -> dict[str, str]:
        """Return the person who gave each of the labels `groups`, where that is known."""
        if self.given:
            return {item: given.by for item, given in self.given.items() if given.by and item in groups}
        return {
            item: author
            for author, labels in self.said.items()
            for item, name in labels.items()
            if groups.get(item) == name
        }

    def labelled(self, author: str, labels: Mapping[str, str]) -> "Records":
        """An empty name takes the author's label back."""
        own = {item: name for item, name in (self.said.get(author, {}) | dict(labels)).items() if name}
        others = {other: theirs for other, theirs in self.said.items() if other != author}
        return replace(self._settling(labels), said=others | {author: own} if own else others)

    def checked(self, author: str, answers: Mapping[str, str]) -> "Records":
        checks = {item: name for item, name in (self.checks | dict(answers)).items() if name}
        checkers = self.checkers | dict.fromkeys(answers, author)
        return replace(
            self._settling(answers), checks=checks, checkers={item: checkers.get(item, "") for item in checks}
        )

    def renamed(self, old: str, new: str) -> "Records":
        def changed(labels: dict[str, str]) -> dict[str, str]:
            return {item: new if name == old else name for item, name in labels.items()}

        said = {author: changed(labels) for author, labels in self.said.items()}
        return replace(self, said=said, checks=changed(self.checks), away=changed(self.away))

    def dissolved(self, group: str) -> "Records":
        return replace(self, away={item: name for item, name in self.away.items() if name != group})

    def with_ids(self, new: Callable[[str], str]) -> "Records":
        def changed(by_id: dict[str, str]) -> dict[str, str]:
            return {new(item): value for item, value in by_id.items()}

        return replace(
            self,
            said={author: changed(labels) for author, labels in self.said.items()},
            checks=changed(self.checks),
            checkers=changed(self.checkers),
            arrivals=[list(map(new, batch)) for batch in self.arrivals],
            away=changed(self.away),
            disputed=list(map(new, self.disputed)),
        )

    def joined_by(self, items: Iterable[str]) -> "Records":
        """Items that come between the same two checks are one batch."""
        seen = {*self.checks, *(item for batch in self.arrivals for item in batch)}
        if not self.checks or not (new := [item for item in items if item not in seen]):
            return self
        if self.arrivals and self.checks.keys().isdisjoint(self.arrivals[-1]):
            return replace(self, arrivals=[*self.arrivals[:-1], [*self.arrivals[-1], *new]])
        return replace(self, arrivals=[*self.arrivals, new])

    def _settling(self, items: Mapping[str, str]) -> "Records":
        return replace(self, disputed=[item for item in self.disputed if item not in items])
