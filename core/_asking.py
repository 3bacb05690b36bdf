"""`Exploration`'s ways to name its question, to ask others of the same items, and to merge them all."""

from dataclasses import replace
from typing import TYPE_CHECKING, Self, cast

from ._questions import FIRST_NAME, MAX_QUESTIONS, Question, Questions, question_name
from .errors import InputError
from .history import Step
from .review.merging import Merger
from .reviewing import Reviewing
from .wording import listed

if TYPE_CHECKING:
    from .exploration import Exploration


class Asking(Reviewing):
    """One of the questions about a collection."""

    @property
    def name(self) -> str:
        """What this question is called. It is also its name as a column of the other questions."""
        return self._history.question.name

    @name.setter
    def name(self, name: str) -> None:
        if (name := question_name(name)) != self.name and name in self.questions:
            raise InputError(f"There is a question called {name!r} already. Choose another name.")
        self._history.question = replace(self._history.question, name=name)

    @property
    def ordered(self) -> bool:
        """Whether the groups are the grades of a scale: by their names if those are numbers, else by key."""
        return self._history.question.is_ordered

    @ordered.setter
    def ordered(self, is_ordered: bool) -> None:
        self._history.question = replace(self._history.question, is_ordered=bool(is_ordered))

    @property
    def questions(self) -> list[str]:
        """The names of all the questions about these items, this one's included, the oldest first."""
        return list(self._questions.all())

    def question(self, name: str, ordered: bool | None = None) -> "Exploration":
        """Return the question `name` about the same items, which is made if it is new.

        It has its own groups, map and history, and shares the items, their columns and the `design`.

        Args:
            name: What it is about, such as "severity".
            ordered: Whether its groups are the grades of a scale. By default, that stays as it is.

        Raises:
            InputError: If the name is empty or too long, or the collection has too many questions.
        """
        name, known = question_name(name), self._questions.all()
        if name not in known and len(known) >= MAX_QUESTIONS:
            raise InputError(f"A collection takes {MAX_QUESTIONS} questions. Delete one first.")
        if name == self.name:
            found = cast("Exploration", self)
        else:
            found = known[name]() if name in known else self._questions.add(Question(name))
        found.author, found.hand = self.author, self.hand
        if ordered is not None and ordered != found.ordered:
            found.ordered = ordered
        return found

    def delete_question(self, name: str) -> None:
        """Delete a question, with its labels. In a workspace it waits in the trash. One must stay."""
        if name not in (names := self.questions):
            raise InputError(f"There is no question called {name!r}. Choose from {listed(names, 12)}.")
        if len(names) == 1:
            raise InputError(f"“{name}” is the only question. Delete the whole map instead, or reset it.")
        self._questions.delete(name)

    def merge_all(self, other: "Exploration", name: str = "the other map") -> dict[str, Step]:
        """Do as `merge` for every question of `other` that has labels, and return the steps by question.

        Questions go together by name, and one that is new here is made. A question that nobody has named goes
        with the other map's first, unless that has a namesake.
        """
        steps, ours, theirs = {}, self.questions, other.questions
        labelled = [each for each in map(other.question, theirs) if each.snapshot().keys]
        for question in labelled or [other]:
            is_first = question.name == theirs[0] and question.name not in ours and ours[0] not in theirs
            is_same = is_first and FIRST_NAME in (ours[0], theirs[0])
            called = ours[0] if is_same else question.name
            if called not in ours:
                Merger.of(self.snapshot(), question.snapshot(), name)  # refuses before anything is made
            steps[called] = self.question(called, None if called in ours else question.ordered).merge(
                question, name
            )
        return steps

    def _join(self, questions: Questions, *, is_first: bool) -> Self:
        """Return this exploration as one of `questions`."""
        self._questions, self._is_first = questions, is_first
        return self
