"""Long work on a pool of threads, so that it shares the loaded models and the page stays usable."""

import contextlib
import logging
import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Lock, Thread

from ..core.errors import CancelledError, InputError
from ..core.progress import Progress
from ..core.workspace import Job, JobBoard

Work = Callable[[Progress], object]  # returns something that JSON can hold

WORKERS = 8
HEARTBEAT_SECONDS = 3.0
REPORT_SECONDS = 0.1

logger = logging.getLogger(__name__)


class JobRunner:
    def __init__(self, board: JobBoard) -> None:
        self.board = board
        self._pool = ThreadPoolExecutor(WORKERS, "job")
        self._running: dict[str, tuple[str | None, Future[None]]] = {}
        self._lock = Lock()
        Thread(target=self._keep_beating, daemon=True).start()

    def start(self, stage: str, work: Work, *, subject: str | None = None) -> str:
        """Returns the job's key. If a job on the same `subject` is under way, that one's."""
        with self._lock:
            self._running = {key: job for key, job in self._running.items() if not job[1].done()}
            for key, (other, _) in self._running.items():
                if subject is not None and other == subject:
                    return key
            key = self.board.post(stage)
            self._running[key] = (subject, self._pool.submit(self._run, key, work))
            return key

    def wait(self, key: str, seconds: float | None) -> Job:
        """The job, as soon as it ends or `seconds` have passed."""
        if running := self._running.get(key):
            wait([running[1]], seconds)
        return self.board.job(key)

    def stop(self) -> None:
        for key in list(self._running):
            self.board.cancel(key)
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _run(self, key: str, work: Work) -> None:
        reported = 0.0

        def progress(stage: str, done: int, total: int) -> None:
            nonlocal reported
            if time.monotonic() - reported >= REPORT_SECONDS:
                reported = time.monotonic()
                if self.board.job(key).cancelled:
                    raise CancelledError
                self.board.report(key, stage, done, total)

        try:
            self.board.finish(key, "done", result=work(progress))
        except CancelledError:
            self.board.finish(key, "cancelled", "Cancelled. Nothing was changed.")
        except InputError as error:
            self.board.finish(key, "failed", str(error))
        except Exception as error:  # a thread has nobody to raise to, and the page must not wait for ever
            logger.exception("A job failed")
            self.board.finish(key, "failed", f"That did not work ({error}). Every finished step is kept.")

    def _keep_beating(self) -> None:
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            with contextlib.suppress(sqlite3.Error):  # a missed beat is made up by the next
                self.board.beat(key for key, (_, future) in list(self._running.items()) if not future.done())
