"""Pictures -> values through a fine-tuned tail, remembered by content from one request to the next."""

import hashlib
from collections.abc import Iterable
from threading import Lock

import numpy as np
from cachetools import LRUCache

from ..arrays import Features, Floats, Tensors
from ..collection import Collection
from ..encoders.hardware import device_lock
from ..encoders.images import ImageEncoder
from ..progress import Progress, silent

CHUNK = 256  # pictures whose trunk outputs are in memory at once
BATCH = 16
MAX_TAILS = 8
MAX_BYTES = 256 * 2**20  # the latest tail's values are kept even if they are more


def _room(values: dict[str, Floats]) -> int:
    """What one tail's values count for in the cache. The limits make it hold from one to `MAX_TAILS`."""
    size = len(values) * next(iter(values.values())).nbytes
    return min(max(size, MAX_BYTES // MAX_TAILS), MAX_BYTES)


_recent: LRUCache[str, dict[str, Floats]] = LRUCache(MAX_BYTES, _room)  # by tail, then by picture
_lock = Lock()


def tuned_values(collection: Collection, tail: Tensors, progress: Progress = silent) -> Features:
    """(items, features): what `collection.values` would be if the network ended in this `tail`."""
    key = _digest(encoder_of(collection), tail)
    with _lock:
        known = _recent.get(key, {})
    digests = [collection.pictures[item].digest for item in collection.ids]
    missing = {digest: row for row, digest in enumerate(digests) if digest not in known}
    if missing:
        values = _run(collection, tail, list(missing.values()), progress)
        known = known | dict(zip(missing, values, strict=True))
        with _lock:
            _recent[key] = known
    return np.stack([known[digest] for digest in digests])


def encoder_of(collection: Collection) -> ImageEncoder:
    assert collection.image_encoder is not None, "only collections of images are fine-tuned"
    return collection.image_encoder


def trunk_outputs(collection: Collection, rows: Iterable[int], progress: Progress = silent) -> Floats:
    """For each row, what the frozen layers hand to the tail."""
    pictures = [collection.pictures[collection.ids[row]] for row in rows]
    return encoder_of(collection).trunk_outputs(pictures, progress)


def _run(collection: Collection, tuned: Tensors, rows: list[int], progress: Progress) -> Features:
    import torch

    network = encoder_of(collection).network
    tail, values = network.tail_with(tuned), []
    for start in range(0, len(rows), CHUNK):
        progress("Looking at the pictures again", start, len(rows))
        trunks = trunk_outputs(collection, rows[start : start + CHUNK])
        with device_lock(), torch.inference_mode():
            batches = network.tail_inputs(trunks).split(BATCH)
            values += [network.pool(tail(batch)).cpu().numpy() for batch in batches]
    return np.concatenate(values)


def _digest(encoder: ImageEncoder, tail: Tensors) -> str:
    digest = hashlib.sha256(encoder.backbone.key.encode())
    for name in sorted(tail):
        digest.update(np.ascontiguousarray(tail[name]).data)
    return digest.hexdigest()
