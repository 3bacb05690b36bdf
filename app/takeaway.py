"""Every file that a result can be taken away as, by name. The page and `steermap export` both ask here."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..components.results._question import crossings
from ..components.results.charts import Question, chart
from ..components.results.report import report
from ..core import Exploration, InputError
from ..core.arrays import Mask
from ..core.pictures import UnreadablePictureError, as_jpeg, as_png, subject
from ..core.pixels import head_of, is_dicom
from ..core.review.filters import COLUMN, other_questions, question_of
from ..core.snapshot import Snapshot
from ..core.sources import as_csv
from ..core.takeaway.archive import zipped
from ..core.takeaway.citations import citations_by_group
from ..core.takeaway.folders import pictures_by_group
from ..core.takeaway.methods import methods_paragraph
from ..core.takeaway.tables import as_workbook, by_question, labels_table
from ..core.workspace.guests import current_guest

EXAMPLE_SIDE = 280  # pixels, in the report


def files_of(snapshot: Snapshot) -> list[str]:
    """Besides the report and the charts."""
    if not snapshot.state.groups:
        return []
    pictures = ["pictures.zip"] if snapshot.collection.pictures else []
    citations = ["ris.zip", "bib.zip"] if snapshot.collection.kind == "documents" else []
    return ["labels.xlsx", "labels.csv", "counts.csv", *pictures, *citations]


def files_for(question: Question) -> list[str]:
    """Return the `files_of` the map, and those that only this question has."""
    files = files_of(question.results.now)
    has = {
        "crosstab.csv": question.across and not question.cross_fault,
        "grades.csv": question.results.has_scale,
        "wide.csv": question.units,
        "differences.csv": question.is_comparing,
    }
    return [*files[:3], *(name for name in has if files and has[name]), *files[3:]]


def of_the_others(exploration: Exploration, question: Question) -> list[Question]:
    """Ask the same of each other question that has groups, as far as it is about the items' own columns."""
    now = question.results.now

    def is_plain(column: str | None) -> bool:
        return column is not None and question_of(now, column) is None

    conditions = [
        each
        for each in question.results.conditions
        if each.field.startswith(COLUMN) and is_plain(each.field.removeprefix(COLUMN))
    ]
    plain = replace(question, across=None, also=question.also if is_plain(question.also) else None)
    plain = plain if is_plain(question.by) else replace(plain, by=None, also=None)
    return [
        replace(
            plain,
            results=exploration.question(name).results(conditions),
            across=now.question.name if now.state.groups else None,
        )
        for name in other_questions(now)
    ]


def content_of(
    file: str, name: str, question: Question, *, is_dark: bool = False, others: Sequence[Question] = ()
) -> Iterator[bytes]:
    """Yield a file piece by piece. `name` is the map's. The report and workbook cover the `others` too."""
    results, (stem, _, kind) = question.results, file.partition(".")
    now, shown = results.now, results.shown
    if kind in ("png", "svg"):
        yield chart(stem, question, kind, is_dark=is_dark)
    elif file == "report.html":
        yield report(name, question, lambda item: _example(now, item), others).encode(errors="replace")
    elif file not in files_for(question):
        lack = (
            "a column to count by, and two values to compare"
            if now.state.groups
            else "groups first: sort a few items into piles"
        )
        raise InputError(f"“{name}” has no {file} to give. It needs {lack}.")
    elif kind == "csv":  # the mark tells Excel that it is UTF-8
        yield as_csv(_table(stem, question)).encode("utf-8-sig", errors="replace")
    elif kind == "xlsx":
        sheets = {"Labels": _table("labels", question), "Counts": results.counts()}
        sheets |= {"Counts by column": _table("counts", question)} if question.columns else {}
        sheets |= {"Table for R": _table("wide", question)} if question.unit or question.also else {}
        sheets |= {"Differences": _table("differences", question)} if question.is_comparing else {}
        sheets |= {"Mean grades": _table("grades", question)} if results.has_scale else {}
        if others:
            sheets["Other questions"] = by_question({_name(each): _table("counts", each) for each in others})
        if crossed := crossings(question, others):
            sheets["Cross-tables"] = pd.concat([_table("crosstab", each) for each in crossed])
        methods = [
            methods_paragraph(each.results, each.columns, each.comparison) for each in (question, *others)
        ]
        yield as_workbook(sheets | {"Methods": pd.DataFrame({"Methods": methods})})
    elif stem == "pictures":
        yield from _zipped_pictures(now, shown)
    else:
        yield from zipped(citations_by_group(now, "ris" if stem == "ris" else "bib", shown), {})


def _name(question: Question) -> str:
    return question.results.now.question.name


def _table(stem: str, question: Question) -> pd.DataFrame:
    results = question.results
    if stem == "differences" and (found := question.comparison):
        both = [each.table for each in (found, question.grade_comparison) if each]
        table = pd.concat(both, ignore_index=True).rename(columns={"value": "first"})
        table.insert(1, "second", found.control)
        return table if question.unit else table.drop(columns="p")
    if stem == "crosstab":
        table = question.crosstab.assign(**question.crosstab.attrs)
        table.insert(0, "question", _name(question))
        table.insert(2, "other question", question.across)
        return table
    if stem == "grades":
        return results.mean_grade(question.columns)
    if stem == "wide":
        table = results.wide(question.units)
        if results.has_scale:  # from the same rows, so that a test made in R has the same replicates
            grades = pd.Series(results.now.grades).reindex(results.names).to_numpy()
            counts = table.iloc[:, -len(grades) :].loc[:, pd.notna(grades)]
            means = counts @ grades[pd.notna(grades)] / counts.sum(axis=1)
            table.insert(table.shape[1], "mean grade", means.round(3), allow_duplicates=True)
        return table
    return labels_table(results.now)[results.shown] if stem == "labels" else results.counts(question.columns)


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
