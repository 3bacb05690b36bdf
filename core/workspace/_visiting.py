"""Opens a `.steermap` file for a moment, as for a merge, without leaving a map of it in the workspace."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .catalogue import Workspace
from .entries import Entry
from .guests import NotFoundError


@contextmanager
def visiting(workspace: Workspace, upload: str) -> Iterator[Entry]:
    """Yield the map of an upload. Afterwards the map and the upload go, unless that map was there before."""
    known = {entry.key for entry in workspace.entries()}
    try:
        entry = workspace.entry_for_upload(upload)
        try:
            yield entry
        finally:
            if entry.key not in known:
                with suppress(NotFoundError):  # one that never opened does not wait in the trash
                    workspace.delete(entry.key)
                    workspace.trash.remove(entry.key)
    finally:
        workspace.drop_unused_uploads(also=upload)
