"""Every file that a result can be taken away as, by name. The page and `steermap export` both ask here."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..components.results.charts import Question, chart
from ..components.results.report import report
from ..core import InputError
from ..core.arrays import Mask
from ..core.pictures import UnreadablePictureError, as_jpeg, as_png, subject
from ..core.pixels import head_of, is_dicom
from ..core.snapshot import Snapshot
from ..core.sources import as_csv
from ..core.takeaway.archive import zipped
from ..core.takeaway.citations import citations_by_group
from ..core.takeaway.folders import pictures_by_group
from ..core.takeaway.methods import methods_paragraph
from ..core.takeaway.tables import as_workbook, labels_table
from ..core.workspace.guests import current_guest

EXAMPLE_SIDE = 280  # pixels, in the report


def files_of(snapshot: Snapshot) -> list[str]:
    """Besides the report and the charts."""
    if not snapshot.state.groups:
        return []
    pictures = ["pictures.zip"] if snapshot.collection.pictures else []
    citations = ["ris.zip", "bib.zip"] if snapshot.collection.kind == "documents" else []
    return ["labels.xlsx", "labels.csv", "counts.csv", *pictures, *citations]


def content_of(file: str, name: str, question: Question, *, is_dark: bool = False) -> Iterator[bytes]:
    """Piece by piece. `name` is the map's."""
    results, (stem, _, kind) = question.results, file.partition(".")
    now, shown = results.now, results.shown
    if kind in ("png", "svg"):
        yield chart(stem, question, kind, is_dark=is_dark)
    elif file == "report.html":
        yield report(name, question, lambda item: _example(now, item)).encode(errors="replace")
    elif file not in files_of(now):
        raise InputError(
            f"“{name}” has no {file} to give. It needs groups first: sort a few items into piles."
        )
    elif kind == "csv":  # the mark tells Excel that it is UTF-8
        table = labels_table(now)[shown] if stem == "labels" else results.counts(question.by)
        yield as_csv(table).encode("utf-8-sig", errors="replace")
    elif kind == "xlsx":
        sheets = {"Labels": labels_table(now)[shown], "Counts": results.counts()}
        sheets |= {"Counts by column": results.counts(question.by)} if question.by else {}
        yield as_workbook(sheets | {"Methods": pd.DataFrame({"Methods": [methods_paragraph(results)]})})
    elif stem == "pictures":
        yield from _zipped_pictures(now, shown)
    else:
        yield from zipped(citations_by_group(now, "ris" if stem == "ris" else "bib", shown), {})


def _zipped_pictures(snapshot: Snapshot, shown: Mask) -> Iterator[bytes]:
    """A guest gets a DICOM file as a PNG, since its tags name the patient."""
    files = pictures_by_group(snapshot, shown)
    seen = {picture.path: picture for picture in snapshot.collection.pictures.values()}
    with tempfile.TemporaryDirectory() as scratch:
        for number, (name, path) in enumerate(list(files.items()) if current_guest() else ()):
            if is_dicom(head_of(path)):
                del files[name]
                files[f"{name}.png"] = Path(scratch, str(number))
                files[f"{name}.png"].write_bytes(as_png(seen[path]))
        yield from zipped({}, files)


def _example(snapshot: Snapshot, item: str) -> bytes | None:
    if (picture := snapshot.collection.pictures.get(item)) is None:
        return None
    try:
        image = subject(picture.load(EXAMPLE_SIDE))
    except UnreadablePictureError:
        return None
    image.thumbnail((EXAMPLE_SIDE, EXAMPLE_SIDE))
    return as_jpeg(image)
