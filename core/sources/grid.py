"""A table as clean text under unique headers: what every table format is read into."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Features
from ..errors import InputError
from ..names import unique
from ..wording import listed
from .numbers import Numbers, decimal_votes, parse_numbers

SAMPLE_ROWS = 1000
# How a stored number such as 1.234 is written out. Typed text may also end in 0, as 1.230 does.
STORED_DECIMAL = r"-?[1-9][0-9]{0,2}\.[0-9]{2}[1-9]"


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
        """A copy with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def rows(self, kept: Sequence[bool] | pd.Series) -> Grid:
        """A copy with only the rows for which `kept` is true."""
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
        """The column read as numbers, whether or not it holds any. Each is parsed once."""
        if header not in self._parsed:
            cells = self.cells[header]
            numbers = parse_numbers(cells)
            if numbers.two_readings and self._decimal_mark(cells, numbers.two_readings)[0] == ",":
                numbers = parse_numbers(cells, ",")
            self._parsed[header] = numbers
        return self._parsed[header]

    def doubts(self, headers: Sequence[str]) -> list[str]:
        """Notes on those of `headers` whose numbers rest on a guess at the decimal mark."""
        guessed: dict[str, dict[str, str]] = {".": {}, ",": {}}
        for header in headers:
            if example := self.numbers(header).two_readings:
                mark, is_certain = self._decimal_mark(self.cells[header], example)
                guessed[mark] |= {} if is_certain else {header: example}
        return [
            f"Numbers such as {next(iter(examples.values()))} in {listed(list(examples))} can be read in two "
            f"ways. The decimal mark was taken to be '{mark}'; if it is not, give --decimal '{other}'."
            for (mark, examples), other in zip(guessed.items(), ",.", strict=True)
            if examples
        ]

    def _decimal_mark(self, cells: pd.Series, example: str) -> tuple[str, bool]:
        """The mark of a column that holds an `example` such as 1,234, and whether that is certain.

        The user's word counts first, then the column's other cells, the other columns, and the separator.
        """
        if self.decimal:
            return self.decimal, True
        sample = cells.head(SAMPLE_ROWS)
        votes = decimal_votes(sample) or decimal_votes(cells)
        if self.separator is None and "." in example:  # a stored number is written out with a point
            return ("," if votes + sample.str.fullmatch(STORED_DECIMAL).sum() < 0 else "."), votes >= 0
        if votes:
            return ("." if votes > 0 else ","), True
        if self._table_votes:
            return (".", True) if self._table_votes > 0 else (",", "," in example)
        if self.separator == ";":  # spreadsheets use it where the comma is the decimal mark
            return ("," if "," in example else "."), False
        return ".", "." in example

    @cached_property
    def _parsed(self) -> dict[str, Numbers]:
        return {}

    @cached_property
    def _table_votes(self) -> int:
        return sum(decimal_votes(cells.head(SAMPLE_ROWS)) for _, cells in self.cells.items())


def trimmed(cells: Sequence[str] | pd.Series) -> pd.Series:
    """Without spaces at either end. Accents are composed, since macOS stores them apart from letters."""
    text = pc.utf8_trim_whitespace(pa.array(cells, pa.large_string()).fill_null(""))
    series = pd.Series(text, dtype="str")
    return series if pc.all(pc.string_is_ascii(text)).as_py() else series.str.normalize("NFC")
