"""`steermap apply`: where a taught map puts new items, and in which groups. The saved map is unchanged."""

from argparse import Namespace

import pandas as pd

from ...core import InputError, Workspace
from ...core.takeaway.tables import by_question
from .terminal import check_writable, chosen_questions, counted_by, progress_bar, saved_map, tell, write_csv


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    workspace = Workspace(arguments.workspace)
    with progress_bar() as progress:
        exploration = workspace.exploration(saved_map(workspace, arguments.exploration).key, progress)
        first, *others = chosen_questions(exploration, arguments)
        if arguments.counts_out and not first.snapshot().state.groups:
            raise InputError("This map has no groups to count. Sort a few of its items into piles first.")
        placed, results = first.applied(arguments.source, progress=progress)
        notes, found = placed.attrs["notes"], {first: results}
        for other in others:
            theirs, found[other] = other.applied(results.now.state.additions[-1], progress=progress)
            theirs = theirs.drop(columns="title", errors="ignore").add_prefix(f"{other.name}: ")
            placed = pd.concat([placed, theirs.set_axis(placed.index)], axis="columns")
    counts = None
    if arguments.counts_out:
        tables = {each.name: found[each].counts(counted_by(each, arguments)) for each in found}
        counts = by_question(tables) if others else tables[first.name]
    tell(notes)
    write_csv(placed, arguments.out)
    if counts is not None:
        write_csv(counts, arguments.counts_out)
        tell(
            [
                "The counts are unchecked guesses. "
                "For intervals, add these items in the page and check a sample."
            ]
        )
