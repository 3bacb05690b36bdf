"""The parts of pictures that set a group apart from the rest."""

from dataclasses import dataclass

import numpy as np

from ..snapshot import Snapshot
from .features import typical
from .saliency import evidence_maps

MAX_SEARCHED = 48


@dataclass(frozen=True)
class Patch:
    item: str
    x: float  # of its centre, as a fraction of the picture's subject
    y: float


def telling_patches(snapshot: Snapshot, items: list[str], count: int) -> list[Patch]:
    """The places that most excite the features in which `items` exceed the rest; at most one a picture."""
    # Features are centred, so a group's mean already points away from the rest.
    contrast = snapshot.weights * snapshot.features[snapshot.collection.rows(items)].mean(axis=0)
    searched, found = typical(snapshot, items, MAX_SEARCHED), []
    pulls = np.tile(contrast / snapshot.collection.scale, (len(searched), 1))
    for item, evidence in zip(searched, evidence_maps(snapshot, searched, pulls), strict=True):
        row, column = np.unravel_index(evidence.argmax(), evidence.shape)
        patch = Patch(item, float(column + 0.5) / evidence.shape[1], float(row + 0.5) / evidence.shape[0])
        found.append((-float(evidence.max()), patch))
    return [patch for _, patch in sorted(found, key=lambda scored: scored[0])[:count]]
