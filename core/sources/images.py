"""A folder of pictures -> a collection."""

import random
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..arrays import Features, Floats
from ..collection import Collection
from ..encoders.digests import identified
from ..encoders.images import Embedded, ImageEncoder
from ..errors import InputError
from ..names import numbered_features
from ..pictures import Picture
from ..progress import Progress
from ..wording import listed
from .folders import folder_column
from .models import image_encoder_for
from .options import Reading

LONG_WAIT = 600  # pictures to embed; past so many, `Reading.early` is handed a sample
SAMPLE = 300  # pictures in that sample
BLOCK = 200  # files between two reports of progress

Value = TypeVar("Value")


def read_images(name: str, files: Mapping[str, Path], reading: Reading) -> Collection:
    """`files` maps each id to its picture file. Those that cannot be read are skipped and noted."""
    encoder, notes = image_encoder_for(reading)
    # Shuffled, so that the first files are a fair sample, which need not wait for the rest to be read.
    order = random.Random(0).sample(list(files), len(files)) if reading.early else list(files)
    pictures: dict[str, Picture] = {}
    unopened: dict[str, str] = {}
    early, waiting = reading.early, 0
    for start in range(0, len(order), BLOCK):
        reading.progress("Finding the pictures", start, len(order))
        found, failed = identified(
            {item: files[item] for item in order[start : start + BLOCK]}, reading.cache
        )
        pictures |= found
        unopened |= failed
        if early and (waiting := waiting + len(encoder.missing(list(found.values())))) > LONG_WAIT:
            sample = _in_order(files, dict(islice(pictures.items(), SAMPLE)))
            embedded = encoder.embed(list(sample.values()), reading.progress)
            if len(embedded.vectors) > 1:
                early(_collection(name, sample, {}, encoder, embedded))
            early = None
    pictures = _in_order(files, pictures)
    embedded = encoder.embed(list(pictures.values()), reading.progress)
    collection = _collection(name, pictures, _in_order(files, unopened), encoder, embedded)
    if encoder.is_opaque:
        notes.append(
            f"{encoder.backbone.name} can map pictures, but cannot show where it looks or be fine-tuned. "
            "For those, choose a backbone such as dinov2."
        )
    return replace(collection, notes=[*notes, *collection.notes])


def embedded_by(encoder: ImageEncoder, collection: Collection, progress: Progress) -> Collection:
    """The same pictures with the features of another network."""
    pictures = [collection.pictures[item] for item in collection.ids]
    values = encoder.embed(pictures, progress).stacked(pictures)
    names = numbered_features(values.shape[1])
    return replace(
        collection, values=values, scale=_channel_scale(values), feature_names=names, image_encoder=encoder
    )


def _in_order(files: Mapping[str, Path], some: Mapping[str, Value]) -> dict[str, Value]:
    return {item: some[item] for item in files if item in some}


def _collection(
    name: str,
    pictures: dict[str, Picture],
    unopened: dict[str, str],
    encoder: ImageEncoder,
    embedded: Embedded,
) -> Collection:
    """`unopened` gives the reason, by id, for each file that could not even be opened."""
    skipped = unopened | {
        item: embedded.unreadable[p.digest] for item, p in pictures.items() if p.digest in embedded.unreadable
    }
    ids = [item for item in pictures if item not in skipped]
    if not ids:
        reasons = listed([f"{item}: {reason}" for item, reason in skipped.items()], 3)
        raise InputError(f"“{name}” holds no picture that can be read ({reasons}). Copy the originals again.")

    values = np.stack([embedded.vectors[pictures[item].digest] for item in ids])
    return Collection(
        name=name,
        kind="images",
        ids=ids,
        values=values,
        scale=_channel_scale(values),
        feature_names=numbered_features(values.shape[1]),
        metadata=folder_column(ids),
        notes=[f"Skipped {item}: {reason}." for item, reason in skipped.items()],
        pictures={item: pictures[item] for item in ids},
        image_encoder=encoder,
    )


def _channel_scale(values: Features) -> Floats:
    """Each channel's spread plus the typical spread, so that nearly dead channels are not blown up."""
    spread = values.std(axis=0)
    return spread + (np.median(spread[spread > 0]) if spread.any() else 1.0)
