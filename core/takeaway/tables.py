"""Labels and counts as tables, and tables as an Excel workbook."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..errors import InputError
from ..names import unique
from ..review.filters import labels_in, other_questions
from ..snapshot import Snapshot

MAX_CELL = 32_767  # characters that Excel holds
MAX_COLUMNS = 200  # of the user's own, that go with the labels


def labels_table(snapshot: Snapshot) -> pd.DataFrame:
    """Return the labels, what each person said, other questions' labels, and the items' own columns."""
    collection, labels = snapshot.collection, snapshot.labels.round({"confidence": 3})
    labels = labels.join(snapshot.by_person)
    for name, other in other_questions(snapshot).items():
        theirs = labels_in(other, snapshot).round({"confidence": 3}).add_prefix(f"{name}: ")
        labels = labels.join(theirs.set_axis(unique(theirs.columns, taken=labels.columns), axis="columns"))
    own = collection.metadata.drop(columns=collection.feature_names, errors="ignore").iloc[:, :MAX_COLUMNS]
    if collection.titles and "title" not in own:
        own = own.assign(title=[collection.title(item) for item in collection.ids])
    names = unique(map(str, own.columns), taken=["id", *labels.columns])
    return pd.concat([labels, own.set_axis(names, axis="columns")], axis="columns").rename_axis("id")


def by_question(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return the questions' `tables` as one, whose first column has the questions' names."""
    table = pd.concat(tables.values())
    names = [name for name, each in tables.items() for _ in range(len(each))]
    table.insert(0, unique(["question"], taken=table.columns)[0], names)
    return table


def as_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A named index comes first. Text stays text, even where it looks like a formula or a link."""
    buffer, options = io.BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(buffer, engine="xlsxwriter", engine_kwargs={"options": options}) as writer:
        for name, frame in sheets.items():
            table = frame.reset_index(drop=frame.index.name is None, allow_duplicates=True)
            sheet = writer.book.add_worksheet(name)
            # Even with formulas off, text in braces would be written as an array formula.
            sheet.add_write_handler(str, _as_string)
            try:
                table.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 1))
            except ValueError as error:
                raise InputError(f"Excel cannot hold this table ({error}). Export it as CSV.") from error
            sheet.set_column(0, table.shape[1], 16)
    return buffer.getvalue()


def _as_string(sheet: Any, row: int, column: int, text: str, style: object = None) -> int:
    return sheet.write_string(row, column, text[:MAX_CELL], style) if text else 0
