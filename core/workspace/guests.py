"""Work done for a guest sees only that guest's explorations and jobs, whatever keys it is handed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

from ..errors import InputError
from ..history import Change
from ..labels import Defined, Drawn, Said, Undone

# What a link lets a guest do: teach a copy of their own, look at the team's map, or label in it.
LinkKind = Literal["copy", "look", "label"]


class NotFoundError(InputError):
    """No such thing, or none for this guest. The two are not told apart."""


@dataclass(frozen=True)
class Pass:
    """The link by which a guest reaches one map."""

    kind: LinkKind
    name: str  # whom the link is for; the guest's labels are signed with it
    link: str  # stands for the link in steps and labels, where its secret token may not


@dataclass(frozen=True)
class Guest:
    id: str
    keys: frozenset[str]  # of the maps that the guest may reach
    passes: Mapping[str, Pass] = field(default_factory=dict, compare=False)  # by those keys


_guest: ContextVar[Guest | None] = ContextVar("guest", default=None)


def current_guest() -> Guest | None:
    """For whom this thread is working; None for the team."""
    return _guest.get()


@contextmanager
def acting_for(guest: Guest | None) -> Iterator[None]:
    """The work inside is done for `guest`; with None, for the team."""
    token = _guest.set(guest)
    try:
        yield
    finally:
        _guest.reset(token)


def may_reach(key: str) -> bool:
    """Whether the exploration `key` is open to whoever the work is for."""
    guest = current_guest()
    return guest is None or key in guest.keys


def pass_to(key: str) -> Pass | None:
    """Return the link by which the work reaches the exploration `key`, or None if it is the team's work."""
    guest = current_guest()
    return guest.passes.get(key, Pass("copy", "guest", "")) if guest else None


def admit_to(key: str, like: str) -> None:
    """For the rest of this work, let a guest reach the question `key` that they have just added to a map."""
    if (guest := current_guest()) and (held := pass_to(like)):
        _guest.set(Guest(guest.id, guest.keys | {key}, {**guest.passes, key: held}))


def may_teach(key: str) -> bool:
    """Return whether whoever the work is for may change the map's layout and groups."""
    held = pass_to(key)
    return held is None or held.kind == "copy"


def may_label(key: str) -> bool:
    """Return whether whoever the work is for may give labels in the map's gallery."""
    held = pass_to(key)
    return held is None or held.kind == "label"


def check_teaching(key: str) -> None:
    """Raise `InputError` unless whoever the work is for may change the map's layout and groups."""
    if (held := pass_to(key)) and held.kind != "copy":
        allowed = "looking only" if held.kind == "look" else "labelling in the Gallery"
        raise InputError(f"This link is for {allowed}. Ask whoever shared it to make that change.")


def check_change(key: str, change: Change) -> None:
    """Raise `InputError` if a guest's link does not allow `change`. Every write to a history passes here."""
    held, step = pass_to(key), change.step
    is_first_map = step is not None and step.parent is None
    is_labelling = (
        held is not None
        and held.kind == "label"
        and (step is None or (step.action in ("group", "check", "undo") and step.link == held.link))
        and all(
            isinstance(entry, Said | Defined | Drawn | Undone) and entry.link == held.link
            for entry in change.entries
        )
    )
    if not (is_first_map or is_labelling):
        check_teaching(key)


def team_only() -> None:
    """Refuses, with an `InputError`, if the work is for a guest."""
    if guest := current_guest():
        may = "can teach this map, but not" if all(map(may_teach, guest.keys)) else "has one map, and cannot"
        raise InputError(f"A guest {may} make or change others. Ask whoever shared it.")
