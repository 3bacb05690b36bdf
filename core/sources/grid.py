"""A table as clean text under unique headers: what every table format is read into."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ..arrays import Features
from ..errors import InputError
from ..wording import listed
from .names import unique
from .numbers import Numbers, decimal_votes, parse_numbers

MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True, eq=False)
class Grid:
    name: str  # of the file, for messages
    cells: pd.DataFrame  # trimmed text, "" where blank
    notes: tuple[str, ...] = ()
    separator: str | None = None  # None for formats that store numbers as numbers
    decimal: str | None = None  # the user's word on the decimal mark
    vectors: Mapping[str, Features] = field(default_factory=dict)  # columns of number lists, not in `cells`

    @classmethod
    def of(cls, name: str, headers: Sequence[str], columns: Sequence[Sequence[str] | pd.Series]) -> Grid:
        """Trims all text, drops columns with neither header nor content, and makes the headers unique."""
        titles = trimmed(headers).str.replace(r"\s+", " ", regex=True)
        pairs = zip(titles, map(trimmed, columns), strict=True)
        kept = [(title, cells) for title, cells in pairs if title or (cells != "").any()]
        given = [title or f"column {number}" for number, (title, _) in enumerate(kept, 1)]
        names = unique(given)
        renamed = [new for old, new in zip(given, names, strict=True) if old != new]
        notes = (f"Repeated column names were made unique: {listed(renamed)}.",) if renamed else ()
        return cls(name, pd.DataFrame({n: cells for n, (_, cells) in zip(names, kept, strict=True)}), notes)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def headers(self) -> list[str]:
        return list(self.cells.columns)

    def noting(self, *notes: str) -> Grid:
        return replace(self, notes=(*self.notes, *notes))

    def rows(self, kept: Sequence[bool] | pd.Series) -> Grid:
        mask = pd.Series(kept).to_numpy(bool)
        vectors = {header: values[mask] for header, values in self.vectors.items()}
        return replace(self, cells=self.cells[mask].reset_index(drop=True), vectors=vectors)

    def find(self, *wanted: str) -> str | None:
        """The header that is the first of `wanted` to exist, in any letter case."""
        folded = {header.casefold(): header for header in reversed(self.headers)}
        matches = (name if name in self.cells else folded.get(name.strip().casefold()) for name in wanted)
        return next(filter(None, matches), None)

    def column(self, wanted: str) -> str:
        """Like `find`, for a column that has to be there."""
        if header := self.find(str(wanted)):
            return header
        close = difflib.get_close_matches(str(wanted), self.headers, 1)
        hint = f"Did you mean {close[0]!r}?" if close else f"Choose among {listed(self.headers, 12)}."
        raise InputError(f"{self.name} has no column {wanted!r}. {hint}")

    def numbers(self, header: str) -> Numbers:
        """The column as numbers. `two_readings` is left set only where the decimal mark is a guess."""
        if header not in self._parsed:
            self._parsed[header] = self._parse(self.cells[header])
        return self._parsed[header]

    def doubts(self, headers: Sequence[str]) -> list[str]:
        """A note on those of `headers` whose numbers could be read in two ways."""
        doubtful = [header for header in headers if self.numbers(header).two_readings]
        if not doubtful:
            return []
        example, other = self.numbers(doubtful[0]).two_readings, "," if self._usual_mark == "." else "."
        return [
            f"Numbers such as {example} in {listed(doubtful)} can be read in two ways. The decimal mark was "
            f"taken to be a {MARK_NAMES[self._usual_mark]}; if it is not, give --decimal '{other}'."
        ]

    def _parse(self, cells: pd.Series) -> Numbers:
        numbers = parse_numbers(cells, self.decimal or ".")
        if not numbers.two_readings:
            return numbers
        has_points = "." in numbers.two_readings
        if self.decimal or (self.separator is None and has_points):
            return replace(numbers, two_readings=None)
        if votes := decimal_votes(cells):
            return replace(numbers if votes > 0 else parse_numbers(cells, ","), two_readings=None)
        if self._usual_mark == ",":
            numbers = parse_numbers(cells, ",")
        is_plain = has_points == (self._usual_mark == ".") and (self._votes or self.separator != ";")
        return replace(numbers, two_readings=None) if is_plain or self._votes > 0 else numbers

    @cached_property
    def _parsed(self) -> dict[str, Numbers]:
        return {}

    @cached_property
    def _votes(self) -> int:
        return sum(decimal_votes(cells.head(1000)) for _, cells in self.cells.items())

    @cached_property
    def _usual_mark(self) -> str:
        """What the other columns show. Spreadsheets separate by semicolons where the comma is taken."""
        return "," if self._votes < 0 or (self._votes == 0 and self.separator == ";") else "."


def trimmed(cells: Sequence[str] | pd.Series) -> pd.Series:
    """Accents are composed, because macOS stores them apart and the same word would not match itself."""
    text = pd.Series(cells, dtype="str").fillna("").str.strip().reset_index(drop=True)
    return text if text.str.isascii().all() else text.str.normalize("NFC")
