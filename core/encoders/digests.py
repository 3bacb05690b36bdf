"""Files -> pictures, without reading again those that have not changed."""

import time
from collections.abc import Mapping
from pathlib import Path

from ..pictures import Picture
from .cache import FeatureCache

NAMESPACE = "digest-1"
SETTLED = 3.0  # seconds: file clocks tick as seldom as every two, so a newer file could change unseen


def identified(files: Mapping[str, Path], cache: FeatureCache) -> tuple[dict[str, Picture], dict[str, str]]:
    """By id: the pictures, and for each file that cannot be opened the reason."""
    keys = {item: ascii(str(path)) for item, path in files.items()}  # a path need not be valid text
    known = cache.get(NAMESPACE, keys.values())
    pictures, unopened, learned = {}, {}, {}
    for item, path in files.items():
        try:
            now, status = time.time(), path.stat()
            # The change time gives away a file that was rewritten with its old size and date.
            stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
            known_stamp, _, digest = known.get(keys[item], b"").decode().rpartition(" ")
            pictures[item] = Picture(path, digest) if known_stamp == stamp else Picture.at(path)
        except OSError as error:
            unopened[item] = f"it cannot be read ({error.strerror})"
            continue
        if known_stamp != stamp and min(abs(now - status.st_mtime), abs(now - status.st_ctime)) >= SETTLED:
            learned[keys[item]] = f"{stamp} {pictures[item].digest}".encode()
    if learned:
        cache.put({NAMESPACE: learned})
    return pictures, unopened
