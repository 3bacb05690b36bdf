"""A table of measurements -> a collection."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...arrays import Features, Floats, Mask
from ...collection import Collection, Columns
from ...options import Options, Setting, switch
from ...wording import counted, listed
from ..columns import roles
from ..columns.bookkeeping import Bookkeeping
from ..columns.features import MOST_NAMED, FeatureColumns, feature_columns
from ..columns.illustrations import illustrations
from ..columns.items import chosen_name, ids_from, metadata_from
from ..columns.missing_codes import coded_cells, unanswered_cells
from ..columns.wild_values import clipped, clipped_beside, wild_notes
from ..reading import Reading
from ..tabular.grid import Grid

SKEWED = 3.0  # times the median that the mean of counts is, from which logarithms are advised


def read_table(name: str, grid: Grid, folder: Path, reading: Reading) -> Collection:
    """Each feature is scaled to unit variance. `folder` is where the table's pictures may be.

    Rows that join a map have their gaps and wild values judged by that map's rows, not by the few new ones.
    """
    options, like = reading.options, reading.like if reading.like and reading.like.columns else None
    name_column = chosen_name(grid, options)
    if options.id_column is None and name_column in [*map(grid.column, options.feature_columns or ())]:
        name_column = None
    ids, id_notes = ids_from(grid, name_column)
    shown = illustrations(grid, ids, folder, reading)
    known = like.columns.codes if like and like.columns else {}
    features = feature_columns(grid, options, {name_column, shown.column}, known)
    names, values = features.chosen, features.values(grid)
    notes = [
        *grid.notes,
        *id_notes,
        *([] if like else features.notes),
        *grid.doubts(names),
        *_stray_notes(grid, features),
    ]
    numbers = {header for header in names if header not in features.codes}
    metadata = metadata_from(grid, ids, texts=[name_column], numbers=numbers)
    for header in map(grid.column, options.date_columns or ()):
        if grid.numbers(header).count and np.nanmax(np.abs(grid.numbers(header).values)) < 100_000:
            metadata[header] = pd.to_datetime(grid.numbers(header).values, unit="D", origin="1899-12-30")

    values, code_notes, settings = _without_codes(values, names, options, like, grid.is_matrix)
    advice, offers = _advice(grid, values, names, options)
    columns = Columns(
        tuple(grid.headers), tuple(features.possible), name_column, shown.column, tuple(names), features.codes
    )
    if options.logarithm:
        values, notes = (
            _logarithms(values),
            [*notes, "The values count by their logarithms, as log2(1 + value)."],
        )
    if options.transpose:
        values, ids, names = values.T, names, ids
        metadata, shown = pd.DataFrame(index=pd.Index(ids, name="id")), replace(shown, pictures={}, urls={})
        notes.append(
            f"The table was turned: its {len(ids):,} columns are the items, and its {len(names):,} "
            "rows the features."
        )
    beside = like.values if like and like.feature_names == names else None
    values, gap_notes = _filled(values, names, beside)
    tame, is_wild = clipped(values) if beside is None else clipped_beside(values, beside)
    if is_wild.any():
        settings.append(
            switch("keep_outliers", "Keep values that lie far beyond the others", options.keep_outliers)
        )
    if not options.keep_outliers:
        values, gap_notes = tame, [*gap_notes, *wild_notes(tame, is_wild, ids, names)]
    if options.decimal or grid.doubts(features.chosen):
        marks = (
            (None, "As it looks"),
            (".", "A point: 1,234 is a thousand"),
            (",", "A comma: 1.234 is a thousand"),
        )
        settings.append(Setting("decimal", "Decimal mark", options.decimal, marks))
    return Collection(
        name=name,
        kind="table",
        ids=ids,
        values=np.ascontiguousarray(values),
        scale=np.where(values.max(axis=0) > values.min(axis=0), _spreads(values), 1.0),
        feature_names=names,
        metadata=metadata,
        notes=[*notes, *code_notes, *gap_notes, *([] if like else advice), *shown.notes],
        pictures=shown.pictures,
        picture_urls=shown.urls,
        columns=columns,
        settings=(*_column_settings(grid, columns), *settings, *offers),
    )


def _spreads(values: Features) -> Floats:
    """A few columns at a time, which then stay in the processor's cache."""
    parts = np.array_split(values, min(values.size // 2**17 + 1, values.shape[1]), axis=1)
    return np.concatenate([part.std(axis=0, dtype=np.float64) for part in parts])


def _column_settings(grid: Grid, columns: Columns) -> list[Setting]:
    def among(headers: list[str] | tuple[str, ...]) -> tuple[tuple[object, str], ...]:
        return tuple(zip(headers, headers, strict=True))

    reasons = roles.objections(grid)
    names = [
        header
        for header in grid.headers
        if len(grid.headers) <= 100 or reasons[header] or header == columns.name
    ]
    texts = [header for header in grid.headers if reasons[header] == roles.TEXT or header == columns.picture]
    return [
        Setting("id_column", "Names", columns.name or "", (("", "Number the rows"), *among(names))),
        *(
            [Setting("picture_column", "Pictures", columns.picture or "", (("", "None"), *among(texts)))]
            if texts
            else []
        ),
        Setting("feature_columns", "Mapped by", columns.features, among(columns.numeric)),
    ]


def _stray_notes(grid: Grid, features: FeatureColumns) -> list[str]:
    numeric = (header for header in features.chosen if header not in features.codes)
    strays = [
        f"{cell[:40]!r} in {header}"
        for header in numeric
        for cell in dict.fromkeys(grid.numbers(header).unread)
    ]
    for header, codes in features.codes.items():
        strays += [
            f"{cell[:40]!r} in {header}" for cell in grid.text(header).unique() if cell and cell not in codes
        ]
    return [f"Not numbers, so counted as missing: {listed(strays)}."] if strays else []


def _without_codes(
    values: Features, names: list[str], options: Options, like: Collection | None, is_matrix: bool
) -> tuple[Features, list[str], list[Setting]]:
    """With NaN in place of the codes for "no value"."""
    likely = np.zeros(values.shape, bool) if is_matrix else coded_cells(values, None)
    if options.follows(3) and not is_matrix:
        likely |= unanswered_cells(values)
        if like and like.feature_names == names:
            likely = _coded_beside(values, like, likely, options)
    is_code = (
        likely
        if options.missing is None and not options.legacy
        else coded_cells(values, options.missing or ())
    )
    if not is_code.any() and not likely.any():
        return values, [], []
    used, offered = (
        [float(f"{code:.7g}") for code in np.unique(values[mask])] for mask in (is_code, is_code | likely)
    )
    where = listed([names[column] for column in np.flatnonzero(is_code.any(axis=0))])
    note = (
        f"{listed([f'{code:g}' for code in used])} in {where} was taken to mean a missing value. If it is a "
        "measurement, give --missing none."
    )
    setting = Setting(
        "missing", "Means no value", tuple(used), tuple((code, f"{code:g}") for code in offered)
    )
    return np.where(is_code, np.nan, values), [note] if used else [], [setting]


def _coded_beside(values: Features, like: Collection, likely: Mask, options: Options) -> Mask:
    """Return the codes in rows that join the map `like`. A few rows cannot show a scale, but the map does."""
    known = np.sign(like.values) * (2 ** np.abs(like.values) - 1) if options.logarithm else like.values
    used = next((each.value for each in like.settings if each.option == "missing"), ())
    is_outside = (values < known.min(axis=0)) | (values > known.max(axis=0))
    is_far = unanswered_cells(np.vstack([known, values]))[len(known) :]
    return is_outside & (likely | is_far | np.isin(values, np.array(used, values.dtype)))


def _advice(
    grid: Grid, values: Features, names: list[str], options: Options
) -> tuple[list[str], list[Setting]]:
    """Changes that the table suggests, and that only the user can decide."""
    notes, settings = [], []
    days = (
        [names[column] for column in np.flatnonzero(roles.looks_like_days(values))]
        if len(names) < 500
        else []
    )
    if days:
        notes.append(
            f"{listed(days)} looks like a date that a spreadsheet saved as a number. If it is, give "
            "--date-columns."
        )
    if dates := [*(options.date_columns or ()), *days]:
        settings.append(
            Setting(
                "date_columns",
                "Are dates",
                options.date_columns or (),
                tuple((d, d) for d in dates),
                bool(days),
            )
        )
    is_genes = Bookkeeping(grid.headers).is_genes and not grid.is_matrix and len(names) < len(grid)
    sample = values[:: len(values) // 200 + 1, :: values.shape[1] // 200 + 1]
    sample = sample[~np.isnan(sample)]
    are_counts = (
        (is_genes or grid.is_matrix)
        and sample.size > 0
        and sample.min() >= 0
        and ((sample % 1 == 0).all() or (is_genes and sample.mean() > SKEWED * np.median(sample)))
    )
    if is_genes and not options.transpose:
        notes.append("The rows look like genes. To map the samples, which are the columns, give --transpose.")
    if are_counts and not options.logarithm:
        notes.append("Counts differ by orders of magnitude. To take logarithms, give --logarithm.")
    settings.append(
        switch("transpose", "Map the columns, not the rows", options.transpose, is_advised=is_genes)
    )
    return notes, [
        *settings,
        switch("logarithm", "Take logarithms", options.logarithm, is_advised=are_counts),
    ]


def _logarithms(values: Features) -> Features:
    """A negative value mirrors the positive one."""
    return np.sign(values) * np.log2(1 + np.abs(values))


def _filled(values: Features, names: list[str], beside: Features | None) -> tuple[Features, list[str]]:
    """In place, each gap gets the median of its column: here, or in the rows `beside` these if given."""
    is_gap = np.isnan(values)
    gaps = {int(column): int(is_gap[:, column].sum()) for column in np.flatnonzero(is_gap.any(axis=0))}
    if not gaps:
        return values, []
    ordered = np.sort((values if beside is None else beside)[:, list(gaps)], axis=0)  # NaN comes last
    known, columns = (~np.isnan(ordered)).sum(axis=0), np.arange(len(gaps))
    medians = np.zeros(len(names), np.float32)
    medians[list(gaps)] = np.nan_to_num(
        ordered[(known - 1) // 2, columns] / 2 + ordered[known // 2, columns] / 2
    )
    empty = [names[column] for column, count in zip(gaps, known, strict=True) if not count]
    notes = [f"The column {name} is empty, and counts as 0." for name in empty[:MOST_NAMED]]
    if counts := {
        names[column]: count for (column, count), has in zip(gaps.items(), known, strict=True) if has
    }:
        where = listed([f"{count:,} in {name}" for name, count in counts.items()], MOST_NAMED)
        whose = "the column's median" if beside is None else "the map's medians"
        notes.append(f"Filled {counted(sum(counts.values()), 'missing value')} with {whose}: {where}.")
    np.copyto(values, medians, where=is_gap)
    return values, notes
