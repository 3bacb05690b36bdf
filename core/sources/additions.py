"""More items for a map that exists: read as its own were, and measured against them."""

from contextlib import suppress
from dataclasses import replace

from ..collection import Collection
from ..errors import InputError
from ..home import workspace_folder
from ..options import Options, Origin
from ..progress import Progress
from ..wording import counted
from . import Source, read_source
from .columns.metadata import with_name_columns

CONTENTS = {"images": "pictures", "table": "table rows", "vectors": "vectors", "documents": "documents"}


def read_more(source: Source | Collection, like: Collection, progress: Progress) -> Collection:
    """The items of `source`, with the features of `like` in the same order. One item is enough."""
    if isinstance(source, Collection) and not source.kind == like.kind == "table":
        return _fitted(source, like)
    if isinstance(source, Collection):  # its cells as typed are read again, beside the map's own
        more = _fitted(source, like)
        if more.origin and more.origin.options.transpose:
            return more
        again = read_more(more.own_metadata.reset_index(drop=True), like, progress)
        return (
            replace(more, values=again.values, feature_names=again.feature_names)
            if len(again) == len(more)
            else more
        )
    origin = like.origin or Origin(Options(), workspace_folder())
    scales, kind = tuple(like.grey_scales.items()), origin.options.read_as
    alike = replace(
        origin.options, metadata=None, sheet=None, backbone=like.model, grey_scales=scales, read_as=kind
    )
    if like.describe and alike.name_pattern:  # the map gives those columns, so that they follow its pattern
        more = _first_to_fit(source, replace(alike, name_pattern=None), like, origin, progress)
        return replace(more, notes=with_name_columns(more, alike, must_fit=False).notes)
    return _first_to_fit(source, alike, like, origin, progress)


def _first_to_fit(
    source: Source, alike: Options, like: Collection, origin: Origin, progress: Progress
) -> Collection:
    *exact, lenient = _readings(alike, like)
    for options in exact:
        with suppress(InputError):
            return _fitted(read_source(source, options, origin.workspace, progress, like=like), like)
    return _fitted(read_source(source, lenient, origin.workspace, progress, like=like), like)


def _readings(options: Options, like: Collection) -> list[Options]:
    """Options to try in turn, the closest to those of `like` first.

    A few new rows are too little to guess the columns' roles from, but they may come in another format.
    """
    if like.kind == "table" and like.columns and options.transpose:
        return [replace(options, feature_columns=None)]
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
    return more


def _measure(collection: Collection) -> object:
    """What a collection's numbers mean."""
    if collection.image_encoder:
        return collection.image_encoder.backbone.key
    if collection.text_encoder:
        return collection.text_encoder.key
    return set(collection.feature_names) if collection.kind == "table" else None
