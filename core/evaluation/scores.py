"""How well a map agrees with known labels."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Points

MAX_SCORED = 2000


def separation(points: Points, labels: ArrayLike) -> float:
    """Twice the mean silhouette (Han et al. 2023, section 6): 0 is mixed, 1 ideal, well above 1 collapsed.

    NaN where it is undefined: fewer than two classes, or as many classes as items.
    """
    from sklearn.metrics import silhouette_score

    sample = np.random.default_rng(0).permutation(len(points))[:MAX_SCORED]
    classes = np.asarray(labels)[sample]
    if not 1 < len(set(classes)) < len(classes):
        return float("nan")
    return 2 * float(silhouette_score(points[sample], classes))
