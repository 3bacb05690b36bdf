"""A folder of pictures -> a collection."""

import hashlib
import random
import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...arrays import Features, Floats
from ...collection import Collection
from ...encoders.digests import identified
from ...encoders.images import ImageEncoder
from ...errors import InputError
from ...names import numbered_features
from ...options import switch
from ...pictures import Picture
from ...progress import Progress
from ...wording import listed
from ..imaging.companions import without_companions
from ..imaging.scales import on_one_scale
from ..imaging.series import Series, by_position, in_series
from ..reading import Reading
from ..storage.folders import folder_column
from .models import image_encoder_for

LONG_WAIT = 600  # pictures to embed; past so many, `Reading.early` is handed a sample
SAMPLE = 300  # pictures in that sample, at most
SAMPLE_SECONDS = 2.5  # after which a slow machine makes do with fewer
BLOCK = 200  # files between two reports of progress

Value = TypeVar("Value")


def read_images(
    name: str, files: Mapping[str, Path], reading: Reading, *, by_positions: bool = True
) -> Collection:
    """`files` maps each id to its picture file. Those that cannot be read are skipped and noted.

    Without `by_positions`, a microscope's file of several positions gives only its first.
    """
    options, series, notes = reading.options, Series(), list[str]()
    if not options.every_file and not options.legacy:
        # One field is too little to go by, unless it joins a map of such fields.
        is_expected = reading.like and any(picture.sources for picture in reading.like.pictures.values())
        files, left_out = without_companions(files, revised=options.follows(3))
        files, series, notes = in_series(
            files, options.frame, revised=options.follows(3), least=1 if is_expected else 2
        )
        notes += left_out
    settings = (
        [switch("every_file", "Make every file an item", options.every_file)]
        if notes or options.every_file
        else []
    )
    if options.follows(3) and by_positions:
        files, series, of_positions = by_position(files, series)
        notes += of_positions
    encoder, of_model = image_encoder_for(reading) if reading.embeds else (None, [])
    # Shuffled, so that the first files are a fair sample, which need not wait for the rest to be read.
    order = random.Random(0).sample(list(files), len(files)) if reading.early else list(files)
    pictures: dict[str, Picture] = {}
    unopened: dict[str, str] = {}
    early, waiting = reading.early, 0
    for start in range(0, len(order), BLOCK):
        reading.progress("Finding the pictures", start, len(order))
        found, failed = _identified(
            {item: files[item] for item in order[start : start + BLOCK]}, series, reading
        )
        pictures |= found
        unopened |= failed
        if (
            early
            and encoder
            and (waiting := waiting + len(encoder.missing(list(found.values())))) > LONG_WAIT
        ):
            sample = _sample(name, files, pictures, encoder, reading)
            if len(sample) > 1:
                early(sample)
            early = None
    collection = _collection(name, _in_order(files, pictures), _in_order(files, unopened), encoder, reading)
    if encoder and encoder.is_opaque:
        of_model.append(
            f"{encoder.backbone.name} can map pictures, but cannot show where it looks or be fine-tuned. "
            "For those, choose a backbone such as dinov2."
        )
    return replace(
        collection, notes=[*of_model, *notes, *collection.notes], settings=(*collection.settings, *settings)
    )


def embedded_by(encoder: ImageEncoder, collection: Collection, progress: Progress) -> Collection:
    """The same pictures with the features of another network."""
    pictures = [collection.pictures[item] for item in collection.ids]
    values = encoder.embed(pictures, progress).stacked(pictures)
    names = numbered_features(values.shape[1])
    return replace(
        collection, values=values, scale=_channel_scale(values), feature_names=names, image_encoder=encoder
    )


def _sample(
    name: str,
    files: Mapping[str, Path],
    pictures: dict[str, Picture],
    encoder: ImageEncoder,
    reading: Reading,
) -> Collection:
    """The first of the `pictures`, a third of `SAMPLE` at a time."""
    deadline = time.monotonic() + SAMPLE_SECONDS
    for thirds in (1, 2, 3):
        some = dict(islice(pictures.items(), SAMPLE * thirds // 3))
        sample = _collection(name, _in_order(files, some), {}, encoder, reading)
        if time.monotonic() > deadline:
            break
    return sample


def _in_order(files: Mapping[str, Path], some: Mapping[str, Value]) -> dict[str, Value]:
    return {item: some[item] for item in files if item in some}


def _identified(
    files: Mapping[str, Path], series: Series, reading: Reading
) -> tuple[dict[str, Picture], dict[str, str]]:
    """A picture in several files is known by the content of them all."""
    pictures, unopened = identified(files, reading.cache)
    for item in pictures.keys() & series.keys():
        parts, _ = identified({str(source.path): source.path for source in series[item]}, reading.cache)
        position = "" if series[item][0].channel else f" {series[item][0].page}"
        digest = hashlib.sha256(
            ("".join(part.digest for part in parts.values()) + position).encode()
        ).hexdigest()
        pictures[item] = Picture(files[item], digest, sources=series[item])
    return pictures, unopened


def _collection(
    name: str,
    found: dict[str, Picture],
    unopened: dict[str, str],
    encoder: ImageEncoder | None,
    reading: Reading,
) -> Collection:
    """`unopened` gives the reason, by id, for each file that could not even be opened."""
    scaled = on_one_scale(found, reading)
    pictures = scaled.pictures
    embedded = encoder and encoder.embed(list(pictures.values()), reading.progress)
    faults = embedded.unreadable if embedded else {}
    skipped = unopened | {item: faults[p.digest] for item, p in pictures.items() if p.digest in faults}
    ids = [item for item in pictures if item not in skipped]
    if not ids:
        reasons = listed([f"{item}: {reason}" for item, reason in skipped.items()], 3)
        raise InputError(f"“{name}” holds no picture that can be read ({reasons}). Copy the originals again.")

    values = (
        embedded.stacked([pictures[item] for item in ids])
        if embedded
        else np.empty((len(ids), 0), np.float32)
    )
    return Collection(
        name=name,
        kind="images",
        ids=ids,
        values=values,
        scale=_channel_scale(values),
        feature_names=numbered_features(values.shape[1]),
        metadata=folder_column(ids),
        notes=[*scaled.notes, *(f"Skipped {item}: {reason}." for item, reason in skipped.items())],
        pictures={item: pictures[item] for item in ids},
        image_encoder=encoder,
        grey_scales=scaled.grey_scales,
        settings=tuple(scaled.settings),
    )


def _channel_scale(values: Features) -> Floats:
    """Each channel's spread plus the typical spread, so that nearly dead channels are not blown up."""
    spread = values.std(axis=0)
    return spread + (np.median(spread[spread > 0]) if spread.any() else 1.0)
