"""A saved map keeps its model, can be given a better one, and names it in its file."""

import shutil
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from steermap.core import InputError, Workspace
from steermap.core.encoders.hub import HubModel
from steermap.core.sources import Options
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.remodelling import use_backbone

RELEASED = Path(__file__).with_name("released")

RESNET = "timm/resnet18.a1_in1k"


@pytest.fixture
def folder(pods, tmp_path):
    for name, items in (("some", pods.ids[:12]), ("more", pods.ids[12:14])):
        (tmp_path / name).mkdir()
        for item in items:
            shutil.copy(pods.pictures[item].path, tmp_path / name)
    return tmp_path / "some"


def as_served(workspace):
    served = Workspace(workspace.folder)
    served.usual_backbone = "dinov2"
    return served


def test_a_map_keeps_its_model_whoever_opens_it(workspace, folder):
    assert workspace.explore(folder).collection.model == "efficientnet_lite0"
    assert as_served(workspace).explore(folder).collection.model == "efficientnet_lite0"
    more = folder.with_name("more")
    assert as_served(workspace).explore(more).collection.model == "dinov2"
    assert workspace.explore(more).collection.model == "dinov2"
    part = workspace.part_of(workspace.entry_for(more), "part", workspace.explore(more).collection.ids)
    assert workspace.exploration(part.key).collection.model == "dinov2"


def test_a_map_of_schema_1_keeps_lite0(workspace, folder):
    workspace.explore(folder)
    workspace.database.write("UPDATE explorations SET model = NULL")
    assert as_served(workspace).explore(folder).collection.model == "efficientnet_lite0"


def test_an_offline_install_goes_on_with_lite0_and_says_so(workspace, folder, monkeypatch):
    monkeypatch.setattr(HubModel, "cached", lambda _: None)
    collection = as_served(workspace).explore(folder).collection
    assert collection.model == "efficientnet_lite0" and "could not be downloaded" in collection.notes[0]


def test_the_better_model_keeps_groups_history_and_the_old_map(workspace, folder):
    old, key = workspace.explore(folder), workspace.entry_for(folder).key
    a, b, c, d = old.collection.ids[:4]
    old.add(folder.with_name("more"))
    old.teach({a: (-1, 0), b: (-1, 0), c: (1, 0), d: (1, 0)}, "finetune", groups={a: "x", c: "y"})

    steps = old.steps
    use_backbone(workspace, key, "dinov2")
    new = Workspace(workspace.folder).explore(folder)
    assert new.collection.model == "dinov2" and new.collection.values.shape == (14, 768)
    assert new.steps[:-1] == steps and new.step.moves == old.step.moves
    assert new.snapshot().state.groups == {a: "x", c: "y"} and new.saliency(a).max() == pytest.approx(1)
    new.undo()
    assert_frame_equal(new.layout, old.layout)
    (kept,) = (workspace.exploration(each.key) for each in workspace.entries() if each.key != key)
    assert kept.collection.model == "efficientnet_lite0" and kept.snapshot().model.tail is not None


def test_a_released_file_can_be_given_the_better_model(workspace):
    key = workspace.entry_for(RELEASED / "pods-1.steermap").key
    use_backbone(workspace, key, "dinov2")
    assert Workspace(workspace.folder).exploration(key).collection.values.shape == (8, 768)


def test_a_file_names_its_hub_model_which_is_not_downloaded_unasked(workspace, folder, tmp_path, monkeypatch):
    entry = workspace.entry_for(folder, Options(backbone=f"{RESNET}@160"))
    (file := tmp_path / "some.steermap").write_bytes(b"".join(exported(workspace, entry.key)))
    other = Workspace(tmp_path / "other")
    imported = other.entry_for(file)
    with monkeypatch.context() as patch:
        patch.setattr(HubModel, "cached", lambda _: None)
        patch.delattr(HubModel, "fetch")
        assert other.awaited_model(imported).repository == RESNET
        with pytest.raises(InputError, match=f"steermap fetch {RESNET}"):
            other.exploration(imported.key)
    exploration = other.exploration(imported.key)
    assert exploration.collection.model == workspace.entry(entry.key).model
    assert len(exploration.add(folder.with_name("more"))) == 2
