"""Which way of running a backbone is the quickest here."""

from contextlib import suppress
from functools import lru_cache
from threading import Lock

from . import hardware
from .backbones import Backbone
from .cache import FeatureCache
from .exported import ExportedRunner
from .looking import Runner, shelf

WORTH_EXPORTING = 100  # pictures: for fewer, exporting takes longer than it saves

loading = Lock()  # threads that want the same network wait for one copy of it


def runner_for(backbone: Backbone, cache: FeatureCache, pictures: int) -> Runner:
    """ONNX Runtime on a CPU, if the model is cached or so many `pictures` repay its export; else torch."""
    on_gpu = hardware.device() != "cpu"
    if not on_gpu and (model := exported_model(backbone, cache, pictures)):
        return _started(model)
    with loading:
        from .eager import EagerRunner
        from .network import load_network

        return EagerRunner(load_network(backbone), on_gpu=on_gpu)


def exported_model(backbone: Backbone, cache: FeatureCache, pictures: int) -> bytes | None:
    """The cached ONNX model, else a new one if it is worth making for so many pictures."""
    models = shelf("onnx", backbone.key)
    with loading:
        if model := cache.get(models, ["model"]).get("model"):
            with suppress(Exception):  # one that this runtime refuses is as good as none
                _started(model)
                return model
        if pictures < WORTH_EXPORTING:
            return None
        from .export import export

        if model := export(backbone):
            cache.put({models: {"model": model}})
        return model


@lru_cache(maxsize=2)
def _started(model: bytes) -> ExportedRunner:
    return ExportedRunner(model)
