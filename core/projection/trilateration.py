"""Points placed against anchors that stay where they are.

On a large map this is most of an update, so each pass over a (points, anchors) array is a matrix product or
works in place.
"""

import numpy as np

from ..arrays import EPSILON, Distances, Floats, Points
from .distances import distances_within

ITERATIONS = 6
RELAXATION = 1.5  # the length of a step, in Guttman transforms
SOFTNESS = 0.02  # spots nearly as good as the best share a start, or points would heap on the anchors


class Anchors:
    """Fixed (anchors, 2) `positions`, with all that can be worked out before the points are known."""

    def __init__(self, positions: Points) -> None:
        self._centre = positions.mean(axis=0)
        self._positions = centred = (positions - self._centre).astype(np.float32)
        self._squares = (centred**2).sum(axis=1)
        self._flat_solver = np.linalg.pinv(-2 * centred, rtol=1e-3).T
        self._with_ones = np.column_stack([centred, np.ones_like(self._squares)])
        floor = 1e-5 * (centred**2).max() + EPSILON  # spans are divided by, so none may be 0
        self._span_terms = np.vstack([-2 * centred.T, np.ones_like(self._squares), self._squares + floor])
        among = distances_within(centred).astype(np.float32)
        self._spot_squares, self._spot_terms = (among**2).sum(axis=0), -2 * among

    def trilaterate(self, distances: Distances) -> Points:
        """The (points, 2) positions that best keep (points, anchors) `distances`.

        Each point starts from the better of two guesses, and takes steps of SMACOF on its own.
        """
        starts = self._solved_as_flat(distances), self._best_spots(distances)
        flat_stress, spot_stress = (self._raw_stress(start, distances) for start in starts)
        points = np.where((flat_stress < spot_stress)[:, None], *starts)
        for _ in range(ITERATIONS):
            spans = self._spans(points)
            sums = np.divide(distances, spans, out=spans) @ self._with_ones
            guttman = (sums[:, 2:] * points - sums[:, :2]) / len(self._positions)
            points += RELAXATION * (guttman - points)
        return points + self._centre

    def _solved_as_flat(self, distances: Distances) -> Points:
        """Exact where the distances come from a plane (de Silva and Tenenbaum 2004)."""
        return distances**2 @ self._flat_solver - self._squares @ self._flat_solver

    def _best_spots(self, distances: Distances) -> Points:
        """The anchors' spots of least stress. In many dimensions a point creeps round the map only slowly."""
        costs = distances @ self._spot_terms + self._spot_squares
        costs -= costs.min(axis=1, keepdims=True)
        costs /= -SOFTNESS * costs.mean(axis=1, keepdims=True) - EPSILON
        shares = np.exp(np.maximum(costs, -20, out=costs), out=costs)
        return shares @ self._positions / shares.sum(axis=1, keepdims=True)

    def _raw_stress(self, points: Points, distances: Distances) -> Floats:
        """For each point, the sum of its squared misses."""
        misses = self._spans(points)
        misses -= distances
        return np.vecdot(misses, misses)

    def _spans(self, points: Points) -> Distances:
        """(points, anchors): distances on the map, as  |p - a|² = -2 p·a + |p|² + |a|²."""
        terms = np.ones((len(points), 4), points.dtype)
        terms[:, :2], terms[:, 2] = points, np.vecdot(points, points)
        squares = terms @ self._span_terms
        return np.sqrt(squares, out=squares)
