"""`steermap reread`: another way to read a saved map's source, or another place to read it from."""

from argparse import Namespace

from ...core import Workspace
from ...core.sources import absolute_path
from ...core.wording import counted
from ...core.workspace.moving import relocate
from ...core.workspace.rereading import attached, reread
from .terminal import progress_bar, reading_options, saved_map, tell


def run(arguments: Namespace) -> None:
    workspace = Workspace(arguments.workspace)
    entry = saved_map(workspace, arguments.exploration)
    changes = reading_options(arguments).given | ({"legacy": None} if arguments.corrected else {})
    if arguments.metadata:
        changes["metadata"] = attached(workspace, absolute_path(arguments.metadata))
    with progress_bar() as progress:
        if arguments.moved_to:
            relocate(workspace, entry, str(absolute_path(arguments.moved_to)), progress)
        exploration = (
            reread(workspace, entry.key, changes, progress)
            if changes
            else workspace.exploration(entry.key, progress)
        )
    collection, labels = exploration.collection, len(exploration.snapshot().state.groups)
    tell(
        [
            *collection.notes,
            f"{entry.name} has {counted(len(collection), 'item')}, and {labels:,} with a label.",
        ]
    )
