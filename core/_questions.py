"""Several questions about one collection. Each is an `Exploration` with its own groups, map and history."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from .errors import InputError
from .labels import spelling_of

if TYPE_CHECKING:
    from .exploration import Exploration

FIRST_NAME = "Question 1"  # of a collection's first question, until someone names it
MAX_QUESTIONS = 30
MAX_NAME = 60


@dataclass(frozen=True)
class Question:
    """What one set of groups is about. If it `is_ordered`, the groups are the grades of a scale."""

    name: str = FIRST_NAME
    is_ordered: bool = False


class Questions(Protocol):
    """The questions about one collection, wherever they are kept."""

    def first(self) -> "Exploration":
        """Return the question whose history has the items that were added. It may have been deleted."""

    def all(self) -> dict[str, Callable[[], "Exploration"]]:
        """Return a function that opens each question, by the questions' names, the oldest first."""

    def add(self, question: Question) -> "Exploration":
        """Make a question with no labels, whose map is the first question's untaught one."""

    def delete(self, name: str) -> None:
        """Take a question out of `all`."""


class MemoryQuestions:
    """Questions that last as long as the Python objects. `make` gives the exploration for a new one."""

    def __init__(self, first: "Exploration", make: Callable[[Question], "Exploration"]) -> None:
        self._first, self._make, self._all = first, make, [first]

    def first(self) -> "Exploration":
        return self._first

    def all(self) -> dict[str, Callable[[], "Exploration"]]:
        return {each.name: _Held(each) for each in self._all}

    def add(self, question: Question) -> "Exploration":
        self._all.append(self._make(question))
        return self._all[-1]

    def delete(self, name: str) -> None:
        self._all = [each for each in self._all if each.name != name]


@dataclass(frozen=True)
class _Held:
    exploration: "Exploration"

    def __call__(self) -> "Exploration":
        return self.exploration


def question_name(name: object) -> str:
    """Return a typed name on one line. Raises `InputError` if it is empty or too long."""
    tidied = spelling_of(name.encode(errors="replace").decode()) if isinstance(name, str) else ""
    if not 0 < len(tidied) <= MAX_NAME:
        raise InputError(
            f"A question's name is text of 1 to {MAX_NAME} characters, which {name!r:.80} is not."
        )
    return tidied
