"""`steermap backup`: the whole workspace as one private file."""

from argparse import Namespace
from pathlib import Path

from ...core import InputError, Workspace
from ...core.home import workspace_folder
from ...core.wording import counted, listed
from ...core.workspace.backups import DATABASE, back_up
from .terminal import progress_bar, tell


def run(arguments: Namespace) -> None:
    folder = workspace_folder(arguments.workspace)
    if not (folder / DATABASE).is_file():
        raise InputError(f"{folder} is no workspace. Name the one to back up with --workspace.")
    with progress_bar() as progress:
        backup = back_up(Workspace(folder), Path(arguments.file).expanduser().absolute(), progress)
    tell(
        [
            f"Wrote and checked {arguments.file}: {counted(backup.maps, 'map')}. It holds the "
            "secrets that let people in."
        ]
    )
    if backup.outside:
        tell(
            [
                "These lie outside the workspace, so back them up too:",
                *(f"  {path}" for path in backup.outside),
            ]
        )
    if backup.missing:
        raise InputError(
            f"The workspace had already lost {listed(backup.missing, 3)}. Keep your earlier backups."
        )
