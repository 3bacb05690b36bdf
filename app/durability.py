"""Whether what is saved in a folder will still be there after a restart."""

import os
import tempfile
import warnings
from pathlib import Path

from ..core import _disks
from ..core._disks import Mount

MOUNTS, NETWORKED = _disks.MOUNTS, _disks.NETWORKED
IN_MEMORY = ("tmpfs", "ramfs")
CONTAINER_LAYERS = ("overlay", "aufs", "fuse.fuse-overlayfs")
# Heroku and Dokku, Render, Fly, Railway, Cloud Run and Kubernetes set these, and all make the root anew.
PLATFORM_VARIABLES = (
    "DYNO",
    "RENDER",
    "FLY_APP_NAME",
    "RAILWAY_ENVIRONMENT_NAME",
    "K_SERVICE",
    "KUBERNETES_SERVICE_HOST",
)

# The commands that import this module give the same warning in their own words.
warnings.filterwarnings("ignore", category=_disks.NetworkDiskWarning)


def storage_warning(workspace: Path) -> str | None:
    """What is wrong with keeping work in the folder `workspace`, and what to do about it."""
    mount = _disks.mount_of(workspace, MOUNTS)
    if cause := _why_it_goes(workspace, mount):
        return (
            f"The workspace {workspace} will not last: {cause}. To keep what is taught, set STEERMAP_HOME to "
            "a folder on a lasting disk or a mounted volume."
        )
    return _disks.network_warning(workspace, mount)


def _why_it_goes(folder: Path, mount: Mount | None) -> str | None:
    if mount and mount.kind in IN_MEMORY:
        return "it is held in memory"
    if mount and mount.kind in CONTAINER_LAYERS:
        return "it is inside a container, and goes when that is replaced"
    if mount and mount.point == Path("/") and any(map(os.environ.get, PLATFORM_VARIABLES)):
        return "this host wipes its own disk at each deploy"
    if folder.is_relative_to(Path(tempfile.gettempdir()).resolve()):
        return "it is among the temporary files, which the system clears"
    return None
