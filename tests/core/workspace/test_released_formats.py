"""What a released Steermap wrote must go on opening.

The files in `released/` were written by the releases, from invented animals and our own drawn pods. They are
never written again: when a test here fails, add a migration. A new format adds files of its own.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from steermap.core import Workspace
from steermap.core.timeline import Hand
from steermap.core.workspace import covers
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.galaxies import Galaxies
from steermap.core.workspace.sharing import Sharing

RELEASED = Path(__file__).with_name("released")
BEAST_STEPS = [  # each with its parent: step 3 branches off beside step 2
    ("start", None),
    ("teach", 0),
    ("weigh", 1),
    ("teach", 1),
    ("add", 3),
    ("group", 4),
    ("reset", 5),
]


@pytest.fixture
def old(tmp_path):
    """A workspace of schema 1."""
    shutil.unpack_archive(RELEASED / "workspace-1.zip", tmp_path)
    return Workspace(tmp_path)


def key_of(workspace, name):
    return next(entry.key for entry in workspace.entries() if entry.name == name)


def assert_has_layouts(exploration, file):
    layouts = {step.number: exploration.snapshot(step.number).positions() for step in exploration.steps}
    expected = pd.read_csv(RELEASED / file, index_col=["step", "id"])
    assert_frame_equal(pd.concat(layouts, names=["step"]), expected, atol=1e-6, check_dtype=False)


def assert_are_the_beasts(beasts):
    assert [(step.action, step.parent) for step in beasts.steps] == BEAST_STEPS
    assert beasts.step.number == 5 and beasts.can_redo
    assert (beasts.steps[3].learner, beasts.steps[3].moves["beast B"]) == ("contrastive", (1, 0))
    assert_has_layouts(beasts, "beasts-layouts.csv")
    assert beasts.collection.columns.features == ("swims", "size", "speed", "fur")
    assert beasts.snapshot(1).weights.argmax() == 0 and beasts.snapshot(2).weights[3] == pytest.approx(0.5)

    metadata = beasts.collection.metadata
    assert metadata.loc["Zoë", ["swims", "habitat"]].tolist() == [95, "sea"]
    assert beasts.groups["group"].tolist() == metadata["habitat"].replace("sea", "water").tolist()
    assert beasts.groups["given"].sum() == 8
    # The stored network must still compute what it did.
    (twin,) = beasts.add(metadata.loc[["Zoë"]].reset_index(drop=True))
    assert beasts.layout.loc[twin].tolist() == pytest.approx(beasts.layout.loc["Zoë"].tolist(), abs=1e-4)
    assert beasts.teach({"beast A": (-1, 0), twin: (1, 0)}, "weights").number == 8


def test_a_workspace_of_schema_1_opens_whole(old):
    key = key_of(old, "Beasts")
    assert_are_the_beasts(old.exploration(key))
    assert len(old.exploration(key_of(old, "Some beasts")).collection) == 6
    assert set(covers.preview(old.entry(key), 5, old.database, old.blobs).groups.values()) == {
        "land",
        "water",
    }
    assert sorted((card.items, card.guest or "") for card in covers.cards(old.database)) == [
        (6, ""),
        (20, ""),
        (20, "Maria"),
    ]


def test_its_guest_link_still_leads_to_what_the_guest_taught(old):
    sharing = Sharing(old)
    (link,) = sharing.links(key_of(old, "Beasts"))
    copy = sharing.admit(link.token, "a guest")
    assert (link.label, link.guests, sharing.guest("a guest").keys) == ("Maria", 1, {copy})
    assert old.exploration(copy).weights["size"] == pytest.approx(0.7)
    assert_are_the_beasts(old.exploration(sharing.admit(link.token, "a newcomer")))


def test_deleting_from_it_keeps_all_that_the_other_maps_need(old):
    old.delete(key_of(old, "Some beasts"))
    assert_are_the_beasts(Workspace(old.folder).exploration(key_of(old, "Beasts")))


def test_a_file_of_version_1_with_a_table_opens_whole(tmp_path):
    assert_are_the_beasts(Workspace(tmp_path).explore(RELEASED / "beasts-1.steermap"))


def test_a_file_of_version_1_with_pictures_and_a_galaxy_opens_whole(tmp_path):
    workspace = Workspace(tmp_path)
    pods = workspace.explore(RELEASED / "pods-1.steermap")
    assert_has_layouts(pods, "pods-layouts.csv")
    assert [picture.load(64).size for picture in pods.collection.pictures.values()] == [(64, 64)] * 8
    assert list(pods.collection.metadata) == ["ripeness", "seeds", "spots"]
    assert pods.collection.image_encoder.backbone.name == "efficientnet_lite0"
    revision = Galaxies(workspace).revision(workspace.entries()[0].key)
    assert (revision.summary, revision.choices.hidden, revision.can_redo) == ("Hid green", ("green",), True)


@pytest.fixture(params=[2, 3])
def version(request):
    return request.param


@pytest.fixture
def fishery(version, tmp_path):
    """A workspace with two authors, checks, a branch, added rows and a guest; from schema 3, a merge too."""
    shutil.unpack_archive(RELEASED / f"workspace-{version}.zip", tmp_path)
    return Workspace(tmp_path)


def assert_are_the_fish(fish, version):
    expected = pd.read_csv(RELEASED / f"fish-{version}-steps.csv", index_col=["step", "id"])
    snapshots = {step.number: fish.snapshot(step.number) for step in fish.steps}
    found = pd.concat(
        {n: each.labels.join(each.positions()) for n, each in snapshots.items()}, names=["step"]
    )
    found, expected = (
        each[expected.columns].fillna(dict.fromkeys(["given", "checked", "by"], ""))
        for each in (found, expected)
    )
    # The releases credited an item that two people agreed on to whichever had last labelled anything.
    assert_frame_equal(found.drop(columns="by"), expected.drop(columns="by"), atol=1e-4, check_dtype=False)
    assert set(found.index[found["by"] != expected["by"]].get_level_values("id")) <= {"fish 3"}
    assert fish.step.number == len(fish.steps) - 2 and fish.can_redo
    assert list(fish.snapshot().members) == ["ray", "cod", "conger"]
    assert fish.results().accuracy.checked == 15
    assert set(fish.conflicts()["id"]) == ({"fish 0", "fish 6"} if version == 3 else set())
    assert fish.compare("bench 1", "bench 2").disagreements == ["fish 6"]
    assert {"fish 24", "fish 33", "fish 40"} <= set(fish.label_log.query("group == 'ray'")["id"])


def test_a_workspace_with_copies_of_the_labels_in_each_step_opens_whole(fishery, version):
    assert_are_the_fish(fishery.exploration(key_of(fishery, "Fish")), version)
    assert_are_the_fish(Workspace(fishery.folder).exploration(key_of(fishery, "Fish")), version)


def test_a_file_with_copies_of_the_labels_opens_whole_and_is_exported_whole(version, tmp_path):
    workspace = Workspace(tmp_path / "here")
    assert_are_the_fish(workspace.explore(RELEASED / f"fish-{version}.steermap"), version)
    (tmp_path / "again.steermap").write_bytes(b"".join(exported(workspace, workspace.entries()[0].key)))
    assert_are_the_fish(Workspace(tmp_path / "there").explore(tmp_path / "again.steermap"), version)


def test_labels_on_an_old_branch_can_be_brought_in(fishery):
    fish = fishery.exploration(key_of(fishery, "Fish"))
    before, waiting = fish.labels, fish.left_behind()
    assert {"fish 24", "fish 33", "fish 40"} <= set(waiting["id"])
    fish.author = "bench 9"
    fish.bring_in()
    assert (
        fish.labels.loc["fish 24", ["given", "by"]].tolist() == ["ray", "bench 2"]
        and fish.left_behind().empty
    )
    assert (
        fish.labels["given"].dropna().reindex(before["given"].dropna().index).equals(before["given"].dropna())
    )


def test_an_old_guests_copy_merges_without_false_conflicts(fishery):
    sharing, fish = Sharing(fishery), fishery.exploration(key_of(fishery, "Fish"))
    (link,) = sharing.links(key_of(fishery, "Fish"))
    fish.rename_group("cod", "haddock")
    step = fish.merge(fishery.exploration(sharing.admit(link.token, "a guest")), "Fish (Field station)")
    assert "1 in conflict" in step.remark  # the guest's one label, of an item that the team had checked
    said = fish.conflicts().query("id == 'fish 20'")
    assert set(said["group"]) == {"haddock", "ray"} and "guest, in Fish (Field station)" in set(said["by"])


def test_a_newcomer_cannot_undo_or_reset_the_steps_that_nobody_signed(fishery):
    fish = fishery.exploration(key_of(fishery, "Fish"))
    before, fish.hand = fish.labels, Hand("bench 9")
    assert not fish.can_undo
    fish.reset()
    assert_frame_equal(fish.labels[["given", "checked"]], before[["given", "checked"]])
