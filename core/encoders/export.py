"""A backbone -> an ONNX model that is known to give the same features."""

import copy
import io
import logging
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
import torch
from PIL import Image

from .backbones import Backbone
from .eager import Whole
from .encoding import Pixels
from .exported import INPUT, ExportedRunner
from .hardware import device_lock
from .network import load_network
from .quantised import quantise

OPSET = 17
TOLERANCES = {"float": 0.005, "int8": 0.15}  # of the features' length

logger = logging.getLogger(__name__)


@lru_cache(maxsize=2)
def export(backbone: Backbone) -> bytes | None:
    """None where it cannot be done: torch then does the same work, more slowly."""
    network = load_network(backbone)
    # A copy, because tracing changes the module's mode while other threads may be using it.
    with device_lock():
        whole, file = copy.deepcopy(Whole(network)).cpu().eval(), io.BytesIO()
    probe = _probe(network.side)
    inputs = torch.from_numpy(probe)
    try:
        expected = whole(inputs)
        if backbone.is_dinov2:
            trunk: Any = whole.trunk
            quantise([block.layer for block in trunk.blocks])
        # The TorchScript exporter is deprecated, so every use of it stays within this `try`. The torch.export
        # one gives a model that is no faster, takes five times as long, and needs another package.
        # The filter stays, as `catch_warnings` is unsafe among threads. A bad trace fails the comparison.
        warnings.filterwarnings("ignore", category=torch.jit.TracerWarning)
        names: dict[str, Any] = {"input_names": [INPUT], "output_names": list(expected)}
        torch.onnx.export(whole, (inputs,), file, dynamo=False, opset_version=OPSET, **names)  # type: ignore[arg-type]
        runner, features = ExportedRunner(file.getvalue()), expected["features"].numpy()
        miss = np.linalg.norm(runner(probe).features - features) / np.linalg.norm(features)
        if not miss <= TOLERANCES[runner.precision]:
            raise ValueError("it gave other features")
    except Exception as error:  # the exporter and the runtime each have their own families of errors
        cause = str(error).strip().partition("\n")[0]
        logger.warning("%s runs without ONNX Runtime, and so more slowly (%s).", backbone.name, cause)
        return None
    return file.getvalue()


def _probe(side: int) -> Pixels:
    """One picture with shapes of every size, as a photo has."""
    random = np.random.default_rng(0)
    layers = (
        Image.fromarray(random.integers(0, 256, (cells, cells, 3), np.uint8)) for cells in (3, 9, 27, 81)
    )
    blend = np.mean([np.asarray(layer.resize((side, side))) for layer in layers], axis=0)
    return (128 + 2 * (blend - 128)).clip(0, 255).astype(np.uint8)[None]
