"""Work done for a guest sees only that guest's explorations and jobs, whatever keys it is handed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..errors import InputError


class NotFoundError(InputError):
    """No such thing, or none for this guest. The two are not told apart."""


@dataclass(frozen=True)
class Guest:
    id: str
    keys: frozenset[str]  # of the guest's own copies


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


def team_only() -> None:
    """Refuses, with an `InputError`, if the work is for a guest."""
    if current_guest():
        raise InputError("A guest can teach this map, but not make or change others. Ask whoever shared it.")
