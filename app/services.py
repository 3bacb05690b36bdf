"""What the server's pages and routes share. It holds nothing that belongs to one user."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock, Semaphore
from typing import TypeVar

from flask_caching import Cache

from ..components.links import Links
from ..core import Exploration, Workspace
from ..core.progress import Progress, silent
from ..core.workspace import Entry, Job
from ..core.workspace.galaxies import Galaxies
from ..core.workspace.guests import may_teach
from ..core.workspace.sharing import Sharing
from .cache import remembered
from .jobs import JobRunner
from .settings import Settings

Result = TypeVar("Result")

EXPLAINERS = max((os.cpu_count() or 1) // 2, 1)


@dataclass(frozen=True)
class Services:
    workspace: Workspace
    jobs: JobRunner
    cache: Cache
    settings: Settings
    galaxies: Galaxies
    sharing: Sharing
    # Held while the models are first imported: two threads must not import them side by side.
    warming: Lock = field(default_factory=Lock, init=False)
    _explaining: Semaphore = field(default_factory=lambda: Semaphore(EXPLAINERS), init=False)

    @property
    def root(self) -> str:
        """The path under which the browser sees the app, ending in "/"."""
        return self.settings.prefix

    def open(self, entry: Entry, also_tell: Progress = silent, *, may_download: bool = False) -> str:
        """Start reading an exploration's collection and drawing its first map. Returns the job's key.

        `may_download`: the user has agreed to fetch the model that an imported file names.
        """

        def work(progress: Progress) -> None:
            def both(stage: str, done: int, total: int) -> None:
                also_tell(stage, done, total)
                progress(stage, done, total)
                if self.workspace.is_partial(entry):
                    self.jobs.publish("partly open")

            if may_download and (model := self.workspace.awaited_model(entry)):
                model.fetch(both)
            exploration = self.workspace.exploration(entry.key, both)
            if not self.workspace.is_partial(entry) and may_teach(entry.key):
                exploration.catch_up(both)

        return self.jobs.start("Reading", work, subject=f"open {entry.key}")

    def opening(self, entry: Entry) -> Job | None:
        """The latest job that `open` started for it."""
        return self.jobs.board.latest(f"open {entry.key}")

    def links(self, key: str, exploration: Exploration) -> Links:
        return Links(
            self.root, key, exploration.collection, exploration.step.number, exploration.last_addition.number
        )

    def cached(self, name: str, compute: Callable[[], Result]) -> Result:
        """`name` must change whenever the result would."""
        return remembered(self.cache, name, compute)

    def explained(self, name: str, compute: Callable[[], Result]) -> Result:
        """Like `cached`, for runs of the image network. They take turns, and so leave cores for learning."""

        def in_turn() -> Result:
            with self.warming:
                pass
            with self._explaining:
                self.jobs.give_way()
                return compute()

        return self.cached(name, in_turn)
