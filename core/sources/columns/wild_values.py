"""A slip such as 17500 for 175 would take up its column's whole variance.

No other difference in that column would then count, and the map would be one item and a dot. So such values
are clipped: they remain the most extreme, and the rest keep their spread. It takes a gap to make a value
wild, so that a long but unbroken tail is left as it is.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Features, Floats, Mask
from ...wording import listed

WILD = 5.0  # times as far from the median as every value that is nearer
CLIPPED_TO = 2.0  # in the same measure
MOST_WILD = 0.05  # the share of a column; more are a group of their own
FEW_ROWS = 30  # below which wide gaps come by chance, so the gap must be wider in proportion


def clipped(values: Features) -> tuple[Features, Mask]:
    """The values with the wild ones clipped, and which those were."""
    columns = np.flatnonzero(_may_be_wild(values))
    if not len(columns):
        return values, np.zeros(values.shape, bool)
    ordered = np.sort(values.T[columns], axis=1)
    middle, reach = np.zeros(values.shape[1]), np.full(values.shape[1], np.inf)
    middle[columns] = ordered[:, (len(values) - 1) // 2 : len(values) // 2 + 1].mean(axis=1)
    reach[columns] = _tame_reach(ordered, middle[columns])
    return _within(values, middle, CLIPPED_TO * reach)


def clipped_beside(values: Features, known: Features) -> tuple[Features, Mask]:
    """Like `clipped`, for new rows beside the `known`. A stranger still lands well clear of those."""
    middle = np.median(known, axis=0).astype(np.float64)
    reach = np.maximum(known.max(axis=0) - middle, middle - known.min(axis=0))
    return _within(values, middle, np.where(reach > 0, _wild_ratio(len(known)) * reach, np.inf))


def wild_notes(values: Features, is_wild: Mask, ids: Sequence[str], features: Sequence[str]) -> list[str]:
    """Names the cells that were clipped, with the `values` that they now have."""
    found = [
        f"{ids[row]} in {features[column]} (as {values[row, column]:.6g})"
        for row, column in (np.argwhere(is_wild) if is_wild.any() else ())
    ]
    remedy = "Check for a slip; if the values are right, give --logarithm or --keep-outliers."
    return (
        [f"Far beyond all other values, so counted as less extreme: {listed(found)}. {remedy}"]
        if found
        else []
    )


def _may_be_wild(values: Features) -> Mask:
    """False for a long column that surely has none, which spares sorting it.

    With more than the wild share of its values near either end, the median lies between those two, and
    some value that is tame lies at least half their distance from it.
    """
    if len(values) < 10_000:
        return np.ones(values.shape[1], bool)
    doubtful = []
    for column in values.T:
        low, high = np.quantile(column[:: len(column) // 2000], [1.5 * MOST_WILD, 1 - 1.5 * MOST_WILD])
        is_held = min((column <= low).mean(), (column >= high).mean()) > MOST_WILD + 2 / len(column)
        doubtful.append(not is_held or max(column.max() - low, high - column.min()) > WILD * (high - low) / 2)
    return np.array(doubtful)


def _tame_reach(ordered: Features, middle: Floats) -> Floats:
    """For each sorted column, how far from the median the values that are not wild go, if any is wild."""
    rows = ordered.shape[1]
    count = min(max(int(MOST_WILD * rows), 1), rows - 1) + 1
    ends = np.hstack([ordered[:, :count], ordered[:, max(rows - count, count) :]])
    farthest = np.sort(np.abs(ends - middle[:, None]), axis=1)[:, -count:]
    nearer, farther = farthest[:, :-1], farthest[:, 1:]
    # Where all nearer values are equal, as in a column that is nearly all 0, there is no spread to lose.
    return nearer.min(axis=1, where=(nearer > 0) & (farther > _wild_ratio(rows) * nearer), initial=np.inf)


def _wild_ratio(rows: int) -> float:
    return WILD * max(FEW_ROWS / rows, 1)


def _within(values: Features, middle: Floats, reach: Floats) -> tuple[Features, Mask]:
    with np.errstate(over="ignore"):  # a bound past float32's range is no bound
        low, high = (middle - reach).astype(values.dtype), (middle + reach).astype(values.dtype)
    return values.clip(low, high), (values < low) | (values > high)
