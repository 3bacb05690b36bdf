"""Train the head with the three losses of Belcaid et al. 2022.

The twins of a Siamese network share their weights, so one pass over a batch serves every pair in it.
Each loss gives its value and its slope at the points; `sample_weight` is each item's share, and sums to 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_softmax

from ...arrays import EPSILON, Features, Floats, Points, Rows, Tensors
from ...progress import Progress
from ..head import backward, forward, rescaled

CONTRASTIVE, CLASSIFIER, POSITION = 0.25, 0.25, 0.5  # the paper's weights of the losses
STEPS = 150
WARM_UP = 10  # steps
BATCH = 128
LEARNING_RATE = 3e-3
INPUT_NOISE = 0.8  # in spreads; without it the head learns its examples by heart
REDUNDANT = 300  # with fewer features than this, each says more, and the noise is less
REACH = 1.5  # how far from their middle the outputs go in training
BETAS = (0.9, 0.99)


@dataclass(frozen=True, eq=False)
class Examples:
    """What the head is trained on. Each array has one entry for each example."""

    features: Features
    targets: Points  # where the head should put each
    group: Rows
    sureness: Floats  # of the group: 1 for a member, 0 for an item that is in none
    sample_weight: Floats  # how often each is drawn into a batch


def position_loss(points: Points, targets: Points, sample_weight: Floats) -> tuple[float, Points]:
    """The mean of  |point - target|²."""
    miss = points - targets
    return float(sample_weight @ (miss**2).sum(axis=1)), 2 * sample_weight[:, None] * miss


def contrastive_loss(
    points: Points, group: Rows, sample_weight: Floats, width: float, margin: float
) -> tuple[float, Points]:
    """The mean over pairs of  max(0, d - width)²  within a group and  max(0, margin - d)²  between groups.

    The paper's width is 0, which would draw each group as one dot.
    """
    distances = np.maximum(cdist(points, points), EPSILON)
    miss = np.where(
        group[:, None] == group, np.maximum(distances - width, 0), np.minimum(distances - margin, 0)
    )
    weighed = np.outer(sample_weight, sample_weight) * miss
    pull = 4 * weighed / distances
    return float(np.vdot(weighed, miss)), pull.sum(axis=1)[:, None] * points - pull @ points


def classifier_loss(
    points: Points, group: Rows, sample_weight: Floats, centres: Points, softness: float
) -> tuple[float, Points]:
    """The cross-entropy of a softmax layer on the points, whose weights are tied to the groups' centres."""
    logs = log_softmax(-cdist(points, centres, "sqeuclidean") / softness, axis=1)
    slope = 2 * (np.exp(logs) @ centres - centres[group]) / softness
    return float(-sample_weight @ logs[np.arange(len(points)), group]), sample_weight[:, None] * slope


def train_head(
    head: Tensors,
    examples: Examples,
    centres: Points,
    radii: Floats,
    random: np.random.Generator,
    progress: Progress,
    as_published: bool = False,
) -> Tensors:
    """`head` after Adam (Kingma and Ba 2015) on the weighted sum of the three losses.

    `centres` (groups, 2) and `radii` (groups,) are the groups' places on the map. `as_published`, a group
    has no width and the inputs no noise.
    """
    head = dict(head)
    moments: dict[str, tuple[Floats, Floats]] = {}
    # A short run cannot grow large outputs, and people can drop groups far outside the first map.
    origin = examples.targets.mean(axis=0)
    unit = max(float(np.abs(examples.targets - origin).max()) / REACH, 1)
    targets, centres = (examples.targets - origin) / unit, (centres - origin) / unit
    width, margin = (0.0, 1.0) if as_published else (2 * radii.max(), 2 * radii.min())
    count, columns = examples.features.shape
    # Drawn once and shuffled, because drawing it anew would take longer than the step itself.
    noise = random.standard_normal((4 * BATCH, columns), np.float32)
    noise *= 0 if as_published else INPUT_NOISE * min(1, columns / REDUNDANT) ** 0.5
    for step in range(STEPS):
        progress("Learning the groups", step, STEPS)
        batch = random.choice(count, BATCH, p=examples.sample_weight / examples.sample_weight.sum())
        signals = forward(head, examples.features[batch] + noise[random.permutation(len(noise))[:BATCH]])
        points, group, sample_weight = signals[-1], examples.group[batch], np.full(BATCH, 1 / BATCH)
        sure = sample_weight * examples.sureness[batch]
        slope = (
            CONTRASTIVE * contrastive_loss(points, group, sure, width, margin)[1]
            + CLASSIFIER * classifier_loss(points, group, sure, centres, margin**2 / 2)[1]
            + POSITION * position_loss(points, targets[batch], sample_weight)[1]
        )
        rate = LEARNING_RATE * min((step + 1) / WARM_UP, 1, 2 * (1 - step / STEPS))
        for name, gradient in backward(head, signals, slope.astype(np.float32)).items():
            mean, square = moments.get(name, (gradient, gradient**2))
            mean = BETAS[0] * mean + (1 - BETAS[0]) * gradient
            square = BETAS[1] * square + (1 - BETAS[1]) * gradient**2
            moments[name] = mean, square
            head[name] = head[name] - rate * mean / (np.sqrt(square) + EPSILON)
    return rescaled(head, unit, origin)
