"""A backbone -> an ONNX model that is known to give the same features."""

import copy
import io
import logging
import warnings
from functools import lru_cache

import numpy as np
import torch

from .backbones import Backbone
from .eager import Whole
from .exported import INPUT, ExportedRunner
from .looking import INPUT_SIDE
from .network import load_network

OPSET = 17
TOLERANCE = 0.005  # of the features' length

logger = logging.getLogger(__name__)


@lru_cache(maxsize=2)
def export(backbone: Backbone) -> bytes | None:
    """None where it cannot be done: torch then does the same work, more slowly."""
    # A copy, because tracing changes the module's mode while other threads may be using it.
    whole = copy.deepcopy(Whole(load_network(backbone))).cpu().eval()
    probe = np.random.default_rng(0).integers(0, 256, (1, INPUT_SIDE, INPUT_SIDE, 3), np.uint8)
    inputs, file = torch.from_numpy(probe), io.BytesIO()
    try:
        # The TorchScript exporter is deprecated, so every use of it stays within this `try`. The torch.export
        # one gives a model that is no faster, takes five times as long, and needs another package.
        # The filter stays, as `catch_warnings` is unsafe among threads. A bad trace fails the comparison.
        warnings.filterwarnings("ignore", category=torch.jit.TracerWarning)
        torch.onnx.export(whole, (inputs,), file, dynamo=False, input_names=[INPUT], opset_version=OPSET)  # type: ignore[arg-type]
        _, features = ExportedRunner(file.getvalue())(probe)
        expected = whole(inputs)[1].numpy()
        if not np.linalg.norm(features - expected) <= TOLERANCE * np.linalg.norm(expected):
            raise ValueError("it gave other features")
    except Exception as error:  # the exporter and the runtime each have their own families of errors
        cause = str(error).strip().partition("\n")[0]
        logger.warning("%s runs without ONNX Runtime, and so more slowly (%s).", backbone.name, cause)
        return None
    return file.getvalue()
