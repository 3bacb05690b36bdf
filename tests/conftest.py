import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from steermap.core import Workspace, open_collection
from steermap.core.encoders.backbones import DINOV2_MODEL
from steermap.core.encoders.hub import HubModel
from steermap.core.galaxy.captioning.labels import CLASSIFIER
from steermap.core.sources.samples import sample_source

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
COMPUTED = ("cache", "samples")


@pytest.fixture(scope="session")
def fetch():
    """Downloads a model once. It is the only way to the hub: the tests themselves run offline."""
    online = dict(os.environ)

    def fetch(name):
        if not HubModel.named(name).cached():
            subprocess.run(
                [Path(sys.executable).with_name("steermap"), "fetch", name], env=online, check=True
            )
        return name

    return fetch


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory, worker_id, fetch):
    """Keeps every test, and every process that a test starts, out of the user's own workspace."""
    fetch(str(DINOV2_MODEL))
    fetch(CLASSIFIER)
    folder = tmp_path_factory.mktemp("home")
    base = tmp_path_factory.getbasetemp()
    for name in COMPUTED:  # once for all the processes of a run
        common = (base if worker_id == "master" else base.parent) / name
        common.mkdir(exist_ok=True)
        (folder / name).symlink_to(common)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STEERMAP_HOME", str(folder))
        patch.setenv("HF_HUB_OFFLINE", "1")
        patch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
        yield folder


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the research data sets may not be redistributed, and are not beside this checkout")
    return SHARED_DATA


@pytest.fixture
def workspace(tmp_path, home):
    """An empty workspace that shares the session's samples and computed features."""
    folder = tmp_path / "workspace"
    folder.mkdir()
    for name in COMPUTED:
        (folder / name).symlink_to(home / name)
    return Workspace(folder)


@pytest.fixture(scope="session")
def pods(home):
    return open_collection(sample_source("pods", home))


@pytest.fixture(scope="session")
def pods_by_dinov2(home):
    return open_collection(sample_source("pods", home), backbone="dinov2")


@pytest.fixture(scope="session")
def beasts(tmp_path_factory):
    """A CSV of 30 named rows. `habitat` follows `swims` alone; the other seven features are noise."""
    random = np.random.default_rng(0)
    names = ["swims", "size", "speed", "fur", "teeth", "stripes", "noise", "appetite"]
    table = pd.DataFrame(random.uniform(0, 100, (30, len(names))).round(1), columns=names)
    table["swims"] = (np.arange(30) % 2 * 80 + random.uniform(0, 20, 30)).round(1)
    table.insert(0, "name", [f"beast {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZabcd"])
    table["habitat"] = np.where(table["swims"] > 50, "sea", "land")
    path = tmp_path_factory.mktemp("beasts") / "beasts.csv"
    table.to_csv(path, index=False)
    return path
