"""Cells of text -> numbers, as people write them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...arrays import Floats

MISSING = (
    r"(?i)|n/?a|n\.a\.?|<na>|nan|nat|null|none|nil|missing|[-–—]+|\?|\.|[-+−]?(inf|infinity|∞)|#n/a|#.+[!?]"
)
WORDS = r"[A-Za-z][^$]*"  # a cell that cannot be a number, as R$5 is
TRUTHS = {"true": 1.0, "false": 0.0}
EXPONENT = r"([eE][-+]?[0-9]+)?"
# By decimal mark. Groups of two digits are the Indian way to write thousands.
SPELLINGS = {
    ".": r"[-+]?(([1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}|[0-9]+)(\.[0-9]*)?|\.[0-9]+)" + EXPONENT,
    ",": r"[-+]?(([1-9][0-9]{0,2}(\.[0-9]{3})+|[0-9]+)(,[0-9]+)?|,[0-9]+)" + EXPONENT,
}
TWO_READINGS = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"  # 1,234: a thousand and more, or one and a bit
UNIT = r"\s*[A-Za-zµμ°℃Ω][A-Za-zµμ°²³/]{0,7}$"
REWRITES = {
    "[\u00a0\u202f\u2009]": " ",
    "[−–－]": "-",
    r"\s*(R\$|US\$|[$€£¥₹₩₽%])\s*": "",
    r"^\((.+)\)$": r"-\1",  # as accountants write it
    r"^([^-]+)-$": r"-\1",
    r"^([-+]) ": r"\1",
}
SPACED_THOUSANDS = r"[-+]?[0-9]{1,3}([ '’][0-9]{3})+([.,][0-9]+)?"
FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋", "0123456789.,+")
LARGEST = 1e36  # beyond it, sums overflow float32; and GIS and climate files mean "no data" by such numbers
LARGEST_WHOLE = 2**53  # beyond it, a float no longer holds every whole number


@dataclass(frozen=True)
class Numbers:
    values: Floats  # one for each cell; NaN where it is missing or no number
    unread: tuple[str, ...] = ()  # the cells that hold neither a number nor a sign for "missing"
    two_readings: str | None = None  # a cell such as 1,234, whose value rests on the decimal mark

    @cached_property
    def count(self) -> int:
        """How many cells hold a number."""
        return int(np.count_nonzero(np.isfinite(self.values)))

    @cached_property
    def span(self) -> tuple[float, float, bool]:
        """The least and the greatest number, and whether all are whole."""
        return spans_of(self.values[None])[0]

    @property
    def is_number_column(self) -> bool:
        """A stray word does not turn a column of numbers into text."""
        return self.count > 0 and self.count >= 3 * len(self.unread)


def spans_of(columns: Floats) -> list[tuple[float, float, bool]]:
    """`Numbers.span` for each row of `columns` at once."""
    return list(
        zip(
            np.fmin.reduce(columns, 1).tolist(),
            np.fmax.reduce(columns, 1).tolist(),
            are_whole(columns).tolist(),
            strict=True,
        )
    )


def are_whole(columns: Floats) -> NDArray[np.bool_]:
    """For each row of `columns`, gaps aside. Its first few numbers mostly settle it."""
    whole = ~np.asarray((columns[:, :20] > np.floor(columns[:, :20])).any(axis=1))
    doubtful = columns[whole]
    whole[whole] = ~(doubtful > np.floor(doubtful)).any(axis=1)
    return whole


def numbers_of(columns: Floats) -> list[Numbers]:
    """For each row of `columns`. Measured one by one, thousands of short columns would take seconds."""
    made = list(map(Numbers, columns))
    for numbers, count, span in zip(
        made, np.isfinite(columns).sum(axis=1).tolist(), spans_of(columns), strict=True
    ):
        vars(numbers).update(count=count, span=span)
    return made


def parse_numbers(cells: pd.Series, decimal: str = ".") -> Numbers:
    """Each cell is read by its own spelling. `decimal` settles only those with two readings, like 1,234."""
    if decimal == "." and (plain := _plain_numbers(cells)):
        return plain
    missing = _matching(cells, MISSING)
    if not are_truths(cells.head(20).mask(missing[:20], "")) and _matching(cells, WORDS + "|").all():
        return Numbers(np.full(len(cells), np.nan), tuple(cells[~missing].tolist()))
    bare = _bare(cells.mask(missing, ""))
    values = np.full(len(cells), np.nan)
    for mark in sorted(SPELLINGS, key=lambda mark: mark != decimal):
        fits = _matching(bare, SPELLINGS[mark]) & np.isnan(values)
        if fits.any():
            values[fits] = _floats(
                bare[fits].str.replace("," if mark == "." else ".", "").str.replace(",", ".")
            )
    values[_matching(cells, ".*%.*")] /= 100
    if are_truths(cells[~missing]):
        values = cells.str.lower().map(TRUTHS).to_numpy(float)
    unread = tuple(cells[np.isnan(values) & ~missing].tolist())
    return Numbers(finite(values), unread, _with_two_readings(bare))


def decimal_votes(cells: pd.Series) -> int:
    """How many more cells can only have a decimal point than can only have a decimal comma."""
    bare = _bare(cells)
    return int(_matching(bare, SPELLINGS["."]).sum() - _matching(bare, SPELLINGS[","]).sum())


def are_truths(cells: pd.Series) -> bool:
    """Whether every cell is true, false or blank."""
    return bool(_matching(cells, "(?i)true|false|").all())


def has_leading_zeros(cells: pd.Series) -> bool:
    """Whether any cell is like 007, and so a code and not an amount."""
    return bool(_matching(cells, "0[0-9]+").any())


def numbers_as_text(cells: pd.Series) -> pd.Series:
    """As a CSV file would hold them. Arrow writes them far faster than Python, and as exactly."""
    numbers, present = pa.array(cells), cells.dropna().to_numpy(float)
    if cells.dtype.kind == "f" and ((present == present.round()) & (np.abs(present) < LARGEST_WHOLE)).all():
        numbers = numbers.cast(pa.int64(), safe=False)
    return pd.Series(numbers.cast(pa.large_string()).fill_null(""), cells.index, dtype="str")


def _plain_numbers(cells: pd.Series) -> Numbers | None:
    """The usual column, read at the speed of Arrow."""
    try:
        return Numbers(finite(_floats(cells)), (), _with_two_readings(cells))
    except pa.ArrowInvalid:
        return None


def _matching(cells: pd.Series, pattern: str) -> NDArray[np.bool_]:
    """`str.fullmatch` without its cost for each call, which adds up to seconds over 500 columns."""
    return np.asarray(pc.match_substring_regex(pa.array(cells), f"^({pattern})$"))


def _floats(cells: pd.Series) -> Floats:
    return np.asarray(pa.array(cells).cast(pa.float64()))


def finite(values: Floats) -> Floats:
    is_vast = (values > LARGEST) | (values < -LARGEST)
    return np.where(is_vast, np.nan, values) if is_vast.any() else values


def _with_two_readings(cells: pd.Series) -> str | None:
    found = _matching(cells, TWO_READINGS)
    return cells.iloc[found.argmax()] if found.any() else None


def _bare(cells: pd.Series) -> pd.Series:
    """Without currency, percent signs, spaces between thousands, and a unit that all cells share."""
    if _matching(cells, r"-?[0-9.,]*" + EXPONENT + "|" + WORDS).all():
        return cells
    if cells.str.contains("[０-９]").any():
        cells = cells.str.translate(FULL_WIDTH)
    for pattern, replacement in REWRITES.items():
        cells = cells.str.replace(pattern, replacement, regex=True)
    filled = cells[cells != ""]
    if len(filled) and filled.str.contains("[0-9]" + UNIT).all():
        units = filled.str.replace(r"^.*[0-9]\s*", "", regex=True)
        cells = cells.str.replace(UNIT, "", regex=True) if units.nunique() == 1 else cells
    return cells.mask(_matching(cells, SPACED_THOUSANDS), cells.str.replace("[ '’]", "", regex=True))
