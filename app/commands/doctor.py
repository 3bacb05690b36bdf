"""`steermap doctor`: what this installation has, and what to do about each fault. It uses no network."""

import os
import platform
import shutil
import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path

from ...core import InputError
from ...core.encoders import hardware
from ...core.encoders.backbones import Backbone
from ...core.encoders.texts import DEFAULT_MODEL, OFFLINE_PACKAGE
from ...core.home import workspace_folder
from ...core.wording import counted
from ..durability import storage_warning
from .fetch import USUAL

GIGABYTE = 10**9
LEAST_FREE = 2 * GIGABYTE  # the models, and the features of some ten thousand pictures
LIBRARIES = ("dash", "numpy", "pandas", "scikit-learn", "transformers", "sentence-transformers", "timm")
# These are loaded too: they install without complaint on a machine where they cannot run.
COMPILED = ("torch", "torchvision", "onnxruntime")


@dataclass(frozen=True)
class Finding:
    subject: str
    fact: str
    remedy: str | None = None  # only for a fault


def run(arguments: Namespace) -> None:
    sections = {
        "Versions": _versions(),
        "Device": _device(),
        "Models": _models(),
        "Disk": _disks(workspace_folder(arguments.workspace)),
    }
    faults = 0
    for title, findings in sections.items():
        print(title, flush=True)
        for finding in findings:
            print(f"  {finding.subject}: {finding.fact}", flush=True)
            if finding.remedy:
                print(f"    FAULT. {finding.remedy}", flush=True)
                faults += 1
    if faults:
        raise InputError(f"Found {counted(faults, 'fault')}, marked above.")
    print("Found no fault.")


def _versions() -> Iterator[Finding]:
    yield Finding("steermap", metadata.version("steermap"))
    yield Finding("Python", f"{platform.python_version()}, at {sys.executable}")
    yield Finding("System", f"{platform.platform()}, {counted(os.cpu_count() or 1, 'core')}")
    for name in (*COMPILED, *LIBRARIES):
        try:
            version = import_module(name).__version__ if name in COMPILED else metadata.version(name)
        except ModuleNotFoundError as error:
            yield Finding(name, f"missing ({error})", f"Run: {sys.executable} -m pip install {name}")
        except Exception as error:  # a build for another machine, or for another torch, fails in any way
            cause = str(error).strip().partition("\n")[0]
            yield Finding(name, f"does not load ({cause})", _repair(name))
        else:
            yield Finding(name, version)


def _repair(name: str) -> str:
    packages = "torch torchvision" if name.startswith("torch") else name  # each fits one build of the other
    runtime = "Install the Microsoft Visual C++ Redistributable. If that does not help, run"
    first = runtime if platform.system() == "Windows" else "Run"
    return f"{first}: {sys.executable} -m pip install --force-reinstall {packages}"


def _device() -> Iterator[Finding]:
    choice = hardware.choice()
    yield Finding(choice.title, choice.reason, choice.remedy)


def _models() -> Iterator[Finding]:
    for model in filter(None, (Backbone.named(name).hub for name in USUAL)):
        if model.cached():
            yield Finding(model.repository, "cached")
        elif model.repository == DEFAULT_MODEL and find_spec(OFFLINE_PACKAGE):
            yield Finding(model.repository, "installed as a package")
        else:
            yield Finding(model.repository, "not cached. It comes when first needed, or by `steermap fetch`.")


def _disks(workspace: Path) -> Iterator[Finding]:
    from huggingface_hub.constants import HF_HUB_CACHE

    yield Finding("Workspace", str(workspace), storage_warning(workspace))
    yield _room("Room for the workspace", workspace, "STEERMAP_HOME")
    yield Finding("Models", HF_HUB_CACHE)
    yield _room("Room for models", Path(HF_HUB_CACHE).absolute(), "HF_HOME")


def _room(subject: str, folder: Path, variable: str) -> Finding:
    """Neither folder need exist yet, and none is made."""
    nearest = next((each for each in (folder, *folder.parents) if os.path.exists(each)), folder)  # noqa: PTH110 - never raises
    if not os.access(nearest, os.W_OK) or not nearest.is_dir():
        return Finding(subject, f"{nearest} cannot be written in", f"Set {variable} to a folder of your own.")
    free = shutil.disk_usage(nearest).free
    remedy = f"Free {LEAST_FREE // GIGABYTE} GB or more, or set {variable} to a folder on another disk."
    return Finding(subject, f"{free / GIGABYTE:,.1f} GB free", remedy if free < LEAST_FREE else None)
