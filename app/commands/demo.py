"""`steermap demo`: the dashboard on a built-in sample."""

from argparse import Namespace

from ...core import Workspace
from .serve import host


def run(arguments: Namespace) -> None:
    workspace = Workspace(arguments.workspace)
    host(workspace, workspace.entry_for_sample(arguments.name), arguments)
