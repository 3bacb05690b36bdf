"""Words for pictures that came with none. Each model speaks only where it is confident."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ...arrays import Features
from ...collection import Collection
from ...encoders.backbones import DINOV2, LITE0, Backbone, sha256_of
from ...encoders.cache import FeatureCache
from ...encoders.images import ImageEncoder
from ...errors import InputError
from ...progress import Progress
from .description import Description
from .hub import hub_captions
from .labels import CLASSIFIER, KINDS, class_labels
from .tokens import content_words, term

WEIGHTS = Path(__file__).parents[1] / "weights"
SHIPPED = {DINOV2: WEIGHTS / "captioner.safetensors", LITE0: WEIGHTS / "captioner-lite0.safetensors"}
CHUNK = 128
# The chance, by the captioner's own rating, that a word needs in order to be
LEAST_HINT = 0.03  # of use to a query,
LEAST_IN_CAPTION = 0.25  # a keyword, if the caption has it,
LEAST_ALONE = 0.6  # a keyword, if not.
CAPTION_BONUS = 0.15  # the share of the remaining doubt that a word sheds by being in the caption
SELDOM = 0.25  # a classifier that names a smaller share of the pictures does not know their subject
BEYOND_DOUBT = 0.9  # the chance that a label then needs


def generated_words(
    collection: Collection, captioner: str | None, cache: FeatureCache, progress: Progress
) -> list[Description]:
    """`captioner` is a file from `train_captioner`, or a hub model's name or folder; by default, ours."""
    if not len(collection):
        return []
    path = Path(captioner).expanduser() if captioner else SHIPPED[reader_of(collection)]
    if captioner and path.suffix != ".safetensors":
        return _by_hub_model(collection, str(path) if path.is_dir() else captioner, cache, progress)
    if not path.is_file():
        raise InputError(f"{path}: there is no such weights file. Check the path given as the captioner.")
    return without_flukes(_by_own_model(collection, path, cache, progress))


def without_flukes(made: list[Description]) -> list[Description]:
    """Among many pictures of a subject that neither model knows, a few get a label by chance.

    Sharks are strange to the captioner too, but the classifier names most of them.
    """
    strange = [each for each in made if not each.generated]
    if len(strange) <= len(made) / 2 or np.mean([bool(each.labels) for each in strange]) >= SELDOM:
        return made

    def doubted(each: Description) -> Description:
        sure = {label: each.words[label] for label in each.labels if each.words[label] >= BEYOND_DOUBT}
        return replace(each, labels=tuple(sure), words=sure)

    return [each if each.generated else doubted(each) for each in made]


def reader_of(collection: Collection) -> str:
    """The backbone whose captioner suits the collection: its own, where that is one that has a captioner."""
    own = collection.image_encoder and collection.image_encoder.backbone.architecture
    return own if own in SHIPPED else Backbone.named(None).name


def features_by(backbone: str, collection: Collection, cache: FeatureCache, progress: Progress) -> Features:
    """What `backbone` makes of the pictures, whichever one the map uses."""
    wanted = Backbone.named(backbone).pinned(progress)
    if collection.image_encoder and collection.image_encoder.backbone.key == wanted.key:
        return collection.values
    pictures = [collection.pictures[item] for item in collection.ids]
    return ImageEncoder(wanted, cache).embed(pictures, progress).stacked(pictures)


def cache_of(collection: Collection) -> FeatureCache:
    """The feature cache of a collection of pictures. Any other kind is refused."""
    if collection.image_encoder is None:
        raise InputError(
            f"“{collection.name}” was read as {collection.kind}, and a galaxy is made of pictures. "
            "Give a folder or a zip of them."
        )
    return collection.image_encoder.cache


def _named_objects(
    collection: Collection, backbone: str, is_known: Sequence[bool], cache: FeatureCache, progress: Progress
) -> list[dict[str, float]]:
    """Lite0 names classes for free. Else a classifier is run, on the pictures that the captioner left."""
    if backbone == LITE0:
        return class_labels(features_by(LITE0, collection, cache, progress))
    strange = collection.subset(
        item for item, known in zip(collection.ids, is_known, strict=True) if not known
    )
    if not len(strange):
        return [{} for _ in is_known]
    labels = iter(class_labels(features_by(CLASSIFIER, strange, cache, progress), CLASSIFIER))
    return [{} if known else next(labels) for known in is_known]


def _by_hub_model(
    collection: Collection, model: str, cache: FeatureCache, progress: Progress
) -> list[Description]:
    """Such a model rates no word, so each word of its caption counts as sure."""
    captions = hub_captions(model, [collection.pictures[item] for item in collection.ids], cache, progress)
    labels = _named_objects(collection, reader_of(collection), list(map(bool, captions)), cache, progress)
    return [
        Description(
            generated=caption, labels=tuple(seen), words=dict.fromkeys(content_words(caption), 1.0) | seen
        )
        for caption, seen in zip(captions, labels, strict=True)
    ]


def _by_own_model(
    collection: Collection, weights: Path, cache: FeatureCache, progress: Progress
) -> list[Description]:
    """Through the cache, so that a galaxy opens again without torch."""
    namespace = f"description-1/{sha256_of(weights)}"
    digests = [collection.pictures[item].digest for item in collection.ids]
    distinct = dict(zip(digests, collection.ids, strict=True))
    stored = cache.get(namespace, distinct)
    if missing := {digest: item for digest, item in distinct.items() if digest not in stored}:
        made = _described(collection.subset(missing.values()), weights, cache, progress)
        fresh = {
            digest: json.dumps(asdict(each)).encode() for digest, each in zip(missing, made, strict=True)
        }
        cache.put({namespace: fresh})
        stored |= fresh
    entries = (json.loads(stored[digest]) for digest in digests)
    return [Description(**entry | {"tags": (), "labels": tuple(entry["labels"])}) for entry in entries]


def _described(
    collection: Collection, weights: Path, cache: FeatureCache, progress: Progress
) -> list[Description]:
    progress("Getting ready to describe the pictures", 0, 0)
    import torch

    from .captioner import Captioner

    captioner = Captioner.load(weights)
    values = torch.tensor(features_by(captioner.backbone, collection, cache, progress))
    is_known = captioner.knows(values)
    objects = _named_objects(collection, captioner.backbone, is_known.tolist(), cache, progress)
    descriptions = []
    for start in range(0, len(values), CHUNK):
        progress("Describing the pictures", start, len(values))
        chunk = slice(start, start + CHUNK)
        familiar = values[chunk][is_known[chunk]]
        readings = zip(captioner.captions(familiar), captioner.keyword_chances(familiar).numpy(), strict=True)
        for labels, is_familiar in zip(objects[chunk], is_known[chunk], strict=True):
            caption, chances = next(readings) if is_familiar else ("", np.zeros(0))
            rated = {captioner.keywords[k]: float(chances[k]) for k in np.flatnonzero(chances >= LEAST_HINT)}
            descriptions.append(_description(caption, rated, labels))
    return descriptions


def _description(caption: str, chances: dict[str, float], labels: dict[str, float]) -> Description:
    """Sorts the captioner's words, by their `chances`, into keywords and hints, and adds the `labels`."""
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
    return Description(generated=caption, labels=tuple(labels), words=words, hints=hints)
