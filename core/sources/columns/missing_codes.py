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

    Codes of two or more digits must lie far from their column's answers, and in at least as many columns as
    other numbers do. Codes of one digit must stand apart from the same short scale in several columns.
    """
    is_code = np.zeros(values.shape, bool)
    extremes = np.fmin.reduce(values), np.fmax.reduce(values)
    suspects = np.isin(extremes, SURVEY_CODES).any(axis=0)
    for column in np.flatnonzero(suspects):
        is_code[:, column] = _far_codes(values[:, column])
    if is_code.any() and is_code.any(axis=0).sum() < _ends_far_out(values[:, ~suspects]).sum():
        is_code[:] = False  # counts with long tails reach these numbers as they reach any other
    short = np.flatnonzero(is_code.any(axis=0) | ((extremes[0] >= -9) & (extremes[1] <= LONGEST_SCALE)))
    near = {at: _near_codes(np.where(is_code[:, at], np.nan, values[:, at])) for at in short[:2000]}
    if sum(cells.any() for cells in near.values()) >= max(3, len(short) / 2):
        for column, cells in near.items():
            is_code[:, column] |= cells
    return is_code


def _far_codes(cells: Features) -> Mask:
    distinct, counts = np.unique(cells[~np.isnan(cells)], return_counts=True)
    is_usual = np.isin(distinct, SURVEY_CODES)
    if is_usual.all():
        return np.zeros(len(cells), bool)
    low, high = distinct[~is_usual][[0, -1]]
    reach = FAR * max(high - low, 1)
    is_far = is_usual & ((distinct > high + reach) | (distinct < low - reach) | ((distinct < 0) & (low >= 0)))
    is_rating = -LONGEST_SCALE <= low < high <= LONGEST_SCALE
    return np.isin(cells, distinct[is_far] if is_rating or (low < high and counts[is_far].sum() > 1) else [])


def _ends_far_out(values: Features) -> Mask:
    """Return the columns whose highest value lies far above all of their others."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    second = np.where(values < high, values, low).max(axis=0)
    return (high >= 55) & (high - second > FAR * np.maximum(second - low, 1))


def _near_codes(cells: Features) -> Mask:
    """Return the cells with 7, 8 or 9 above a scale that ends by 5, or a negative below one without gaps."""
    distinct = np.unique(cells[~np.isnan(cells)])
    scale = distinct[distinct >= 0]
    if len(scale) and scale[-1] in (8, 9) and not np.isin(6, scale):
        scale = scale[scale < 7]
    is_scale = len(scale) > 1 and scale[0] in (0, 1) and (np.diff(scale) == 1).all()
    if not is_scale or (distinct % 1).any() or len(cells) < 4 * len(scale):
        return np.zeros(len(cells), bool)
    is_bipolar = distinct[0] == -scale[-1] or (scale[0] == 0 and -1 in distinct)
    return np.isin(cells, distinct[(distinct > scale[-1]) | ((distinct < 0) & (not is_bipolar))])
