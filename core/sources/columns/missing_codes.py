"""Numbers such as -999 that instruments and questionnaires write for "no value"."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Features, Mask

CODES = (
    -9,
    -99,
    -999,
    -9999,
    -99999,
    -999999,
    -99.9,
    -99.99,
    -999.9,
    -999.25,
    -999.99,
    -9999.9,
    -32768,
    99,
    999,
    9999,
    99999,
    999.9,
    9999.9,
)
# Kinds of no answer, as questionnaires number them: 77, 88, 99; 97, 98, 99; 996 to 999; and their negatives.
SURVEY_CODES = np.array(
    [
        sign * code
        for nines in (99, 999, 9999, 99999, 999999)
        for code in (*(nines // 9 * digit for digit in range(5, 9)), *range(nines - 5, nines + 1))
        for sign in (1, -1)
    ]
)
LONGEST_SCALE = 10  # the highest answer on a scale of ratings
MOST_CODES = 6  # kinds of no answer in one table
FAR = 3.0  # times the span of the other values; a negative code below values that are all positive needs less


def coded_cells(values: Features, codes: Sequence[float] | None) -> Mask:
    """Which cells hold one of the `codes`. With None, a usual code far from its column's other values."""
    if codes is not None:
        return np.isin(values, np.array(codes, values.dtype))
    is_code, usual = np.zeros(values.shape, bool), np.array(CODES, values.dtype)
    extremes = np.fmin.reduce(values), np.fmax.reduce(values)
    for column in np.flatnonzero(np.isin(extremes, usual).any(axis=0)):
        cells = values[:, column]
        ends = [end[column] for end in extremes if end[column] in usual]
        for code in ends:
            others = cells[~np.isin(cells, ends) & ~np.isnan(cells)]
            if len(others) >= 2:
                gap = np.abs(others - code).min()
                is_code[:, column] |= (cells == code) & (
                    gap > FAR * np.ptp(others) or code <= -99 < 0 <= others.min()
                )
    return is_code


def unanswered_cells(values: Features) -> Mask:
    """Return which cells hold a questionnaire's codes for no answer, of which a column may have several.

    The usual codes of two or more digits must lie far from their column's answers, and in at least as many
    columns as other numbers do. Any other code must stand apart from a short scale in several columns.
    """
    is_code = np.zeros(values.shape, bool)
    extremes = np.fmin.reduce(values), np.fmax.reduce(values)
    suspects = np.isin(extremes, SURVEY_CODES).any(axis=0)
    for column in np.flatnonzero(suspects):
        is_code[:, column] = _far_codes(values[:, column])
    if is_code.any() and is_code.any(axis=0).sum() < _ends_far_out(values[:, ~suspects]).sum():
        is_code[:] = False  # counts with long tails reach these numbers as they reach any other
    if not np.isin(np.abs(values[is_code]) % 10, (7, 8, 9)).any():
        is_code[:] = False  # 55 and 95 are codes only after those are taken
    if is_code.sum() == 1 and extremes[0][is_code.any(axis=0)] == 0:
        is_code[:] = False  # one high count
    is_code |= _shared_strays(values)
    short = np.flatnonzero(is_code.any(axis=0) | ((extremes[0] >= -9) & (extremes[1] <= LONGEST_SCALE)))
    near = {at: _near_codes(np.where(is_code[:, at], np.nan, values[:, at])) for at in short[:2000]}
    if sum(cells.any() for cells in near.values()) >= max(3, len(short) / 2):
        codes = np.unique(np.concatenate([values[cells, column] for column, cells in near.items()]))
        for column, cells in near.items():
            is_known = np.isin(values[:, column], codes[codes > 0])
            is_apart = not np.isin(values[:, column], (5, 6)).any()  # a column may have the 7 without the 9
            is_code[:, column] |= cells | (is_known & is_apart)
    return is_code


def _far_codes(cells: Features) -> Mask:
    distinct, counts = np.unique(cells[~np.isnan(cells)], return_counts=True)
    is_usual = np.isin(distinct, SURVEY_CODES)
    if is_usual.all():
        return np.zeros(len(cells), bool)
    low, high = distinct[~is_usual][[0, -1]]
    is_repeated = (counts[distinct > high] > 1).sum() > 1  # measurements seldom hit two codes twice each
    reach = (1 if is_repeated else FAR) * max(high - low, 1)
    is_far = is_usual & ((distinct > high + reach) | (distinct < low - reach) | ((distinct < 0) & (low >= 0)))
    is_rating = -LONGEST_SCALE <= low < high <= LONGEST_SCALE
    # Percentages may crowd into the high nineties, and the numbers below lead up to them.
    is_run = np.isin(distinct[is_far] - 1, distinct[~is_far]).any()
    is_crowd = counts[is_far & (distinct > 0) & (distinct < 100)].sum() > counts.sum() / 2
    are_codes = is_rating or (low < high and counts[is_far].sum() > 1 and not is_run and not is_crowd)
    return np.isin(cells, distinct[is_far] if are_codes else [])


def _shared_strays(values: Features) -> Mask:
    """Return the cells that lie far outside a scale of ratings, if a few numbers do so in several columns."""
    is_stray = np.abs(values) > LONGEST_SCALE
    is_candidate = is_stray.any(axis=0) & ~(is_stray & (np.abs(values) < 5 * LONGEST_SCALE)).any(axis=0)
    is_stray &= is_candidate
    for column in np.flatnonzero(is_candidate):
        cells = values[:, column]
        scale = np.unique(cells[np.abs(cells) <= LONGEST_SCALE])
        is_stray[:, column] &= len(scale) > 1 and bool((np.diff(scale) == 1).all())
    strays = np.unique(values[is_stray])
    if len(strays) > MOST_CODES or is_stray.sum() < 3 * len(strays):
        return np.zeros(values.shape, bool)
    shared = [code for code in strays if (is_stray & (values == code)).any(axis=0).sum() >= 3]
    return is_stray & np.isin(values, shared)


def _ends_far_out(values: Features) -> Mask:
    """Return the columns whose highest value lies far above all of their others."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    second = np.where(values < high, values, low).max(axis=0)
    return (high >= 55) & (high - second > FAR * np.maximum(second - low, 1))


def _near_codes(cells: Features) -> Mask:
    """Return the cells with 7, 8 or 9 apart from a shorter scale, or a negative below one without gaps."""
    distinct = np.unique(cells[~np.isnan(cells)])
    scale = distinct[distinct >= 0]
    if len(scale) and scale[-1] in (8, 9) and not np.isin(6, scale):
        scale = scale[scale < 7]
    elif scale.tolist() == [*range(1, 8), 9]:
        scale = scale[:-1]
    is_scale = len(scale) > 1 and scale[0] in (0, 1) and (np.diff(scale) == 1).all()
    if not is_scale or (distinct % 1).any() or len(cells) < 4 * len(scale):
        return np.zeros(len(cells), bool)
    is_bipolar = distinct[0] == -scale[-1] or (scale[0] == 0 and distinct[0] == -(distinct < 0).sum())
    return np.isin(cells, distinct[(distinct > scale[-1]) | ((distinct < 0) & (not is_bipolar))])
