"""The peak of memory, which belongs to a whole process."""

import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")


def peak_gigabytes(pid: int | None = None) -> float:
    """The most that this process has held so far or, on Linux, that another one has."""
    if sys.platform == "darwin" and pid is None:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    # On Linux, `ru_maxrss` starts from the parent's peak.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid or 'self'}/status").read_text())[0]) / 1e6


def in_new_process(work: Callable[..., Result], *arguments: object) -> Result:
    """So that the peak, and the time spent on imports, are this work's own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()
