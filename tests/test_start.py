"""The launcher. Pip, the GPU and the other systems are stand-ins, so nothing is downloaded."""

import ast
import importlib.util
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parents[1]
INDEXES = "https://download.pytorch.org/whl/"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """The module, in a folder of its own."""
    for name in ("start.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("start", tmp_path / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.delenv("STEERMAP_TORCH", raising=False)
    return module


@pytest.fixture
def machine(start, monkeypatch):
    """What the launcher finds, which a test may change, and the `installs` and `runs` that it asks for."""
    machine = SimpleNamespace(system="Linux", chip="arm64", cards="", torch="", pip_settings="", failing="")
    machine.installs, machine.runs = [], []

    def output(name, *arguments):
        if name == "nvidia-smi":
            return machine.cards
        return machine.pip_settings if "config" in arguments else machine.torch

    def pip(*arguments):
        machine.installs.append(" ".join(arguments))
        return not machine.failing or machine.failing not in machine.installs[-1]

    start.VENV.mkdir()
    monkeypatch.setattr(
        start, "platform", SimpleNamespace(system=lambda: machine.system, machine=lambda: machine.chip)
    )
    monkeypatch.setattr(start, "prepare_environment", lambda: None)
    monkeypatch.setattr(start, "_output", output)
    monkeypatch.setattr(start, "_pip", pip)
    monkeypatch.setattr(start, "_hand_over", lambda command: machine.runs.append(command) or 0)
    return machine


def builds(machine):
    return [line.partition(INDEXES)[2].split()[0] for line in machine.installs if INDEXES in line]


@pytest.mark.parametrize(
    ("system", "cards", "expected"),
    [
        ("Linux", "", ["cpu"]),
        ("Linux", "8.6, 580.65.06", ["cu130"]),
        ("Linux", "8.6, 550.54", ["cu126"]),
        ("Windows", "12.0, 591.44\n6.1, 591.44", ["cu130"]),
        ("Windows", "6.1, 581.15", ["cu126"]),
        ("Windows", "", ["cpu"]),
        ("Darwin", "", []),
    ],
)
def test_torch_is_built_for_the_machine_and_then_the_demo_runs(start, machine, system, cards, expected):
    machine.system, machine.cards = system, cards
    assert start.main([]) == 0
    assert builds(machine) == expected and machine.installs[-1] == "--editable ."
    command = "Scripts/steermap.exe" if system == "Windows" else "bin/steermap"
    assert machine.runs == [[str(start.VENV / command), "demo"]]


def test_it_installs_again_only_what_has_changed(start, machine):
    def installs(*arguments):
        machine.installs.clear()
        assert start.main(list(arguments)) == 0
        return machine.installs[1:]

    assert installs("--extras", "offline", "--install-only") and not machine.runs
    machine.torch = "2.14.1+cpu"
    assert not installs("serve", "my photos", "--port", "1") and not installs("--torch", "cpu")
    assert machine.runs[0][1:] == ["serve", "my photos", "--port", "1"]
    assert installs("--extras", "redis") == ["--editable .[offline,redis]"]
    (start.ROOT / "pyproject.toml").write_text("# changed")
    assert installs() == ["--editable .[offline,redis]"]
    assert installs("--torch", "cu130")[0].startswith("--force-reinstall") and builds(machine) == ["cu130"]


def test_an_index_that_fails_gives_way_to_pypi_unless_it_was_asked_for(start, machine, capsys):
    machine.failing = INDEXES
    assert start.main(["--torch", "cpu"]) == 2 and not machine.runs
    assert "could not be installed from" in capsys.readouterr().err
    assert start.main([]) == 0 and "comes from PyPI" in capsys.readouterr().err


def test_sources_that_pip_was_given_are_respected(start, machine):
    machine.pip_settings = "global.index-url='https://mirror.example.org/simple'"
    assert start.main([]) == 0 and not builds(machine)
    assert start.main(["--torch", "cpu"]) == 0 and builds(machine) == ["cpu"]


def test_an_install_that_failed_is_taken_up_again(start, machine):
    machine.failing = "--editable"
    assert start.main([]) == 2 and not machine.runs
    machine.failing = ""
    assert start.main([]) == 0 and machine.installs.count("--editable .") == 2


def test_an_intel_mac_is_told_before_anything_is_downloaded(start, machine, capsys):
    machine.system, machine.chip = "Darwin", "x86_64"
    assert start.main([]) == 2 and not machine.installs and "Intel Macs" in capsys.readouterr().err


@pytest.mark.parametrize(("made_with", "runs"), [("3.9", (3, 9)), ("3.15", (3, 15)), ("3.12", (3, 13))])
def test_an_environment_of_another_python_is_made_anew_and_a_good_one_is_kept(
    start, monkeypatch, made_with, runs
):
    real = subprocess.call
    monkeypatch.setattr(subprocess, "call", lambda command: real([*command, "--without-pip"]))  # for speed
    python, pip, marker = Path(start.program("python")), Path(start.program("pip")), start.VENV / "marker"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec {sys.executable} -c "import sys; sys.version_info = {runs}; $2"')
    python.chmod(0o755)
    (start.VENV / "pyvenv.cfg").write_text(f"version = {made_with}.1\n")
    for file in (pip, marker):
        file.touch()
    start.prepare_environment()
    assert not marker.exists() and start._is_supported(str(python))

    for file in (pip, marker):
        file.touch()
    start.prepare_environment()
    assert marker.exists()


def test_nothing_is_deleted_that_is_no_environment_or_cannot_be_replaced(start, monkeypatch):
    start.VENV.mkdir()
    (start.VENV / "thesis.txt").touch()
    with pytest.raises(start.SetupError, match="is no Python environment"):
        start.prepare_environment()
    (start.VENV / "pyvenv.cfg").touch()
    monkeypatch.setattr(start, "_is_supported", lambda _: False)
    with pytest.raises(start.SetupError, match=r"needs Python 3\.11 to 3\.14"):
        start.prepare_environment()
    assert (start.VENV / "thesis.txt").exists()


def test_on_windows_the_command_runs_as_a_child_and_its_status_is_passed_on(start, monkeypatch):
    handled = []
    monkeypatch.setattr(start, "platform", SimpleNamespace(system=lambda: "Windows"))
    monkeypatch.setattr(signal, "signal", lambda number, _: handled.append(number))
    assert start._hand_over([sys.executable, "-c", "raise SystemExit(7)"]) == 7 and handled == [signal.SIGINT]


def test_an_old_python_can_read_it_and_it_asks_for_the_projects_own(start):
    assert ast.parse((ROOT / "start.py").read_text(), feature_version=(3, 7))
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    assert required == ">={}.{}".format(*start.OLDEST)
