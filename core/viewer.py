"""How an exploration reaches the dashboard, which `core` may not import: through an entry point."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from .collection import Collection
from .history import History


@dataclass(frozen=True)
class Loan:
    """An exploration's parts, lent to a page."""

    collection: Collection
    seed: int
    history: History
    follow: Callable[[int], None]  # is told each step that the page comes to


def view(loan: Loan, height: int, port: int, proxy: str | None = None) -> Any:
    """Serve `loan` on `port`. Returns a frame, `height` pixels high, that a notebook can display."""
    return entry_points(group="steermap.viewers")["dashboard"].load()(loan, height, port, proxy)
