"""Drag a few items on a map to say what similar means. The map learns it, and shows what it learned."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core import Collection, Exploration, InputError, Workspace, open_collection

    __version__: str

__all__ = ["Collection", "Exploration", "InputError", "Workspace", "__version__", "open_collection"]


def __getattr__(name: str) -> Any:
    """Import each public name when it is first used, so that `steermap --help` does not wait for pandas."""
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in __all__:
        return getattr(import_module(".core", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
