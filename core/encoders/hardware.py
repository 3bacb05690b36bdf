"""Where networks run. These are settings of the process: no saved exploration depends on them."""

import ctypes
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from ..errors import InputError

_device = "auto"
_scheduler: str | None = None


def use_device(name: str) -> None:
    """Run every network on `name` from now on: auto, cpu, cuda, cuda:N or mps."""
    global _device
    name = name.strip().lower()
    if not re.fullmatch(r"auto|cpu|mps|cuda(:(0|[1-9][0-9]*))?", name):
        raise InputError(f"{name!r} is no device. Give auto, cpu, cuda, cuda:N or mps.")
    if name not in ("auto", "cpu") and ("cuda:0" if name == "cuda" else name) not in _gpus():
        remedy = "Check the GPU's driver and that PyTorch was installed with support for it, or choose from"
        raise InputError(f"There is no device {name} here. {remedy}: {', '.join(['cpu', *_gpus()])}.")
    _device = name


def device() -> str:
    """Torch's name for the device in use. For `auto`, that is the first GPU, else the CPU."""
    if _device != "auto":
        return _device
    return next(iter(_gpus()), "cpu") if _may_have_a_gpu() else "cpu"


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Within this block, pictures are embedded by the Dask cluster whose scheduler is at `address`."""
    global _scheduler
    if not address:
        yield
        return
    before, _scheduler = _scheduler, address
    try:
        yield
    finally:
        _scheduler = before


def scheduler() -> str | None:
    """The address that `on_cluster` was given, within its block."""
    return _scheduler


def _gpus() -> list[str]:
    import torch

    cuda = [f"cuda:{index}" for index in range(torch.cuda.device_count() if torch.cuda.is_available() else 0)]
    return [*cuda, "mps"] if torch.backends.mps.is_available() else cuda


@cache
def _may_have_a_gpu() -> bool:
    """Asking torch costs seconds of importing, so a driver is looked for first: NVIDIA's, AMD's, Apple's."""
    for library in ("libcuda.so.1", "nvcuda.dll"):
        with suppress(OSError):
            ctypes.CDLL(library)
            return True
    return Path("/dev/kfd").exists() or (platform.system(), platform.machine()) == ("Darwin", "arm64")
