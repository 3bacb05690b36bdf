"""`steermap apply`: where a taught map puts new items, and in which groups. The saved map is unchanged."""

from argparse import Namespace

from ...core import InputError, Workspace
from .terminal import check_writable, progress_bar, saved_map, tell, write_csv


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    workspace = Workspace(arguments.workspace)
    with progress_bar() as progress:
        exploration = workspace.exploration(saved_map(workspace, arguments.exploration).key, progress)
        if arguments.counts_out and not exploration.snapshot().state.groups:
            raise InputError("This map has no groups to count. Sort a few of its items into piles first.")
        placed, results = exploration.applied(arguments.source, progress=progress)
    by = list(filter(None, (arguments.by, vars(arguments).get("and_by"))))
    counts = results.counts(by) if arguments.counts_out else None
    tell(placed.attrs["notes"])
    write_csv(placed, arguments.out)
    if counts is not None:
        write_csv(counts, arguments.counts_out)
        tell(
            [
                "The counts are unchecked guesses. "
                "For intervals, add these items in the page and check a sample."
            ]
        )
