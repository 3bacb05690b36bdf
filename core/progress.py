"""How long work reports on itself, and how it is stopped, without knowing who listens."""

from typing import Protocol


class Progress(Protocol):
    def __call__(self, stage: str, done: int, total: int) -> None:
        """Hear that `done` of `total` parts of `stage` are finished. Raise `CancelledError` to stop."""


def silent(stage: str, done: int, total: int) -> None:
    """The progress callable that tells nobody."""
