"""Inverse WMDS: the weights under which given pairs lie at given distances (Han et al. 2023, eq. 3)."""

import numpy as np
from scipy.optimize import Bounds, minimize

from ..arrays import EPSILON, Distances, Features, Floats, Weights
from .distances import distances_between, distances_within

MAX_ITERATIONS = 60


def fit_weights(
    features: Features, wanted: Distances, importance: Floats, *, ridge: float, start: Weights | None = None
) -> Weights:
    """Minimise  Σ importance·(d/mean d - wanted/mean wanted)² + ridge·mean((w/mean w)²)  over w ≥ 0.

    `features` is (m, p); `wanted` and `importance` are (m, m). A few drags leave most of a thousand weights
    undetermined, and the ridge settles them in favour of many small weights over a few lucky large ones.
    """
    count = features.shape[1]
    share = importance * (1 - np.eye(len(features)))
    share = (share / share.sum()).astype(np.float32)
    typical_wanted, typical = np.vdot(share, wanted), np.vdot(share, distances_within(features))
    if min(typical_wanted, typical) < EPSILON:
        return np.full(count, 1 / count)
    target = (wanted / typical_wanted).astype(np.float32)
    values = ((features - features.mean(axis=0)) / typical).astype(np.float32)
    squares = values**2

    def objective(weights: Floats) -> tuple[float, Floats]:
        stretched = values * np.sqrt(weights).astype(np.float32)
        distances = np.maximum(distances_between(stretched, stretched), 1e-3)
        mean = np.vdot(share, distances)
        error = distances / mean - target
        # d loss / d distance², then summed over pairs through the graph Laplacian: no (pairs, p) array.
        pull = share * (error - np.vdot(share * error, distances) / mean) / (mean * distances)
        np.fill_diagonal(pull, 0)
        gradient = 2 * (pull.sum(axis=1) @ squares - np.einsum("ij,ij->j", values, pull @ values))
        level = max(weights.mean(), EPSILON)
        unevenness = np.mean((weights / level) ** 2)
        gradient = gradient + ridge * 2 * (weights / level - unevenness) / (count * level)
        # Scaled by the count so that the solver's tolerances mean the same for 5 features and 1,280.
        return count * (float(np.vdot(share * error, error)) + ridge * unevenness), count * gradient

    found = minimize(
        objective,
        np.ones(count) if start is None else start * count,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": MAX_ITERATIONS, "ftol": 1e-5},
    ).x
    return found / found.sum() if found.any() else np.full(count, 1 / count)
