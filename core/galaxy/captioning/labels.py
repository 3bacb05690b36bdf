"""The ImageNet classes that a classifier recognises, read from its features."""

from functools import cache
from typing import Any

import numpy as np

from ...arrays import Features, Floats
from ...encoders.backbones import LITE0, Backbone

CLASSIFIER = "timm/resnet18.a1_in1k"  # for a backbone that has no classes of its own

# A picture of a heron is also a picture of a bird, and the classifier is surer of that than of the species.
KINDS = {
    "shark": range(2, 5),
    "bird": (*range(7, 25), *range(80, 101), *range(127, 147)),
    "frog": range(30, 33),
    "turtle": range(33, 38),
    "lizard": range(38, 49),
    "snake": range(52, 69),
    "spider": range(72, 78),
    "dog": range(151, 269),
    "cat": range(281, 286),
    "bear": range(294, 298),
    "insect": range(300, 321),
    "butterfly": range(321, 327),
    "monkey": range(370, 383),
    "fish": (0, 1, *range(389, 398)),
    "mushroom": (947, *range(991, 998)),
}
RENAMED = {"sorrel": "horse", "drake": "duck", "kite": "bird of prey"}  # ImageNet's names that mislead
LEAST_CHANCE = 0.7


def class_labels(values: Features, classifier: str = LITE0) -> list[dict[str, float]]:
    """For each picture, the classes and kinds that the `classifier` is confident of, with their chances.

    `values` are that network's own features.
    """
    from scipy.special import softmax

    weight, bias, classes = _last_layer(classifier)
    chances = softmax(_channel_means(values) @ weight.T + bias, axis=1)
    kinds = np.column_stack([chances[:, list(members)].sum(axis=1) for members in KINDS.values()])
    names = [*classes, *KINDS]
    return [
        {names[column]: float(row[column]) for column in np.flatnonzero(row >= LEAST_CHANCE)}
        for row in np.hstack([chances, kinds])
    ]


def _channel_means(values: Features) -> Floats:
    """Undoes `pooled`, v = m / sqrt(m + 0.001), for channels that are never negative."""
    return (values**2 + values * np.sqrt(values**2 + 4e-3)) / 2


@cache
def _last_layer(classifier: str) -> tuple[Floats, Floats, list[str]]:
    """Weights (1000, features), biases (1000,) and the classes' names."""
    from timm.data import ImageNetInfo

    from ...encoders.pretrained import load_pretrained

    module: Any = load_pretrained(Backbone.named(classifier))
    head = module.get_classifier().state_dict()
    names = [synonyms.partition(",")[0].lower() for synonyms in ImageNetInfo().label_descriptions()]
    return head["weight"].numpy(), head["bias"].numpy(), [RENAMED.get(name, name) for name in names]
