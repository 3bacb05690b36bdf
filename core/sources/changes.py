"""Whether a source still is what a collection was read from."""

from pathlib import Path, PurePosixPath

import numpy as np

from ..collection import Collection
from ..errors import InputError
from ..wording import counted
from .formats import BY_SUFFIX
from .storage.folders import stamps_of


def changes_in(source: Path, collection: Collection) -> str:
    """In a few words, such as "12 new pictures"; empty if there are none. No file is opened."""
    try:
        before, now = collection.origin.stamps if collection.origin else {}, stamps_of(source)
    except InputError:  # a folder that is being moved
        return ""
    if not before or now == before:
        return ""
    if not source.is_dir():
        return f"{source.name} has changed"
    holds = {"images": "picture", "documents": "document"}.get(collection.kind)
    usual = {PurePosixPath(item).suffix for item in collection.ids[:100]}

    def nouns(items: set[str]) -> list[str]:
        forms = (
            (BY_SUFFIX.get(suffix.lower()), suffix)
            for suffix in (PurePosixPath(item).suffix for item in items)
        )
        return [
            holds if holds and (not form or form.holds == holds) else "file"
            for form, suffix in forms
            if form or suffix in usual
        ]

    new, gone = nouns(now.keys() - before.keys()), nouns(before.keys() - now.keys())
    changed = nouns({item for item in now.keys() & before.keys() if now[item] != before[item]})
    if new and len(new) == len(gone) and sorted(now.values()) == sorted(before.values()):
        return f"{counted(len(new), new[0])} renamed or moved"
    parts = ((new, "new {}", ""), (changed, "{}", " changed"), (gone, "{}", " gone"))
    return ", ".join(
        counted(each.count(noun), before_it.format(noun)) + after
        for each, before_it, after in parts
        for noun in sorted(set(each), reverse=True)
    )


def is_read_alike(one: Collection, other: Collection) -> bool:
    """Whether they would give the same map. Pictures and documents need not have been embedded."""
    if (one.kind, one.ids, one.texts) != (other.kind, other.ids, other.texts):
        return False
    if one.kind in ("images", "documents"):
        return [p.digest for p in one.pictures.values()] == [p.digest for p in other.pictures.values()]
    return one.feature_names == other.feature_names and np.array_equal(one.values, other.values)
