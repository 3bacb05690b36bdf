"""A table as clean cells under unique headers: what every table format is read into."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...arrays import Features, Floats
from ...errors import InputError
from ...limits import MAX_CELL, check_columns
from ...names import unique
from ...options import EDITION, Options, Setting
from ...wording import listed
from .numbers import Numbers, decimal_votes, finite, numbers_as_text, numbers_of, parse_numbers

AUTOMATIC = Options()
SAMPLE_ROWS = 1000
# How a stored number such as 1.234 is written out. Typed text may also end in 0, as 1.230 does.
STORED_DECIMAL = r"-?[1-9][0-9]{0,2}\.[0-9]{2}[1-9]"


class Stored(str):
    """A number that the file holds as a number, so that its point is surely a decimal point."""


@dataclass(frozen=True, eq=False)
class Grid:
    name: str  # of the file, for messages
    cells: pd.DataFrame  # trimmed text, "" where blank; or numbers, in a column that holds nothing else
    notes: tuple[str, ...] = ()
    separator: str | None = None  # None for formats that store numbers as numbers
    decimal: str | None = None  # the user's word on the decimal mark
    vectors: Mapping[str, Features] = field(default_factory=dict)  # columns of number lists, not in `cells`
    files: Mapping[str, Sequence[bytes | None]] = field(default_factory=dict)  # columns of pictures' bytes
    typed: Mapping[str, pd.Series] = field(default_factory=dict)  # text columns as their source had them
    stored: frozenset[str] = frozenset()  # the text columns that hold some `Stored` number
    descriptive: frozenset[str] = frozenset()  # the columns that the file itself marks as no features
    has_header: bool = True
    settings: tuple[Setting, ...] = ()
    codes: Mapping[str, dict[str, float]] = field(
        default_factory=dict
    )  # the file's numbers for ratings' words
    edition: int = EDITION  # of the rules by which its columns are judged
    is_matrix: bool = False  # whether the file says that all columns but the `descriptive` are measurements
    newer: frozenset[str] = frozenset()  # the columns that editions 1 and 2 of the rules did not read

    @classmethod
    def of(cls, name: str, headers: Sequence[str], columns: Sequence[Sequence[str] | pd.Series]) -> Grid:
        """Trims all text, drops columns with neither header nor content, and makes the headers unique."""
        check_columns(name, len(headers))
        texts = [trimmed(cells) for cells in columns]
        kept = [at for at, title in enumerate(headers) if title.strip() or (texts[at] != "").any()]
        names, notes = column_names([headers[at] for at in kept])
        stored = (
            header
            for header, at in zip(names, kept, strict=True)
            if Stored in map(type, _listed(columns[at]))
        )
        cells = pd.DataFrame({header: texts[at] for header, at in zip(names, kept, strict=True)}, copy=False)
        return cls(name, cells, notes, stored=frozenset(stored))

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def headers(self) -> list[str]:
        return self.cells.columns.tolist()

    @cached_property
    def numeric(self) -> dict[str, Any]:
        """The columns that `cells` holds as numbers, as floats with NaN for gaps."""
        return dict(zip(*self._number_block, strict=True))

    def text(self, header: str) -> pd.Series:
        """The column as text, whatever it holds."""
        cells = self.cells[header]
        return numbers_as_text(cells) if cells.dtype.kind in "iuf" else cells

    def as_text(self) -> Grid:
        """A copy whose `cells` are all text."""
        if not self.numeric:
            return self
        cells = pd.DataFrame({header: self.text(header) for header in self.headers})
        return replace(self, cells=cells, stored=self.stored | set(self.numeric))

    def noting(self, *notes: str) -> Grid:
        """A copy with more notes."""
        return replace(self, notes=(*self.notes, *notes)) if notes else self

    def rows(self, kept: Sequence[bool] | pd.Series) -> Grid:
        """A copy with only the rows for which `kept` is true."""
        mask = pd.Series(kept).to_numpy(bool)
        if mask.all():
            return self
        return replace(
            self,
            cells=self.cells[mask].reset_index(drop=True),
            vectors={header: values[mask] for header, values in self.vectors.items()},
            typed={header: cells[mask].reset_index(drop=True) for header, cells in self.typed.items()},
            files={
                header: [each[row] for row in np.flatnonzero(mask).tolist()]
                for header, each in self.files.items()
            },
        )

    def without_blank_rows(self) -> Grid:
        is_filled = self.cells.select_dtypes("number").notna().any(axis="columns").to_numpy()
        for _, cells in self.cells.select_dtypes(exclude="number").items():
            if is_filled.all():
                break
            is_filled = is_filled | (cells != "").to_numpy()
        return self.rows(is_filled)

    def find(self, *wanted: str) -> str | None:
        """The header that is the first of `wanted` to exist, in any letter case."""
        return next(
            filter(
                None,
                (
                    self._spellings.get(name) or self._spellings.get(name.strip().casefold())
                    for name in wanted
                ),
            ),
            None,
        )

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
            numbers = parse_numbers(self.cells[header])
            if numbers.two_readings and self._decimal_mark(header, numbers.two_readings)[0] == ",":
                numbers = parse_numbers(self.cells[header], ",")
            self._parsed[header] = numbers
        return self._parsed[header]

    def doubts(self, headers: Sequence[str]) -> list[str]:
        """Notes on those of `headers` whose numbers rest on a guess at the decimal mark."""
        guessed: dict[str, dict[str, str]] = {".": {}, ",": {}}
        for header in headers:
            if example := self.numbers(header).two_readings:
                mark, is_certain = self._decimal_mark(header, example)
                guessed[mark] |= {} if is_certain else {header: example}
        return [
            f"Numbers such as {next(iter(examples.values()))} in {listed(list(examples))} can be read in two "
            f"ways. The decimal mark was taken to be '{mark}'; if it is not, give --decimal '{other}'."
            for (mark, examples), other in zip(guessed.items(), ",.", strict=True)
            if examples
        ]

    def _decimal_mark(self, header: str, example: str) -> tuple[str, bool]:
        """The mark of a column that holds an `example` such as 1,234, and whether that is certain.

        The user's word counts first, then the column's other cells, the other columns, and the separator.
        """
        if self.decimal:
            return self.decimal, True
        cells = self.cells[header]
        sample = cells.head(SAMPLE_ROWS)
        votes = decimal_votes(sample) or decimal_votes(cells)
        if header in self.stored and "." in example:
            return ("," if votes + sample.str.fullmatch(STORED_DECIMAL).sum() < 0 else "."), votes >= 0
        if votes:
            return ("." if votes > 0 else ","), True
        if self._table_votes:
            return (".", True) if self._table_votes > 0 else (",", "," in example)
        if self.separator == ";":  # spreadsheets use it where the comma is the decimal mark
            return ("," if "," in example else "."), False
        return ".", "." in example and not sample.str.fullmatch("[0-9]{1,3}").any()  # 998 beside 1.002

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {header.casefold(): header for header in reversed(self.headers)} | {
            header: header for header in self.headers
        }

    @cached_property
    def _parsed(self) -> dict[str, Numbers]:
        headers, values = self._number_block
        return dict(zip(headers, numbers_of(values), strict=True)) if headers and len(self) else {}

    @cached_property
    def _number_block(self) -> tuple[list[str], Floats]:
        block = self.cells.select_dtypes("number")
        return block.columns.tolist(), finite(np.ascontiguousarray(block.to_numpy(float, na_value=np.nan).T))

    @cached_property
    def _table_votes(self) -> int:
        """How a workbook stores its numbers says nothing of how people typed its text."""
        texts = (
            self.cells[h].head(SAMPLE_ROWS)
            for h in self.headers
            if h not in self.numeric and h not in self.stored
        )
        points = (
            sum(int((values[:SAMPLE_ROWS] % 1 > 0).sum()) for values in self.numeric.values())
            if self.separator
            else 0
        )
        return points + sum(map(decimal_votes, texts))


def column_names(headers: Sequence[str]) -> tuple[list[str], tuple[str, ...]]:
    """Each on one line, never blank and never repeated; and a note if some were repeated."""
    given = [
        " ".join(title.split()) or f"column {number}"
        for number, title in enumerate(trimmed(headers).tolist(), 1)
    ]
    names = unique(given)
    renamed = [new for old, new in zip(given, names, strict=True) if old != new]
    return names, (f"Repeated column names were made unique: {listed(renamed)}.",) if renamed else ()


def trimmed(cells: Sequence[str] | pd.Series | pa.ChunkedArray) -> pd.Series:
    """Without spaces at either end. Accents are composed, since macOS stores them apart from letters."""
    text = (
        cells.cast(pa.large_string())
        if isinstance(cells, pa.ChunkedArray)
        else pa.array(cells, pa.large_string())
    )
    text = pc.utf8_trim_whitespace(text.fill_null(""))
    series = pd.Series(text, dtype="str")
    return series if pc.all(pc.string_is_ascii(text)).as_py() else series.str.normalize("NFC")


def check_cells(grid: Grid) -> None:
    for header in (header for header in grid.headers if header not in grid.numeric):
        if (longest := pc.max(pc.utf8_length(pa.array(grid.cells[header]))).as_py() or 0) > MAX_CELL:
            raise InputError(
                f"{grid.name}: a cell in {header} has {longest:,} characters, and one takes "
                f"{MAX_CELL:,}. Shorten it."
            )


def _listed(cells: Sequence[str] | pd.Series) -> Sequence[str]:
    return cells if not isinstance(cells, pd.Series) or cells.dtype == object else ()
