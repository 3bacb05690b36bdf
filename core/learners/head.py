"""The network from features straight to the map: four dense layers (Belcaid et al. 2022, figure 2).

Written out in NumPy, because loading torch takes several times as long as training a network this small. A
head is a dict of arrays, so that a step can store it: `weightN` and `biasN` for each layer, and the `centre`
and `spread` of its inputs.
"""

from itertools import pairwise

import numpy as np

from ..arrays import EPSILON, Features, Floats, Points, Tensors, Weights

WIDTHS = (96, 64, 32, 2)
LAYERS = range(len(WIDTHS))
BOUND = 4.0  # inputs are clipped to this many spreads, or one wild value would throw an item off the map


def new_head(values: Features, scale: Floats, random: np.random.Generator) -> Tensors:
    """Untrained layers, with the centre and spread by which they read `values`, now and later."""
    centre = values.mean(axis=0, dtype=np.float64)
    spread = np.sqrt(np.mean(values.var(axis=0, dtype=np.float64) / scale**2))
    head = {"centre": centre, "spread": scale * max(spread, EPSILON)}
    for layer, (inputs, outputs) in enumerate(pairwise((values.shape[1], *WIDTHS))):
        head[f"weight{layer}"] = random.normal(scale=(2 * inputs) ** -0.5, size=(inputs, outputs))
        head[f"bias{layer}"] = np.zeros(outputs)
    return {name: array.astype(np.float32) for name, array in head.items()}


def standardised(head: Tensors, values: Features) -> Features:
    """(items, features): unscaled `values`, as the head's first layer takes them."""
    return ((values - head["centre"]) / head["spread"]).astype(np.float32)


def rescaled(head: Tensors, unit: float, origin: Points) -> Tensors:
    """The head whose points are `origin + unit * points`."""
    weight, bias = f"weight{LAYERS[-1]}", f"bias{LAYERS[-1]}"
    return head | {weight: unit * head[weight], bias: (origin + unit * head[bias]).astype(np.float32)}


def locate(head: Tensors, features: Features) -> Points:
    """(items, 2): where the head puts items, given their `standardised` features."""
    return forward(head, features)[-1]


def forward(head: Tensors, features: Features) -> list[Floats]:
    """What goes into each layer, and last the points that come out."""
    signals = [features.clip(-BOUND, BOUND)]
    for layer in LAYERS:
        summed = signals[-1] @ head[f"weight{layer}"] + head[f"bias{layer}"]
        signals.append(summed if layer == LAYERS[-1] else np.maximum(summed, 0))
    return signals


def backward(head: Tensors, signals: list[Floats], slope: Points) -> Tensors:
    """A loss's gradient for each layer, given the `signals` from `forward` and its `slope` at the points."""
    gradients = {}
    for layer, at_sum in zip(LAYERS, _slopes(head, signals, slope), strict=True):
        gradients[f"weight{layer}"], gradients[f"bias{layer}"] = signals[layer].T @ at_sum, at_sum.sum(axis=0)
    return gradients


def influence(head: Tensors, features: Features) -> Weights:
    """Each feature's share in moving these items about the map: its mean squared gradient."""
    signals, squares = forward(head, features), np.full(features.shape[1], EPSILON)
    for axis in np.eye(2, dtype=np.float32):
        at_first_sum = _slopes(head, signals, np.tile(axis, (len(features), 1)))[0]
        squares += np.mean((at_first_sum @ head["weight0"].T) ** 2, axis=0)
    return squares / squares.sum()


def _slopes(head: Tensors, signals: list[Floats], slope: Points) -> list[Floats]:
    """The slope at each layer's weighted sums, by the chain rule."""
    slopes = [slope]
    for layer in reversed(LAYERS[1:]):
        slopes.insert(0, slopes[0] @ head[f"weight{layer}"].T * (signals[layer] > 0))
    return slopes
