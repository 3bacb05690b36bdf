"""The first two principal components, by a randomised power iteration (Halko et al. 2011)."""

import numpy as np

from ...arrays import Features, Points, Rows

SAMPLED = 500  # items from which the directions are taken
SKETCH, ITERATIONS = 6, 4  # a few more directions than are wanted make the first two converge sooner


def principal_plane(features: Features, rows: Rows | None = None) -> Points:
    """(rows, 2): the `rows`, by default all, along the two directions in which they differ most."""
    rows = np.arange(len(features)) if rows is None else rows
    sample = features[rows[:: max(len(rows) // SAMPLED, 1)]]
    centre = sample.mean(axis=0)
    sample = sample - centre
    directions = np.random.default_rng(0).normal(size=(len(centre), SKETCH)).astype(np.float32)
    for _ in range(ITERATIONS):
        directions = np.linalg.qr(sample.T @ (sample @ directions))[0]
    directions = (directions @ np.linalg.svd(sample @ directions, full_matrices=False)[2].T)[:, :2]
    chunks = np.array_split(rows, len(rows) // SAMPLED + 1)
    points = np.concatenate([features[chunk] @ directions for chunk in chunks]) - centre @ directions
    return np.pad(points.astype(float), [(0, 0), (0, 2 - points.shape[1])])
