"""Words for pictures that came with none. Each model speaks only where it is confident."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..arrays import Features
from ..collection import Collection
from ..encoders.backbones import DEFAULT_BACKBONE, Backbone, sha256_of
from ..encoders.cache import FeatureCache
from ..encoders.images import ImageEncoder
from ..errors import InputError
from ..pictures import UnreadablePictureError
from ..progress import Progress
from .description import Description
from .hub import hub_captions
from .labels import KINDS, class_labels
from .tokens import content_words, term

SHIPPED_WEIGHTS = Path(__file__).parent / "weights" / "captioner.safetensors"
CHUNK = 128
# The chance, by the captioner's own rating, that a word needs in order to be
LEAST_HINT = 0.03  # of use to a query,
LEAST_IN_CAPTION = 0.25  # a keyword, if the caption has it,
LEAST_ALONE = 0.6  # a keyword, if not.
CAPTION_BONUS = 0.15  # the share of the remaining doubt that a word sheds by being in the caption


def generated_words(
    collection: Collection, captioner: str | None, cache: FeatureCache, progress: Progress
) -> list[Description]:
    """`captioner` is a file from `train_captioner`, or a hub model's name or folder; by default, ours."""
    if not len(collection):
        return []
    pictures = [collection.pictures[item] for item in collection.ids]
    path = Path(captioner).expanduser() if captioner else SHIPPED_WEIGHTS
    if captioner and path.suffix != ".safetensors":
        captions = hub_captions(str(path) if path.is_dir() else captioner, pictures, cache, progress)
        labels = class_labels(default_features(collection, cache, progress))
        return [
            Description("", (), caption, tuple(seen), dict.fromkeys(content_words(caption), 1.0) | seen)
            for caption, seen in zip(captions, labels, strict=True)
        ]
    if not path.is_file():
        raise InputError(f"{path}: there is no such weights file. Check the path given as the captioner.")

    shelf = f"description-1/{sha256_of(path)}"
    distinct = {picture.digest: item for item, picture in zip(collection.ids, pictures, strict=True)}
    stored = cache.get(shelf, distinct)
    if missing := {digest: item for digest, item in distinct.items() if digest not in stored}:
        made = _described(
            default_features(collection.subset(missing.values()), cache, progress), path, progress
        )
        fresh = {
            digest: json.dumps(asdict(each)).encode() for digest, each in zip(missing, made, strict=True)
        }
        cache.put({shelf: fresh})
        stored |= fresh
    entries = (json.loads(stored[picture.digest]) for picture in pictures)
    return [Description("", (), e["generated"], tuple(e["labels"]), e["words"], e["hints"]) for e in entries]


def default_features(collection: Collection, cache: FeatureCache, progress: Progress) -> Features:
    """The captioner and the classifier read the default backbone, whichever one the map uses."""
    if collection.image_encoder and collection.image_encoder.backbone.key == DEFAULT_BACKBONE:
        return collection.values
    pictures = [collection.pictures[item] for item in collection.ids]
    embedded = ImageEncoder(Backbone.named(None), cache).embed(pictures, progress)
    for picture in pictures:
        if picture.digest in embedded.unreadable:
            raise UnreadablePictureError(picture.path, embedded.unreadable[picture.digest])
    return np.stack([embedded.vectors[picture.digest] for picture in pictures])


def _described(values: Features, weights: Path, progress: Progress) -> list[Description]:
    progress("Loading the captioner", 0, 0)
    import torch

    from .captioner import Captioner

    captioner = Captioner.load(weights)
    is_known = captioner.knows(torch.tensor(values))
    descriptions = []
    for start in range(0, len(values), CHUNK):
        progress("Describing the pictures", start, len(values))
        chunk, known = values[start : start + CHUNK], is_known[start : start + CHUNK]
        familiar = torch.tensor(chunk)[known]
        readings = zip(captioner.captions(familiar), captioner.keyword_chances(familiar).numpy(), strict=True)
        for labels, is_familiar in zip(class_labels(chunk), known, strict=True):
            caption, chances = next(readings) if is_familiar else ("", np.zeros(0))
            rated = {captioner.keywords[k]: float(chances[k]) for k in np.flatnonzero(chances >= LEAST_HINT)}
            descriptions.append(_description(caption, rated, labels))
    return descriptions


def _description(caption: str, chances: dict[str, float], labels: dict[str, float]) -> Description:
    rated = {term(word): chance for word, chance in chances.items()}
    if any(rated.get(term(kind), 0) < LEAST_IN_CAPTION for kind in labels if kind in KINDS):
        caption, chances = "", {}  # the classifier sees an animal that the captioner has missed
    said = set(map(term, content_words(caption)))
    words: dict[str, float] = {}
    hints: dict[str, float] = {}
    for word, chance in chances.items():
        if term(word) in said and chance >= LEAST_IN_CAPTION:
            words[word] = round(chance + CAPTION_BONUS * (1 - chance), 3)
        else:
            (words if chance >= LEAST_ALONE else hints)[word] = round(chance, 3)
    words |= {label: round(max(chance, words.get(label, 0)), 3) for label, chance in labels.items()}
    return Description("", (), caption, tuple(labels), words, hints)
