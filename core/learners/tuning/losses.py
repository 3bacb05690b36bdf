"""What fine-tuning minimises (Lin et al. 2024, section 3.3).

A loss takes the `distances` between a batch's embeddings and what is `Wanted` of them, each (batch, batch).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import torch
from torch import Tensor

TINY = 1e-6
MARGIN = 1.0  # in mean distances


@dataclass(frozen=True)
class Wanted:
    distances: Tensor  # on the map
    together: Tensor  # whether a pair is a positive
    apart: Tensor  # whether it is a negative
    importance: Tensor  # 0 on the diagonal, and summing to 1

    def relative(self, distances: Tensor) -> Tensor:
        """Neither a map nor an embedding has a scale, so distances are compared with their own mean."""
        return distances / (self.importance * distances).sum().clamp(min=TINY)


Loss: TypeAlias = Callable[[Tensor, Wanted], Tensor]


def inverse_mds(distances: Tensor, wanted: Wanted) -> Tensor:
    """The mean over pairs of  (embedding distance - map distance)²  (their eq. 1)."""
    return (wanted.importance * (wanted.relative(distances) - wanted.relative(wanted.distances)) ** 2).sum()


def triplet_margin(distances: Tensor, wanted: Wanted) -> Tensor:
    """The mean over triplets of  max(0, d(anchor, positive) - d(anchor, negative) + margin).

    An anchor that lies alone is its own positive, so that it still keeps its distance.
    """
    spans = wanted.relative(distances)
    shortfall = torch.relu(spans[:, :, None] - spans[:, None, :] + MARGIN)
    positives, negatives = wanted.importance * wanted.together, wanted.importance * wanted.apart
    positives = positives + torch.diag((positives.sum(dim=1) == 0) * wanted.importance.amax(dim=1))
    weights = positives[:, :, None] * negatives[:, None, :]
    return (weights * shortfall).sum() / weights.sum().clamp(min=TINY**2)


def both(distances: Tensor, wanted: Wanted) -> Tensor:
    """The mean of the two, which their section 6 proposes."""
    return (inverse_mds(distances, wanted) + triplet_margin(distances, wanted)) / 2
