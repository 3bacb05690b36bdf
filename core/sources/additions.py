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


def read_more(source: Source | Collection, like: Collection, progress: Progress) -> Collection:
    if isinstance(source, Collection):
        return _fitted(source, like)
    origin = like.origin or Origin(Options(), workspace_folder())
    *exact, lenient = _readings(replace(origin.options, metadata=None), like)
    for options in exact:
        with suppress(InputError):
            return _fitted(read_source(source, options, origin.workspace, progress), like)
    return _fitted(read_source(source, lenient, origin.workspace, progress), like)


def _readings(options: Options, like: Collection) -> list[Options]:
    """A few new rows are too little to guess the columns' roles from, but they may come in another format."""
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
    if (more.kind, len(more.feature_names)) != (like.kind, len(like.feature_names)):
        raise InputError(
            f"{more.name} was read as {more.kind} with {counted(len(more.feature_names), 'feature')}, but "
            f"this map holds {like.kind} with {len(like.feature_names):,}. Add items of the same kind."
        )
    if _measure(more) != _measure(like):
        raise InputError(
            f"{more.name} was opened with other columns or another backbone. Add it by its path instead."
        )
    if like.kind != "table":
        return more
    blank = more.metadata.reindex(columns=like.feature_names).isna().to_numpy()
    values = more.values[:, [more.feature_names.index(name) for name in like.feature_names]]
    values = np.where(blank, np.median(like.values, axis=0), values).astype(np.float32)
    notes = [note for note in more.notes if not note.startswith(("Filled", "The column", "Not used"))]
    if blank.any():
        notes.append(f"Filled {counted(blank.sum(), 'missing value')} in {more.name} with the map's medians.")
    return replace(more, values=values, feature_names=like.feature_names, notes=notes)


def _measure(collection: Collection) -> object:
    """What a collection's numbers mean."""
    if collection.image_encoder:
        return collection.image_encoder.backbone.key
    if collection.text_encoder:
        return collection.text_encoder.key
    return set(collection.feature_names) if collection.kind == "table" else None
