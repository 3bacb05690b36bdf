"""`steermap apply`: where a taught map puts new items. The saved map is left as it is."""

from argparse import Namespace
from pathlib import Path

from ...core import InputError, Workspace
from ...core.wording import listed
from ...core.workspace import Entry
from .terminal import check_writable, progress_bar, tell, write_csv


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    workspace = Workspace(arguments.workspace)
    with progress_bar() as progress:
        exploration = workspace.exploration(_named(workspace, arguments.exploration).key, progress)
        placed = exploration.apply(arguments.source, progress=progress)
    tell(placed.attrs["notes"])
    write_csv(placed, arguments.out)


def _named(workspace: Workspace, wanted: str) -> Entry:
    entries = workspace.entries()
    for entry in entries:
        if wanted in (entry.key, entry.name, entry.source) or Path(wanted).resolve() == Path(entry.source):
            return entry
    known = (
        f"It holds {listed([f'{e.name} ({e.key})' for e in entries])}."
        if entries
        else "Teach one with steermap serve."
    )
    raise InputError(f"The workspace {workspace.folder} has no map {wanted!r}. {known}")
