"""One look at a picture gives everything that is kept of it. Each core decodes and runs its own pictures."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from threading import Semaphore
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..arrays import Floats, Rows
from ..pictures import Picture, UnreadablePictureError, as_jpeg, subject, thumbnail
from ..threads import cores
from .records import as_npy, packed_trunk, packed_views

Pixels: TypeAlias = NDArray[np.uint8]  # (pictures, height, width, 3)
Output: TypeAlias = Literal["features", "trunk", "views", "thumbnail"]
Precision: TypeAlias = Literal["float", "int8"]

INPUT_SIDE = 224  # pixels: pictures are decoded at least this large
COLOUR_LEVELS = 6  # of each of red, green and blue, in the histogram
MAX_THREADS = 32
PATIENCE = 0.5  # seconds between chances to cancel

_decoders = Semaphore(6)  # each may hold a picture of several hundred megabytes


class Seen(NamedTuple):
    """What a network made of some pictures. Each array has a row for each."""

    trunks: Floats  # in half precision
    features: Floats
    views: dict[str, Floats]

    @classmethod
    def joined(cls, batches: Sequence[Mapping[str, Floats]]) -> "Seen":
        """From the outputs of several batches, by name."""
        outputs = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
        return cls(outputs.pop("trunk"), outputs.pop("features"), outputs)


class Runner(Protocol):
    chunk: int  # how many pictures it is best given at once
    side: int  # of the squares that it takes, in pixels
    precision: Precision

    def __call__(self, pixels: Pixels) -> Seen:
        """Several threads may call at once."""


@dataclass(frozen=True)
class Encoded:
    """What came of one picture."""

    digest: str
    outputs: dict[Output, bytes]  # as they are cached
    unreadable: str | None = None  # the reason why there are none
    precision: Precision = "float"


def namespace(content: str, backbone_key: str, precision: Precision = "float") -> str:
    """Where the cache keeps a backbone's `content`. The number changes with whatever changes that."""
    version = 4 if content == "onnx" else 3
    return f"{content}-{version}/{backbone_key}" + ("" if precision == "float" else f"/{precision}")


def encode(pictures: Sequence[Picture], runner: Runner, wanted: Sequence[Output]) -> list[Encoded]:
    """Decode `pictures` and run them, on this thread. The unreadable ones come first."""
    encoded, inputs = [], []
    readable: dict[str, dict[Output, bytes]] = {}
    for picture in pictures:
        try:
            with _decoders:
                pixels, readable[picture.digest] = _decoded(picture, runner.side, wanted)
            inputs.append(pixels)
        except UnreadablePictureError as error:
            encoded.append(Encoded(picture.digest, {}, error.reason))
    if inputs:
        seen = runner(np.stack(inputs))
        for row, (digest, outputs) in enumerate(readable.items()):
            views = {name: view[row] for name, view in seen.views.items()} | {"colour": _colours(inputs[row])}
            outputs["features"], outputs["views"] = as_npy(seen.features[row]), as_npy(packed_views(views))
            outputs["trunk"] = as_npy(packed_trunk(seen.trunks[row]))
            encoded.append(
                Encoded(digest, {output: outputs[output] for output in wanted}, None, runner.precision)
            )
    return encoded


def encode_here(
    pictures: Sequence[Picture], runner: Runner, wanted: Sequence[Output]
) -> Generator[list[Encoded], None, None]:
    """`encode` on every core. Yields as `completed` does; closing it drops the work that has not begun."""
    threads = min(cores(), MAX_THREADS)
    pool = ThreadPoolExecutor(threads)
    try:
        chunks = (pictures[start : start + runner.chunk] for start in range(0, len(pictures), runner.chunk))
        yield from completed(
            (pool.submit(encode, chunk, runner, wanted) for chunk in chunks), lambda: threads
        )
    finally:
        pool.shutdown(cancel_futures=True)


def completed(
    futures: Iterator[Future[list[Encoded]]], threads: Callable[[], int]
) -> Iterator[list[Encoded]]:
    """Whatever has finished since the last time, which may be nothing.

    Only enough is drawn from `futures` to keep the threads busy, so memory does not grow with the folder.
    """
    running: set[Future[list[Encoded]]] = set()
    while running := running | set(islice(futures, max(3 * threads() - len(running), 0))):
        done, running = wait(running, PATIENCE, FIRST_COMPLETED)
        yield [each for future in done for each in future.result()]


def colour_bins(pixels: Pixels) -> Rows:
    """For each pixel, its bin in the view `colour`."""
    red, green, blue = np.moveaxis(pixels.astype(np.uint16) * COLOUR_LEVELS >> 8, -1, 0)
    return ((red * COLOUR_LEVELS + green) * COLOUR_LEVELS + blue).astype(np.intp)


def _colours(pixels: Pixels) -> Floats:
    counts = np.bincount(colour_bins(pixels).ravel(), minlength=COLOUR_LEVELS**3)
    return np.sqrt(counts / counts.sum())


def _decoded(picture: Picture, side: int, wanted: Sequence[Output]) -> tuple[Pixels, dict[Output, bytes]]:
    image = subject(picture.load(max(side, INPUT_SIDE)))
    pixels = np.asarray(image.resize((side, side), Image.Resampling.BICUBIC))
    return pixels, {"thumbnail": as_jpeg(thumbnail(image))} if "thumbnail" in wanted else {}
