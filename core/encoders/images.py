"""Pictures -> features, through the cache: a file that was embedded once is never embedded again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..pictures import Picture, UnreadablePictureError
from ..progress import Progress, silent
from . import hardware, thumbnails
from .backbones import Backbone
from .cache import FeatureCache
from .encoding import Encoded, Output, Precision, encode_here, namespace
from .records import from_npy, unpacked_trunks
from .runners import network_for, runner_for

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
        return network_for(self.backbone, self.cache)

    @property
    def is_opaque(self) -> bool:
        """Whether the network has turned out to be one that can be neither explained nor fine-tuned."""
        return bool(self.cache.held(namespace("opaque", self.backbone.key), ["network"]))

    def require_layers(self, purpose: str) -> None:
        """Raises `InputError` if the network is opaque."""
        if self.network.is_opaque:
            raise InputError(
                f"{self.backbone.name} can map pictures, but its layers do not allow {purpose}. For that, "
                "choose a backbone such as dinov2."
            )

    def embed(self, pictures: Sequence[Picture], progress: Progress = silent) -> Embedded:
        """Each picture's features, or why it has none. Results are cached as they arrive."""
        wanted: list[Output] = ["features", "views", "thumbnail"]
        if len(pictures) <= MOST_TRUNKS:
            wanted.append("trunk")
        return self._cached(pictures, wanted, progress, hardware.scheduler())

    def missing(self, pictures: Sequence[Picture], output: Output = "features") -> list[Picture]:
        """Those that would have to be looked at for that `output`, each content once."""
        distinct = {picture.digest: picture for picture in pictures}
        stored = set().union(*(self.cache.held(each, distinct) for each in self._namespaces(output)))
        return [picture for digest, picture in distinct.items() if digest not in stored]

    def trunk_outputs(self, pictures: Sequence[Picture], progress: Progress = silent) -> Floats:
        """What the frozen trunk hands to the tail, in half precision: one entry for each picture."""
        return unpacked_trunks(self._cached(pictures, ["trunk"], progress, scheduler=None).stacked(pictures))

    def views(self, pictures: Sequence[Picture], progress: Progress = silent) -> dict[str, Floats]:
        """By name, each (pictures, numbers) in half precision. See `views.py`."""
        if not pictures:
            return {}
        records: Any = self._cached(pictures, ["views"], progress, scheduler=None).stacked(pictures)
        return {name: records[name] for name in records.dtype.names}

    def _namespace(self, output: Output, precision: Precision) -> str:
        return (
            thumbnails.NAMESPACE if output == "thumbnail" else namespace(output, self.backbone.key, precision)
        )

    def _namespaces(self, output: Output) -> list[str]:
        """What one device has computed serves on another."""
        return [self._namespace(output, precision) for precision in get_args(Precision)]

    def _cached(
        self, pictures: Sequence[Picture], wanted: list[Output], progress: Progress, scheduler: str | None
    ) -> Embedded:
        """The first of the `wanted` outputs. Where that has to be made, the others are stored with it."""
        distinct = {picture.digest: picture for picture in pictures}
        stored: dict[str, bytes] = {}
        for each in self._namespaces(wanted[0]):
            stored |= self.cache.get(each, distinct.keys() - stored.keys())
        missing = [picture for digest, picture in distinct.items() if digest not in stored]
        unreadable: dict[str, str] = {}
        if missing:
            done = 0
            progress(STAGE, done, len(missing))
            with closing(self._encoded(missing, wanted, scheduler, progress)) as arrivals:
                progress(STAGE, done, len(missing))  # again, after any download
                for encoded in arrivals:
                    self._store(encoded)
                    stored |= {
                        each.digest: each.outputs[wanted[0]] for each in encoded if not each.unreadable
                    }
                    unreadable |= {each.digest: each.unreadable for each in encoded if each.unreadable}
                    done += len(encoded)
                    progress(STAGE, done, len(missing))
        return Embedded(from_npy(stored), unreadable)

    def _store(self, encoded: list[Encoded]) -> None:
        namespaces: dict[str, dict[str, bytes]] = defaultdict(dict)
        for each in encoded:
            for output, content in each.outputs.items():
                namespaces[self._namespace(output, each.precision)][each.digest] = content
        self.cache.put(namespaces)

    def _encoded(
        self, pictures: list[Picture], wanted: list[Output], scheduler: str | None, progress: Progress
    ) -> Generator[list[Encoded], None, None]:
        if not scheduler:
            return encode_here(
                pictures, runner_for(self.backbone, self.cache, len(pictures), progress), wanted
            )
        if not find_spec("distributed"):
            raise InputError("--scheduler needs Dask. Run: pip install distributed")
        from .cluster import encode_on_cluster

        return encode_on_cluster(scheduler, pictures, self.backbone, self.cache, wanted, progress)
