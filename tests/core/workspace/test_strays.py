"""Merges, uploads and backups leave nothing behind that nobody asked for."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from steermap.app.cli import main
from steermap.core import InputError, Workspace, home
from steermap.core.workspace import backups
from steermap.core.workspace.exporting import exported

KILLED = """
import os, sys, pathlib
from steermap.core.home import scratch_in
with scratch_in(pathlib.Path(sys.argv[1])) as scratch:
    (scratch / "half.zip").touch()
    os._exit(9)
"""


def labelled(workspace, path, seed):
    pd.DataFrame(np.random.default_rng(seed).normal(size=(9, 4)), columns=list("pqrs")).to_csv(
        path, index=False
    )
    workspace.explore(path).set_groups({"1": "a"})
    return workspace.entry_for(path).key


@pytest.mark.parametrize(("seed", "status"), [(0, 0), (1, 2)], ids=["merged", "refused"])
def test_a_merged_file_leaves_no_map(workspace, tmp_path, seed, status):
    key, laptop = labelled(workspace, tmp_path / "ours.csv", 0), Workspace(tmp_path / "laptop")
    file = tmp_path / "copy.steermap"
    file.write_bytes(b"".join(exported(laptop, labelled(laptop, tmp_path / "theirs.csv", seed))))
    command = ["merge", key, str(file), "--workspace", str(workspace.folder)]
    assert main(command) == status
    assert [entry.key for entry in workspace.entries()] == [key] and not workspace.trash.contents()
    assert not list(workspace.uploads.folder.iterdir())
    workspace.explore(file)
    assert main(command) == status and len(workspace.entries()) == 2


def test_saved_maps_that_are_chosen_together_are_refused(workspace):
    upload = workspace.uploads.begin(2, 2)
    for name in ("a.steermap", "b.steermap"):
        workspace.uploads.receive(upload, name, 0, io.BytesIO(b"x"), 1)
    with pytest.raises(InputError, match=r"a\.steermap is a whole saved map"):
        workspace.entry_for_upload(upload)
    assert not workspace.entries()


def test_a_killed_draft_goes_the_next_time_and_a_living_one_stays(workspace, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    (folder / ".draft-of-a-thesis").mkdir()
    with home.scratch_in(folder) as living:
        assert subprocess.call([sys.executable, "-c", KILLED, folder]) == 9
        assert len(list(folder.iterdir())) == 3
        backups.back_up(workspace, folder / "b.zip")
        assert {path.name for path in folder.iterdir()} == {".draft-of-a-thesis", living.parent.name, "b.zip"}
