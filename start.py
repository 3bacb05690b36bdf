"""Installs Steermap into .venv beside this file, if that is still to do, and runs it.

    python start.py                 the demo
    python start.py serve FOLDER    any other steermap command

It needs only the standard library, and starts on a Python that Steermap cannot use, in order to find another.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
RECORD = "steermap-installed.json"
OLDEST = (3, 11)
NEWEST = (3, 14)  # for later ones, ONNX Runtime, openTSNE and others have no wheels
OTHER_PYTHONS = ("python3.13", "python3.12", "python3.11", "python3.14", "python3", "py")
TORCH_INDEXES = "https://download.pytorch.org/whl/"
# CUDA 13 runs on cards and drivers from these on. For older ones there is a build with CUDA 12.6.
CUDA_13_CAPABILITY, CUDA_13_DRIVER = 7.5, 580


class SetupError(Exception):
    """Its message says what to do."""


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        prepare_environment()
        install(options.torch, set(filter(None, options.extras.split(","))))
    except SetupError as error:
        _tell(f"start.py: {error}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if options.install_only else _hand_over([program("steermap"), *(options.command or ["demo"])])


def _parser() -> argparse.ArgumentParser:
    def build(text: str) -> str:
        if not re.fullmatch(r"auto|pypi|cpu|xpu|cu\d+|rocm[\d.]+", text):
            raise argparse.ArgumentTypeError(f"{text!r} is no build. Give auto, cpu, cu130, cu126 or pypi.")
        return text

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--torch",
        type=build,
        default=os.environ.get("STEERMAP_TORCH") or "auto",
        metavar="BUILD",
        help="PyTorch's build: auto (default), cpu, cu130, cu126, or pypi for whichever pip finds",
    )
    parser.add_argument("--extras", default="", metavar="A,B", help="optional parts, such as offline,cluster")
    parser.add_argument("--install-only", action="store_true", help="run nothing afterwards")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="for steermap (default: demo)")
    return parser


# The environment


def program(name: str) -> str:
    return str(VENV / "Scripts" / f"{name}.exe" if platform.system() == "Windows" else VENV / "bin" / name)


def prepare_environment() -> None:
    """Makes .venv, and makes it anew if its Python does not fit, has changed or has been removed."""
    if _is_supported(program("python")) and not _has_other_python():
        has_pip = Path(program("pip")).exists()  # not if uv made it, or if making it was cut short
        if has_pip or _output(program("python"), "-m", "ensurepip", "--default-pip"):
            return
    python = next(filter(_is_supported, [sys.executable, *OTHER_PYTHONS]), None) or _python_from_launcher()
    if not python:
        raise SetupError(
            f"Steermap needs Python {OLDEST[0]}.{OLDEST[1]} to {NEWEST[0]}.{NEWEST[1]}, and this is "
            f"{platform.python_version()}. Install {NEWEST[0]}.{NEWEST[1]} from python.org, and "
            "run this again."
        )
    if (VENV / "pyvenv.cfg").exists():
        _tell(f"The Python in {VENV} does not fit or has changed, so that folder is made anew.")
    elif VENV.exists() and (not VENV.is_dir() or any(VENV.iterdir())):
        raise SetupError(f"{VENV} is no Python environment. Move it away, and run this again.")
    if subprocess.call([python, "-m", "venv", "--clear", str(VENV)]):
        raise SetupError(f"{python} could not make {VENV}. On Debian and Ubuntu, install python3-venv.")


def _is_supported(python: str) -> bool:
    return _output(python, "-c", f"import sys; print({OLDEST} <= sys.version_info[:2] <= {NEWEST})") == "True"


def _has_other_python() -> bool:
    """Return whether .venv was made with another Python than the one that counts now.

    That is its own, which an upgrade of the system may have replaced. After an install that failed, it is
    also the one that runs this script, which is how a person tries again with another.
    """
    settings = VENV / "pyvenv.cfg"
    text = settings.read_text(encoding="utf-8", errors="replace") if settings.exists() else ""
    made_with = re.search(r"(?m)^version(?:_info)? *= *(\d+\.\d+)", text)
    record = _read(VENV / RECORD)
    has_failed = record and "project" not in record and _is_supported(sys.executable)
    pythons = [program("python"), sys.executable] if has_failed else [program("python")]
    asking = "import sys; print('%d.%d' % sys.version_info[:2])"
    return bool(made_with and any(_output(each, "-c", asking) != made_with[1] for each in pythons))


def _python_from_launcher() -> str:
    """Return the path of a fitting Python that Windows' launcher knows, as none may be on the PATH."""
    versions = (f"-3.{minor}" for minor in range(NEWEST[1], OLDEST[1] - 1, -1))
    paths = (_output("py", each, "-c", "import sys; print(sys.executable)") for each in versions)
    return next(filter(None, paths), "")


# The packages


def install(torch: str, extras: set[str]) -> None:
    """Does nothing, and needs no network, if all that is asked for was installed before."""
    record = VENV / RECORD
    before = _read(record)
    # An editable install holds this folder's path.
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    is_current = before.get("project") == project and extras <= set(before["extras"])
    if is_current and torch in ("auto", "pypi", before["torch"]):
        return
    if (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
        raise SetupError(
            "PyTorch is no longer built for Intel Macs. On an Apple chip, use a Python built for it. "
            "Otherwise, open a Steermap that someone else hosts."
        )
    _tell(f"Installing Steermap into {VENV}. The first time, this takes some minutes.")
    extras = extras | set(before.get("extras", []))
    record.write_text(json.dumps({"extras": sorted(extras)}), encoding="utf-8")  # unfinished until the end
    _pip("--quiet", "--upgrade", "pip")
    build = install_torch(torch)
    # The tests import a small part of what is installed, and compiling all of it takes longer.
    flags = ["--no-compile"] if "dev" in extras else []
    if not _pip(*flags, "--editable", f".[{','.join(sorted(extras))}]" if extras else "."):
        raise SetupError("pip could not install Steermap; it says why above. Run this again to carry on.")
    done = {"project": project, "extras": sorted(extras), "torch": build}
    record.write_text(json.dumps(done), encoding="utf-8")


def install_torch(wanted: str) -> str:
    """Installs it first, where PyPI's build is not the one `wanted`. Returns the name of the build."""
    version = _output(program("python"), "-c", "from importlib.metadata import *; print(version('torch'))")
    present = version and (version.partition("+")[2] or "pypi")
    if present and wanted in ("auto", "pypi", present):
        return present
    build = fitting_build() if wanted == "auto" else wanted
    if build == "pypi" or (build == "cpu" and platform.system() == "Darwin"):  # which has just the one
        return build
    if wanted == "auto" and _pip_has_own_sources():
        _tell(f"pip is set to use sources of its own, so PyTorch comes from those. Or give --torch {build}.")
        return "pypi"
    index, flags = TORCH_INDEXES + build, ["--force-reinstall"] if present else []
    if _pip(*flags, "--retries", "1", "--index-url", index, "torch", "torchvision"):
        return build
    if wanted != "auto":
        raise SetupError(f"PyTorch could not be installed from {index}. Check the network and the build.")
    _tell(f"{index} did not serve, so PyTorch comes from PyPI. To change it later, give --torch {build}.")
    return "pypi"


def fitting_build() -> str:
    """PyPI's build carries gigabytes of CUDA on Linux, and none on Windows, whatever the machine has."""
    if platform.system() == "Darwin":
        return "pypi"
    cards = _output("nvidia-smi", "--query-gpu=compute_cap,driver_version", "--format=csv,noheader")
    card = re.match(r"(\d+\.\d+), (\d+)", cards)
    if card is None:
        return "cpu"
    return "cu130" if float(card[1]) >= CUDA_13_CAPABILITY and int(card[2]) >= CUDA_13_DRIVER else "cu126"


def _pip_has_own_sources() -> bool:
    """As on a managed machine, whose keepers have chosen where packages come from."""
    settings = _output(program("python"), "-m", "pip", "config", "list")
    return bool(re.search(r"\.(index-url|find-links|no-index)=", settings))


def _pip(*arguments: str) -> bool:
    command = [program("python"), "-m", "pip", "install", *arguments]
    # Standard output is kept for the command's own, which may be a table.
    return subprocess.call(command, cwd=ROOT, stdout=sys.__stderr__) == 0


def _read(record: Path) -> dict[str, Any]:
    try:
        return json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


# Other programs


def _output(name: str, *arguments: str) -> str:
    """What it prints; nothing if it is absent or fails."""
    try:
        command = [shutil.which(name) or name, *arguments]
        return subprocess.check_output(command, stderr=subprocess.DEVNULL, errors="replace").strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def _hand_over(command: list[str]) -> int:
    if platform.system() != "Windows":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl+C reaches both, and this one waits for the other to end.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def _tell(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
