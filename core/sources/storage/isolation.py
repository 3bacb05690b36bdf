"""PDF files and workbooks are parsed in another process, so a crash, a hang or a flood ends only that one."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Literal

LONGEST_SILENCE = 120.0  # seconds for one page or one sheet
TICK = 0.2  # seconds between chances to cancel


class ParserError(Exception):
    """The message is the cause alone."""


class _Worker:
    def __init__(self) -> None:
        script = str(Path(__file__).with_name("worker.py"))
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.lines: SimpleQueue[bytes] = SimpleQueue()
        Thread(target=self._listen, daemon=True).start()

    def answer(self, meanwhile: Callable[[], None]) -> Any:
        deadline = time.monotonic() + LONGEST_SILENCE
        while time.monotonic() < deadline:
            meanwhile()
            with suppress(Empty):
                if (line := self.lines.get(timeout=TICK)).endswith(b"\n"):
                    return json.loads(line)
                raise ParserError("it is damaged, or too large to hold in memory")
        raise ParserError(f"one part of it took more than {LONGEST_SILENCE:g} seconds")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()

    def _listen(self) -> None:
        with self.process.stdout as answers:
            for line in answers:
                self.lines.put(line)
        self.lines.put(b"")


_idle: SimpleQueue[_Worker] = SimpleQueue()  # at most one, which ends with this process


def isolated(
    task: Literal["pdf", "workbook", "stata", "spss"], path: Path, meanwhile: Callable[[], None]
) -> Generator[Any, None, None]:
    """The pieces that the `task` of `worker.py` gives. `meanwhile` is called often, and may cancel."""
    try:
        worker = _idle.get_nowait()
    except Empty:
        worker = _Worker()
    if worker.process.poll() is not None:
        worker = _Worker()
    is_reusable, fault = False, None
    try:
        worker.process.stdin.write(json.dumps([task, str(path.absolute())]).encode() + b"\n")
        worker.process.stdin.flush()
        while answer := worker.answer(meanwhile):
            if (fault := answer.get("error")) is None:
                yield answer["piece"]
        is_reusable = task == "pdf" and _idle.empty()  # those come by the hundred
    finally:
        _idle.put(worker) if is_reusable else worker.stop()
    if fault:
        raise ParserError(fault)
