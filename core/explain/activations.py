"""What the image network's layers make of a picture."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import get_ident
from typing import Any

import numpy as np
import torch
from torch import nn

from ..arrays import Floats, Heatmap, Tensors
from ..encoders.encoding import INPUT_SIDE
from ..encoders.hardware import device_lock
from ..encoders.images import ImageEncoder
from ..encoders.tokens import TokenTrunk
from ..pictures import Picture, subject

BATCH = 32
RECTIFIERS = (nn.ReLU, nn.ReLU6, nn.LeakyReLU, nn.SiLU, nn.GELU, nn.Hardswish)


def last_maps(encoder: ImageEncoder, tuned: Tensors | None, pictures: Sequence[Picture]) -> Iterator[Floats]:
    """Each picture's last feature map, (channels, height, width), through the tail as it is `tuned`."""
    encoder.require_layers("saliency")
    network = encoder.network
    tail = network.tail if tuned is None else network.tail_with(tuned)
    for start in range(0, len(pictures), BATCH):
        trunks = encoder.trunk_outputs(pictures[start : start + BATCH])
        with device_lock(), torch.inference_mode():
            maps = tail(network.tail_inputs(trunks)).cpu().numpy()
        yield from maps


def token_evidence(
    encoder: ImageEncoder,
    tuned: Tensors | None,
    pictures: Sequence[Picture],
    pulls: Floats,
    usual: Sequence[Picture],
) -> Iterator[Heatmap]:
    """For a transformer: how much each cell of each picture adds to its features along its row of `pulls`.

    This is the gradient times the cell's difference from a cell of the `usual` pictures. It is taken before
    the last block, which spreads what it finds over all places.
    """
    network = encoder.network
    tail: Any = network.tail if tuned is None else network.tail_with(tuned)
    cells = slice(tail.prefix, -1)  # the late ones, and then the early ones

    def halves(tokens: torch.Tensor) -> torch.Tensor:
        return tokens[:, cells].unflatten(1, (2, -1))

    outputs = encoder.trunk_outputs(usual)
    with device_lock():
        others = network.tail_inputs(outputs)
        average = (halves(others) * others[:, -1, None, : tail.side**2, None]).sum(2, keepdim=True).mean(0)
    for start in range(0, len(pictures), BATCH):
        outputs = encoder.trunk_outputs(pictures[start : start + BATCH])
        with device_lock(), torch.enable_grad():
            trunks = network.tail_inputs(outputs).requires_grad_()
            along = torch.tensor(pulls[start : start + BATCH], dtype=torch.float32, device=network.device)
            (gradient,) = torch.autograd.grad((network.pool(tail(trunks)) * along).sum(), trunks)
            evidence = (halves(gradient) * (halves(trunks.detach()) - average)).sum(dim=(1, 3))
            maps = evidence.unflatten(1, (tail.side, -1)).cpu().numpy()
        yield from maps


def shallow_maps(encoder: ImageEncoder, picture: Picture) -> list[Heatmap]:
    """The trunk's mean activation at each resolution, coarsest first.

    For a transformer, its attention to each patch. No learner changes these.
    """
    namespace = f"shallow-1/{encoder.backbone.key}"
    if stored := encoder.cache.get(namespace, [picture.digest]):
        with np.load(io.BytesIO(stored[picture.digest])) as arrays:
            return [array.astype(np.float32) for array in arrays.values()]
    network = encoder.network
    image = subject(picture.load(max(INPUT_SIDE, network.side)))
    with device_lock(), torch.inference_mode():
        inputs = network.inputs([image])
        if isinstance(network.trunk, TokenTrunk):
            attention = network.trunk.see(inputs)[2].reshape(network.trunk.side, -1)
            by_side = {network.trunk.side: attention.cpu().numpy()}
        else:
            with _recording(network.trunk) as by_side:
                network.trunk(inputs)
    maps = [by_side[side].astype(np.float16) for side in sorted(by_side)]
    buffer = io.BytesIO()
    np.savez(buffer, *maps)
    encoder.cache.put({namespace: {picture.digest: buffer.getvalue()}})
    return [each.astype(np.float32) for each in maps]


@contextmanager
def _recording(trunk: nn.Module) -> Iterator[dict[int, Heatmap]]:
    """Keep the last rectified map of each size. Multiplying every layer's would leave only thin edges."""
    by_side: dict[int, Heatmap] = {}
    thread = get_ident()

    def record(layer: nn.Module, inputs: object, output: torch.Tensor) -> None:
        # Other threads run the same network, and so call this hook too.
        if get_ident() == thread and output.ndim == 4 and output.shape[2] > 1:
            channels = 1 if output.shape[2] == output.shape[3] else 3  # some networks put channels last
            by_side[output.shape[2]] = output.relu().mean(dim=channels)[0].cpu().numpy()

    hooks = [
        layer.register_forward_hook(record) for layer in trunk.modules() if isinstance(layer, RECTIFIERS)
    ]
    try:
        yield by_side
    finally:
        for hook in hooks:
            hook.remove()
