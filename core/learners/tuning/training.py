"""The loop that trains a private copy of the network's tail. The trunk's outputs are given."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy.spatial.distance import cdist

from ...arrays import Floats, Rows, Tensors
from ...encoders.hardware import device_lock
from ...encoders.network import Network
from ...progress import Progress
from .goals import Goal, relations
from .losses import TINY, Loss, Wanted

STEPS = 20
WARM_UP = 3  # steps
BATCH = 22
LEARNING_RATE = 2e-3
TOKEN_RATE = 3e-4  # for a transformer: a higher one learns no more, and its saliency leaves the object
NORM_RATE = 3e-2  # for the gains and offsets of normalisation layers, which are far larger numbers
PLACED_SHARE = 0.3  # of a batch is what the user placed; the rest is guesses
BETAS = (0.7, 0.99)  # a short memory, for a short run


def train_tail(
    network: Network,
    start: Tensors | None,
    trunks: Floats,
    scale: Floats,
    goals: Sequence[Goal],
    loss: Loss,
    random: np.random.Generator,
    progress: Progress,
) -> Tensors:
    """The tail's parameters after training from `start`, or with None from the pretrained ones.

    `trunks` has an entry for each item of the pool, as the `goals`' arrays have. Features are divided by
    `scale`, as on the map. Each step lowers the sum of `loss` over the goals.
    """
    with device_lock():
        tail = network.tail_with(start).requires_grad_(True)  # stays in eval mode: a batch is no fair sample
        parameters = list(tail.parameters())
        usual_rate = TOKEN_RATE if network.has_tokens else LEARNING_RATE
        rates = [NORM_RATE if each.ndim == 1 else usual_rate for each in parameters]
        optimiser = torch.optim.Adam([{"params": [each]} for each in parameters], betas=BETAS, fused=True)
        divisor = torch.tensor(scale, dtype=torch.float32, device=network.device)
    batches = _batches(goals, random)
    for step, batch in enumerate(batches):
        progress("Fine-tuning the network", step, len(batches))
        for group, rate in zip(optimiser.param_groups, rates, strict=True):
            # Up over the first steps, level until halfway, and then down to nothing.
            group["lr"] = rate * min((step + 1) / WARM_UP, 1, 2 * (1 - step / len(batches)))
        with device_lock(), torch.enable_grad():  # a step at a time, so that others get their turn
            distances = _distances(network.pool(tail(network.tail_inputs(trunks[batch]))) / divisor)
            terms = [goal.weight * loss(distances, _wanted(goal, batch, network.device)) for goal in goals]
            optimiser.zero_grad()
            torch.stack(terms).sum().backward()
            optimiser.step()
    with device_lock():
        tuned = {name: each.detach().cpu().numpy() for name, each in tail.named_parameters()}
    return {name: np.ascontiguousarray(each) for name, each in tuned.items()}


def _batches(goals: Sequence[Goal], random: np.random.Generator) -> list[Rows]:
    """Items take turns, in proportion to their weights: in so short a run, random draws would miss many."""
    placed = np.sum(
        [goal.weight * goal.placed * goal.sample_weight / goal.placed.sum() for goal in goals], axis=0
    )
    guessed = np.sum([goal.weight * ~goal.placed * goal.sample_weight for goal in goals], axis=0)
    due = PLACED_SHARE * placed / placed.sum() + (1 - PLACED_SHARE) * guessed / max(guessed.sum(), TINY)
    size = min(BATCH, int(np.count_nonzero(due)))
    waits = 1 / np.maximum(due, TINY**2)
    turn, batches = waits * random.uniform(0.01, 1, len(due)), []
    for _ in range(STEPS):
        batches.append(np.argsort(turn)[:size])
        turn[batches[-1]] += waits[batches[-1]] * random.uniform(0.5, 1.5, size)
    return batches


def _distances(embeddings: torch.Tensor) -> torch.Tensor:
    """(batch, batch). There is a floor under the root, whose slope is infinite for identical pictures."""
    centred = embeddings - embeddings.mean(dim=0)
    products = centred @ centred.T
    return (products.diagonal() + products.diagonal()[:, None] - 2 * products).clamp(min=TINY).sqrt()


def _wanted(goal: Goal, batch: Rows, device: torch.device) -> Wanted:
    """What `goal` asks of the pairs in `batch`. A pair's weight is the product of its items'."""
    positions, weights = goal.positions[batch], goal.sample_weight[batch]
    importance = np.outer(weights, weights) * (1 - np.eye(len(batch)))
    importance /= max(importance.sum(), TINY)
    arrays = cdist(positions, positions), *relations(positions, goal.pile[batch]), importance
    return Wanted(*(torch.tensor(array, dtype=torch.float32, device=device) for array in arrays))
