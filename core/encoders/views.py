"""Views: summaries of a picture from several depths of the network.

The last layer names objects. Lesions, stains and textures live earlier, and a learner can choose among them.
"""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

CENTRE_WIDTH = 0.16  # of the picture's side: the spread of the bell that weighs the middle
LAYOUT_CELLS = 3


@dataclass(frozen=True)
class Grids:
    """What a network makes of each place in some pictures, at four depths."""

    places: list[Tensor]  # each (pictures, side * side, channels), the shallowest first
    attention: Tensor | None  # (pictures, places, 1), summing to 1, where the network has any
    summary: Tensor  # (pictures, channels): the network's own, such as its class token


def views_of(grids: Grids) -> dict[str, Tensor]:
    """Each (pictures, numbers). `core/explain/views.py` has the words for them."""
    fine, coarse, parts, last = (each.float() for each in grids.places)
    views = {
        "whole": grids.summary.float(),
        "fine": _moments(fine, grids.attention),
        "coarse": _moments(coarse),
        "parts": _moments(parts, grids.attention),
        "details": _moments(last, grids.attention),
        "centre": _moments(parts, _bell(parts)),
    }
    if grids.attention is None:  # a transformer's tokens know their place, and a convolution's do not
        views["layout"] = (pooling(_side(parts), LAYOUT_CELLS).to(parts) @ parts).flatten(1)
    return views


def pooling(side: int, cells: int) -> Tensor:
    """(cells², side²): the matrix that averages the places of a grid into a coarser one."""
    bounds = [(cell * side // cells, -(-(cell + 1) * side // cells)) for cell in range(cells)]
    line = np.array([[(start <= at < end) / (end - start) for at in range(side)] for start, end in bounds])
    return torch.tensor(np.kron(line, line), dtype=torch.float32)


def _side(places: Tensor) -> int:
    return round(int(places.shape[1]) ** 0.5)


def _moments(places: Tensor, weights: Tensor | None = None) -> Tensor:
    """Each channel's mean and spread over the places, which count as much as their `weights`."""

    def average(values: Tensor) -> Tensor:
        return values.mean(1, keepdim=True) if weights is None else weights.transpose(1, 2) @ values

    mean = average(places)
    offsets = places - mean
    return torch.cat([mean, (average(offsets * offsets) + 1e-8).sqrt()], dim=2)[:, 0]


def _bell(like: Tensor) -> Tensor:
    side = _side(like)
    squares = ((torch.arange(side) + 0.5) / side - 0.5) ** 2
    return (-(squares[:, None] + squares) / (2 * CENTRE_WIDTH**2)).reshape(1, -1, 1).softmax(1).to(like)
