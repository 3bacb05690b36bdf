import shutil

import pandas as pd
import pytest
from PIL import Image
from sklearn.metrics import cohen_kappa_score

from steermap.core import Exploration, Workspace, open_collection


def test_a_column_with_gaps_becomes_groups_and_its_wrong_labels_are_doubted(catch):
    table = catch(apart=4)
    changed, blank = table.index[:20], table.index[-50:]
    table["said"] = table["kind"].drop(blank)
    table.loc[changed, "said"] = table["kind"].map({"cod": "eel", "eel": "ray", "ray": "cod"})
    exploration = Exploration(open_collection(table))
    exploration.use_column("said")
    assert list(exploration.labels["source"].value_counts()) == [350, 50]
    assert set(exploration.labels["by"].dropna()) == {"column said"}
    assert table["name"][changed].isin(exploration.doubts(40)).mean() >= 0.85


def test_two_peoples_labels_are_kept_and_compared(catch, workspace, tmp_path):
    catch(60).to_csv(tmp_path / "fish.csv", index=False)
    exploration = workspace.explore(tmp_path / "fish.csv")
    first = exploration.collection.metadata["kind"].head(30)
    second = first.mask(first.index.isin(first.index[:4]), "shark")
    for exploration.author, labels in (("one", first), ("other", second)):
        exploration.set_groups(labels.to_dict())
    exploration.check(dict.fromkeys(exploration.to_check(5), "cod"))

    again = Workspace(workspace.folder).explore(tmp_path / "fish.csv")
    agreement = again.compare("one", "other")
    assert agreement.disagreements == list(first.index[:4]) and agreement.share == 26 / 30
    assert agreement.kappa == pytest.approx(cohen_kappa_score(first, second))
    assert again.compare("one", "kind").kappa == 1
    pd.testing.assert_frame_equal(again.labels, exploration.labels)


def test_renaming_a_group_renames_its_checks(catch, taught):
    exploration, truth = taught(catch())
    exploration.check(truth[exploration.to_check()].to_dict())
    before = exploration.results().accuracy
    exploration.rename_group("cod", "haddock")
    assert set(exploration.counts()["group"]) == {"haddock", "eel", "ray"}
    assert exploration.results().accuracy == before


def test_a_row_entered_twice_is_a_duplicate(catch):
    table = catch()
    twice = pd.concat([table, table.head(1).assign(name="again")])
    assert Exploration(open_collection(twice)).duplicates() == [("fish 0", "again")]


def test_a_photo_saved_again_is_a_near_duplicate(shared_data, tmp_path):
    originals = sorted((shared_data / "lab" / "coffee-leaves").rglob("*.jpg"))[:40]
    for path in originals:
        shutil.copy(path, tmp_path)
    with Image.open(originals[0]) as photo:
        photo.save(tmp_path / "z.jpg", quality=85)
    found = Exploration(open_collection(tmp_path, backbone="dinov2")).duplicates()
    assert found[0] == (originals[0].name, "z.jpg") and len(found) < 4
