"""How an exploration reaches the dashboard, which `core` may not import: through an entry point."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from .collection import Collection
from .history import History


@dataclass(frozen=True)
class LiveExploration:
    """An exploration's parts, which a page shares with a Python session."""

    collection: Collection
    seed: int
    history: History
    follow: Callable[[int], None]  # is told each step that the page comes to


def view(live: LiveExploration, height: int, port: int, proxy: str | None = None) -> Any:
    """Serve `live` on `port`. Returns a frame, `height` pixels high, that a notebook can display."""
    return entry_points(group="steermap.viewers")["dashboard"].load()(live, height, port, proxy)
