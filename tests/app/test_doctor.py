"""`steermap doctor`, and the warning of a workspace that will not last."""

from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

from steermap.app import durability
from steermap.app.cli import main
from steermap.app.commands import doctor
from steermap.core import Workspace, _disks
from steermap.core.encoders import hardware

SERVER = "/dev/sda1 / ext4 rw 0 0\n"
CONTAINER = "overlay / overlay rw 0 0\n/dev/sdb /lab\\040data ext4 rw 0 0\n"


@pytest.fixture(autouse=True)
def mount(monkeypatch, tmp_path):
    """An ordinary server, whatever the tests run on, until it is given another table of mounts."""
    for variable in durability.PLATFORM_VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(durability, "MOUNTS", tmp_path / "mounts")
    monkeypatch.setattr(durability, "tempfile", SimpleNamespace(gettempdir=lambda: "/scratch"))
    durability.MOUNTS.write_text(SERVER)
    return durability.MOUNTS.write_text


@pytest.fixture
def examine(monkeypatch, tmp_path, capsys):
    def examine(free=10**11, workspace=tmp_path / "new" / "workspace"):
        monkeypatch.setattr(doctor.shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
        return main(["doctor", "--workspace", str(workspace)]), "".join(capsys.readouterr())

    monkeypatch.setattr(hardware, "_driver", lambda: None)
    return examine


def test_a_sound_installation_is_described_and_left_untouched(examine, tmp_path):
    status, report = examine()
    assert status == 0 and "FAULT" not in report and not (tmp_path / "new").exists()
    assert f"torch: {import_module('torch').__version__}" in report and "100.0 GB free" in report
    assert "CPU: No driver for a GPU was found." in report and "facebook/dinov2-small: cached" in report


def test_each_fault_has_its_remedy(examine, mount, monkeypatch, tmp_path):
    def load(name):
        if name == "torchvision":
            raise RuntimeError("operator torchvision::nms does not exist")
        return import_module(name)

    mount(CONTAINER)
    monkeypatch.setattr(doctor, "import_module", load)
    monkeypatch.setattr(doctor, "LIBRARIES", ["no-such-library"])
    monkeypatch.setattr(hardware, "choice", lambda: hardware.Choice("cpu", "CPU", "No CUDA.", "Get cu130."))
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
    status, report = examine(free=10**8)
    assert status == 2 and "Found 6 faults" in report and "facebook/dinov2-small: not cached" in report
    for words in (
        "nms does not exist",
        "--force-reinstall torch torchvision",
        "pip install no-such-library",
        "CPU: No CUDA.\n    FAULT. Get cu130.",
        "will not last",
        "0.1 GB free\n    FAULT. Free 2 GB or more, or set HF_HOME",
    ):
        assert words in report


def test_a_workspace_that_cannot_be_made_is_a_fault(examine, beasts):
    status, report = examine(workspace=beasts / "workspace")
    assert status == 2 and f"{beasts} cannot be written in" in report


@pytest.mark.parametrize(
    ("mounts", "variable", "folder", "warning"),
    [
        (SERVER, None, "/srv/steermap", None),
        (SERVER, None, "/scratch/steermap", "temporary files"),
        (SERVER, "DYNO", "/app/steermap", "wipes its own disk"),
        (SERVER + "/dev/sdb /data ext4 rw 0 0", "FLY_APP_NAME", "/data/steermap", None),
        (SERVER + "/dev/sdb /srv ext4 rw 0 0\ntmpfs /srv tmpfs rw 0 0", None, "/srv/steermap", "in memory"),
        (SERVER + "nas:/home /home nfs4 rw 0 0", None, "/home/ada", "network disk"),
        *(
            (SERVER + f"store /home {kind} rw 0 0", None, "/home/ada", "network disk")
            for kind in ("ceph", "fuse.ceph-fuse", "beegfs", "fuse.glusterfs", "9p")
        ),
        (CONTAINER, None, "/lab database", "inside a container"),
        (CONTAINER, "DYNO", "/lab data/steermap", None),
    ],
)
def test_a_workspace_is_judged_by_its_disk(mount, monkeypatch, mounts, variable, folder, warning):
    mount(mounts)
    if variable:
        monkeypatch.setenv(variable, "1")
    told = durability.storage_warning(Path(folder))
    assert warning in told if warning else told is None


def test_python_is_warned_of_a_network_disk_too(mount, monkeypatch, tmp_path):
    monkeypatch.setattr(_disks, "MOUNTS", durability.MOUNTS)
    mount(SERVER + f"store {tmp_path} beegfs rw 0 0")
    with pytest.warns(UserWarning, match=r"network disk \(beegfs\)"):
        Workspace(tmp_path / "home")


def test_a_system_with_no_table_of_mounts_is_not_warned():
    durability.MOUNTS.unlink()
    assert durability.storage_warning(Path("/Users/ada/steermap")) is None
