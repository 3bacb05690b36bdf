"""A script that `isolation.py` runs in another process. It imports nothing of ours, so it starts at once.

Each line that it reads names a task and a file. It answers with a line of JSON for each piece, then `null`.
"""

import datetime
import json
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

MAX_MEMORY = 6 * 1024**3
CELLS_AT_ONCE = 50_000


def pdf(path: Path) -> Iterator[Any]:
    """The title and the number of pages, then each page's text."""
    import pypdfium2

    with closing(pypdfium2.PdfDocument(path)) as document:
        yield document.get_metadata_value("Title"), len(document)
        for page in document:
            with closing(page):
                yield page.get_textpage().get_text_bounded()


def workbook(path: Path) -> Iterator[Any]:
    """The visible sheets, each as pairs of its title and some of its rows."""
    for title, rows in _padded_sheets(path) if _pads_numbers(path) else _sheets(path):
        some: list[Any] = []
        for row in rows:
            some.append(row)
            if len(some) * len(row) >= CELLS_AT_ONCE:
                yield title, some
                some = []
        yield title, some


def statistics(path: Path, suffix: str) -> Iterator[Any]:
    """Yield the size, headers, value labels and ordinal columns of a Stata or SPSS file, then each column."""
    import pyreadstat

    read = getattr(pyreadstat, f"read_{suffix}")
    about = read(str(path), metadataonly=True, output_format="dict")[1]
    labels = {header: list(words.items()) for header, words in about.variable_value_labels.items()}
    ordinal = [header for header, measure in about.variable_measure.items() if measure == "ordinal"]
    yield about.number_rows, about.column_names, labels, ordinal
    for header, cells in read(str(path), output_format="dict")[0].items():
        yield header, cells.tolist() if hasattr(cells, "tolist") else cells


def _sheets(path: Path) -> Iterator[tuple[str, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with path.open("rb") as file:  # given no name, it goes by the content
        book = CalamineWorkbook.from_filelike(file)
    for sheet in book.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
            yield sheet.name, book.get_sheet_by_name(sheet.name).to_python()


def _pads_numbers(path: Path) -> bool:
    """A format such as 000 is how a workbook keeps the zeros of 007, and calamine reads no formats."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        return bool(re.search(rb'formatCode="00+"', archive.read("xl/styles.xml")))
    return False


def _padded_sheets(path: Path) -> Iterator[tuple[str, Any]]:
    import openpyxl

    def shown(cell: Any) -> object:
        is_padded = isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or "")
        return str(cell.value).zfill(len(cell.number_format)) if is_padded else cell.value

    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # some programs declare them wrongly
                yield sheet.title, ([shown(cell) for cell in row] for row in sheet.iter_rows())


def _as_text(value: object) -> str:
    return (
        value.isoformat(" ").removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)
    )


TASKS: dict[str, Callable[[Path], Iterator[Any]]] = {
    "pdf": pdf,
    "workbook": workbook,
    "stata": lambda path: statistics(path, "dta"),
    "spss": lambda path: statistics(path, "sav"),
}


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit, and macOS may refuse it
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    for line in sys.stdin:
        task, path = json.loads(line)
        try:
            for piece in TASKS[task](Path(path)):
                print(json.dumps({"piece": piece}, default=_as_text), flush=True)
        except Exception as error:  # each parser has its own family of errors
            print(json.dumps({"error": str(error) or type(error).__name__}), flush=True)
        print("null", flush=True)


if __name__ == "__main__":
    main()
