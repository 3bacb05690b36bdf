"""Which part each column of a table plays: name, picture, feature or text."""

import re
from enum import IntEnum, auto
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...pictures import SUFFIXES
from ..tabular.grid import Grid
from ..tabular.numbers import are_truths, has_leading_zeros
from .answers import is_categorical, ordered_codes
from .bookkeeping import DESIGN, Bookkeeping, words_of

NAME_WORDS = frozenset({"name", "title", "nom", "nombre", "nome", "naam"})
ID_WORDS = frozenset({"id", "identifier", "key", "uuid", "zip", "zipcode", "postcode", "isbn", "phone"})
# These head a count or a measurement as often as an id, so the values must also all differ.
NUMBERING_WORDS = frozenset(
    {"#", "no", "nr", "row", "index", "idx", "code", "serial", "sample", "subject", "specimen", "item"}
    | {"case", "patient", "participant", "record", "obs", "observation", "accession"}
)
PICTURE_WORDS = frozenset({"image", "img", "picture", "photo", "thumbnail", "thumb", "poster", "cover"})
TEXT_HEADERS = ("text", "abstract", "body", "content", "description", "summary", "review", "comment", "title")

URL = r"(?i)https?://\S+"
PICTURE_NAME = rf"(?i).+({'|'.join(map(re.escape, sorted(SUFFIXES)))})([?#].*)?"
DATE = (
    r"(?i)(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- ][a-z]{3,9}\.?[- ]\d{2,4}|[a-z]{3,9}\.? \d{1,2},? \d{4})"
    r"([ t].{4,25})?|\d{1,2}:\d\d(:\d\d)?"
)
UNNAMED = re.compile(r"column 1|Unnamed: 0")  # a first column without a header, here and in pandas
WORD = re.compile(r"[\u0e00-\u0e7f\u3040-\u9fff]{1,2}|\S+")  # some scripts put no spaces between words
SAMPLE_ROWS = 500

# The objections to a column as a feature, in the words of the note.
EMPTY, TEXT, DATES, ID, ROW_NUMBER, CONSTANT = "empty", "text", "dates", "an id", "row numbers", "constant"

_objections: WeakKeyDictionary[Grid, dict[bool, dict[str, str | None]]] = WeakKeyDictionary()


class _Rank(IntEnum):
    """How good a column is as the rows' names, the worst first."""

    UNFIT = auto()
    ADDRESSES = auto()  # file names or URLs
    NUMBERS = auto()  # ids or row numbers
    DISTINCT_TEXT = auto()
    TEXT_CALLED_ID = auto()
    TEXT_CALLED_NAME = auto()  # such as "Species name"
    NAME = auto()
    WANTED_ID_BY_A_WORD = auto()  # such as "Sample id", where an id is preferred
    WANTED_ID = auto()


def objection(grid: Grid, header: str) -> str | None:
    """Why the column is no feature, or None if it is one."""
    return objections(grid)[header]


def objections(grid: Grid, *, legacy: bool = False) -> dict[str, str | None]:
    """`objection` for every column."""
    known = _objections.setdefault(grid, {})
    if legacy not in known:
        bookkeeping = None if legacy else Bookkeeping(grid.headers, newest=grid.edition >= 3)
        known[legacy] = {header: _objection(grid, header, bookkeeping) for header in grid.headers}
    return known[legacy]


def looks_like_days(values: np.ndarray) -> np.ndarray:
    """For each column, whether it could be a spreadsheet's days since 1900: ten years, in 1995 to 2040."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    return (low >= 34_700) & (low < high) & (high <= np.minimum(51_500, low + 3700))


def _objection(grid: Grid, header: str, bookkeeping: Bookkeeping | None) -> str | None:
    numbers = grid.numbers(header)
    if not numbers.count and not numbers.unread:
        return EMPTY
    if not numbers.is_number_column:
        return DATES if _filled(grid, header).str.fullmatch(DATE).mean() > 0.8 else TEXT
    if grid.is_matrix and header in grid.numeric:
        return DESIGN if header in grid.descriptive else None
    values = (
        numbers.values
        if numbers.count == len(numbers.values)
        else numbers.values[np.isfinite(numbers.values)]
    )
    words, (low, high, is_whole) = words_of(header) or [""], numbers.span
    if low > 10_000 and {"date", "timestamp", "datetime"} & {words[0], words[-1]}:
        return DATES  # as a count of days or seconds, or as 20240131
    is_text = header not in grid.numeric
    is_whole = is_whole and not (is_text and are_truths(grid.cells[header]))
    if is_whole:
        if high - low == len(values) - 1 and _counts_rows(grid, header, values):
            return ROW_NUMBER
        if words[-1] in ID_WORDS or (is_text and has_leading_zeros(grid.cells[header])):
            return ID
        is_numbering = words[0] in NUMBERING_WORDS and set(words[1:]) <= {"no", "nr", "number", "num", "#"}
        is_unnamed = UNNAMED.fullmatch(header) and "column 2" not in grid.cells
        is_record = grid.edition >= 3 and header == grid.headers[0] and header in grid.descriptive
        if (is_numbering or is_unnamed or is_record) and len(np.unique(values)) == len(grid) > 1:
            return ID
    if np.float32(low) == np.float32(high):
        return CONSTANT
    if bookkeeping and (
        reason := DESIGN
        if header in grid.descriptive
        else bookkeeping.reason(header, " ".join(words), values, is_whole)
    ):
        return reason
    return None


def name_column(grid: Grid, *, prefer_id: bool = False) -> str | None:
    """The column that best tells the rows apart for a person; with `prefer_id`, for a program."""
    prefer_id = prefer_id or grid.headers[:3] == ["id", "x", "y"]  # one of our own exports
    reasons = objections(grid)
    likely = (
        h for h in grid.headers if reasons[h] in (TEXT, ID, ROW_NUMBER, DATES) or h.lower() in ("id", "name")
    )
    merits = {header: _merit_as_name(grid, header, prefer_id) for header in likely}
    fit = [header for header, (rank, _) in merits.items() if rank != _Rank.UNFIT]
    return max(fit, key=merits.__getitem__, default=None)


def picture_column(grid: Grid) -> str | None:
    """The first column that mostly holds picture files' names, or URLs under a header such as "photo"."""
    for header in (h for h in grid.headers if h not in grid.numeric and grid.numbers(h).unread):
        cells = _filled(grid, header)
        is_called_so = bool(PICTURE_WORDS & set(words_of(header)))
        fits = cells.str.fullmatch(PICTURE_NAME) | (cells.str.fullmatch(URL) & is_called_so)
        if fits.sum() > len(cells) / 2:
            return header
    return None


def text_column(grid: Grid, *, legacy: bool = False) -> str | None:
    """The column with the most words, if it outweighs the numbers: more features ask for longer texts."""
    reasons, lengths = objections(grid, legacy=legacy), {}
    features = sum(reason is None for reason in reasons.values())
    for header in (header for header in grid.headers if reasons[header] == TEXT):
        cells = grid.cells[header].head(SAMPLE_ROWS)
        words = np.array([len(WORD.findall(cell[:5000])) for cell in cells])
        if header in grid.codes:
            features += 1
        elif not legacy and (ordered_codes(cells) or (is_categorical(cells) and words.max() < 8)):
            features += bool(ordered_codes(cells))
        else:  # a few long remarks do not make a column long
            lengths[header] = (words if legacy else words.clip(max=2 * np.quantile(words, 0.7))).mean()
    longest = max(lengths, key=lambda header: lengths[header], default=None)
    if longest and lengths[longest] >= 4 + 5 * features:
        return longest
    has_numbers = features or CONSTANT in reasons.values()
    return None if has_numbers else grid.find(*TEXT_HEADERS)


def _merit_as_name(grid: Grid, header: str, prefer_id: bool) -> tuple[_Rank, float]:
    """Its rank, and to break a tie the share of rows that it tells apart."""
    cells, reason, words = grid.text(header), objection(grid, header), set(words_of(header))
    distinct = cells[cells != ""].nunique() / len(grid)
    if words & ID_WORDS and prefer_id and distinct >= 0.5:
        return (_Rank.WANTED_ID if header.lower() in ID_WORDS else _Rank.WANTED_ID_BY_A_WORD), distinct
    if header.lower() == "name" and distinct:
        return _Rank.NAME, distinct
    if reason == TEXT and cells.str.len().mean() <= (300 if words & NAME_WORDS else 80):
        if words & NAME_WORDS and distinct > 0.5:
            return _Rank.TEXT_CALLED_NAME, distinct
        if words & ID_WORDS and distinct > 0.5:
            return _Rank.TEXT_CALLED_ID, distinct
        if (distinct > 0.8 or (distinct > 0.5 and header == grid.headers[0])) and not ordered_codes(cells):
            is_address = (
                cells.head(SAMPLE_ROWS).str.fullmatch(f"{PICTURE_NAME}|{URL.removeprefix('(?i)')}").mean()
                > 0.5
            )
            return (_Rank.ADDRESSES if is_address else _Rank.DISTINCT_TEXT), distinct
    is_index = reason == ROW_NUMBER and UNNAMED.fullmatch(header)  # the same table, saved with its index
    is_numbered = reason in (ID, ROW_NUMBER) and distinct > 0.8 and not is_index
    return (_Rank.NUMBERS if is_numbered else _Rank.UNFIT), distinct


def _counts_rows(grid: Grid, header: str, values: np.ndarray) -> bool:
    """In a handful of rows, a measurement can run 1, 2, 3 by chance."""
    if len(values) < len(grid) or (np.diff(values) != 1).any():
        return False
    if UNNAMED.fullmatch(header):
        return len(grid) > 1 and values[0] in (0, 1)
    return len(grid) >= 6 and (values[0] in (0, 1) or header == grid.headers[0])


def _filled(grid: Grid, header: str) -> pd.Series:
    """A sample of the column's cells that are not blank."""
    cells = grid.text(header)
    first = cells.head(SAMPLE_ROWS)
    return first if (first != "").all() else cells[cells != ""].head(SAMPLE_ROWS)
