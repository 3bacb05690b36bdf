"""Which way of running a backbone is the quickest here."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from threading import Lock
from typing import TYPE_CHECKING

from ..progress import Progress, silent
from . import hardware
from .backbones import Backbone
from .cache import FeatureCache
from .encoding import Runner, namespace
from .exported import ExportedRunner

if TYPE_CHECKING:
    from .network import Network

WORTH_EXPORTING = 100  # pictures: for fewer, exporting takes longer than it saves

loading = Lock()  # threads that want the same network wait for one copy of it


def runner_for(backbone: Backbone, cache: FeatureCache, pictures: int, progress: Progress = silent) -> Runner:
    """ONNX Runtime on a CPU, if the model is cached or so many `pictures` repay its export; else torch."""
    on_gpu = hardware.device() != "cpu"
    if not on_gpu and (model := exported_model(backbone, cache, pictures, progress)):
        return _started(model)
    network = network_for(backbone, cache, progress)
    from .eager import EagerRunner

    return EagerRunner(network, on_gpu=on_gpu)


def network_for(backbone: Backbone, cache: FeatureCache, progress: Progress = silent) -> Network:
    """In torch. Whether it is opaque is noted in the cache, so that a saved map knows without loading it."""
    if backbone.hub and not backbone.weights:
        backbone.hub.fetch(progress)  # before the slow imports, so that a dead network is reported at once
    progress(f"Getting {backbone.name} ready", 0, 0)
    with loading:
        from .network import load_network
        from .pretrained import weights_of
    weights_of(backbone, progress)
    with loading:
        network = load_network(backbone)
    if network.is_opaque:
        cache.put({namespace("opaque", backbone.key): {"network": b""}})
    return network


def exported_model(
    backbone: Backbone, cache: FeatureCache, pictures: int, progress: Progress = silent
) -> bytes | None:
    """The cached ONNX model, else a new one if it is worth making for so many pictures."""
    models = namespace("onnx", backbone.key)
    with loading:
        if model := cache.get(models, ["model"]).get("model"):
            with suppress(Exception):  # one that this runtime refuses is as good as none
                _started(model)
                return model
    # DINOv2's export is in int8. It is always used, or features would depend on how many came together.
    if pictures < WORTH_EXPORTING and not backbone.is_dinov2:
        return None
    network_for(backbone, cache, progress)
    with loading:
        from .export import export

        if model := export(backbone):
            cache.put({models: {"model": model}})
        return model


@lru_cache(maxsize=2)
def _started(model: bytes) -> ExportedRunner:
    return ExportedRunner(model)
