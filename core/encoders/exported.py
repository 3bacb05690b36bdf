"""Pixels -> features with ONNX Runtime, on the CPU. Nothing here imports torch."""

import os
from typing import Any

from .encoding import Pixels, Precision, Seen

INPUT = "pixels"


def cpu_session(model: bytes, *, fused: bool = True) -> Any:
    """It runs on the calling thread alone: an input for each core beats all cores on one input."""
    # Its official builds report their use to Microsoft, unless told otherwise before they load.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3  # errors only
    if not fused:
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])


class ExportedRunner:
    chunk = 16

    def __init__(self, model: bytes) -> None:
        self._session = cpu_session(model)
        self._names = [output.name for output in self._session.get_outputs()]
        self.side: int = self._session.get_inputs()[0].shape[1]
        self.precision: Precision = "int8" if b"DynamicQuantizeMatMul" in model else "float"

    def __call__(self, pixels: Pixels) -> Seen:
        # One at a time, so that the activations stay in the core's cache.
        outputs = (self._session.run(None, {INPUT: one[None]}) for one in pixels)
        return Seen.joined([dict(zip(self._names, each, strict=True)) for each in outputs])
