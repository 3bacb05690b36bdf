"""`Exploration`'s labels, checks and counts."""

import getpass
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from .errors import InputError
from .explain.keywords import group_words
from .guessing import questions
from .history import Step
from .instructions import checked_count, group_names
from .review.agreement import Agreement, compared
from .review.duplicates import near_duplicates
from .review.filters import MAX_VALUES, Condition, column_of
from .review.merging import conflicts_in, merged
from .review.records import Records
from .review.results import Results
from .review.sampling import sample_of
from .snapshot import Snapshot
from .teaching import regrouped
from .timeline import Timeline
from .wording import as_text, counted, listed


def login_name() -> str:
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser()
    return "someone"


class Reviewing(Timeline):
    """Nothing here moves an item. Guesses follow each label at once, and the map at the next `teach`."""

    seed: int
    author: str  # whose labels the next ones are

    def snapshot(self, number: int | None = None) -> Snapshot:
        raise NotImplementedError

    @property
    def first(self) -> Snapshot:
        """The untaught map, at the start or the last reset."""
        steps = reversed(self._lineage())
        return self.snapshot(next(step for step in steps if step.action in ("start", "reset")).number)

    # Labels

    @property
    def labels(self) -> pd.DataFrame:
        """By id: the `group` to go by, its `source` and `confidence`, and `by` whom it was said.

        The columns `given`, `checked` and `guessed` keep the three sources apart.
        """
        return self.snapshot().labels.copy()

    def set_groups(self, groups: Mapping[str, str | None]) -> Step:
        """Put items into named groups, or with None take them out. Nothing moves until the next `teach`."""
        names, items = sorted(set(group_names(groups).values()) - {""}), counted(len(groups), "item")
        records = self.snapshot().state.records.labelled(self.author, group_names(groups))
        return self._regroup(
            groups, f"Put {items} in {listed(names)}" if names else f"Ungrouped {items}", records
        )

    def use_column(self, column: str) -> Step:
        """Make groups of a column's values, such as those of `folder`. Items with a gap there get a guess."""
        now = self.snapshot()
        labels = as_text(column_of(now, column)).dropna()
        if not 1 <= labels.nunique() <= MAX_VALUES:
            raise InputError(
                f"The column {column!r} has {counted(labels.nunique(), 'different value')}. "
                f"Choose one that sorts the items into at most {MAX_VALUES} groups."
            )
        records = now.state.records.labelled(f"column {column}", group_names(labels))
        return self._regroup(
            labels, f"Took {counted(len(labels), 'label')} from the column {column}", records
        )

    def rename_group(self, group: str, new_name: str) -> Step:
        """Renaming a group to the name of another merges the two."""
        if not new_name.strip():
            raise InputError(f"The new name for {group!r} is empty. Type a name, or dissolve the group.")
        state = self.snapshot().state
        merges = new_name.strip() in set(state.groups.values()) - {group}
        summary = f"Merged {group} into {new_name}" if merges else f"Renamed {group} to {new_name}"
        is_only_checked = group in set(state.records.checks.values()) - set(state.groups.values())
        members = [] if is_only_checked else self._members(group)
        return self._regroup(
            dict.fromkeys(members, new_name), summary, state.records.renamed(group, new_name.strip())
        )

    def dissolve_group(self, group: str) -> Step:
        """Take all its members out of `group`. Nothing moves."""
        return self._regroup(
            dict.fromkeys(self._members(group)),
            f"Dissolved {group}",
            self.snapshot().state.records.dissolved(group),
        )

    def doubts(self, count: int = 20) -> list[str]:
        """Up to `count` ids whose given group is most likely wrong, the worst first."""
        now, count = self.snapshot(), checked_count(count, "doubts")
        return (
            [now.collection.ids[row] for row in questions.doubts(now.guesses, count)] if now.guesses else []
        )

    def duplicates(self) -> list[tuple[str, str]]:
        """Pairs of ids that are the same or nearly so, the most alike first."""
        collection = self.snapshot().collection
        return [(collection.ids[one], collection.ids[other]) for one, other in near_duplicates(collection)]

    def compare(self, first: str, second: str) -> Agreement:
        """Each is an author, a column, "given", "checked" or "guessed"."""
        return compared(self.snapshot(), first, second)

    def merge(self, other: "Reviewing", name: str = "the other map") -> Step:
        """Take in the labels and checks of another map of the same items, whatever they are called there."""
        now = self.snapshot()
        both = merged(now, other.snapshot(), name)
        state = replace(now.state, groups=both.groups, records=both.records, settled=len(now.state.additions))
        return self._append(Step("group", f"Merged the labels of {name}", remark=both.remark), state)

    def conflicts(self) -> pd.DataFrame:
        """What merged maps disagree on: `id`, `group`, and `by` whom. Labelling an item again settles it."""
        return conflicts_in(self.snapshot())

    def keywords(self, count: int = 10) -> pd.DataFrame:
        """For documents: each `group` with the `word`s that tell it from the others, the best first."""
        terms = group_words(self.snapshot(), checked_count(count, "words"))
        return pd.DataFrame(
            [(name, word) for name in terms for word in terms[name]], columns=["group", "word"]
        )

    def hide_words(self, words: Sequence[str]) -> Step:
        """Leave these words, and no others, out of the `keywords`."""
        state, hidden = (
            self.snapshot().state,
            [word.lower() for word in ([words] if isinstance(words, str) else words)],
        )
        state = replace(state, records=replace(state.records, hidden_words=hidden))
        return self._append(
            Step("check", f"Hid {listed(hidden)}" if hidden else "Showed every word again"), state
        )

    # Checking and counting

    def to_check(self, count: int = 60) -> list[str]:
        """Ids drawn at random from those that nobody has labelled. They stay the same until checked."""
        now = self.snapshot()
        return [
            now.collection.ids[row] for row in sample_of(now, self.seed).next(checked_count(count, "checks"))
        ]

    def check(self, answers: Mapping[str, str | None]) -> Step:
        """Give the true groups of ids from `to_check`. They measure the model, and do not teach it."""
        now, names = self.snapshot(), group_names(answers)
        now.collection.rows(names)  # refuses an unknown id
        state = replace(now.state, records=now.state.records.checked(self.author, names))
        is_sampled = sample_of(Snapshot(now.collection, state), self.seed).is_sampled
        undrawn = [
            item for item, name in names.items() if name and not is_sampled[now.collection.row_of[item]]
        ]
        remark = (
            f"Not drawn at random, so counted but no measure of the model: {listed(undrawn, 3)}."
            if undrawn
            else ""
        )
        return self._append(Step("check", f"Checked {counted(len(names), 'item')}", remark=remark), state)

    def counts(self, by: str | None = None) -> pd.DataFrame:
        """A row for each `group`, and each value of the column `by`: its `estimate`, from `low` to `high`.

        Those bound a 95% interval for the number of items, labelled ones included, among `items` in all.
        Before any check the `basis` is "unchecked guesses", and the interval holds every possible count.
        """
        return self.results().counts(by)

    def results(self, conditions: Sequence[Condition] = ()) -> Results:
        """Also the `accuracy`, the `confusion`, a `difference`, and an `order`."""
        return Results(self.snapshot(), self.first, self.seed, conditions)

    def _regroup(self, changes: Mapping[str, str | None], summary: str, records: Records) -> Step:
        now = self.snapshot()
        state = replace(
            now.state, groups=regrouped(now, changes), records=records, settled=len(now.state.additions)
        )
        return self._append(Step("group", summary), state)

    def _members(self, name: str) -> list[str]:
        if name not in self.snapshot().members:
            raise InputError(f"There is no group called {name!r}. It may have been renamed or dissolved.")
        return self.snapshot().members[name]
