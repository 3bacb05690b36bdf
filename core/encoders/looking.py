"""One look at a picture gives everything that is kept of it. Each core decodes and runs its own pictures."""

import io
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from threading import Semaphore
from typing import Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..arrays import Floats
from ..pictures import Picture, UnreadablePictureError, as_jpeg, subject, thumbnail
from ..threads import cores

Pixels: TypeAlias = NDArray[np.uint8]  # (pictures, height, width, 3)
Output: TypeAlias = Literal["features", "trunk", "thumbnail"]

INPUT_SIDE = 224  # pixels: every network is given squares of this size
MAX_THREADS = 32
PATIENCE = 0.5  # seconds between chances to cancel

_decoders = Semaphore(6)  # each may hold a picture of several hundred megabytes


class Runner(Protocol):
    chunk: int  # how many pictures it is best given at once

    def __call__(self, pixels: Pixels) -> tuple[Floats, Floats]:
        """The trunk's outputs, in half precision, and the features. Several threads may call at once."""


@dataclass(frozen=True)
class Look:
    """What came of one picture."""

    digest: str
    outputs: dict[Output, bytes]  # as they are cached
    unreadable: str | None = None  # the reason why there are none


def shelf(content: str, backbone_key: str) -> str:
    """Where the cache keeps a backbone's `content`. The number changes with whatever changes features."""
    return f"{content}-3/{backbone_key}"


def look(pictures: Sequence[Picture], runner: Runner, wanted: Sequence[Output]) -> list[Look]:
    """Decode `pictures` and run them, on this thread. The unreadable ones come first."""
    looks, inputs = [], []
    readable: dict[str, dict[Output, bytes]] = {}
    for picture in pictures:
        try:
            with _decoders:
                pixels, readable[picture.digest] = _decoded(picture, wanted)
            inputs.append(pixels)
        except UnreadablePictureError as error:
            looks.append(Look(picture.digest, {}, error.reason))
    if inputs:
        trunks, features = runner(np.stack(inputs))
        for row, (digest, outputs) in enumerate(readable.items()):
            outputs |= {"trunk": _as_npy(trunks[row]), "features": _as_npy(features[row])}
            looks.append(Look(digest, {output: outputs[output] for output in wanted}))
    return looks


def look_here(
    pictures: Sequence[Picture], runner: Runner, wanted: Sequence[Output]
) -> Generator[list[Look], None, None]:
    """`look` on every core. Yields as `completed` does; closing it drops the work that has not begun."""
    threads = min(cores(), MAX_THREADS)
    pool = ThreadPoolExecutor(threads)
    try:
        chunks = (pictures[start : start + runner.chunk] for start in range(0, len(pictures), runner.chunk))
        yield from completed((pool.submit(look, chunk, runner, wanted) for chunk in chunks), lambda: threads)
    finally:
        pool.shutdown(cancel_futures=True)


def completed(futures: Iterator[Future[list[Look]]], threads: Callable[[], int]) -> Iterator[list[Look]]:
    """Whatever has finished since the last time, which may be nothing.

    Only enough is drawn from `futures` to keep the threads busy, so memory does not grow with the folder.
    """
    running: set[Future[list[Look]]] = set()
    while running := running | set(islice(futures, max(3 * threads() - len(running), 0))):
        done, running = wait(running, PATIENCE, FIRST_COMPLETED)
        yield [each for future in done for each in future.result()]


def _decoded(picture: Picture, wanted: Sequence[Output]) -> tuple[Pixels, dict[Output, bytes]]:
    image = subject(picture.load(INPUT_SIDE))
    pixels = np.asarray(image.resize((INPUT_SIDE,) * 2, Image.Resampling.BICUBIC))
    return pixels, {"thumbnail": as_jpeg(thumbnail(image))} if "thumbnail" in wanted else {}


def _as_npy(array: Floats) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.ascontiguousarray(array))
    return buffer.getvalue()
