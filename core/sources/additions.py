"""More items for a map that exists: read as its own were, and measured against them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..collection import Collection
from ..errors import InputError
from ..home import workspace_folder
from ..progress import Progress
from ..wording import counted
from . import Source, read_source
from .options import Options, Origin
from .wild_values import drawn_in_beside, wild_notes

# How those notes of `read_table` begin that do not hold for rows that join a map.
SUPERSEDED_NOTES = ("Filled", "The column", "Not used", "Far beyond")
CONTENTS = {"images": "pictures", "table": "table rows", "vectors": "vectors", "documents": "documents"}


def read_more(source: Source | Collection, like: Collection, progress: Progress) -> Collection:
    """The items of `source`, with the features of `like` in the same order. One item is enough."""
    if isinstance(source, Collection):
        return _fitted(source, like)
    origin = like.origin or Origin(Options(), workspace_folder())
    *exact, lenient = _readings(replace(origin.options, metadata=None, backbone=like.model), like)
    for options in exact:
        with suppress(InputError):
            return _fitted(read_source(source, options, origin.workspace, progress), like)
    return _fitted(read_source(source, lenient, origin.workspace, progress), like)


def _readings(options: Options, like: Collection) -> list[Options]:
    """Options to try in turn, the closest to those of `like` first.

    A few new rows are too little to guess the columns' roles from, but they may come in another format.
    """
    if like.kind == "table" and like.columns:
        options = replace(options, feature_columns=like.columns.features)
        return [
            replace(options, id_column=like.columns.name or ""),
            replace(options, id_column=None, picture_column=None),
        ]
    if like.kind == "documents":
        told = replace(options, text_column=like.text_column)
        return [options, told, replace(options, id_column=None, text_column=None)]
    return [options]


def _fitted(more: Collection, like: Collection) -> Collection:
    """`more` as it joins `like`, or an `InputError` if their numbers do not mean the same."""
    if more.kind != like.kind:
        raise InputError(
            f"This is a map of {CONTENTS[like.kind]}, so it cannot take the {CONTENTS[more.kind]} in "
            f"“{more.name}”. Add items of the same kind, or open these as a map of their own."
        )
    if _measure(more) != _measure(like):
        raise InputError(
            f"“{more.name}” was opened with other columns or another backbone. Add it by its path instead."
        )
    if len(more.feature_names) != len(like.feature_names):
        raise InputError(
            f"Each item in “{more.name}” has {counted(len(more.feature_names), 'number')}, but those on this "
            f"map have {len(like.feature_names):,}. Add items of the same kind."
        )
    return _rows_beside(more, like) if like.kind == "table" else more


def _rows_beside(more: Collection, like: Collection) -> Collection:
    """From the cells as typed: gaps and wild values are judged by the map's rows, not by the few new ones."""
    typed = more.metadata.reindex(columns=like.feature_names).to_numpy(np.float32)
    blank = np.isnan(typed)
    values, is_wild = drawn_in_beside(np.where(blank, np.median(like.values, axis=0), typed), like.values)
    notes = [note for note in more.notes if not note.startswith(SUPERSEDED_NOTES)]
    if blank.any():
        notes.append(
            f"Filled {counted(blank.sum(), 'missing value')} in “{more.name}” with the map's medians."
        )
    notes += wild_notes(values, is_wild, more.ids, like.feature_names)
    return replace(more, values=values, feature_names=like.feature_names, notes=notes)


def _measure(collection: Collection) -> object:
    """What a collection's numbers mean."""
    if collection.image_encoder:
        return collection.image_encoder.backbone.key
    if collection.text_encoder:
        return collection.text_encoder.key
    return set(collection.feature_names) if collection.kind == "table" else None
