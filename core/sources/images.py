"""A folder of pictures -> a collection."""

import random
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..arrays import Features, Floats
from ..collection import Collection
from ..encoders.backbones import Backbone
from ..encoders.images import Embedded, ImageEncoder
from ..errors import InputError
from ..pictures import Picture
from ..wording import listed
from .folders import folder_column
from .options import Reading

LONG_WAIT = 600  # pictures to embed
SAMPLE = 300


def read_images(name: str, files: Mapping[str, Path], reading: Reading) -> Collection:
    """`files` maps each id to its picture file. Those that cannot be read are skipped and noted."""
    pictures, skipped = {}, {}
    for done, (item, path) in enumerate(files.items()):
        reading.progress("Finding the pictures", done, len(files))
        try:
            pictures[item] = Picture.at(path)
        except OSError as error:
            skipped[item] = f"it cannot be read ({error.strerror})"

    encoder = ImageEncoder(Backbone.named(reading.options.backbone), reading.cache)
    if reading.early and len(encoder.missing(list(pictures.values()))) > LONG_WAIT:
        chosen = set(random.Random(0).sample(list(pictures), SAMPLE))
        sample = {item: picture for item, picture in pictures.items() if item in chosen}
        embedded = encoder.embed(list(sample.values()), reading.progress)
        if len(embedded.vectors) > 1:
            reading.early(_collection(name, sample, {}, encoder, embedded))
    embedded = encoder.embed(list(pictures.values()), reading.progress)
    return _collection(name, pictures, skipped, encoder, embedded)


def _collection(
    name: str,
    pictures: dict[str, Picture],
    unopened: dict[str, str],
    encoder: ImageEncoder,
    embedded: Embedded,
) -> Collection:
    skipped = unopened | {
        item: embedded.unreadable[p.digest] for item, p in pictures.items() if p.digest in embedded.unreadable
    }
    ids = [item for item in pictures if item not in skipped]
    if not ids:
        reasons = listed([f"{item}: {reason}" for item, reason in skipped.items()], 3)
        raise InputError(f"{name} holds no picture that can be read ({reasons}). Copy the originals again.")

    values = np.stack([embedded.vectors[pictures[item].digest] for item in ids])
    return Collection(
        name=name,
        kind="images",
        ids=ids,
        values=values,
        scale=_channel_scale(values),
        feature_names=[f"feature {channel}" for channel in range(values.shape[1])],
        metadata=folder_column(ids),
        notes=[f"Skipped {item}: {reason}." for item, reason in skipped.items()],
        pictures={item: pictures[item] for item in ids},
        image_encoder=encoder,
    )


def _channel_scale(values: Features) -> Floats:
    """Each channel's spread plus the typical spread, so that nearly dead channels are not blown up."""
    spread = values.std(axis=0)
    return spread + (np.median(spread[spread > 0]) if spread.any() else 1.0)
