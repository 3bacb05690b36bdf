"""Pictures -> features, through the cache: a file that was embedded once is never embedded again."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from ..arrays import Floats
from ..pictures import Picture, UnreadablePictureError, as_jpeg, subject, thumbnail
from ..progress import Progress, silent
from . import thumbnails
from .backbones import Backbone
from .cache import FeatureCache

if TYPE_CHECKING:
    from .network import Network

DECODED_SIDE = 224
CHUNK = 32  # decoded together, and stored in one transaction
DECODERS = min(os.cpu_count() or 1, 6)  # each may hold a picture of several hundred megabytes
CPU_BATCH = 4  # larger batches are slower on a CPU: their activations do not fit its caches

_loading = Lock()


@dataclass(frozen=True)
class Embedded:
    vectors: dict[str, Floats]  # by digest
    unreadable: dict[str, str]  # the reason, by digest


@dataclass(frozen=True)
class ImageEncoder:
    backbone: Backbone
    cache: FeatureCache

    @property
    def network(self) -> Network:
        """Loaded on first use: a collection that is fully cached opens without importing torch."""
        with _loading:
            from .network import load_network

            return load_network(self.backbone)

    def embed(self, pictures: Sequence[Picture], progress: Progress = silent) -> Embedded:
        return self._cached("features", pictures, progress)

    def missing(self, pictures: Sequence[Picture]) -> list[Picture]:
        """Those that `embed` would have to look at, each content once."""
        distinct = {picture.digest: picture for picture in pictures}
        stored = self.cache.get(self._shelf("features"), distinct)
        return [picture for digest, picture in distinct.items() if digest not in stored]

    def trunk_outputs(self, pictures: Sequence[Picture], progress: Progress = silent) -> Floats:
        """What the frozen trunk hands to the tail: (pictures, channels, height, width), in half precision."""
        found = self._cached("trunk", pictures, progress)
        for picture in pictures:
            if picture.digest in found.unreadable:
                raise UnreadablePictureError(picture.path, found.unreadable[picture.digest])
        return np.stack([found.vectors[picture.digest] for picture in pictures])

    def _shelf(self, output: str) -> str:
        return f"{output}-3/{self.backbone.key}"

    def _cached(self, output: str, pictures: Sequence[Picture], progress: Progress) -> Embedded:
        distinct = {picture.digest: picture for picture in pictures}
        stored = self.cache.get(self._shelf(output), distinct)
        missing = [picture for digest, picture in distinct.items() if digest not in stored]
        unreadable: dict[str, str] = {}
        with ThreadPoolExecutor(DECODERS) as pool:
            for start in range(0, len(missing), CHUNK):
                progress("Looking at the pictures", start, len(missing))
                chunk = missing[start : start + CHUNK]
                decoded = dict(
                    zip((picture.digest for picture in chunk), pool.map(_decode, chunk), strict=True)
                )
                unreadable |= {digest: why for digest, why in decoded.items() if isinstance(why, str)}
                shelves = self._run({digest: d for digest, d in decoded.items() if not isinstance(d, str)})
                self.cache.put(shelves)
                stored |= shelves.get(self._shelf(output), {})
        if missing:
            progress("Looking at the pictures", len(missing), len(missing))
        return Embedded({digest: np.load(io.BytesIO(data)) for digest, data in stored.items()}, unreadable)

    def _run(self, decoded: dict[str, _Decoded]) -> dict[str, dict[str, bytes]]:
        """One pass gives everything that is kept of a picture."""
        if not decoded:
            return {}
        import torch

        from .network import pooled

        network, images = self.network, [each.image for each in decoded.values()]
        with torch.inference_mode():
            batches = network.inputs(images).split(CPU_BATCH if network.device.type == "cpu" else CHUNK)
            # Rounded before the tail, as the cached copy is, so that an untuned tail reproduces the features.
            trunks = torch.cat([network.trunk(batch) for batch in batches]).half()
            features = pooled(network.tail(trunks.float()))
        return {
            self._shelf("features"): dict(zip(decoded, map(_as_npy, features.cpu().numpy()), strict=True)),
            self._shelf("trunk"): dict(zip(decoded, map(_as_npy, trunks.cpu().numpy()), strict=True)),
            thumbnails.SHELF: {digest: each.thumbnail for digest, each in decoded.items()},
        }


@dataclass(frozen=True)
class _Decoded:
    image: Image.Image
    thumbnail: bytes


def _decode(picture: Picture) -> _Decoded | str:
    """The decoded picture, or the reason why there is none."""
    try:
        image = picture.load(DECODED_SIDE)
    except UnreadablePictureError as error:
        return error.reason
    return _Decoded(
        subject(image).resize((DECODED_SIDE,) * 2, Image.Resampling.BICUBIC), as_jpeg(thumbnail(image))
    )


def _as_npy(array: Floats) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()
