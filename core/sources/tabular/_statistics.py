"""Reads the files of Stata and SPSS, with the words that their value labels give to numbers."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...limits import check_columns, check_count, check_size
from ...options import Options
from ...progress import Progress, silent
from ...wording import listed
from ..storage.compression import content_of
from ..storage.isolation import ParserError, isolated
from .frames import as_text, grid_of
from .grid import AUTOMATIC, Grid

Labels = dict[Any, str]  # the word for each value

SPSS_START = (b"$FL2", b"$FL3")
# From Stata 13 on, a tag; before that, the format's number, the byte order, and the file type.
STATA_START = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
NOT_ANSWERED = re.compile(
    r"(?i)(don.?t|do not) know|refus(ed|al)|not (applicable|asked|answered)|no answer|missing|n/a|dk"
)


def is_statistics_file(start: bytes) -> bool:
    """Return whether a file that starts with these bytes was written by Stata or SPSS."""
    return start.startswith(SPSS_START) or bool(STATA_START.match(start))


def read_statistics(path: Path, options: Options = AUTOMATIC, progress: Progress = silent) -> Grid:
    """Return the table in a `.dta`, `.sav` or `.zsav` file. What it declares as missing is a gap.

    A column in which every value has a label holds those words. It is still mapped by its numbers if it is
    a rating: if the file calls it ordinal, or other columns have the same labels.

    Raises:
        InputError: If the file is damaged or too large.
    """
    frame, labels, ordinal = _contents(path, progress)
    sharing = Counter(tuple(each.items()) for each in labels.values())
    codes, unanswered = {}, dict[str, None]()
    for header, words in labels.items():
        cells = frame[header]
        answers = {value: word for value, word in words.items() if not NOT_ANSWERED.fullmatch(word)}
        if answers and cells.dropna().isin(words).all():
            frame[header] = cells.map(words)
            is_rating = header in ordinal or sharing[tuple(words.items())] > 1
            if is_rating and cells.dtype.kind in "iuf":
                codes[header] = {word: float(value) for value, word in answers.items()}
        elif (is_gap := cells.isin(words.keys() - answers.keys())).any():
            frame[header] = cells.mask(is_gap)
            unanswered |= {f"{as_text(value)} ({words[value]})": None for value in cells[is_gap].unique()}
    grid = replace(grid_of(frame, path.name), codes=codes)
    note = f"Labelled as no answer, so counted as missing: {listed(list(unanswered))}."
    return grid.noting(note) if unanswered else grid


def _contents(path: Path, progress: Progress) -> tuple[pd.DataFrame, dict[str, Labels], set[str]]:
    """Return the values as they are stored, each column's labels, and the ordinal columns."""
    is_spss = content_of(path, 4) in SPSS_START or path.suffix.lower() in (".sav", ".zsav")
    pieces = isolated("spss" if is_spss else "stata", path, lambda: progress("Reading the table", 0, 0))
    try:
        rows, headers, labels, ordinal = next(pieces)
        check_count(path.name, rows or 0)
        check_columns(path.name, len(headers))
        check_size(path.name, 8 * (rows or 0) * len(headers))
        columns = {header: pd.Series(cells) for header, cells in pieces}
    except ParserError as error:
        program = "SPSS" if is_spss else "Stata"
        raise InputError(
            f"{path.name} cannot be read as a file of {program} ({error}). Save it again, or as CSV."
        ) from error
    finally:
        pieces.close()
    words = {header: {value: word.strip() for value, word in pairs} for header, pairs in labels.items()}
    return pd.DataFrame(columns), words, set(ordinal)
