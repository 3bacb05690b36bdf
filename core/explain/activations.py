"""What the image network's layers make of a picture."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import get_ident

import numpy as np
import torch
from torch import nn

from ..arrays import Floats, Heatmap, Tensors
from ..encoders.images import ImageEncoder
from ..encoders.looking import INPUT_SIDE
from ..pictures import Picture, subject

BATCH = 32
RECTIFIERS = (nn.ReLU, nn.ReLU6, nn.LeakyReLU, nn.SiLU, nn.GELU, nn.Hardswish)


def last_maps(encoder: ImageEncoder, tuned: Tensors | None, pictures: Sequence[Picture]) -> Iterator[Floats]:
    """Each picture's last feature map, (channels, height, width), through the tail as it is `tuned`."""
    network = encoder.network
    tail = network.tail if tuned is None else network.tail_with(tuned)
    for start in range(0, len(pictures), BATCH):
        trunks = network.tail_inputs(encoder.trunk_outputs(pictures[start : start + BATCH]))
        with torch.inference_mode():
            maps = tail(trunks)
        yield from maps.cpu().numpy()


def shallow_maps(encoder: ImageEncoder, picture: Picture) -> list[Heatmap]:
    """The trunk's mean activation at each resolution, coarsest first. No learner changes these."""
    shelf = f"shallow-1/{encoder.backbone.key}"
    if stored := encoder.cache.get(shelf, [picture.digest]):
        with np.load(io.BytesIO(stored[picture.digest])) as arrays:
            return [array.astype(np.float32) for array in arrays.values()]
    network = encoder.network
    with _recording(network.trunk) as by_side, torch.inference_mode():
        network.trunk(network.inputs([subject(picture.load(INPUT_SIDE))]))
    maps = [by_side[side].astype(np.float16) for side in sorted(by_side)]
    buffer = io.BytesIO()
    np.savez(buffer, *maps)
    encoder.cache.put({shelf: {picture.digest: buffer.getvalue()}})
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
