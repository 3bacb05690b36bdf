"""Which features count, and which items are alike under them."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON, Features, Floats, Weights
from ..snapshot import Snapshot

EXAMPLES = 4
CHUNK = 1024


@dataclass(frozen=True)
class TopFeature:
    index: int
    before: float  # as a multiple of an even share
    after: float
    examples: list[str]  # the items that excite it most


def emphasis(snapshot: Snapshot) -> Weights:
    """Each feature's share in the map. Fine-tuning stretches features, which works like weighting them."""
    if snapshot.model.tail is None or snapshot.model.head is not None:
        return snapshot.weights
    untuned = _variance(snapshot.collection.features)
    floor = untuned.mean() + EPSILON  # so that a nearly dead channel's tiny stretch is no headline
    shares = snapshot.weights * (_variance(snapshot.features) + floor) / (untuned + floor)
    return shares / shares.sum()


def top_features(before: Snapshot, after: Snapshot, count: int) -> list[TopFeature]:
    """Those that count most now. Among equals, as on an untaught map, those that vary most."""
    was, now = emphasis(before), emphasis(after)
    order = np.lexsort((-_variance(after.features), -now))[:count]
    return [
        TopFeature(
            int(index),
            float(was[index] * len(was)),
            float(now[index] * len(now)),
            [after.collection.ids[row] for row in np.argsort(-after.features[:, index])[:EXAMPLES]],
        )
        for index in order
    ]


def neighbours(snapshot: Snapshot, item: str, count: int) -> list[str]:
    """The items most like `item` for the current model, nearest first."""
    (row,) = snapshot.collection.rows([item])
    if snapshot.model.head is None:
        own, weights = snapshot.features[row], snapshot.weights.astype(np.float32)
        chunks = np.array_split(snapshot.features, math.ceil(len(snapshot.features) / CHUNK))
        squares = np.concatenate([(chunk - own) ** 2 @ weights for chunk in chunks])
    else:  # such a model's only space is the map itself
        squares = ((snapshot.layout - snapshot.layout[row]) ** 2).sum(axis=1)
    nearest = np.argsort(squares)
    return [snapshot.collection.ids[other] for other in nearest[nearest != row][:count]]


def typical(snapshot: Snapshot, items: list[str], count: int) -> list[str]:
    """Those of `items` that are nearest to their average."""
    features = snapshot.features[snapshot.collection.rows(items)]
    squares = (features - features.mean(axis=0)) ** 2 @ snapshot.weights
    return [items[index] for index in np.argsort(squares)[:count]]


def _variance(features: Features) -> Floats:
    """Of each feature; in a large collection, over evenly spaced items."""
    return features[:: max(len(features) // CHUNK, 1)].var(axis=0)
