"""Finds the kind of disk that a folder is on, since SQLite's locks cannot be trusted over a network."""

import os
import re
import warnings
from pathlib import Path
from typing import NamedTuple

MOUNTS = Path("/proc/self/mounts")
NETWORKED = (
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afs", "9p", "davfs"),
    *("lustre", "gpfs", "ceph", "beegfs", "glusterfs", "panfs", "pvfs2", "wekafs"),
    *(
        f"fuse.{kind}"
        for kind in ("sshfs", "ceph", "ceph-fuse", "glusterfs", "juicefs", "rclone", "s3fs", "gcsfuse")
    ),
)


class Mount(NamedTuple):
    point: Path
    kind: str


class NetworkDiskWarning(UserWarning):
    """A workspace has been opened on a network disk."""


def warn_of_network_disk(workspace: Path) -> None:
    """Give a `NetworkDiskWarning` to the code that opens the folder `workspace`, if it is on such a disk."""
    if warning := network_warning(workspace, mount_of(workspace, MOUNTS)):
        warnings.warn(warning, NetworkDiskWarning, stacklevel=3)


def network_warning(workspace: Path, mount: Mount | None) -> str | None:
    """Return what to tell the user if `mount`, which holds `workspace`, is a network disk."""
    if mount is None or mount.kind not in NETWORKED:
        return None
    return (
        f"The workspace {workspace} is on a network disk ({mount.kind}), where its database can be "
        "damaged. Set STEERMAP_HOME to a folder on a local disk."
    )


def mount_of(folder: Path, table: Path) -> Mount | None:
    """Return the mount that holds `folder`; None where there is no `table` of mounts, as on macOS."""
    try:
        rows = [line.split() for line in os.fsdecode(table.read_bytes()).splitlines()]
    except OSError:
        return None
    mounts = [Mount(Path(_unescaped(point)), kind) for _, point, kind, *_ in rows]
    # Of two mounts on one point, the later hides the earlier.
    above = [mount for mount in reversed(mounts) if folder.is_relative_to(mount.point)]
    return max(above, key=lambda mount: len(mount.point.parts), default=None)


def _unescaped(point: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), point)
