"""Gaussian-process regression (Rasmussen and Williams 2006) on a pool: the examples, then other items."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import EPSILON, Features, Floats, Rows
from .views import Views

NOISE = 0.1  # how far an example may be off, where an item's likeness to itself is 1
LEEWAY = 2.0  # the spread of the prior on the logarithm of each view's share
MAX_JUDGES = 120  # the examples by which the shares are judged
SCORING_STEPS = 6
FOLDS = 5


@dataclass(frozen=True, eq=False)
class Kernel:
    """The likeness of the pool's items, when each column of the views counts as much as its weight."""

    matrix: Floats  # (pool, pool), with 1 added, so that a group can be common without a feature to say so
    weights: Floats  # (columns,)


@dataclass(frozen=True, eq=False)
class Pool:
    views: Views
    rows: Rows

    @cached_property
    def features(self) -> Features:
        return self.views[self.rows]

    @cached_property
    def likenesses(self) -> Floats:
        """(views, pool, pool)."""
        parts = (np.ascontiguousarray(self.features[:, part]) for part in self.views.columns.values())
        return np.stack([part @ part.T for part in parts])

    def of_views(self, known: Rows, targets: Floats, leeway: float = LEEWAY) -> Kernel:
        """Each view with the share that makes the `targets` of the `known` items most likely."""
        judges = np.linspace(0, len(known) - 1, min(len(known), MAX_JUDGES)).astype(np.intp)
        among = self.likenesses[:, known[judges, None], known[judges]]
        shares = _likeliest_shares(among.astype(float), targets[judges], leeway).astype(np.float32)
        return Kernel(np.tensordot(shares, self.likenesses, 1) + 1, np.repeat(shares, self.views.widths))

    def of_single_features(self, known: Rows, targets: Floats) -> Kernel:
        """Only the few columns that each go with the `targets` by themselves."""
        seen = self.features[known] - self.features[known].mean(axis=0)
        basis, sizes, _ = np.linalg.svd(targets - targets.mean(axis=0), full_matrices=False)
        explained = ((basis[:, sizes > 1e-6].T @ seen) ** 2).sum(axis=0) / len(known)
        left = np.maximum((seen**2).mean(axis=0) - explained, 0)
        ratios = explained / (left + 0.3 * self._variances + EPSILON)
        best = np.argsort(-ratios)[: int(2 * len(ratios) ** 0.5)]
        weights = np.zeros(len(ratios), np.float32)
        weights[best] = ratios[best] ** 2 / (self._variances[best] + EPSILON)
        weights /= max(float(weights @ self._variances), EPSILON)
        chosen = self.features[:, best] * np.sqrt(weights[best])
        return Kernel(chosen @ chosen.T + 1, weights)

    @cached_property
    def _variances(self) -> Floats:
        return self.features.var(axis=0)


class Regression:
    """From the targets of the `known` items of a pool, each with its own `noise`, to a score for all."""

    def __init__(self, kernel: Kernel, known: Rows, noise: float | Floats = NOISE) -> None:
        self.kernel, self.known = kernel, known
        self._is_whole = len(known) == len(kernel.matrix) and bool((np.diff(known) == 1).all())
        among = kernel.matrix.copy() if self._is_whole else kernel.matrix[known[:, None], known]
        among[np.diag_indices(len(known))] += noise
        self._half = _whitener(among)
        self._diagonal = np.einsum("ij,ij->j", self._half, self._half)[:, None]

    def coefficients(self, targets: Floats) -> Floats:
        return self._half.T @ (self._half @ targets.astype(np.float32))

    def scores(self, targets: Floats) -> Floats:
        """(pool, targets). A known item gets what all the others say of it (their eq. 5.12)."""
        coefficients = self.coefficients(targets)
        left_out = targets - coefficients / self._diagonal
        if self._is_whole:
            return left_out
        scores = self.kernel.matrix[:, self.known] @ coefficients
        scores[self.known] = left_out
        return scores

    def linear(self, features: Features, targets: Floats) -> tuple[Floats, Floats]:
        """The same model as slopes (columns, targets) and intercepts, for items outside the pool."""
        coefficients = self.coefficients(targets)
        return self.kernel.weights[:, None] * (features[self.known].T @ coefficients), coefficients.sum(
            axis=0
        )


def folds_of(order: Rows) -> list[Rows]:
    """Every so-manieth example in that `order`, so that each fold has its part of every group."""
    return [order[fold::FOLDS] for fold in range(min(FOLDS, len(order)))]


def softmax(scores: Floats) -> Floats:
    """Along the last axis."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def _likeliest_shares(likenesses: Floats, targets: Floats, leeway: float) -> Floats:
    """Maximises the marginal likelihood (their eq. 5.8 and 5.9) at the best scale, by Fisher scoring."""
    count, freedom = len(targets), max(targets.shape[1] - 1, 1)
    logs = np.zeros(len(likenesses))
    for _ in range(SCORING_STEPS):
        shares = softmax(logs)
        blended = np.tensordot(shares, likenesses, 1)
        inverse = np.linalg.inv(blended + 1 + NOISE * np.eye(count))
        changes, pulled = shares[:, None, None] * (likenesses - blended), inverse @ targets
        surprise = count / (np.vdot(targets, pulled) + EPSILON) * pulled @ pulled.T - inverse
        gradient = freedom / 2 * np.tensordot(changes, surprise, 2) - logs / leeway**2
        whitened = inverse @ changes
        information = freedom / 2 * np.tensordot(whitened, whitened, ([1, 2], [2, 1]))
        logs += np.linalg.solve(information + np.eye(len(logs)) / leeway**2, gradient).clip(-1, 1)
    return softmax(logs)


def _whitener(matrix: Floats) -> Floats:
    """The inverse of a positive definite matrix's Cholesky factor, by halves.

    NumPy has no triangular solver and inverts in double precision, and SciPy would slow every map's opening.
    """
    if (half := len(matrix) // 2) < 24:
        return np.linalg.inv(np.linalg.cholesky(matrix))
    result = np.zeros_like(matrix)
    first = result[:half, :half] = _whitener(matrix[:half, :half])
    across = matrix[half:, :half] @ first.T
    second = result[half:, half:] = _whitener(matrix[half:, half:] - across @ across.T)
    result[half:, :half] = -second @ (across @ first)
    return result
