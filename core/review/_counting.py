"""Turns a snapshot's guesses, labels and checks into an estimate for each subgroup that is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from ..arrays import Mask, Rows
from ..errors import InputError
from ..snapshot import Snapshot
from ._answers import Known, known_of
from ._crossing import Crossed, Factor, crossed
from ._subgroups import Columns, Subgroups, named_columns, subgroups_of
from .estimation import UNKNOWN, Estimate, Evidence, estimated
from .filters import (
    COLUMN,
    CONFIDENCE,
    GROUP,
    QUESTION,
    Condition,
    passing,
    question_of,
)
from .sampling import Sample, sample_of

CHECKED, UNCHECKED, PARTLY, LABELLED = (
    "checked sample",
    "unchecked guesses",
    "partly unchecked",
    "all labelled",
)
OUTDATED, BORROWED = "needs checking again", "no checks of its own"


@dataclass(frozen=True, eq=False)
class Counting:
    """The estimates behind `Results`, for the items of `now` that pass the `conditions`."""

    now: Snapshot
    first: Snapshot
    seed: int
    conditions: Sequence[Condition] = ()
    since: int = 0  # the row from which items are counted
    among: Mask | None = None  # if given, only these items are counted
    _estimates: dict[tuple[str, ...], tuple[Subgroups, Estimate]] = field(
        default_factory=dict, init=False, repr=False
    )

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.now, self.seed)

    @cached_property
    def known(self) -> Known:
        """What people have said of each item, and which answers no longer hold."""
        return self.sample.known or known_of(self.now)

    @cached_property
    def shown(self) -> Mask:
        return passing(self.now, self.conditions) & self._is_counted

    @cached_property
    def names(self) -> list[str]:
        """The groups that have members or that the check has found, in the order of their keys or grades."""
        found = dict.fromkeys([*self.now.members, *self.known.truth[self.known.is_answered].dropna()])
        return [name for name in dict.fromkeys([*self.now.keys, *found]) if name in found]

    def questions_in(self, by: Columns = None) -> dict[str, Snapshot]:
        """Return the other questions that `by` and the conditions name, each under its first name there."""
        fields = [each.field for each in self.conditions if each.field not in (GROUP, CONFIDENCE)]
        found: dict[str, Snapshot] = {}
        for name in [*named_columns(by), *(each.removeprefix(COLUMN) for each in fields)]:
            other = self._question(name)
            if other is not None and all(other.question != each.question for each in found.values()):
                found[name] = other
        return found

    @cached_property
    def _is_counted(self) -> Mask:
        is_counted = np.arange(len(self.now.collection)) >= self.since
        return is_counted if self.among is None else is_counted & self.among

    @cached_property
    def _domain(self) -> Mask:
        """Which items would pass the filter if none had been checked or labelled since the draw.

        A filter by group or confidence moves a checked item by its answer, so the checks that it shows are
        no sample of the guesses that it shows. These are.
        """
        evidence = self._evidence
        guesses = {
            "group": np.array(self.names, object)[evidence.chances.argmax(axis=1)],
            "confidence": np.where(self.sample.accepted_as == UNKNOWN, evidence.confidence, 1),
        }
        return passing(self.now, self.conditions, pd.DataFrame(guesses)) & self._is_counted

    @cached_property
    def _evidence(self) -> Evidence:
        if self.now.guesses is None:
            raise InputError("There are no groups to count yet. Sort a few items into piles, or label some.")
        belief, names, sample = self.now.guesses.of_all, pd.Index(self.names), self.sample
        chances, confidence = np.zeros((len(belief.best), len(names))), belief.confidence.copy()
        # The best guess must be the largest: chances may be even, and on a scale the guess is their median.
        chances[:, names.get_indexer(self.now.names)] = np.where(
            np.eye(len(self.now.names))[belief.best],
            belief.chances.max(axis=1, keepdims=True) + 1e-6,
            belief.chances,
        )
        # What was accepted before the draw is the guess that the check measures.
        on_offer = names.get_indexer([group.name for group in self.now.state.records.groups])
        accepted = np.append(on_offer, UNKNOWN)[sample.accepted_as]
        rows = np.flatnonzero(accepted != UNKNOWN)
        confidence[rows] = chances[rows, accepted[rows]]
        chances[rows] = 0.49 * chances[rows] + 0.51 * np.eye(len(names))[accepted[rows]]
        truth = names.get_indexer(self.known.truth)
        return Evidence(
            chances, confidence, truth, sample.is_drawn, sample.batch, sample.in_frame, accepted != UNKNOWN
        )

    def _subgroups(self, by: Columns) -> Subgroups:
        return subgroups_of(self.now, by, self.shown)

    def _estimate(self, by: Columns) -> tuple[Subgroups, Estimate]:
        """Return the estimate, which is remembered: a page asks for it as a chart, a table and a headline."""
        if (key := tuple(named_columns(by))) not in self._estimates and self.questions_in(by):
            self._estimates[key] = self._crossed(list(key))
        elif key not in self._estimates:
            subgroups = self._subgroups(by)
            part_of, counted_in = self._places(subgroups)
            found = estimated(
                self._evidence, part_of, len(subgroups), counted_in=counted_in, family_of=subgroups.family_of
            )
            self._estimates[key] = subgroups, found
        return self._estimates[key]

    def _places(self, subgroups: Subgroups) -> tuple[Rows, Rows]:
        """Return the subgroup for which each item's check speaks, and the one in which it is counted."""
        return np.where(self._domain, subgroups.part_of, UNKNOWN), np.where(
            self.shown, subgroups.part_of, UNKNOWN
        )

    def _basis(self, subgroups: Subgroups, estimate: Estimate) -> np.ndarray:
        """Return what each subgroup's counts rest on."""
        if isinstance(subgroups, Crossed):
            parts, shown = subgroups.parents, self._unquestioned.shown
            evidence, is_outdated = subgroups.joint, subgroups.is_outdated
            # One question's examples may be in another's sample, which says nothing of its guesses.
            is_guess = subgroups.is_unchecked
        else:
            parts, shown = np.arange(len(subgroups)), self.shown
            evidence, is_outdated = self._evidence, self.known.is_outdated
            is_guess = not self.sample.is_sampled.any()  # though some may have been skipped
        # Where all that is open is skips, no checks are needed.
        is_left = shown & ~evidence.is_sampled & (evidence.truth == UNKNOWN)
        has_rest = np.isin(parts, subgroups.part_of[is_left])
        cases = {
            LABELLED: estimate.open == 0,
            OUTDATED: np.isin(parts, subgroups.part_of[is_outdated & shown]),
            UNCHECKED: (estimate.unmeasured == estimate.open) & (estimate.checks == 0) | is_guess & has_rest,
            PARTLY: estimate.unmeasured > 0,
            BORROWED: (estimate.checks == 0) & has_rest,
        }
        return np.select(list(cases.values()), list(cases), CHECKED)

    @cached_property
    def _question(self) -> Callable[[str], Snapshot | None]:
        """Finds the other question that a name stands for, as it was when it was first asked for."""
        return cache(partial(question_of, self.now))

    def _asked_by(self, condition: Condition) -> Snapshot | None:
        is_own = condition.field in (GROUP, CONFIDENCE)
        return None if is_own else self._question(condition.field.removeprefix(COLUMN))

    @cached_property
    def _unquestioned(self) -> "Counting":
        """The results without the conditions on other questions."""
        kept = [each for each in self.conditions if self._asked_by(each) is None]
        return self if len(kept) == len(self.conditions) else replace(self, conditions=kept)

    def _crossed(self, columns: list[str]) -> tuple[Subgroups, Estimate]:
        """Return the estimate by `columns` where they, or the conditions, name other questions."""
        base, questions = self._unquestioned, self.questions_in(columns)
        if twice := [name for name in columns if self._question(name) and name not in questions]:
            raise InputError(f"The question {twice[0]!r} is named twice. Count by it once.")
        plain = [name for name in columns if name not in questions]
        subgroups, ids = base._subgroups(plain), self.now.collection.ids
        is_fixed = bool((base.shown == base._domain).all())  # a filter by group gives the others no totals

        def factor(name: str, results: Counting) -> Factor:
            totals = results._estimate(plain)[1].counts if is_fixed else None
            known = results.known
            return Factor(
                name, results.names, results._evidence, known.is_answered, known.is_outdated, totals
            )

        others = []
        for name, other in questions.items():
            if other.collection.ids != ids:  # at an earlier step, or with items that are only being tried
                other = replace(
                    Snapshot.of(self.now.collection, replace(other.state, additions=())),
                    question=other.question,
                    others=other.others,
                )
            results = Counting(other, other, self.seed, among=base.shown)
            own = [
                each
                for each in self.conditions
                if (asked := self._asked_by(each)) and asked.question == other.question
            ]
            is_kept = np.all([each.met_by(pd.Series(results.names)) for each in own], axis=0) if own else None
            others.append(replace(factor(name, results), is_kept=is_kept))
            if is_kept is not None and not is_kept.any():
                raise InputError(
                    f"No group of “{other.question.name}” passes the filter. Loosen it, or clear it."
                )
        own_name = self.now.question.name + QUESTION
        return crossed(factor(own_name, base), others, columns, subgroups, base._places(subgroups))
