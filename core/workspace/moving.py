"""Finding a map's source again, after it has been moved or the workspace has gone to another machine."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Protocol

from ..collection import Collection
from ..errors import InputError
from ..history import History
from ..identity import identities_of
from ..options import Options
from ..progress import Progress, silent
from .database import Database
from .entries import UPLOADED, Entry, entry_from, options_text
from .guests import team_only
from .registry import Registry

SAME = 0.5  # the share of its items that a source must still hold


class Catalogue(Protocol):
    """What is needed here of a `Workspace`."""

    database: Database
    registry: Registry

    def entries(self) -> list[Entry]: ...
    def history(self, entry: Entry) -> History: ...
    def glance(self, entry: Entry, progress: Progress = silent) -> Collection: ...


def reclaim(workspace: Catalogue, path: Path) -> None:
    """If `path` holds the items of just one source that is lost, the maps of that source now read it."""
    lost = {
        entry.source: entry
        for entry in reversed(workspace.entries())
        if entry.is_lost and entry.subset is None
    }
    read: dict[Options, Collection | None] = {}
    found = []
    for entry in lost.values():
        there = _moved(entry, str(path))
        if there.reading not in read:
            read[there.reading] = None
            with suppress(InputError):
                read[there.reading] = workspace.glance(there)
        if (collection := read[there.reading]) and _share_held(workspace, entry, collection, path) >= SAME:
            found.append(entry)
    if len(found) == 1:
        _point(workspace, found[0].source, str(path))


def relocate(workspace: Catalogue, entry: Entry, source: str, progress: Progress = silent) -> None:
    """The maps of `entry`'s source now read `source`, which is spelt as `Entry.source` is."""
    team_only()
    collection = workspace.glance(replace(_moved(entry, source), subset=None), progress)
    if (share := _share_held(workspace, entry, collection, None)) < SAME:
        raise InputError(
            f"“{collection.name}” holds {share:.0%} of the items of “{entry.name}”, so it is not its source. "
            "Choose the same folder or file in its new place."
        )
    _point(workspace, entry.source, source)


def _share_held(workspace: Catalogue, entry: Entry, collection: Collection, unasked: Path | None) -> float:
    """By content. A map that has no register yet can only go by its ids, and unasked by its name too."""
    if collection.kind != entry.kind:
        return 0
    if register := workspace.registry.register(entry.key):
        found = register.matched(identities_of(collection))
        held = sum(row < register.present and row not in found.by_name for row in found.pairs)
        return held / max(register.present, len(collection) // 2 if unasked else 0)
    history = workspace.history(entry)
    if not history.steps() or (unasked and unasked.name != PureWindowsPath(entry.source).name):
        return 0
    ids = history.state(0).ids
    return sum(item in collection.row_of for item in ids) / len(ids)


def _moved(entry: Entry, source: str) -> Entry:
    """A table of metadata that is lost too is looked for in and beside the new source."""

    def found(options: Options) -> Options:
        table = options.metadata
        if not isinstance(table, str) or table.startswith(UPLOADED) or Path(table).exists():
            return options
        name = PureWindowsPath(table).name  # which splits the paths of every system
        places = (
            str(place) for place in (Path(source) / name, Path(source).parent / name) if place.is_file()
        )
        return replace(options, metadata=next(places, None))

    return replace(
        entry, source=source, options=found(entry.options), choices=entry.choices and found(entry.choices)
    )


def _point(workspace: Catalogue, old: str, new: str) -> None:
    """Guests' copies and maps in the trash follow too."""
    with workspace.database.transaction() as connection:
        for row in connection.execute("SELECT * FROM explorations WHERE source = ?", [old]).fetchall():
            entry = _moved(entry_from(row), new)
            connection.execute(
                "UPDATE explorations SET source = ?, options = ?, choices = ? WHERE key = ?",
                [new, options_text(entry.options), entry.choices and options_text(entry.choices), entry.key],
            )
        connection.execute("UPDATE OR REPLACE column_choices SET source = ? WHERE source = ?", [new, old])
