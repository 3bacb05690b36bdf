"""Finds the galaxies, by density (Xie et al. 2018, section 5.1)."""

import numpy as np

from ...arrays import Features, Points, Rows
from ..captioning.lexicon import unit

MOST_GALAXIES = 12
SMALLEST_SHARE = 0.015  # of the pictures


def galaxies_of(semantic: Points, word_features: Features, counts: Rows) -> Rows:
    """The galaxy of each word, the largest first. `counts` are the pictures in the tree of each.

    Galaxies are the dense parts of the words' t-SNE. Similar parts join until few are left, none tiny.
    """
    if not len(semantic):
        return np.zeros(0, np.intp)
    labels = _dense_parts(semantic)
    while len(parts := np.unique(labels)) > 1:
        sizes = np.bincount(labels, counts)[parts]
        if len(parts) <= MOST_GALAXIES and sizes.min() >= SMALLEST_SHARE * counts.sum():
            break
        meanings = unit(
            ((labels == parts[:, None]) * np.sqrt(counts + 1)) @ (word_features - word_features.mean(axis=0))
        )
        # Ward's rule: joining costs little where the parts are alike, or where one of them is small.
        weights = np.sqrt(sizes + 1)
        costs = (1 - meanings @ meanings.T) / (1 / weights + 1 / weights[:, None])
        np.fill_diagonal(costs, np.inf)
        if len(parts) <= MOST_GALAXIES:
            costs[sizes > sizes.min()] = np.inf
        joining, joined = np.unravel_index(costs.argmin(), costs.shape)
        labels[labels == parts[joining]] = parts[joined]
    return np.argsort(np.argsort(-np.bincount(labels, counts), kind="stable"))[labels]


def _dense_parts(points: Points) -> Rows:
    """By HDBSCAN; a stray point joins its nearest part. Among few points, each is a part."""
    from scipy.spatial import KDTree
    from sklearn.cluster import HDBSCAN

    if len(points) > MOST_GALAXIES:
        smallest = max(round(len(points) / 100), 2)
        labels = HDBSCAN(smallest, min_samples=2, cluster_selection_method="leaf", copy=True).fit_predict(
            points
        )
        if (is_dense := labels >= 0).any():
            return labels[is_dense][KDTree(points[is_dense]).query(points)[1]]
    return np.arange(len(points))
