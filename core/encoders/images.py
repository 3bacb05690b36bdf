"""Pictures -> features, through the cache: a file that was embedded once is never embedded again."""

from __future__ import annotations

import io
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..pictures import Picture, UnreadablePictureError
from ..progress import Progress, silent
from . import hardware, thumbnails
from .backbones import Backbone
from .cache import FeatureCache
from .looking import Look, Output, look_here, shelf
from .runners import loading, runner_for

if TYPE_CHECKING:
    from .network import Network

STAGE = "Looking at the pictures"
MOST_TRUNKS = 20_000  # of a larger folder, the trunk's outputs are made when they are first needed


@dataclass(frozen=True)
class Embedded:
    vectors: dict[str, Floats]  # by digest
    unreadable: dict[str, str]  # the reason, by digest

    def stacked(self, pictures: Sequence[Picture]) -> Floats:
        """The vectors of `pictures`, in their order. Raises for the first that could not be read."""
        for picture in pictures:
            if picture.digest in self.unreadable:
                raise UnreadablePictureError(picture.path, self.unreadable[picture.digest])
        return np.stack([self.vectors[picture.digest] for picture in pictures])


@dataclass(frozen=True)
class ImageEncoder:
    backbone: Backbone
    cache: FeatureCache

    @property
    def network(self) -> Network:
        """Loaded on first use: a collection that is fully cached opens without importing torch."""
        with loading:
            from .network import load_network

            return load_network(self.backbone)

    def embed(self, pictures: Sequence[Picture], progress: Progress = silent) -> Embedded:
        """Each picture's features, or why it has none. Results are cached as they arrive."""
        wanted: list[Output] = ["features", "thumbnail"]
        if len(pictures) <= MOST_TRUNKS:
            wanted.append("trunk")
        return self._cached(pictures, wanted, progress, hardware.scheduler())

    def missing(self, pictures: Sequence[Picture]) -> list[Picture]:
        """Those that `embed` would have to look at, each content once."""
        distinct = {picture.digest: picture for picture in pictures}
        stored = self.cache.held(self._shelf("features"), distinct)
        return [picture for digest, picture in distinct.items() if digest not in stored]

    def trunk_outputs(self, pictures: Sequence[Picture], progress: Progress = silent) -> Floats:
        """What the frozen trunk hands to the tail: (pictures, channels, height, width), in half precision."""
        return self._cached(pictures, ["trunk"], progress, scheduler=None).stacked(pictures)

    def _shelf(self, output: Output) -> str:
        return thumbnails.SHELF if output == "thumbnail" else shelf(output, self.backbone.key)

    def _cached(
        self, pictures: Sequence[Picture], wanted: list[Output], progress: Progress, scheduler: str | None
    ) -> Embedded:
        """The first of the `wanted` outputs. Where that has to be made, the others are stored with it."""
        distinct = {picture.digest: picture for picture in pictures}
        stored = self.cache.get(self._shelf(wanted[0]), distinct)
        missing = [picture for digest, picture in distinct.items() if digest not in stored]
        unreadable: dict[str, str] = {}
        if missing:
            done = 0
            progress(STAGE, done, len(missing))
            with closing(self._looks(missing, wanted, scheduler)) as arrivals:
                for looks in arrivals:
                    made = {each.digest: each.outputs for each in looks if not each.unreadable}
                    self._store(made, wanted)
                    stored |= {digest: outputs[wanted[0]] for digest, outputs in made.items()}
                    unreadable |= {each.digest: each.unreadable for each in looks if each.unreadable}
                    done += len(looks)
                    progress(STAGE, done, len(missing))
        return Embedded(_arrays(stored), unreadable)

    def _store(self, made: Mapping[str, Mapping[Output, bytes]], wanted: list[Output]) -> None:
        """From outputs by digest to a shelf for each kind of output."""
        self.cache.put(
            {self._shelf(kind): {digest: made[digest][kind] for digest in made} for kind in wanted}
        )

    def _looks(
        self, pictures: list[Picture], wanted: list[Output], scheduler: str | None
    ) -> Generator[list[Look], None, None]:
        if not scheduler:
            return look_here(pictures, runner_for(self.backbone, self.cache, len(pictures)), wanted)
        if not find_spec("distributed"):
            raise InputError('--scheduler needs Dask. Run: pip install "steermap[cluster]"')
        from .cluster import look_on_cluster

        return look_on_cluster(scheduler, pictures, self.backbone, self.cache, wanted)


def _arrays(files: Mapping[str, bytes]) -> dict[str, Floats]:
    """The .npy files on one shelf have the same header, and parsing it takes longer than all the rest."""
    if not files:
        return {}
    like = np.load(io.BytesIO(next(iter(files.values()))))
    return {
        key: np.ndarray(like.shape, like.dtype, file, len(file) - like.nbytes) for key, file in files.items()
    }
