"""Counts the items in each combination of several questions' groups, from their joint answers.

A combination is one category to `estimation`. The questions' guesses only choose an item's stratum, and what
a stratum holds is measured by the sampled items that have an answer to every question. The estimates are then
raked to each question's own counts (Deming and Stephan 1940), which use all of that question's answers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from math import prod

import numpy as np
import pandas as pd

from ..arrays import EPSILON, Floats, Mask, Rows
from ..errors import InputError
from ..wording import listed
from ._subgroups import Subgroups
from .estimation import FEWEST_CHECKS, UNKNOWN, Estimate, Evidence, estimated

MAX_COMBINATIONS = 150  # the memory grows as their square, and a check of any usual size leaves most empty
RAKINGS = 200
IMPOSSIBLE = 0.25  # the share of draws in which no unseen combination exists, as no healthy leaf is severe


@dataclass(frozen=True, eq=False)
class Factor:
    """One question's part in a joint count. The arrays have an entry for every item."""

    name: str
    levels: list[str]  # its groups
    evidence: Evidence
    is_answered: Mask  # whether its check has an answer or a skip
    is_outdated: Mask
    totals: Floats | None = None  # (subgroups, levels): its own counts, where they are of the same items
    is_kept: Mask | None = None  # which levels pass a filter

    @property
    def possible(self) -> Floats:
        """(items, levels): 1 wherever an item may be, by what people said, and otherwise 0."""
        return np.vstack([np.eye(len(self.levels)), np.ones(len(self.levels))])[self.evidence.truth]

    @property
    def is_unchecked(self) -> bool:
        """Whether it has no check, and most of its items have only a guess."""
        is_open = self.evidence.truth == UNKNOWN
        return not (self.evidence.is_sampled & ~is_open).any() and bool(is_open.mean() > 0.5)

    def merged(self) -> "Factor":
        """Return the factor with the levels that pass the filter as one."""
        assert self.is_kept is not None, "only a filter merges levels"
        places = np.where(self.is_kept, self.is_kept.argmax(), np.arange(len(self.levels)))
        kept, level_of = np.unique(places, return_inverse=True)
        into, truth = np.eye(len(kept))[level_of], self.evidence.truth
        evidence = replace(
            self.evidence, chances=self.evidence.chances @ into, truth=np.append(level_of, UNKNOWN)[truth]
        )
        return replace(
            self,
            levels=[self.levels[each] for each in kept],
            evidence=evidence,
            totals=None if self.totals is None else self.totals @ into,
            is_kept=self.is_kept[kept],
        )


@dataclass(frozen=True, eq=False)
class Crossed(Subgroups):
    """Subgroups that other questions' groups divide further. `part_of` goes by the plain columns alone."""

    plain: Subgroups
    parents: Rows  # each one's row of `plain`
    joint: Evidence
    is_outdated: Mask  # whether any of an item's answers is
    is_unchecked: bool  # whether any of the questions is


def crossed(
    own: Factor, others: Sequence[Factor], columns: list[str], plain: Subgroups, places: tuple[Rows, Rows]
) -> tuple[Crossed, Estimate]:
    """Return the counts of the `own` question's groups, by `columns`, some of which name the `others`.

    `plain` has the subgroups of the remaining columns, and `places` each item's, as `estimated` takes them.
    A factor that is none of the columns only filters.
    """
    others = [each if each.name in columns else each.merged() for each in others]
    factors = sorted([own, *others], key=lambda each: each.name)  # so that each question finds the same
    shape = tuple(len(each.levels) for each in factors)
    if prod(shape) > MAX_COMBINATIONS:
        raise InputError(
            f"The groups of {listed([each.name for each in factors])} make {prod(shape):,} combinations, and "
            f"a check can count {MAX_COMBINATIONS} at most. Merge some groups."
        )
    evidence = joint_evidence(factors)
    found = estimated(evidence, places[0], len(plain), counted_in=places[1], family_of=plain.family_of)
    room, is_inside = np.zeros(found.counts.shape), places[1] != UNKNOWN  # for items, by what people said
    np.add.at(room, places[1][is_inside], np.asarray(evidence.possible)[is_inside])
    unrounded, counts = _raked(found, factors, room)

    # Each subgroup of the result is a plain one with a kept level of every other question.
    cells = np.arange(prod(shape)).reshape(shape).transpose([factors.index(each) for each in (*others, own)])
    kept = [np.flatnonzero(np.ones(len(f.levels)) if f.is_kept is None else f.is_kept) for f in others]
    parents, *levels = (each.ravel() for each in np.meshgrid(np.arange(len(plain)), *kept, indexing="ij"))
    codes = {each.name: level for each, level in zip(others, levels, strict=True)}
    order = np.lexsort([parents, *(codes.get(name, parents) for name in columns[::-1])])
    parents, cells = parents[order], cells[tuple(level[order] for level in levels)]
    values = plain.values.iloc[parents].reset_index(drop=True)
    for each in others:
        values[each.name] = np.array(each.levels, object)[codes[each.name][order]]

    place = pd.Index(found.drawn).get_indexer(parents)
    drawn = np.flatnonzero(place != UNKNOWN)
    most = room[parents[drawn, None], cells[drawn]]
    floors, ceilings = (
        np.minimum(each[:, place[drawn, None], cells[drawn]], most) for each in (found.draws, found.ceilings)
    )
    is_unseen = (found.known.sum(axis=0) == 0)[cells[drawn]] & (found.checks[parents[drawn], None] > 0)
    absent = floors * is_unseen * (np.arange(len(floors)) < IMPOSSIBLE * len(floors))[:, None, None]
    floors, ceilings = floors - absent, ceilings - absent
    counts, known, unrounded = (each[parents[:, None], cells] for each in (counts, found.known, unrounded))
    estimate = Estimate(
        counts,
        floors,
        found.unmeasured[parents],
        ceilings,
        drawn,
        known,
        found.checks[parents],
        unrounded,
        found.open[parents],
    )
    is_outdated = np.any([each.is_outdated for each in factors], axis=0)
    is_unchecked = any(each.is_unchecked for each in factors)
    return Crossed(
        values[columns], plain.part_of, plain, parents, evidence, is_outdated, is_unchecked
    ), estimate


def joint_evidence(factors: Sequence[Factor]) -> Evidence:
    """Return what is known of each item's combination of groups, numbered as the cells of a table are.

    An item is sampled if each question either drew it or had a label for it before the draw.
    """
    chances, confidence, batches, is_sampled = [], [], [], []
    for factor in factors:
        own = factor.evidence
        assert own.frame is not None, "a question's evidence says what its sample was drawn from"
        is_told = ~own.frame & (own.truth != UNKNOWN)
        chances.append(np.where(is_told[:, None], np.eye(len(factor.levels))[own.truth], own.chances))
        confidence.append(np.where(is_told, 1, own.confidence))
        batches.append(np.where(is_told, UNKNOWN, own.batch))
        is_sampled.append(is_told | own.is_sampled)
    told, truths = np.array(batches) == UNKNOWN, np.array([each.evidence.truth for each in factors])
    truth = np.ravel_multi_index(tuple(truths.clip(0)), [len(each.levels) for each in factors])
    # One question's check passes over the items that it has labels for, which makes them no skips of another.
    is_asked = ((truths != UNKNOWN) | [each.is_answered for each in factors]).all(axis=0)
    frame = ~told.all(axis=0)
    sampled = np.all(is_sampled, axis=0) & frame & (is_asked | ~told.any(axis=0))
    return Evidence(
        _combined(chances),
        np.prod(confidence, axis=0),
        np.where((truths != UNKNOWN).all(axis=0), truth, UNKNOWN),
        sampled,
        _joint_batches(np.array(batches).T, sampled),
        frame,
        np.array([each.evidence.is_accepted for each in factors]).sum(axis=0) > 0,
        _combined([each.possible for each in factors]) > 0,
    )


def _joint_batches(batches: Rows, is_sampled: Mask) -> Rows:
    """Number the items that had the same chance to be in the joint sample.

    `batches` is (items, questions), with `UNKNOWN` where the item had a label before the draw. Such items,
    if they are too few to expect checks of their own, join the largest batch that is like them otherwise.
    """
    kinds, batch, sizes = np.unique(batches, axis=0, return_inverse=True, return_counts=True)
    rates, joined = np.bincount(batch, is_sampled) / sizes, np.arange(len(kinds))
    is_whole = (kinds != UNKNOWN).all(axis=1)
    for kind in np.flatnonzero(~is_whole):
        is_like = is_whole & (rates > 0) & ((kinds == kinds[kind]) | (kinds[kind] == UNKNOWN)).all(axis=1)
        host = (sizes * is_like).argmax()
        is_few = sizes[kind] * rates[host] < FEWEST_CHECKS and FEWEST_CHECKS * sizes[kind] < sizes[host]
        joined[kind] = host if is_like.any() and is_few else kind
    return joined[batch]


def _combined(tables: Sequence[Floats]) -> Floats:
    """Return the product for each combination of the columns of some `tables`, row by row."""
    return reduce(lambda one, other: (one[:, :, None] * other[:, None]).reshape(len(one), -1), tables)


def _raked(found: Estimate, factors: Sequence[Factor], room: Floats) -> tuple[Floats, Floats]:
    """Return the counts scaled to add up to each question's own, and the same in whole items."""
    shape = [len(each.levels) for each in factors]
    level_of = np.unravel_index(np.arange(prod(shape)), shape)
    margins = [
        (into := np.eye(len(each.levels))[levels], each.totals - found.known @ into)
        for each, levels in zip(factors, level_of, strict=True)
        if each.totals is not None
    ]
    if len(margins) < len(factors):
        return found.unrounded, found.counts
    room = room - found.known
    rest = (found.unrounded - found.known).clip(0) + 0.01
    for _ in range(RAKINGS):
        for into, wanted in margins:
            rest = np.minimum(rest, room)
            rest = rest * ((wanted.clip(0) / np.maximum(rest @ into, EPSILON)) @ into.T)
    whole, rows = np.floor(np.minimum(rest, room)), np.arange(len(rest))
    while (is_short := whole.sum(axis=1) < found.open - 0.5).any():  # the largest remainders are rounded up
        lacking = sum((wanted - whole @ into > 0.5) @ into.T for into, wanted in margins)
        best = np.where(whole < room, 2 * lacking + (rest - whole).clip(-0.9, 1), -np.inf).argmax(axis=1)
        whole[rows, best] += is_short
    return found.known + rest, found.known + whole
