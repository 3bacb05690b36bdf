"""`steermap restore`: a workspace from a backup."""

from argparse import Namespace
from pathlib import Path

from ...core.home import workspace_folder
from ...core.wording import counted
from ...core.workspace.backups import restore
from .terminal import progress_bar, tell


def run(arguments: Namespace) -> None:
    folder = workspace_folder(arguments.workspace)
    with progress_bar() as progress:
        backup = restore(Path(arguments.file).expanduser(), folder, progress)
    tell([f"Checked and restored {counted(backup.maps, 'map')} into {folder}."])
    if lost := [path for path in backup.outside if not Path(path).exists()]:
        tell(
            [
                "These were not in the backup and are not here. Their maps will ask for them:",
                *(f"  {path}" for path in lost),
            ]
        )
