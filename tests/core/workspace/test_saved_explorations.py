import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from steermap.core import InputError, Workspace, open_collection
from steermap.core.workspace.database import SCHEMA_VERSION

PILES = {f"beast {letter}": (side, 0) for side, letters in [(-1, "ACEG"), (1, "BDFH")] for letter in letters}


@pytest.fixture
def source(beasts, tmp_path):
    return shutil.copy(beasts, tmp_path)


def reopened(workspace, source):
    return Workspace(workspace.folder).explore(source)


def test_every_kind_of_step_reopens_whole(workspace, source):
    exploration = workspace.explore(source)
    exploration.teach(PILES)
    exploration.set_weights({"fur": 0.4})
    exploration.teach(PILES, "contrastive", groups={"beast A": "<b>land</b>", "beast B": "sea"})
    exploration.add(pd.read_csv(source).tail(2).assign(name=["new", "newer"], note=[None, "seen"]))
    exploration.reset()
    exploration.undo()

    again = reopened(workspace, source)
    assert again.steps == exploration.steps and again.step.number == 4 and again.can_redo
    assert again.collection.metadata.loc["newer", "note"] == "seen"
    for step in exploration.steps:
        assert_frame_equal(
            again.snapshot(step.number).export(), exploration.snapshot(step.number).export(), check_exact=True
        )


def test_a_tuned_network_reopens_exactly(workspace, pods, tmp_path):
    (tmp_path / "few").mkdir()
    for item in pods.ids[:8]:
        shutil.copy(pods.pictures[item].path, tmp_path / "few")
    exploration = workspace.explore(tmp_path / "few")
    exploration.teach({item: (index % 2, 0) for index, item in enumerate(pods.ids[:4])}, "finetune")
    again = reopened(workspace, tmp_path / "few")
    assert np.array_equal(again.saliency(pods.ids[5]), exploration.saliency(pods.ids[5]))


def test_a_source_that_has_changed_still_opens_and_the_rest_stay_put(workspace, source):
    exploration = workspace.explore(source)
    exploration.teach(PILES)
    table = pd.read_csv(source)
    twin = table[table["name"] == "beast Z"].assign(name="twin")
    pd.concat([twin, table[table["name"] != "beast A"]]).drop(columns="noise").to_csv(source, index=False)

    again = reopened(workspace, source)
    assert_frame_equal(again.layout.drop("twin"), exploration.layout.drop("beast A"))
    assert again.layout.loc["twin"].to_numpy() == pytest.approx(
        again.layout.loc["beast Z"].to_numpy(), abs=0.1
    )
    assert again.weights.idxmax() == "swims" and "noise" not in again.weights
    again.teach({"twin": (0, 0), "beast B": (0, 0.1)})
    again.go_to(0)
    assert len(again.layout) == 30


def test_two_people_who_teach_from_the_same_step_both_keep_their_work(workspace, source):
    first, second = workspace.explore(source), workspace.explore(source)
    first.teach(PILES)
    second.set_weights({"fur": 0.9})
    assert [step.parent for step in first.steps] == [None, 0, 0]
    assert (first.weights.idxmax(), second.weights.idxmax()) == ("swims", "fur")


def test_a_workspace_from_a_newer_version_is_refused_untouched(tmp_path):
    Workspace(tmp_path)
    with closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (SCHEMA_VERSION,)
        database.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
        with pytest.raises(InputError, match="newer Steermap"):
            Workspace(tmp_path)
        assert database.execute("PRAGMA user_version").fetchone() == (SCHEMA_VERSION + 1,)


def test_the_metadata_of_added_rows_is_kept_exactly(workspace, source):
    new = pd.read_csv(source).tail(2).assign(p=[1.234567e-14, None], count=[2**53 - 1, 3], note=[None, "é"])
    workspace.explore(source).add(new)
    added = reopened(workspace, source).snapshot().state.additions[0].metadata
    assert_frame_equal(added, open_collection(new).metadata, check_exact=True)


def test_a_lost_file_stops_no_deletion(workspace, source):
    workspace.explore(source).add(source)
    key = workspace.entry_for(source).key
    shutil.rmtree(workspace.blobs.folder)
    workspace.delete(workspace.duplicate(key).key)
    workspace.delete(key)
    assert workspace.entries() == []


def test_a_step_is_parsed_once_and_those_of_another_process_still_arrive(workspace, source):
    first = workspace.explore(source).step
    reopened(workspace, source).set_weights({"fur": 0.9})
    steps = workspace.explore(source).steps
    assert steps[0] is first and [step.number for step in steps] == [0, 1]
