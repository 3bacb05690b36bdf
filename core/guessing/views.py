"""The ways in which items can be alike. In each view, the product of two items' rows is their likeness."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from ..arrays import EPSILON, Features, Floats, Rows
from ..collection import Collection
from ..errors import InputError
from ..progress import Progress, silent
from ..projection.distances import distances_between
from ..threads import cores, one_blas_thread

OWN, NEAR = "features", "neighbourhood"  # the views of items that are not pictures
SAMPLE = 2000  # items from which centres and spreads are taken
CHUNK = 2048
LANDMARKS = 300
LIFT = 1.5  # in spreads of one feature, so that it is nothing beside hundreds of them
REACH = 0.5  # of the typical squared distance: the width of a neighbourhood
COMPACT = 20_000_000  # numbers; more are kept as bytes

Raw = Mapping[str, Floats]  # by view, as the network or the table gives them


@dataclass(frozen=True, eq=False)
class Standardiser:
    """Raw numbers -> rows of length 1, whose products are cosines as seen from just above the average item.

    Seen from the average item itself, a table of one or two columns would lose how far out a row lies.
    """

    centre: Floats
    spread: Floats
    lift: float

    @classmethod
    def of(cls, sample: Features, *, damped: bool) -> "Standardiser":
        """A `damped` spread has the median spread added, so that nearly dead channels are not blown up."""
        own = sample.std(axis=0)
        spread = own + np.median(own[own > 0]) if damped and own.any() else np.where(own > 0, own, 1)
        return cls(sample.mean(axis=0), spread, LIFT * float(np.sqrt(np.mean((own / spread) ** 2))) + EPSILON)

    def offsets(self, raw: Features) -> Features:
        return (raw.astype(np.float32, copy=False) - self.centre) / self.spread

    def lengths(self, offsets: Features) -> Floats:
        return np.sqrt(np.vecdot(offsets, offsets) + self.lift**2)[:, None]

    def __call__(self, raw: Features) -> Features:
        offsets = self.offsets(raw)
        return np.divide(offsets, self.lengths(offsets), out=offsets)


class Neighbourhood:
    """A Gaussian kernel as features (Williams and Seeger 2001), with which a group can have any shape."""

    def __init__(self, standardiser: Standardiser, sample: Features) -> None:
        self._offsets, self._landmarks = standardiser.offsets, standardiser.offsets(sample[:LANDMARKS])
        self._width = REACH * 2 * float(np.mean(self._landmarks**2)) * sample.shape[1] + EPSILON
        values, vectors = np.linalg.eigh(self._bumps(sample[:LANDMARKS]))
        self._whitener = vectors / np.sqrt(np.maximum(values, 1e-3))
        self._centre = (self._bumps(sample) @ self._whitener).mean(axis=0)

    def _bumps(self, raw: Features) -> Features:
        return np.exp(-(distances_between(self._offsets(raw), self._landmarks) ** 2) / self._width)

    def __call__(self, raw: Features) -> Features:
        rows = self._bumps(raw) @ self._whitener - self._centre
        return rows / np.sqrt(np.vecdot(rows, rows) + 0.01)[:, None]


class Views:
    """Every item's views, side by side in one row. The first `settled` items set centres and spreads."""

    def __init__(
        self, raw: Callable[[Rows], Raw], count: int, settled: int, *, is_table: bool = False
    ) -> None:
        self.count, self.settled, self.is_table = count, settled, is_table
        rows = np.random.default_rng(0).permutation(settled)[:SAMPLE]
        sample = {name: view.astype(np.float32) for name, view in raw(rows).items()}
        self.standardisers = {
            name: Standardiser.of(view, damped=not is_table) for name, view in sample.items()
        }
        self._near = Neighbourhood(self.standardisers[OWN], sample[OWN]) if OWN in sample else None
        widths = {name: view.shape[1] for name, view in self._each(raw(rows[:1])).items()}
        ends = np.cumsum(list(widths.values())).tolist()
        self.columns = {name: slice(end - widths[name], end) for name, end in zip(widths, ends, strict=True)}
        self.widths, self._raw = list(widths.values()), raw
        self._stored: list[tuple[NDArray[Any], Floats]] = []  # chunk by chunk, once all were needed

    def __getitem__(self, rows: Rows) -> Features:
        return self.encoded(self._raw(rows)) if len(rows) else np.empty((0, sum(self.widths)), np.float32)

    def encoded(self, raw: Raw) -> Features:
        """The rows that any items would have, such as the sentences of a document."""
        return np.hstack(list(self._each(raw).values()))

    @one_blas_thread()
    def mapped(self, work: Callable[[Features], Floats]) -> Floats:
        """`work` on every item's row, a chunk at a time and on every core."""
        with ThreadPoolExecutor(cores()) as pool:
            stored = self._stored = self._stored or list(pool.map(self._packed, range(0, self.count, CHUNK)))
            return np.concatenate(list(pool.map(lambda chunk: work(chunk[0] * chunk[1]), stored)))

    def _packed(self, start: int) -> tuple[NDArray[Any], Floats]:
        """Steps and their sizes. A large collection gets a byte a number."""
        rows = self[np.arange(start, min(start + CHUNK, self.count))]
        if self.count * rows.shape[1] <= COMPACT:
            return rows, np.ones(1, np.float32)
        sizes = np.abs(rows).max(axis=1, keepdims=True) / 127 + np.float32(EPSILON)
        return np.rint(rows / sizes).astype(np.int8), sizes

    def _each(self, raw: Raw) -> dict[str, Features]:
        views = {name: standardiser(raw[name]) for name, standardiser in self.standardisers.items()}
        return views | {NEAR: self._near(raw[OWN])} if self._near else views


_recent: LRUCache[tuple[str, int], Views] = LRUCache(4)
_lock = Lock()


def views_of(collection: Collection, settled: int | None = None, progress: Progress = silent) -> Views:
    """Remembered from one request to the next. Items past the first `settled` change no other's views."""
    key = collection.fingerprint, max(settled or len(collection), 2)
    with _lock:
        views = _recent.get(key)
    if views is None:
        with one_blas_thread():
            views = _made(collection, min(key[1], len(collection)), progress)
        with _lock:
            _recent[key] = views
    return views


def _made(collection: Collection, settled: int, progress: Progress) -> Views:
    encoder, pictures = collection.image_encoder, list(collection.pictures.values())
    if encoder and len(pictures) == len(collection):
        with suppress(InputError):  # the pictures or the network are gone, and the features must do
            encoder.views(encoder.missing(pictures, "views"), progress)
            return Views(lambda rows: encoder.views([pictures[row] for row in rows]), len(pictures), settled)
    is_table = collection.kind == "table"
    return Views(lambda rows: {OWN: collection.values[rows]}, len(collection), settled, is_table=is_table)
