"""Small matrix products run fastest on one thread.

NumPy and SciPy each bring a pool of threads that spin while they wait. A solver that alternates between the
two, or any other busy process, then makes a fit of a tenth of a second take several seconds.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

_lock = Lock()
_limit = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit belongs to the process, so the first thread in sets it and the last one out lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_pools().limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


@cache
def _pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 - its pool must be loaded before it can be found

    return ThreadpoolController().select(user_api="blas")
