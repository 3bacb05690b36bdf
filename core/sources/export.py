"""CSV that is safe to open in a spreadsheet, and that reads back to the same text."""

import re

import pandas as pd

from ..names import unique

# Text that looks guarded already gets one more apostrophe, so that it keeps its own when read back.
FORMULA_START = r"'*[-=+@ \t\r\n]"


def as_csv(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe. A named index comes first."""
    table = frame.reset_index(drop=frame.index.name is None, allow_duplicates=True)
    headers = _guarded(pd.Series(unique(map(str, table.columns)), dtype=object))
    table = table.set_axis(list(headers), axis="columns")
    for header in headers:
        if table[header].dtype.kind not in "biufmM":
            table[header] = _guarded(table[header])
    return table.to_csv(index=False, lineterminator="\n")


def unguarded(cells: pd.Series) -> pd.Series:
    """Undo the guard of `as_csv`."""
    is_touched = cells.str.startswith("'").any()
    return cells.str.replace(f"^'({FORMULA_START})", r"\1", regex=True) if is_touched else cells


def _guarded(cells: pd.Series) -> pd.Series:
    return cells.astype(object).map(_guarded_cell)


def _guarded_cell(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # The writer leaves a lone \r unquoted, where it would start a new row.
    text = re.sub(r"\r\n?", "\n", cell)
    return f"'{text}" if re.match(FORMULA_START, text) else text
