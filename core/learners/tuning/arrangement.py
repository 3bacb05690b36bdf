"""Some rows, where the user wants them, and which of them lie in one pile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Mask, Points, Rows
from ..drags.piles import piles
from ..protocol import Feedback


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Its positions are all on one map, and compare with no other arrangement's."""

    rows: Rows
    positions: Points
    pile: Rows  # the number of each row's pile, from 0

    @classmethod
    def of(cls, feedback: Feedback) -> Arrangement:
        """One round, as it was dropped."""
        return cls(feedback.rows, feedback.positions, piles(feedback.positions))

    @property
    def has_piles(self) -> bool:
        """Whether it sorts items into two or more piles, rather than placing them one by one."""
        sizes = np.bincount(self.pile)
        return bool((sizes > 1).sum() > 1 and np.median(sizes) > 1)

    def only(self, kept: Mask) -> Arrangement:
        return Arrangement(self.rows[kept], self.positions[kept], _renumbered(self.pile[kept]))

    def without(self, rows: Rows) -> Arrangement:
        return self.only(~np.isin(self.rows, rows))

    def joined(self, rows: Rows, positions: Points, reach: float = 0) -> Arrangement:
        """With more `rows`. Each joins the nearest pile within `reach`; the rest make new piles."""
        pile = piles(positions) + self.pile.max(initial=-1) + 1
        if len(self.rows):
            gaps = cdist(positions, self.positions)
            pile = np.where(gaps.min(axis=1) < reach, self.pile[gaps.argmin(axis=1)], pile)
        return Arrangement(
            np.concatenate([self.rows, rows]),
            np.vstack([self.positions, positions]),
            _renumbered(np.concatenate([self.pile, pile])),
        )


def _renumbered(pile: Rows) -> Rows:
    return np.unique(pile, return_inverse=True)[1]
