"""Where networks run. These are settings of the process: no saved exploration depends on them."""

import ctypes
import logging
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from threading import RLock

from ..errors import InputError

OLD_CARDS = "for a card from before 2018, or a driver older than 580, cu126"


@dataclass(frozen=True)
class Choice:
    """The device in use, and why."""

    device: str  # as torch names it
    title: str  # as people do
    reason: str
    remedy: str = ""  # only where there is a GPU that goes unused


NO_GPU = Choice("cpu", "CPU", "No driver for a GPU was found.")

_device = "auto"
_scheduler: str | None = None
_automatic: Choice | None = None
_choosing, _mps = RLock(), RLock()
logger = logging.getLogger(__name__)


def use_device(name: str) -> None:
    """Run every network on `name` from now on: auto, cpu, cuda, cuda:N or mps."""
    global _device
    name = name.strip().lower()
    if not re.fullmatch(r"auto|cpu|mps|cuda(:(0|[1-9][0-9]*))?", name):
        raise InputError(f"{name!r} is no device. Give auto, cpu, cuda, cuda:N or mps.")
    if name not in ("auto", "cpu"):
        gpu = "cuda:0" if name == "cuda" else name
        if gpu not in _gpus():
            choices = ", ".join(["cpu", *_gpus()])
            raise InputError(
                f"There is no device {name} here. `steermap doctor` says why. Or choose from: {choices}."
            )
        if failure := _failure_of(gpu):
            raise InputError(f"{failure.reason} {failure.remedy} Or give --device cpu.")
    _device = name


def device() -> str:
    """Torch's name for the device in use. For `auto`, that is the first GPU that works, else the CPU."""
    return choice().device if _device == "auto" else _device


def choice() -> Choice:
    """Where there is a GPU's driver, the first call imports torch and tries the GPU, and so takes seconds."""
    global _automatic
    if known := known_choice():
        return known
    with _choosing:
        if _automatic is None:
            _automatic = _best()
            if _automatic.remedy:
                logger.warning("Using the CPU. %s %s", _automatic.reason, _automatic.remedy)
        return _automatic


def known_choice() -> Choice | None:
    """`choice`, for those who cannot wait: None while a GPU has yet to be tried."""
    if _device != "auto":
        return Choice(_device, _title(_device), "It was asked for.")
    return _automatic if _may_have_a_gpu() else NO_GPU


@contextmanager
def device_lock() -> Iterator[None]:
    """Hold this round all work with tensors on the device, from moving them there to reading them back.

    On Apple's MPS, torch aborts the process when two threads use it at once, so there they take turns.
    Elsewhere it does nothing. A thread may take it twice. While holding it, wait for no other thread: load
    networks and embed pictures beforehand.
    """
    with _mps if device() == "mps" else nullcontext():
        yield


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


def _best() -> Choice:
    try:
        gpus = _gpus()
    except Exception as error:  # a broken install fails in any way, and an exported network runs without it
        return Choice("cpu", "CPU", f"PyTorch does not load ({_cause(error)}).", "Install it again.")
    for gpu in gpus:
        if not _failure_of(gpu):
            return Choice(gpu, _title(gpu), "It is the first GPU that passed a trial run.")
    return (_failure_of(gpus[0]) if gpus else None) or _unseen()


@cache
def _failure_of(gpu: str) -> Choice | None:
    """The fallback, if `gpu` fails its trial. Torch also lists cards for which its build has no kernels."""
    try:
        with _mps if gpu == "mps" else nullcontext():
            _trial(gpu)
    except Exception as error:  # CUDA, cuDNN and Metal each have their own ways to fail
        if "out of memory" in str(error).lower():
            remedy = "Close the other programs that use it, and start again."
        elif gpu == "mps":
            remedy = "Update macOS and PyTorch."
        else:
            remedy = f"Install a PyTorch that supports it ({OLD_CARDS}): {_installing('cu126')}."
        return Choice("cpu", "CPU", f"{_title(gpu)} failed a trial run ({_cause(error)}).", remedy)
    return None


def _trial(gpu: str) -> None:
    """A convolution and a product, which come from different libraries. Reading the result waits for both."""
    import torch

    ones = torch.ones(1, 1, 4, 4, device=gpu)
    sums = torch.nn.functional.conv2d(ones, ones[..., :2, :2])
    if (sums @ sums).sum().item() != 9 * 3 * 4**2:
        raise ArithmeticError("it gave a wrong result")


def _unseen() -> Choice:
    """Why torch lists no GPU, though there is a driver for one."""
    import torch

    build, remedy = f"PyTorch {torch.__version__}", ""
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1"):
        reason = "CUDA_VISIBLE_DEVICES hides every GPU."
    elif _driver() == "Apple":
        reason, remedy = f"{build} cannot use this Mac's GPU.", "Update macOS and PyTorch."
    elif _driver() == "AMD":  # most of these are a processor's own graphics, which ROCm does not support
        reason = f"There is an AMD driver, but {build} finds no GPU. That needs a ROCm build and card."
    elif torch.version.cuda is None:
        reason = f"There is an NVIDIA driver, but {build} was built without CUDA."
        remedy = f"Install a build with it ({OLD_CARDS}): {_installing('cu130')}."
    else:
        reason = f"There is an NVIDIA driver, but {build}, built for CUDA {torch.version.cuda}, finds no GPU."
        remedy = "If nvidia-smi lists one, update the driver."
    return Choice("cpu", "CPU", reason, remedy)


def _installing(build: str) -> str:
    index = f"https://download.pytorch.org/whl/{build}"
    return (
        f"`python start.py --torch {build}`, or in an environment of your own "
        f"`pip install --force-reinstall torch torchvision --index-url {index}`"
    )


def _title(name: str) -> str:
    if not name.startswith("cuda"):
        return {"cpu": "CPU", "mps": "Apple GPU (mps)"}[name]
    import torch

    with suppress(Exception):  # a card that fails may not tell its name either
        return f"{torch.cuda.get_device_name(name)} ({name})"
    return f"GPU ({name})"


def _cause(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")


def _gpus() -> list[str]:
    import torch

    cuda = [f"cuda:{index}" for index in range(torch.cuda.device_count() if torch.cuda.is_available() else 0)]
    return [*cuda, "mps"] if torch.backends.mps.is_available() else cuda


def _may_have_a_gpu() -> bool:
    """Asking torch costs seconds of importing, so a driver is looked for first."""
    return _driver() is not None


@cache
def _driver() -> str | None:
    """The maker of the GPU driver that is installed."""
    for library in ("libcuda.so.1", "nvcuda.dll"):
        with suppress(OSError):
            ctypes.CDLL(library)
            return "NVIDIA"
    if Path("/dev/kfd").exists():
        return "AMD"
    return "Apple" if (platform.system(), platform.machine()) == ("Darwin", "arm64") else None
