"""Whether what is saved in a folder will still be there after a restart."""

import os
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

MOUNTS = Path("/proc/self/mounts")
IN_MEMORY = ("tmpfs", "ramfs")
CONTAINER_LAYERS = ("overlay", "aufs", "fuse.fuse-overlayfs")
NETWORKED = ("nfs", "nfs4", "cifs", "smb3", "lustre", "gpfs", "fuse.sshfs")
# Heroku and Dokku, Render, Fly, Railway, Cloud Run and Kubernetes set these, and all make the root anew.
PLATFORM_VARIABLES = (
    "DYNO",
    "RENDER",
    "FLY_APP_NAME",
    "RAILWAY_ENVIRONMENT_NAME",
    "K_SERVICE",
    "KUBERNETES_SERVICE_HOST",
)


class Mount(NamedTuple):
    point: Path
    kind: str


def storage_warning(workspace: Path) -> str | None:
    """What is wrong with keeping work in the folder `workspace`, and what to do about it."""
    mount = _mount_of(workspace)
    if cause := _why_it_goes(workspace, mount):
        return (
            f"The workspace {workspace} will not last: {cause}. To keep what is taught, set STEERMAP_HOME to "
            "a folder on a lasting disk or a mounted volume."
        )
    if mount and mount.kind in NETWORKED:
        return (
            f"The workspace {workspace} is on a network disk ({mount.kind}), where its database can be "
            "damaged. Set STEERMAP_HOME to a folder on a local disk."
        )
    return None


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


def _mount_of(folder: Path) -> Mount | None:
    """None where the system has no such table, as on macOS and Windows."""
    try:
        rows = [line.split() for line in os.fsdecode(MOUNTS.read_bytes()).splitlines()]
    except OSError:
        return None
    mounts = [Mount(Path(_unescaped(point)), kind) for _, point, kind, *_ in rows]
    # Of two mounts on one point, the later hides the earlier.
    above = [mount for mount in reversed(mounts) if folder.is_relative_to(mount.point)]
    return max(above, key=lambda mount: len(mount.point.parts), default=None)


def _unescaped(point: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), point)
