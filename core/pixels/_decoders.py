"""Runs the native picture codecs in other processes, so that a crash or a hang costs one picture.

The same file is the script that those processes run. It imports nothing of ours at the top, so that they
start without pandas and the rest of `core`.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Semaphore, Timer
from types import ModuleType
from typing import Any, TypeVar

Result = TypeVar("Result")

MOST_DECODERS = 6
PATIENCE = 300.0  # seconds for one picture


class DecoderCrashError(Exception):
    """The process that decoded a picture died, or took too long."""


class _Pool:
    def __init__(self) -> None:
        self.idle: SimpleQueue[Any] = SimpleQueue()  # they end when this process closes their input
        self.turns = Semaphore(MOST_DECODERS)

    def take(self) -> Any:
        with suppress(Empty):
            while (process := self.idle.get_nowait()).poll() is not None:
                _stop(process)
            return process
        return subprocess.Popen(
            [sys.executable, "-P", __file__, __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ
            | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C in a notebook must not look like a damaged picture
        )


_pool = _Pool()
if hasattr(os, "register_at_fork"):  # two processes must not share a decoder's pipes
    os.register_at_fork(after_in_child=lambda: vars(_pool).update(vars(_Pool())))


def apart(function: Callable[..., Result], *arguments: object) -> Result:
    """Return `function(*arguments)`, worked out in another process, or raise what it raised.

    That process keeps its own working directory, so paths must be absolute.

    Raises:
        DecoderCrashError: That process died, or did not answer in time.
    """
    with _pool.turns:
        process, is_sound = _pool.take(), False
        watch = Timer(PATIENCE, process.kill)
        watch.daemon = True
        watch.start()
        try:
            pickle.dump((function, arguments), process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
            is_sound = True
        except (EOFError, OSError, pickle.UnpicklingError):
            raise DecoderCrashError from None
        finally:
            watch.cancel()
            _pool.idle.put(process) if is_sound else _stop(process)
    if error:
        raise error
    return result


def _stop(process: Any) -> None:
    process.kill()
    with suppress(OSError):
        process.communicate()


def _serve(name: str) -> None:
    """Answer requests until the input closes. `name` is this module's in the process that asks."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a codec may print
    core = name.rsplit(".", 2)[0]
    for package in (core.partition(".")[0], core):  # bare packages, whose `__init__` is not run
        sys.modules[package] = ModuleType(package)
        sys.modules[package].__path__ = [str(Path(__file__).parents[1])]
    answer: tuple[object, Exception | None]
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = function(*arguments), None
        except Exception as error:  # the asker has to be able to rebuild it
            answer = None, error if hasattr(error, "reason") else RuntimeError(str(error))
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        del answer


if __name__ == "__main__":
    _serve(sys.argv[1])
