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
