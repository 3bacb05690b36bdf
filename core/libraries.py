"""SciPy and scikit-learn are loaded on first use, so that a saved map opens sooner, and by one thread.

Two threads that import parts of one package side by side can each be handed a half-made module, and fail.
So work that imports either, itself or through another library, calls one of these first.
"""

from functools import cache
from importlib import import_module
from threading import Lock

_scipy, _sklearn = Lock(), Lock()


@cache
def load_scipy() -> None:
    with _scipy:
        for part in ("linalg", "sparse", "spatial", "special", "optimize", "cluster.hierarchy"):
            import_module(f"scipy.{part}")


@cache
def load_sklearn() -> None:
    load_scipy()
    with _sklearn:
        for part in ("metrics", "cluster", "decomposition", "neighbors", "feature_extraction.text"):
            import_module(f"sklearn.{part}")
