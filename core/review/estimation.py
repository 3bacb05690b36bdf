"""How many items are in each group, from a model's guesses and a checked random sample.

Counting guesses is biased whenever the model errs. So the items are split into strata by their guess, the
sample says what each stratum really holds (Olofsson et al. 2014), and a Dirichlet posterior says how surely.
A subgroup's count is corrected again by the mean error of its own checks (Angelopoulos et al. 2023), and its
interval is a Bayesian bootstrap of those errors. The groups may be any categories. The constants
were set for coverage by `benchmarks/counting.py`.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import EPSILON, Floats, Mask, Rows

DRAWS = 2000
STRENGTH = 0.7  # of a stratum's prior, in checked items
OVERLOOKED = 1.0  # checked items' worth of each group, for one that neither the model nor the sample saw
MISTAKEN = 0.1  # the chance that a group's guesses deserve no credit: a rare group is often far over-guessed
SURE = 0.8  # the confidence that parts the two strata of each guess
FEWEST_CHECKS = 5  # a subgroup with fewer borrows its correction, since one answer would swing its own
MAX_CELLS = 4_000_000  # draws times subgroups times groups, which bounds the memory
UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of each item. A sampled item whose truth is unknown was skipped, and may be anything."""

    chances: Floats  # (items, groups), by the model; its best guess is the largest
    confidence: Floats
    truth: Rows  # the group that a person gave, or `UNKNOWN`
    is_sampled: Mask
    batch: Rows  # items that had the same chance to be sampled
    # The items that the sample was drawn from, though some may have been labelled since. By default, the
    # sampled and the unlabelled ones.
    frame: Mask | None = None
    is_accepted: Mask | None = None  # guesses that were accepted before the draw have strata of their own
    possible: Mask | None = None  # (items, groups), where something is known of items that have no `truth`


@dataclass(frozen=True, eq=False)
class Estimate:
    """The counts in each subgroup. Of very many subgroups, only those with checks have draws."""

    counts: Floats  # (parts, groups), in whole items
    draws: Floats  # (draws, drawn parts, groups): counts that the evidence allows, if no skip is of the group
    unmeasured: Floats  # (parts,): items that no check speaks for, which may be in any group
    ceilings: Floats = field(default_factory=lambda: np.empty(0))  # as `draws`, if every skip is of the group
    drawn: Rows = field(default_factory=lambda: np.empty(0, np.intp))  # the parts that have draws
    known: Floats = field(default_factory=lambda: np.empty(0))  # (parts, groups): what people said
    checks: Rows = field(default_factory=lambda: np.empty(0, np.intp))  # (parts,): how many are its own
    unrounded: Floats = field(default_factory=lambda: np.empty(0))  # as `counts`
    # (parts,): where it is itself unsure which items are in a subgroup, how many unlabelled ones might be.
    candidates: Floats | None = None

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The two ends of a 95% interval, each (parts, groups)."""
        low, high = self.known.copy(), self.known + self.open[:, None]
        low[self.drawn] = np.floor(np.quantile(self.draws, 0.025, axis=0))
        high[self.drawn] = np.ceil(np.quantile(self.ceilings, 0.975, axis=0))
        return np.minimum(low, self.counts), np.maximum(high, self.counts)

    @property
    def open(self) -> Floats:
        """How many items of each subgroup have no label that can be trusted."""
        return (self.counts - self.known).sum(axis=1) if self.candidates is None else self.candidates

    @cached_property
    def share_draws(self) -> tuple[Floats, Floats]:
        """The `draws` and `ceilings` as shares of their subgroups, whose sizes may differ between draws."""
        if self.candidates is None:
            sizes = self.counts.sum(axis=1, keepdims=True)[self.drawn].clip(1)
            return self.draws / sizes, self.ceilings / sizes
        return _share_range(self.draws, (self.ceilings - self.draws).max(axis=-1, keepdims=True))

    @cached_property
    def share_bounds(self) -> tuple[Floats, Floats]:
        """The two ends of a 95% interval for each group's share of its subgroup."""
        sizes = self.counts.sum(axis=1, keepdims=True).clip(EPSILON)
        if self.candidates is None:
            return self.bounds[0] / sizes, self.bounds[1] / sizes
        (low, high), (floors, ceilings) = _share_range(self.known, self.open[:, None]), self.share_draws
        low[self.drawn], high[self.drawn] = np.quantile(floors, 0.025, 0), np.quantile(ceilings, 0.975, 0)
        return np.minimum(low, self.counts / sizes), np.maximum(high, self.counts / sizes)

    @property
    def is_borrowed(self) -> Mask:
        """Whether each subgroup has too few checks to be corrected by its own."""
        return (self.checks < FEWEST_CHECKS) & (self.open > 0)


def estimated(
    evidence: Evidence,
    part_of: Rows,
    parts: int,
    *,
    counted_in: Rows | None = None,
    family_of: Rows | None = None,
) -> Estimate:
    """Return the number of items of each group in each subgroup.

    Args:
        evidence: The guesses, the labels and the sample.
        part_of: Each item's subgroup, from 0, or `UNKNOWN` for one that is left out. It must not depend on
            whether the item was checked.
        parts: How many subgroups there are.
        counted_in: Where each item is counted, if that differs: a filter by group moves a checked item.
        family_of: For each subgroup, the larger one that it lies in, such as a plot's treatment. One with
            few checks borrows its family's correction.
    """
    counted_in = part_of if counted_in is None else counted_in
    strata, groups = _Strata(evidence), evidence.chances.shape[1]
    is_open, is_inside = evidence.truth == UNKNOWN, part_of != UNKNOWN

    def sizes(which: Mask, place: Rows = part_of) -> Rows:
        return np.bincount(place[which & (place != UNKNOWN)], minlength=parts)

    def table(which: Mask, group_of: Rows, place: Rows) -> Floats:
        cells = (place * groups + group_of)[which & (place != UNKNOWN)]
        return np.bincount(cells, minlength=parts * groups).reshape(parts, groups).astype(float)

    is_reached = is_open & strata.is_represented & is_inside & (counted_in == part_of)
    checks, reached = sizes(strata.is_check), sizes(is_reached)
    known = table(~is_open, evidence.truth, counted_in)
    counts = known + table(is_open & ~is_reached, strata.guess, counted_in)
    unmeasured = sizes(is_open & ~evidence.is_sampled, counted_in) - reached

    drawn = np.flatnonzero((checks > 0) | (parts * groups * DRAWS <= MAX_CELLS))
    count = int(np.clip(MAX_CELLS // max(len(drawn) * groups, 1), DRAWS // 5, DRAWS))
    measured = reached * (checks > 0)
    floors = np.tile(known[drawn], (count, 1, 1))
    slack = (sizes(is_open, counted_in) - measured)[:, None]
    if evidence.possible is not None:
        is_loose = is_open & (counted_in != UNKNOWN) & ~(is_reached & (checks > 0)[part_of])
        slack = _sums(evidence.possible[is_loose], counted_in[is_loose], parts).astype(np.intp)
    ceilings = floors + slack[drawn]
    if is_reached.any():
        if np.ptp(part_of[strata.is_represented | strata.is_check]) == 0:  # one subgroup has the whole sample
            shares, (lower, upper) = strata.shares, strata.of_whole()[:, :count]
        else:
            shares = strata.shares + strata.corrections(part_of, parts, family_of)[part_of]
            lower, upper = strata.of_parts(part_of, drawn, count)
        # Labels given after the draw were chosen by eye, so they are no sample. The sample estimates the
        # frame as it was drawn, and those labels are subtracted from that.
        later = table(strata.is_represented & ~is_open, evidence.truth, part_of)
        hidden = (sizes(strata.is_represented & is_open) - reached)[:, None]  # by a filter
        floors += (lower - (later + hidden)[drawn]).clip(0, measured[drawn, None])
        ceilings += (upper - later[drawn]).clip(0, measured[drawn, None])

        by_frame, by_rest = (
            _sums(shares[which], part_of[which], parts)
            for which in (strata.is_represented & is_inside, is_reached)
        )
        # Where few items are left, the frame's error outweighs all that a choice by eye could do to them.
        # The two estimates are weighted by their precision; that of a uniform count is 12 / items ** 2.
        trust, left = np.zeros(counts.shape), measured[drawn, None] ** 2.0
        trust[drawn] = left / (left + 12 * lower.var(axis=0) + EPSILON)
        rest = by_rest + trust * (hidden == 0) * (by_frame - later - by_rest)
        counts += reached[:, None] * _shares(rest.clip(0) + EPSILON)
    return Estimate(_whole(counts), floors, unmeasured.astype(float), ceilings, drawn, known, checks, counts)


class _Strata:
    """The unchecked items of the frame, by guess and confidence, with the checks that stand for them."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.guess = evidence, evidence.chances.argmax(axis=1)
        self.groups, self.random = evidence.chances.shape[1], np.random.default_rng(0)
        is_open, batch = evidence.truth == UNKNOWN, np.unique(evidence.batch, return_inverse=True)[1]
        is_rest = ~evidence.is_sampled & (is_open if evidence.frame is None else evidence.frame)
        rest, waiting, sampled = (
            np.bincount(batch, which) for which in (is_rest, is_rest & is_open, evidence.is_sampled)
        )
        # How many unchecked items a check stands for, in each item's batch.
        self.weight = np.where((sampled > 0) & (waiting > 0), rest / np.maximum(sampled, 1), 0)[batch]
        self.is_represented = is_rest & (self.weight > 0)
        self.is_check = evidence.is_sampled & (self.weight > 0)
        accepted = 0 if evidence.is_accepted is None else evidence.is_accepted
        codes = 4 * self.guess + 2 * accepted + (evidence.confidence >= SURE)
        self.codes = np.unique(codes[self.is_represented | self.is_check])
        self.stratum_of = np.searchsorted(self.codes[:-1], codes)  # of no meaning for the other items

        self.rows = np.flatnonzero(self.is_check)
        self.is_skip = is_open[self.rows, None]
        self.answers = np.eye(self.groups)[evidence.truth[self.rows]] * ~self.is_skip  # (checks, groups)
        # For the estimate itself, though not for its interval, a skip is taken to be as the model thinks.
        self.imputed = self.answers + self.is_skip * _shares(evidence.chances[self.rows] + EPSILON)

    def of_whole(self) -> Floats:
        """Return draws of the unchecked items' counts, as (2, draws, 1, groups): without skips, and with."""
        sizes = np.bincount(self.stratum_of[self.is_represented], minlength=len(self.codes))
        answers = self._worth(self.stratum_of)[:, None] * np.hstack([self.answers, self.is_skip])
        found = _sums(answers, self.stratum_of[self.rows], len(sizes))
        # Only in some draws, so that it raises a rare group's upper bound and not its lower one.
        overlooked = OVERLOOKED * (self.random.random((DRAWS, self.groups)) < 0.5)
        draws = np.zeros((DRAWS, 1, self.groups + 1))
        for stratum in np.flatnonzero(sizes):
            prior = self._priors[stratum] + overlooked * sizes[stratum] / sizes.sum() + EPSILON
            weights = np.pad(prior, ((0, 0), (0, 1))) + found[stratum]
            mixes = _shares(self.random.gamma(weights) + EPSILON**2 * weights)
            draws[:, 0] += self.random.multinomial(sizes[stratum], mixes)
        return np.stack([draws[..., :-1], draws[..., :-1] + draws[..., -1:]])

    def of_parts(self, part_of: Rows, drawn: Rows, count: int) -> tuple[Floats, Floats]:
        """Return the same for each of the `drawn` subgroups, from the errors of its own checks.

        The prior is one more, imagined check, which in half of the draws errs as far up or down as it can. It
        keeps a few checks that happen to be right from claiming certainty.
        """
        lower, upper = np.zeros((2, count, len(drawn), self.groups))
        worth, errors = self._worth(part_of + 1), self.answers - self._held_out
        rows = np.flatnonzero(self.is_represented)
        rows = rows[np.argsort(part_of[rows], kind="stable")]
        starts, ends = (np.searchsorted(part_of[rows], each) for each in (drawn, drawn + 1))
        for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
            own, shares = part_of[self.rows] == drawn[index], self.shares[rows[start:end]]
            if not own.any() or not len(shares):
                continue
            weights = _shares(self.random.gamma(np.append(worth[own], 1), size=(count, own.sum() + 1)))
            side = self.random.integers(4, size=(count, self.groups))
            imagined = (side == 0) * (1 - shares.min(axis=0)) - (side == 1) * shares.max(axis=0)
            mean = weights[:, :-1] @ errors[own] + weights[:, -1:] * imagined
            # The unchecked items are themselves only so many, and vary about that mean.
            mean += (mean - mean.mean(axis=0)) * (np.sqrt(1 + worth[own].sum() / len(shares)) - 1)
            lower[:, index] = shares.sum(axis=0) + len(shares) * mean
            upper[:, index] = lower[:, index] + len(shares) * weights[:, :-1] @ self.is_skip[own]
        return lower, upper

    @cached_property
    def shares(self) -> Floats:
        """What each item's stratum holds over the whole collection, as (items, groups)."""
        return _shares(self._pooled)[self.stratum_of]

    def corrections(self, part_of: Rows, parts: int, family_of: Rows | None) -> Floats:
        """Return the mean error of `shares` in each subgroup, or in its family if it has too few checks."""
        is_inside, corrections = part_of[self.rows] != UNKNOWN, np.zeros((parts, self.groups))
        weights, errors = self.weight[self.rows][is_inside], (self.imputed - self._held_out)[is_inside]
        for unit_of in [*([] if family_of is None else [family_of]), np.arange(parts)]:
            unit, units = unit_of[part_of[self.rows][is_inside]], unit_of.max() + 1
            total = np.maximum(np.bincount(unit, weights, units), EPSILON)
            means = _sums(errors * weights[:, None], unit, units) / total[:, None]
            is_enough = (np.bincount(unit, minlength=units) >= FEWEST_CHECKS)[unit_of]
            corrections[is_enough] = means[unit_of[is_enough]]
        return corrections

    def _worth(self, cell_of: Rows) -> Floats:
        """Return what each check counts for in its cell: 1, unless checks stand for unequal numbers of items.

        Then they add up to Kish's effective size of the sample.
        """
        cells, rest = cell_of.max() + 1, self.is_represented
        sizes, totals = (np.bincount(cell_of[rest], each, cells) for each in (None, self.weight[rest]))
        usual = np.where(sizes > 0, totals / np.maximum(sizes, 1), np.inf)
        return self.weight[self.rows] / usual[cell_of[self.rows]]

    @cached_property
    def _own(self) -> Floats:
        return self.imputed * self._worth(self.stratum_of)[:, None]

    @cached_property
    def _pooled(self) -> Floats:
        return self._priors.mean(axis=1) + _sums(self._own, self.stratum_of[self.rows], len(self.codes))

    @cached_property
    def _held_out(self) -> Floats:
        """The `shares` of each check's stratum without its own answer, which would flatter them."""
        return _shares(self._pooled[self.stratum_of[self.rows]] - self._own)

    @cached_property
    def _priors(self) -> Floats:
        """The model's own idea of each stratum, corrected by how often it erred: (strata, draws, groups)."""
        evidence, told = self.evidence, self.rows[~self.is_skip[:, 0]]
        wrong, overall = (
            (self.guess != evidence.truth)[told].sum(),
            1.05 - evidence.confidence[self.rows].mean(),
        )
        is_mistaken, priors = self.random.random((DRAWS, self.groups)) < MISTAKEN, []
        for stratum, guess in enumerate(self.codes // 4):
            inside = (self.stratum_of == stratum) & (self.is_represented | self.is_check)
            is_guess = np.arange(self.groups) == guess
            errors = self.random.beta(wrong + 0.5, len(told) - wrong + 0.5, DRAWS)
            expected = errors * (1.05 - evidence.confidence[inside].mean()) / overall
            errors = np.where(is_mistaken[:, guess], 1, np.minimum(expected, np.maximum(errors, 0.75)))[
                :, None
            ]
            rivals = _shares(
                _shares(evidence.chances[inside].mean(axis=0) * ~is_guess) + _shares(1.0 * ~is_guess)
            )
            priors.append(STRENGTH * ((1 - errors) * is_guess + errors * rivals))
        return np.array(priors)


def _shares(weights: Floats) -> Floats:
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), EPSILON**3)


def _share_range(counts: Floats, slack: Floats) -> tuple[Floats, Floats]:
    """Return the least and the most that each share can be, if `slack` more items may be in any group."""
    sizes = counts.sum(axis=-1, keepdims=True) + slack
    return counts / sizes.clip(EPSILON), np.where(sizes > 0, (counts + slack) / sizes.clip(EPSILON), 1)


def _sums(values: Floats, cell_of: Rows, cells: int) -> Floats:
    return np.column_stack([np.bincount(cell_of, column, cells) for column in values.T])


def _whole(counts: Floats) -> Floats:
    """Round so that each row keeps its sum."""
    return np.diff(np.round(counts.cumsum(axis=1)), prepend=0)
