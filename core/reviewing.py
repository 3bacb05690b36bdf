"""`Exploration`'s labels, checks and counts."""

import getpass
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ._taking_back import TakingBack
from .errors import InputError
from .explain.keywords import group_words
from .guessing import questions
from .history import Step
from .instructions import checked_count, group_names
from .labels import Draft, Drawn, Hidden, How, look_alikes
from .review import _teamwork
from .review._subgroups import Columns
from .review.agreement import Agreement, compared
from .review.duplicates import near_duplicates
from .review.filters import MAX_VALUES, Condition, column_of
from .review.merging import Merger, conflicts_in
from .review.results import Results
from .review.sampling import new_draws, rows_to_check, sample_of
from .snapshot import Snapshot
from .wording import as_text, counted, listed


def login_name() -> str:
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser()
    return "someone"


class Reviewing(TakingBack):
    """Nothing here moves an item. Guesses follow each label at once, and the map at the next `teach`."""

    _drawn_by: Columns = None  # what `to_check` was last asked for

    # Labels

    @property
    def labels(self) -> pd.DataFrame:
        """By id: the `group` to go by, its `source` and `confidence`, and `by` whom it was said.

        The columns `given`, `checked` and `guessed` keep the three sources apart.
        """
        return self.snapshot().labels.copy()

    @property
    def label_log(self) -> pd.DataFrame:
        """A row for each thing that anyone has said, in order: `id`, `group`, `by`, `how` and `time`.

        Rows are only ever added. `how` is dragged, keyed, accepted, confirmed, blind, column, settled,
        checked or skipped. Taking a step back adds rows that say undone, and taking it again, redone. Groups
        go by today's names; a row that skips an item or takes a label back has no group.
        """
        return self._history.log().table()

    def set_groups(self, groups: Mapping[str, str | None]) -> Step:
        """Put items into named groups, or with None take them out. Nothing moves until the next `teach`."""
        names = self._checked_items(group_names(groups))
        distinct, items = sorted(set(names.values()) - {""}), counted(len(names), "item")
        summary = f"Put {items} in {listed(distinct)}" if distinct else f"Ungrouped {items}"

        def say(draft: Draft) -> Step:
            remark = look_alikes(draft, names.values())
            draft.label(names, "keyed")
            return Step("group", summary, remark=remark)

        return self._append(say)

    def accept(self, items: Iterable[str] | Mapping[str, str]) -> Step:
        """Agree with the groups that `items` are shown in: the model's guesses, or other people's labels.

        `items` are ids, or a mapping from ids to the groups that were shown. No label is replaced: if someone
        has meanwhile said otherwise, the item joins the `conflicts`.
        """
        if not isinstance(items, Mapping):
            now = self.snapshot()
            items = now.labels["group"].iloc[now.collection.rows(items)].dropna().to_dict()
        names = {item: name for item, name in self._checked_items(group_names(items)).items() if name}

        def say(draft: Draft) -> Step:
            said = {item for item in names if item in draft.ledger.labels or item in draft.ledger.checks}
            draft.label({item: name for item, name in names.items() if item not in said}, "accepted")
            draft.second({item: name for item, name in names.items() if item in said}, "confirmed")
            return Step("group", f"Accepted {counted(len(names), 'label')}")

        return self._append(say)

    def clear(self, items: Iterable[str]) -> Step:
        """Take back the labels and the checked answers of `items`, so that they are guessed again."""
        names = self._checked_items(dict.fromkeys(items, ""))

        def say(draft: Draft) -> Step:
            draft.label({item: "" for item in names if item in draft.ledger.labels}, "keyed")
            draft.check({item: "" for item in names if item in draft.ledger.checks}, "checked", [], [])
            return Step("group", f"Took back {counted(len(names), 'label')}")

        return self._append(say)

    def use_column(self, column: str, *, overwrite: bool = True) -> Step:
        """Make groups of a column's values, such as those of `folder`. Items with a gap there get a guess.

        Without `overwrite`, items that people have labelled or checked keep their labels.
        """
        labels = group_names(self._column_labels(column))

        def say(draft: Draft) -> Step:
            kept = set() if overwrite else _teamwork.said_by_people(draft.ledger)
            taken = {item: name for item, name in labels.items() if item not in kept}
            draft.signature = replace(draft.signature, by=f"column {column}")
            remark = look_alikes(draft, taken.values())
            draft.label(taken, "column")
            return Step(
                "group", f"Took {counted(len(taken), 'label')} from the column {column}", remark=remark
            )

        return self._append(say)

    def rename_group(self, group: str, new_name: str) -> Step:
        """Rename a group, which keeps its key and colour. Taking another group's name merges the two."""
        if not new_name.strip():
            raise InputError(f"The new name for {group!r} is empty. Type a name, or dissolve the group.")

        def say(draft: Draft) -> Step:
            remark = look_alikes(draft, [new_name.strip()], but=group)
            if draft.rename(group, new_name.strip()):
                return Step("group", f"Merged {group} into {new_name}")
            return Step("group", f"Renamed {group} to {new_name}", remark=remark)

        return self._append(say)

    def order_groups(self, names: Sequence[str]) -> Step:
        """Give all the groups the number keys in the order of `names`, which is also a scale's order."""

        def say(draft: Draft) -> Step:
            draft.reorder(names)
            return Step("group", f"Ordered the groups: {', '.join(dict.fromkeys(names))}")

        return self._append(say)

    def dissolve_group(self, group: str) -> Step:
        """Take all its members out of `group`. Nothing moves."""

        def say(draft: Draft) -> Step:
            draft.dissolve(group)
            return Step("group", f"Dissolved {group}")

        return self._append(say)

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

    # Working as a team

    def to_label_again(self, count: int = 60, share: float = 1.0) -> list[str]:
        """Return up to `count` ids that someone else has labelled and the `author` has not, in random order.

        They come from a random `share` of the others' labels, from 0 to 1. Answer with `label_again`.
        """
        now = self.snapshot()
        rows = _teamwork.to_label_again(now, self.seed, self.author, share)
        return [now.collection.ids[row] for row in rows[: checked_count(count, "labels")]]

    def label_again(self, groups: Mapping[str, str]) -> Step:
        """Give blind second labels, which replace nobody's. Where they differ, see `conflicts`."""
        names = self._checked_items(group_names(groups))

        def say(draft: Draft) -> Step:
            draft.second(names, "blind")
            return Step("group", f"Labelled {counted(len(names), 'item')} again, blind")

        return self._append(say)

    def compare(self, first: str, second: str) -> Agreement:
        """Return the agreement of two of these: an author, a column, "given", "checked" or "guessed"."""
        return compared(self.snapshot(), first, second)

    def merge(self, other: "Reviewing", name: str = "the other map") -> Step:
        """Take in the labels and checks of another map of the same items, whatever they are called there."""
        merger = Merger.of(self.snapshot(self.latest.number), other.snapshot(), name)

        def say(draft: Draft) -> Step:
            return Step("group", f"Merged the labels of {name}", remark=merger.write(draft, self.seed))

        return self._append(say)

    def conflicts(self) -> pd.DataFrame:
        """Return what people disagree on: `id`, `group`, and `by` whom. A new label settles an item."""
        return conflicts_in(self.snapshot())

    def left_behind(self) -> pd.DataFrame:
        """Return the labels that `go_to` left on a branch, for items that have none now."""
        log, present = self._history.log(), self.snapshot().collection.row_of
        rows = [
            (item, log.ledger().name(group), said.by or None, said.how)
            for said in _teamwork.left_behind(log)
            for item, group in said.labels.items()
            if item in present
        ]
        return pd.DataFrame(rows, columns=["id", "group", "by", "how"])

    def bring_in(self) -> Step:
        """Give the labels that were `left_behind` again, under their authors' names. None is replaced."""

        def say(draft: Draft) -> Step:
            waiting = _teamwork.left_behind(draft.log)
            draft.entries += [replace(said, step=draft.signature.step, is_copy=True) for said in waiting]
            count = sum(len(said.labels) for said in waiting)
            return Step("group", f"Brought in {counted(count, 'label')} from earlier steps")

        return self._append(say)

    def keywords(self, count: int = 10) -> pd.DataFrame:
        """For documents: each `group` with the `word`s that tell it from the others, the best first."""
        terms = group_words(self.snapshot(), checked_count(count, "words"))
        return pd.DataFrame(
            [(name, word) for name in terms for word in terms[name]], columns=["group", "word"]
        )

    def hide_words(self, words: Sequence[str]) -> Step:
        """Leave these words, and no others, out of the `keywords`."""
        hidden = [word.lower() for word in ([words] if isinstance(words, str) else words)]

        def say(draft: Draft) -> Step:
            draft.add(Hidden, words=hidden)
            return Step("check", f"Hid {listed(hidden)}" if hidden else "Showed every word again")

        return self._append(say)

    # Checking and counting

    def to_check(self, count: int = 60, *, by: Columns = None, values: Sequence[str] = ()) -> list[str]:
        """Return ids drawn at random from those that nobody has looked at. They stay the same until checked.

        Args:
            count: How many, at most.
            by: A column, or one of treatments and one of their replicates. Each value gets as many checks.
            values: The only values of the first of those columns to draw from.
        """
        now, self._drawn_by = self.snapshot(), by
        rows = rows_to_check(now, self.seed, checked_count(count, "checks"), by, values)
        return [now.collection.ids[row] for row in rows]

    def check(self, answers: Mapping[str, str | None], *, by: Columns = None) -> Step:
        """Give the true groups of ids from `to_check`. They measure the model, and do not teach it.

        `by` is what `to_check` was given. It is needed only if that was called on another object.
        """
        names = self._checked_items(group_names(answers))

        def say(draft: Draft) -> Step:
            now = self._answer(draft, names, "checked", by or self._drawn_by)
            checks = now.state.records.checks | {item: name for item, name in names.items() if name}
            draws = [
                *now.state.records.draws,
                *(each.draw for each in draft.entries if isinstance(each, Drawn)),
            ]
            state = replace(now.state, records=replace(now.state.records, checks=checks, draws=draws))
            is_drawn = sample_of(Snapshot(now.collection, state), self.seed).is_drawn
            undrawn = [
                item for item, name in names.items() if name and not is_drawn[now.collection.row_of[item]]
            ]
            remark = f"Not drawn at random, so counted but no measure of the model: {listed(undrawn, 3)}."
            return Step("check", f"Checked {counted(len(names), 'item')}", remark=remark if undrawn else "")

        return self._append(say)

    def skip(self, items: Iterable[str]) -> Step:
        """Record that the true groups of some ids from `to_check` cannot be told."""
        names = self._checked_items(dict.fromkeys(items, ""))

        def say(draft: Draft) -> Step:
            self._answer(draft, names, "skipped")
            return Step("check", f"Skipped {counted(len(names), 'item')} of the check")

        return self._append(say)

    def counts(self, by: Columns = None) -> pd.DataFrame:
        """Return a row for each `group`, and each value of the column or columns `by`.

        `low` and `high` bound a 95% interval about the `estimate` of the number of items, labelled ones
        included, among `items` in all. `basis` says what it rests on. Before any check that is "unchecked
        guesses", and the interval holds every possible count.

        `by` may name another question, as in `crosstab`. If a column has the same name, the question is
        "NAME (question)".
        """
        return self.results().counts(by)

    def crosstab(self, other: "Reviewing | str") -> pd.DataFrame:
        """Return how many items are in each pair of groups, of this question and another.

        The counts come from the random items that were checked for both. Neither question's guesses are
        taken to be true, so without such checks the intervals hold every possible count.

        Args:
            other: Another question about the same items, or its name.

        Returns:
            `group`, the `other` question's group, the `estimate`, and the `low` and `high` ends of its 95%
            interval. `attrs` has the `basis`, as in `counts`, and how many items were `checked` for both.

        Raises:
            InputError: If `other` is no other question of this collection, or if either has no groups.
        """
        if not isinstance(other, Reviewing):
            return self.results().crosstab(str(other))
        theirs, now = other.snapshot(), self.snapshot()
        name = theirs.question.name
        if name not in now.others() or other._own_items.fingerprint != self._own_items.fingerprint:
            raise InputError(f"“{name}” is no other question about these items. Make one with `question`.")
        return Results(replace(now, others=lambda: {name: theirs}), self.first, self.seed).crosstab(name)

    def results(self, conditions: Sequence[Condition] = ()) -> Results:
        """Return the counts, accuracy and comparisons for the items that pass `conditions`."""
        return Results(self.snapshot(), self.first, self.seed, conditions)

    def _answer(self, draft: Draft, names: dict[str, str], how: How, by: Columns = None) -> Snapshot:
        """Write answers to the check, with any draw that they need. Return the map that they are added to."""
        now = self.snapshot(self.latest.number)
        draft.check(names, how, now.state.records.draws, new_draws(now, self.seed, by, names))
        return now

    def _checked_items(self, names: dict[str, str]) -> dict[str, str]:
        """Return `names` if the map has every item. Raises `InputError` otherwise."""
        if len(self._present(names)) < len(names):
            self.snapshot(self.latest.number).collection.rows(names)
        return names

    def _present(self, items: Iterable[str]) -> list[str]:
        """Return the `items` that the map has now."""
        own = self._own_items.row_of  # which spares a large collection the joining of its added items
        return [
            item for item in items if item in own or item in self._first_question()._latest_items().row_of
        ]

    def _column_labels(self, column: str) -> pd.Series:
        labels = as_text(column_of(self.snapshot(self.latest.number), column)).dropna()
        if not 1 <= labels.nunique() <= MAX_VALUES:
            raise InputError(
                f"The column {column!r} has {counted(labels.nunique(), 'different value')}. "
                f"Choose one that sorts the items into at most {MAX_VALUES} groups."
            )
        return labels
