"""A table of numbers -> a collection."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from ..arrays import Features
from ..collection import Collection, Columns
from ..errors import InputError
from ..wording import counted, listed
from . import roles
from .grid import Grid
from .illustrations import illustrations
from .items import chosen_name, ids_from, metadata_from
from .options import Options, Reading
from .wild_values import drawn_in, wild_notes

MOST_NAMED = 12  # columns in one note


def read_table(name: str, grid: Grid, folder: Path, reading: Reading) -> Collection:
    """Each feature is scaled to unit variance. `folder` is where the table's pictures may be."""
    options = reading.options
    objections = {header: roles.objection(grid, header) for header in grid.headers}
    chosen = _chosen_features(grid, options)
    name_column = chosen_name(grid, options)
    if options.id_column is None and name_column in (chosen or ()):
        name_column = None
    features = chosen or _usable_features(grid, objections, name_column)

    ids, id_notes = ids_from(grid, name_column)
    values, filling_notes = _filled_values(grid, features)
    values, is_wild = drawn_in(values)
    shown = illustrations(grid, ids, folder, reading)
    unused = [header for header in grid.headers if header not in {*features, name_column, shown.column}]
    numeric = tuple(h for h in grid.headers if h in features or grid.numbers(h).is_number_column)
    return Collection(
        name=name,
        kind="table",
        ids=ids,
        values=values,
        scale=np.where(values.max(axis=0) > values.min(axis=0), values.std(axis=0, dtype=np.float64), 1.0),
        feature_names=features,
        metadata=metadata_from(grid, ids, texts=[name_column], numbers=set(features)),
        notes=[
            *grid.notes,
            *id_notes,
            *_unused_notes({header: objections[header] or "not chosen" for header in unused}),
            *grid.doubts(features),
            *filling_notes,
            *wild_notes(values, is_wild, ids, features),
            *shown.notes,
        ],
        pictures=shown.pictures,
        picture_urls=shown.urls,
        columns=Columns(tuple(grid.headers), numeric, name_column, shown.column, tuple(features)),
    )


def _chosen_features(grid: Grid, options: Options) -> list[str] | None:
    """The headers that the user chose, as the table spells them; None if they left it open."""
    if options.feature_columns is None:
        return None
    features = list(dict.fromkeys(map(grid.column, options.feature_columns)))
    if not features:
        raise InputError(f"No column of {grid.name} is chosen as a feature. Choose at least one.")
    for header in features:
        numbers = grid.numbers(header)
        if numbers.unread and not numbers.count:
            raise InputError(
                f"{grid.name}: the column {header} holds text such as {numbers.unread[0][:40]!r}, so it "
                "cannot be a feature. Choose columns of numbers."
            )
    return features


def _usable_features(grid: Grid, objections: dict[str, str | None], name_column: str | None) -> list[str]:
    """Failing proper features, whatever numbers there are: identical rows still make a map."""
    for tolerated in ({None}, {roles.CONSTANT, roles.ROW_NUMBER}):
        if features := [h for h, reason in objections.items() if reason in tolerated and h != name_column]:
            return features
    found = listed(
        [f"{header} ({reason or 'the name'})" for header, reason in objections.items()], MOST_NAMED
    )
    raise InputError(
        f"{grid.name} has no column of numbers to map, only {found}. Add measurements, choose columns with "
        "--feature-columns, or name a column of text to map by meaning with --text-column."
    )


def _filled_values(grid: Grid, features: list[str]) -> tuple[Features, list[str]]:
    """The features with each gap given its column's median, and notes that count the gaps."""
    values = np.empty((len(grid), len(features)), np.float32)
    gaps, strays, notes = {}, [], []
    for position, header in enumerate(features):
        numbers = grid.numbers(header)
        middle = float(np.nanmedian(numbers.values)) if numbers.count else 0
        values[:, position] = np.nan_to_num(numbers.values, nan=middle)
        strays += [f"{cell[:40]!r} in {header}" for cell in dict.fromkeys(numbers.unread)]
        if not numbers.count:
            notes.append(f"The column {header} is empty, and counts as 0.")
        elif numbers.count < len(grid):
            gaps[header] = len(grid) - numbers.count
    if strays:
        notes.append(f"Not numbers, so counted as missing: {listed(strays)}.")
    if gaps:
        where = listed([f"{count:,} in {header}" for header, count in gaps.items()], MOST_NAMED)
        notes.append(
            f"Filled {counted(sum(gaps.values()), 'missing value')} with the column's median: {where}."
        )
    return values, notes


def _unused_notes(reasons: dict[str, str]) -> list[str]:
    grouped = defaultdict(list)
    for header, reason in reasons.items():
        grouped[reason].append(header)
    parts = [f"{listed(headers, MOST_NAMED)} ({reason})" for reason, headers in grouped.items()]
    return [f"Not used as features: {'; '.join(parts)}."] if parts else []
