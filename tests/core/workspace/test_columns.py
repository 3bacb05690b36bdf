"""A saved map gets columns later: from a pattern, from a table, and from each batch of items."""

import shutil

import numpy as np
import pandas as pd
import pytest
import tifffile

from steermap.app.cli import main
from steermap.components.reading import LEGACY_NOTE, notes_of
from steermap.core import Exploration, InputError, Workspace, open_collection
from steermap.core.sources import Options
from steermap.core.workspace import rereading
from steermap.core.workspace.exporting import exported

LETTERS = Options(backbone="ngrams")  # quicker than any network


def notes(folder, *names):
    folder.mkdir(exist_ok=True)
    for name in names:
        (folder / f"{name}.md").write_text(f"Seen at {name}: {name[::-1]} and {name.upper() * 3}.")
    return folder


@pytest.fixture
def key(workspace, tmp_path):
    key = workspace.entry_for(notes(tmp_path / "trial", "wet_P1_a", "wet_P2_b", "dry_P3_c"), LETTERS).key
    workspace.exploration(key).set_groups({"wet_P1_a.md": "rust"})
    return key


def column(workspace, key, name):
    """As after a restart."""
    return Workspace(workspace.folder).exploration(key).collection.metadata[name].fillna("").tolist()


def test_a_pattern_and_a_table_come_later_and_reach_added_items(workspace, key, tmp_path):
    workspace.exploration(key).add(notes(tmp_path / "more", "dry_P4_d"))
    table, reread = tmp_path / "plots.csv", ["reread", key, "--workspace", str(workspace.folder)]
    for soils in ("abcd", "wxyz"):
        pd.DataFrame({"plot": ["P3", "P1", "P2", "P4"], "soil": list(soils)}).to_csv(table, index=False)
        main([*reread, "--metadata", str(table), "--name-pattern", "{water}_{plot}_*"])
        table.unlink()
        assert column(workspace, key, "soil") == list(soils)
    assert column(workspace, key, "water") == ["dry", "wet", "wet", "dry"]
    workspace.drop_unused_uploads(also=workspace.entry(key).table_upload)
    shutil.move(tmp_path / "trial", tmp_path / "moved")
    main([*reread, "--moved-to", str(tmp_path / "moved")])
    assert column(workspace, key, "soil") == list("wxyz")

    (tmp_path / "copy.steermap").write_bytes(b"".join(exported(workspace, key)))
    copy = workspace.entry_for(tmp_path / "copy.steermap").key
    workspace.exploration(copy).add(notes(tmp_path / "last", "wet_P5_e"))
    assert column(workspace, copy, "soil") == [*"wxyz", ""] and column(workspace, copy, "plot")[-1] == "P5"
    table.write_text("plot,shade\nP1,yes\nP5,no\n")
    rereading.reread(workspace, copy, {"metadata": rereading.attached(workspace, table)})
    assert column(workspace, copy, "shade") == ["", "yes", "", "", "no"]

    main([*reread, "--metadata", ""])
    after = Workspace(workspace.folder).exploration(key)
    assert "soil" not in after.collection.metadata
    assert after.labels["given"].dropna().to_dict() == {"wet_P1_a.md": "rust"}


def test_a_table_that_does_not_fit_or_is_a_path_changes_nothing(workspace, key, tmp_path):
    (table := tmp_path / "other.csv").write_text("town,people\nAa,1\nBb,2\n")
    for value, cause in (
        (rereading.attached(workspace, table), "names none"),
        (str(table), "cannot be changed"),
    ):
        with pytest.raises(InputError, match=cause):
            rereading.reread(workspace, key, {"metadata": value})
    assert workspace.entry(key).reading.metadata is None


def test_each_addition_and_each_intake_of_new_files_is_a_batch(workspace, key, tmp_path):
    (tmp_path / "trial" / "wet_P2_b.md").rename(tmp_path / "trial" / "wet_P2_x.md")
    workspace.refresh(key)
    assert "batch" not in workspace.exploration(key).collection.metadata
    workspace.exploration(key).add(notes(tmp_path / "more", "dry_P4_d"))
    assert column(workspace, key, "batch") == [*["original"] * 3, "added 1"]
    notes(tmp_path / "trial", "wet_P9_z")
    workspace.refresh(key)
    assert column(workspace, key, "batch") == [*["original"] * 3, "new files 1", "added 1"]
    (tmp_path / "copy.steermap").write_bytes(b"".join(exported(workspace, key)))
    copy = workspace.entry_for(tmp_path / "copy.steermap").key
    assert column(workspace, copy, "batch") == column(workspace, key, "batch")


def test_a_user_s_own_batch_stays_and_undo_takes_ours_away():
    rows = pd.DataFrame(
        {"name": list("abcd"), "x": [1.5, 2, 4, 3], "y": [0.5, 3, 1, 2], "Batch": list("ppqq")}
    )
    plants = Exploration(open_collection(rows))
    plants.add(rows.assign(name=list("efgh")))
    plants.add(rows.assign(name=list("ijkl")).head(1))
    assert plants.collection.metadata["Batch"].tolist() == list("ppqqppqqp")
    assert plants.collection.metadata["batch (2)"].tolist() == [
        *["original"] * 4,
        *["added 1"] * 4,
        "added 2",
    ]
    plants.undo()
    plants.undo()
    assert plants.collection.metadata.columns.tolist() == rows.columns.tolist()


def test_an_older_map_is_offered_composites_and_its_labels_go_to_them(workspace, tmp_path):
    (folder := tmp_path / "stacks").mkdir()
    for cell, depth in np.ndindex(3, 2):
        plane = np.random.default_rng([cell, depth]).integers(0, 999, (8, 8), np.uint16)
        tifffile.imwrite(folder / f"cell{cell}_z{depth}.tif", plane)
    key = workspace.entry_for(folder).key
    workspace.database.write("""UPDATE explorations SET choices = '{"edition": 2}'""")
    old = workspace.exploration(key)
    old.set_groups({"cell0_z0.tif": "round", "cell2_z1.tif": "flat"})
    assert len(old.collection) == 6 and LEGACY_NOTE in notes_of(old.collection)
    new = rereading.reread(workspace, key, {"legacy": False})
    assert len(new.collection) == 3 and LEGACY_NOTE not in notes_of(new.collection)
    assert new.labels["given"].dropna().to_dict() == {"cell0_z0.tif": "round", "cell2_z0.tif": "flat"}


def test_columns_that_are_named_under_one_question_belong_to_all(workspace, key):
    workspace.exploration(key).question("severity")
    keys = list(workspace.questions(key).values())
    rereading.reread(workspace, keys[-1], {"name_pattern": "{water}_*"})
    assert [column(workspace, each, "water") for each in keys] == [["dry", "wet", "wet"]] * 2


def test_rows_that_are_appended_to_the_source_are_a_batch(workspace, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 3))).add_prefix("size ")
    table.head(6).to_csv(path := tmp_path / "plants.csv", index=False)
    workspace.exploration(key := workspace.entry_for(path).key)
    table.to_csv(path, index=False)
    assert column(workspace, key, "batch") == ["original"] * 6 + ["new rows 1"] * 2


def test_a_saved_map_is_no_source(workspace, key, tmp_path):
    (path := tmp_path / "trial.steermap").write_bytes(b"".join(exported(workspace, key)))
    with pytest.raises(InputError, match="is a saved map"):
        open_collection(path)
    assert len(workspace.explore(path).collection) == 3


def test_plots_are_not_taken_for_plants_of_the_same_names():
    plants = pd.DataFrame(
        {"name": ["p1", "p2", "p3", "p4"], "plot": ["P2", "P2", "P1", "P1"], "a": [1, 5, 2, 7]}
    )
    plots = pd.DataFrame({"plot": ["P1", "P2"], "water": ["wet", "dry"]})
    assert open_collection(plants.assign(b=[3.5, 1, 9, 2]), metadata=plots).metadata["water"].tolist() == [
        "dry",
        "dry",
        "wet",
        "wet",
    ]
