"""Compares the share of each group between treatments, with the replicates as the unit where there are any.

Each replicate's share is corrected by its own checks, so the spread between replicates includes the error of
labelling. Welch's or the paired t-test is made on those shares. Several treatments are each compared with
one control, with Šidák's allowance for their number.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._design import Design
from ..arrays import EPSILON, Floats
from ..wording import counted, listed
from ._subgroups import Subgroups
from .estimation import FEWEST_CHECKS, Estimate
from .filters import BLANK

ALPHA = 0.05
MARGINS = (0.1, 0.05)  # of labelling error in a difference, that more checks are suggested to reach


@dataclass(frozen=True, eq=False)
class Comparison:
    """Some values of the column `by`, each less the `control`."""

    by: str
    control: str
    others: list[str]
    design: Design
    table: pd.DataFrame  # value, group, difference, low, high, p; the last three are NaN without a test
    shares: pd.DataFrame | None  # of each group, by value, block and replicate
    notes: list[str]  # what cannot be concluded, and why
    margin: float  # how far from its difference any interval would reach, with labelling as the only error
    advice: tuple[int, float] | None  # how many more checks would bring that margin down, and to what
    unchecked: list[str]  # the values that have guesses and no check


def comparison(
    by: str,
    control: str,
    others: Sequence[str],
    design: Design,
    groups: list[str],
    arms: tuple[Subgroups, Estimate],
    replicates: tuple[Subgroups, Estimate] | None,
) -> Comparison:
    """Compare from the estimates for the values of `by`, and for the replicates within them, if any."""
    estimate, values = arms[1], arms[0].values[by].tolist()
    arm = {value: _Arm(estimate, values.index(value)) for value in (control, *others)}
    alpha, notes, rows = 1 - (1 - ALPHA) ** (1 / len(others)), [], []
    shares = None if replicates is None else _replicate_shares(*replicates, design, list(arm), groups)
    if unchecked := [value for value in arm if arm[value].is_unchecked]:
        have = listed([f"“{value}”" for value in unchecked]) + (" has" if len(unchecked) == 1 else " have")
        notes.append(f"{have} no checked item, so the difference is only a guess.")
    if replicates is not None and (replicates[0].values.iloc[:, 1:] == BLANK).any(axis=None):
        notes.append(f"Items with no {' or no '.join(replicates[0].values.columns[1:])} are left out.")
    for other in others:
        if shares is None:
            numbers: dict[str, Floats | float] = {
                **_between_items(arm[other], arm[control], alpha),
                "p": np.nan,
            }
        else:
            numbers, more = _between_replicates(shares, arm, (other, control), design, alpha)
            notes += more
        rows.append(pd.DataFrame({"value": other, "group": groups, **numbers}))
    table, notes = pd.concat(rows, ignore_index=True), list(dict.fromkeys(notes))
    if any(each.open for each in arm.values()):  # a plain t-test's interval stays as R gives it
        table[["low", "high"]] = table[["low", "high"]].clip(-1, 1)
    margin, lasting = max(_margin(arm[other], arm[control], alpha) for other in others)
    advice = None if unchecked else _advice(margin, lasting, list(arm.values()))
    shown = None if shares is None else shares.droplevel(["items", "is_borrowed"])
    return Comparison(by, control, list(others), design, table, shown, notes, margin, advice, unchecked)


def t_test(
    gap: Floats, variances: Floats, freedoms: Sequence[int], alpha: float
) -> tuple[Floats, Floats, Floats]:
    """Return the standard error of `gap`, its degrees of freedom, and half the width of its interval.

    `variances` has a row for each independent term of the gap, and `freedoms` their degrees of freedom,
    which are combined as in Welch's test.
    """
    from scipy.special import stdtrit  # SciPy is slow to import, and opening a map does without it

    variances = variances + EPSILON**2 * np.ones_like(gap)
    error = np.sqrt(variances.sum(axis=0))
    freedom = error**4 / (variances**2 / np.array(freedoms)[:, None]).sum(axis=0)
    return error, freedom, stdtrit(freedom, 1 - alpha / 2) * error


class _Arm:
    """The items with one value of the column, as shares of each group."""

    def __init__(self, estimate: Estimate, part: int) -> None:
        size, self.open = max(estimate.counts[part].sum(), 1), estimate.open[part]
        self.checks, self.share = int(estimate.checks[part]), estimate.counts[part] / size
        # With most items labelled, the bounds on the few others are narrow enough to go by.
        self.is_unchecked = self.open > size / 2 and not self.checks
        self.half_item = 0.5 / size if self.checks else 0  # true counts are whole, and the draws are not
        is_drawn = estimate.drawn == part
        if is_drawn.any():
            self.floors, self.ceilings = (each[:, is_drawn][:, 0] for each in estimate.share_draws)
        else:
            shape = (len(estimate.draws), 1)
            self.floors, self.ceilings = (np.tile(each[part], shape) for each in estimate.share_bounds)
        self.variance = np.maximum(self.floors.var(axis=0), self.ceilings.var(axis=0))
        # Skipped and unchecked items could lower the share by so much, or raise it.
        doubt = (self.ceilings - self.floors).mean(axis=0)
        self.below = np.clip(self.share - self.floors.mean(axis=0), 0, doubt)
        self.above = doubt - self.below


def _between_items(one: _Arm, other: _Arm, alpha: float) -> dict[str, Floats]:
    gap = one.share - other.share
    low = np.quantile(one.floors - other.ceilings, alpha / 2, axis=0)
    high = np.quantile(one.ceilings - other.floors, 1 - alpha / 2, axis=0)
    low, high = low - one.half_item - other.half_item, high + one.half_item + other.half_item
    return {"difference": gap, "low": np.minimum(low, gap), "high": np.maximum(high, gap)}


def _replicate_shares(
    subgroups: Subgroups, estimate: Estimate, design: Design, wanted: list[str], groups: list[str]
) -> pd.DataFrame:
    values, items = subgroups.values, estimate.unrounded.sum(axis=1)
    value, replicate = values.iloc[:, 0], values[design.replicate or design.block]
    levels = [
        value,
        values[design.block] if design.block else [""] * len(values),
        replicate,
        items,
        estimate.is_borrowed,
    ]
    index = pd.MultiIndex.from_arrays(levels, names=["value", "block", "replicate", "items", "is_borrowed"])
    is_kept = value.isin(wanted) & (values.iloc[:, 1:] != BLANK).all(axis=1) & (items >= 0.5)
    return pd.DataFrame(estimate.unrounded / items[:, None].clip(EPSILON), index, groups)[is_kept.to_numpy()]


def _between_replicates(
    shares: pd.DataFrame, arm: dict[str, _Arm], pair: tuple[str, str], design: Design, alpha: float
) -> tuple[dict[str, Floats | float], list[str]]:
    from scipy.special import stdtr

    sides = [shares[shares.index.get_level_values("value") == value] for value in pair]
    is_borrowed = [bool(side.index.get_level_values("is_borrowed").any()) for side in sides]
    notes, labelling = [], [arm[value].variance for value in pair]
    if any(is_borrowed) and not any(arm[value].is_unchecked for value in pair):
        notes.append(
            f"Some replicates have fewer than {FEWEST_CHECKS} checks, and are corrected by those of their "
            "treatment. Their dots may lie closer together than they should, and the interval is made wider."
        )
    if design.block:
        means = [side.groupby(level="block").mean() for side in sides]
        terms, signs = [(means[0] - means[1]).dropna()], [1]
        labelling, is_borrowed = [labelling[0] + labelling[1]], [any(is_borrowed)]
        if lone := [f"“{block}”" for block in means[0].index.symmetric_difference(means[1].index)]:
            notes.append(f"Left out, for lack of “{pair[0]}” or “{pair[1]}”: {design.block} {listed(lone)}.")
    else:
        terms, signs = sides, [1, -1]
    gap = np.sum([sign * term.mean().to_numpy() for sign, term in zip(signs, terms, strict=True)], axis=0)
    if min(map(len, terms)) < 2:
        notes.append(_too_few(terms, pair, design))
        gap = np.where(np.isnan(gap), arm[pair[0]].share - arm[pair[1]].share, gap)
        return {"difference": gap, "low": np.nan, "high": np.nan, "p": np.nan}, notes

    # An error that the checks of every replicate missed is not in their spread, so the treatment's own
    # labelling error is the least that is allowed. Where replicates share a correction, none of it is.
    variances = [
        (np.add if is_shared else np.maximum)(term.var().to_numpy() / len(term), least)
        for term, least, is_shared in zip(terms, labelling, is_borrowed, strict=True)
    ]
    error, freedom, reach = t_test(gap, np.array(variances), [len(term) - 1 for term in terms], alpha)
    one, other = (arm[value] for value in pair)
    low, high = gap - one.below - other.above, gap + one.above + other.below
    p = 2 * stdtr(freedom, -np.abs(np.clip(0, low, high)) / error)
    with np.errstate(divide="ignore"):
        p = -np.expm1(np.log1p(-p) * np.log1p(-ALPHA) / np.log1p(-alpha))
    is_guess = one.is_unchecked or other.is_unchecked
    return {
        "difference": gap,
        "low": low - reach,
        "high": high + reach,
        "p": np.nan if is_guess else p,
    }, notes


def _too_few(terms: list[pd.DataFrame], pair: tuple[str, str], design: Design) -> str:
    if design.block:
        fault = f"“{pair[0]}” and “{pair[1]}” share {counted(len(terms[0]), 'value')} of {design.block}"
    else:
        value, term = min(zip(pair, terms, strict=True), key=lambda each: len(each[1]))
        fault = f"“{value}” has {counted(len(term), 'replicate')}"
    return (
        f"{fault}, and a test needs at least two. The effect of the treatment cannot be told from the "
        f"difference between one {design.replicate or design.block} and the next."
    )


def _margin(one: _Arm, other: _Arm, alpha: float) -> tuple[float, float]:
    """Return the farthest reach of an interval between two arms, and the part that no check would remove."""
    found = _between_items(one, other, alpha)
    reach = np.concatenate([found["difference"] - found["low"], found["high"] - found["difference"]])
    doubt = np.concatenate([one.below + other.above, one.above + other.below])
    return float(reach.max().round(9)), float(doubt[reach.argmax()]) + one.half_item + other.half_item


def _advice(margin: float, lasting: float, arms: list[_Arm]) -> tuple[int, float] | None:
    """Return about how many more checks bring the margin to the next of `MARGINS`, and that margin.

    The variance of a sample of n among N falls as 1/n - 1/N. The arms are to have as many checks each. The
    `lasting` part of the margin, which skips leave, stays as it is.
    """
    arms = [arm for arm in arms if arm.open and arm.checks]
    target = next((each for each in MARGINS if lasting < each < margin / 1.1), None)
    if target is None or not arms:
        return None
    shrinking = (target - lasting) / (margin - lasting)
    checks, items = np.array([(arm.checks, arm.checks + arm.open) for arm in arms]).T
    each = 1 / ((1 / items).mean() + (1 / checks - 1 / items).mean() * shrinking**2)
    return int(10 * np.ceil((np.minimum(each, items) - checks).clip(0).sum() / 10)), target
