"""`steermap merge`: the labels of a copy that was labelled apart, into a saved map."""

from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from ...core import Workspace
from ...core.workspace._visiting import visiting
from ...core.workspace.uploads import EXPLORATION_SUFFIX
from .terminal import progress_bar, saved_map, tell, write_csv


def run(arguments: Namespace) -> None:
    """Any conflicts go to standard output."""
    workspace, other = Workspace(arguments.workspace), Path(arguments.other)
    ours = saved_map(workspace, arguments.exploration)
    is_file = other.suffix.lower() == EXPLORATION_SUFFIX and other.is_file()
    source = (
        visiting(workspace, workspace.uploads.copy_in(other))
        if is_file
        else nullcontext(saved_map(workspace, arguments.other))
    )
    with source as theirs, progress_bar() as progress:
        exploration = workspace.exploration(ours.key, progress)
        steps = exploration.merge_all(workspace.exploration(theirs.key, progress), theirs.name)
    is_one = len(exploration.questions) == 1
    tell([f"{step.summary}{'' if is_one else f' ({name})'}: {step.remark}" for name, step in steps.items()])
    conflicts = pd.concat(exploration.question(name).conflicts().assign(question=name) for name in steps)
    if len(conflicts):
        write_csv(conflicts.drop(columns="question") if is_one else conflicts, "-")
