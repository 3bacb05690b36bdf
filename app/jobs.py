"""Long work on a pool of threads, so that it shares the loaded models and the page stays usable."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from threading import Event, Lock

from ..core.errors import CancelledError, InputError
from ..core.progress import Progress
from ..core.workspace import Job, JobBoard
from ..core.workspace.guests import Guest, acting_for, current_guest

Work = Callable[[Progress], object]  # returns something that JSON can hold

WORKERS = 16
REPORT_SECONDS = 0.1
HEAD_START_SECONDS = 0.3

_current: ContextVar[str] = ContextVar("job")
logger = logging.getLogger(__name__)


class Turns:
    """Quick jobs that come together end sooner one by one than all at once. A long one holds nobody up."""

    def __init__(self) -> None:
        self._queue, self._ended, self._expires = Lock(), Event(), 0.0

    @contextmanager
    def take(self) -> Iterator[None]:
        with self._queue:
            self._ended.wait(max(self._expires - time.monotonic(), 0))
            ended = self._ended = Event()
            self._expires = time.monotonic() + HEAD_START_SECONDS
        try:
            yield
        finally:
            ended.set()


class JobRunner:
    def __init__(self, board: JobBoard) -> None:
        self.board, self._turns = board, Turns()
        self._pool = ThreadPoolExecutor(WORKERS, "job")
        self._running: dict[str, Future[None]] = {}

    def start(self, stage: str, work: Work, *, subject: str | None = None) -> str:
        """Returns the job's key. If a job on the same `subject` is under way, that one's."""
        key, is_ours = self.board.post(stage, subject)
        if is_ours:
            future = self._running[key] = self._pool.submit(self._run, key, work, current_guest())
            future.add_done_callback(lambda _: self._running.pop(key))
        return key

    def wait(self, key: str, seconds: float | None) -> Job:
        """The job, as soon as it ends or `seconds` have passed. It may be running in another process."""
        deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
        if future := self._running.get(key):
            wait([future], seconds)
        while (job := self.board.job(key)).status == "running" and time.monotonic() < deadline:
            time.sleep(REPORT_SECONDS)
        return job

    def publish(self, result: object) -> None:
        """From within a job's work: a result that the page can use until the real one comes."""
        self.board.publish(_current.get(), result)

    def give_way(self) -> None:
        """Returns when the quick jobs that are waiting have had their turn."""
        with self._turns.take():
            pass

    def stop(self) -> None:
        for key in list(self._running):
            with suppress(InputError):
                self.board.cancel(key)
        self._pool.shutdown(wait=False)

    def _run(self, key: str, work: Work, guest: Guest | None) -> None:
        reported = 0.0
        _current.set(key)

        def check() -> None:
            if self.board.job(key).cancelled:
                raise CancelledError

        def progress(stage: str, done: int, total: int) -> None:
            nonlocal reported
            if time.monotonic() - reported >= REPORT_SECONDS:
                check()
                with suppress(InputError):  # a full disk is reported by the work, if it minds
                    self.board.report(key, stage, done, total)
                reported = time.monotonic()

        try:
            check()
            with self._turns.take(), acting_for(guest):
                result = work(progress)
            self.board.finish(key, "done", result=result)
        except CancelledError:
            self.board.finish(key, "cancelled", "Cancelled. Nothing was changed.")
        except InputError as error:
            self.board.finish(key, "failed", str(error))
        except Exception as error:  # a thread has nobody to raise to, and the page must not wait for ever
            logger.exception("A job failed")
            cause = "" if guest else f" ({error})"  # it may name the host's files
            self.board.finish(key, "failed", f"That did not work{cause}. Every finished step is kept.")
