"""How work is spread over cores: by our own threads, each running its matrix products on one.

NumPy and SciPy each bring a pool of threads that spin while they wait. A solver that alternates between the
two, or any other busy process, then makes a fit of a tenth of a second take several seconds.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

from threadpoolctl import get_cached_controller

_lock = Lock()
_limits = ExitStack()
_holders = 0


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit the pools that are loaded by now, so import SciPy first.

    A limit belongs to the whole process, so it is lifted by the last thread to leave.
    """
    global _holders
    with _lock:
        pools = get_cached_controller().select(user_api="blas")
        if any(pool.num_threads > 1 for pool in pools.lib_controllers):
            _limits.enter_context(pools.limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limits.close()
