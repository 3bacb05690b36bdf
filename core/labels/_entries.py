"""The kinds of entry in the label log, and their stored form.

Entries name groups by their permanent ids. They are stored as JSON, so a new field needs a default.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, Self

from pydantic import TypeAdapter

from ..review.records import Draw

How = Literal["dragged", "keyed", "accepted", "confirmed", "blind", "column", "settled", "checked", "skipped"]
ANSWERS = ("checked", "skipped")  # these measure the model, and do not teach it


@dataclass(frozen=True, kw_only=True)
class Entry:
    """An entry is in effect unless its `step` has been undone."""

    step: int | None = None
    by: str = ""  # empty where an earlier Steermap did not record it
    time: float = 0.0
    link: str = ""  # the guest link through which it came, if any

    def with_ids(self, new: Callable[[str], str]) -> Self:
        """Return the same entry with each item called by its `new` name."""
        return self


@dataclass(frozen=True, kw_only=True)
class Said(Entry):
    """One person put some items into groups. An empty group takes a label back."""

    labels: dict[str, str]
    how: How
    is_second: bool = False  # a second opinion counts only for an item that has no other label
    disputes: list[str] = field(default_factory=list)  # the items on which it differs from someone, unawares
    draws: list[int] = field(default_factory=list)  # for a check: the positions of the draws that it answers
    offered: list[str] = field(default_factory=list)  # for a check: the groups that there were
    is_copy: bool = False  # whether it was first said in another map, or in a step that was left

    def with_ids(self, new: Callable[[str], str]) -> Self:
        labels = {new(item): group for item, group in self.labels.items()}
        return replace(self, labels=labels, disputes=list(map(new, self.disputes)))


@dataclass(frozen=True, kw_only=True)
class Defined(Entry):
    """A group got its name and key. This outlasts an undo, since others may have used the group."""

    group: str
    name: str
    key: int


@dataclass(frozen=True, kw_only=True)
class Renamed(Entry):
    """A group got another name."""

    group: str
    name: str
    is_converted: bool = False  # from an earlier Steermap, whose guesses went by the new name from then on


@dataclass(frozen=True, kw_only=True)
class Keyed(Entry):
    """A group got another number key."""

    group: str
    key: int


@dataclass(frozen=True, kw_only=True)
class Joined(Entry):
    """A group became part of another."""

    group: str
    into: str


@dataclass(frozen=True, kw_only=True)
class Dissolved(Entry):
    """A group lost its members. What each person said of them is kept."""

    group: str


@dataclass(frozen=True, kw_only=True)
class Drawn(Entry):
    """Items were put in a random order for checking. It holds for as long as any answer to it does."""

    draw: Draw

    def with_ids(self, new: Callable[[str], str]) -> Self:
        return replace(self, draw=replace(self.draw, items=list(map(new, self.draw.items))))


@dataclass(frozen=True, kw_only=True)
class Hidden(Entry):
    """These words, and no others, are left out of the groups' keywords."""

    words: list[str]


@dataclass(frozen=True, kw_only=True)
class Undone(Entry):
    """Some steps were taken back, and some put into effect again."""

    undone: list[int] = field(default_factory=list)
    redone: list[int] = field(default_factory=list)
    is_branch: bool = False  # whether they were left behind on the way to another step, not undone singly


KINDS: dict[str, type[Entry]] = {
    kind.__name__.lower(): kind
    for kind in (Said, Defined, Renamed, Keyed, Joined, Dissolved, Drawn, Hidden, Undone)
}


def entry_record(entry: Entry) -> dict[str, Any]:
    """Return an entry as JSON can hold it."""
    record = {"kind": type(entry).__name__.lower(), **vars(entry)}
    return record | {"draw": vars(entry.draw)} if isinstance(entry, Drawn) else record


def entry_from(record: dict[str, Any], *, is_trusted: bool = True) -> Entry:
    """Return the entry of an `entry_record`. One that is not trusted has the types of its fields checked."""
    kind, fields = KINDS[record["kind"]], {name: value for name, value in record.items() if name != "kind"}
    if not is_trusted:
        return _checker(record["kind"]).validate_python(fields)
    return kind(**fields | {"draw": Draw(**fields["draw"])} if kind is Drawn else fields)


@cache
def _checker(kind: str) -> TypeAdapter[Entry]:
    return TypeAdapter(KINDS[kind])
