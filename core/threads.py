"""Small matrix products run fastest on one thread.

NumPy and SciPy each bring a pool of threads that spin while they wait. A solver that alternates between the
two, or any other busy process, then makes a fit of a tenth of a second take several seconds.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

import scipy.linalg  # noqa: F401 - its pool must be loaded before it can be found
from threadpoolctl import ThreadpoolController

# Found at import: walking the loaded libraries while another thread loads one can hang the process.
_pools = ThreadpoolController().select(user_api="blas")
_lock = Lock()
_limit = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit belongs to the process, so the first thread in sets it and the last one out lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_pools.limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()
