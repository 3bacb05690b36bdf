import io
import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from steermap.core import InputError, Workspace
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.importing import MANIFEST

from .visitor import PILES


@pytest.fixture
def elsewhere(tmp_path, workspace):
    """Imports a file's bytes into another workspace. The cache is the same, so that results are too."""
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "cache").symlink_to(workspace.folder / "cache")

    def elsewhere(content):
        (tmp_path / "sent.steermap").write_bytes(content)
        return Workspace(tmp_path / "elsewhere").explore(tmp_path / "sent.steermap")

    return elsewhere


def table(response):
    response.raise_for_status()
    return pd.read_csv(io.BytesIO(response.content), index_col=0)


def test_each_table_is_of_the_step_that_was_asked_for(member, workspace, key):
    exploration = workspace.exploration(key)
    exploration.teach(PILES, groups={"beast A": "=land", "beast B": "sea"})
    assert table(member.get(f"export/{key}/layout.csv"))[["x", "y"]].to_numpy() == pytest.approx(
        exploration.layout.to_numpy()
    )
    assert table(member.get(f"export/{key}/weights.csv"))["weight"].idxmax() == "swims"
    assert table(member.get(f"export/{key}/weights.csv?step=0"))["weight"].nunique() == 1
    assert table(member.get(f"export/{key}/groups.csv")).loc["beast C", ["group", "given"]].tolist() == [
        "'=land",
        False,
    ]
    lassoed = table(member.post(f"export/{key}/lassoed.csv", json={"ids": ["beast D", "beast C"]}))
    assert lassoed["habitat"].to_dict() == {"beast D": "sea", "beast C": "land"} and "x" in lassoed


def test_a_table_travels_with_every_step_and_learns_on_alike(member, workspace, beasts, tmp_path, elsewhere):
    source = shutil.copy(beasts, tmp_path)
    exploration = workspace.explore(source)
    exploration.teach(PILES, "contrastive", groups={"beast A": "land", "beast B": "sea"})
    exploration.add(pd.read_csv(source).tail(1).assign(name="new"))
    exploration.set_weights({"fur": 0.5})
    exploration.undo()
    response = member.get(f"export/{workspace.entry_for(source).key}/exploration.steermap")
    assert "beasts.steermap" in response.headers["Content-Disposition"]
    (tmp_path / "beasts.csv").unlink()

    imported = elsewhere(response.content)
    assert imported.steps == exploration.steps and imported.step.number == 2 and imported.can_redo
    assert_frame_equal(imported.collection.metadata, exploration.collection.metadata)
    for each in (imported, exploration):
        each.teach(PILES)
        each.add(beasts)
    for number in range(6):
        assert_frame_equal(imported.snapshot(number).export(), exploration.snapshot(number).export())
    assert len(elsewhere(response.content).steps) == 6  # the same file leads to the same map


def test_pictures_and_a_tuned_network_travel_and_no_path_does(member, workspace, photos, elsewhere):
    key = member.upload(photos)
    member.opened(key)
    exploration, items = workspace.exploration(key), sorted(photos)
    exploration.teach({item: (n % 2, 0) for n, item in enumerate(items[:4])}, "finetune")
    content, saliency = b"".join(exported(workspace, key)), exploration.saliency(items[5])
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not [name for name in archive.namelist() if b"uploads" in archive.read(name)]
    workspace.delete(key)

    imported = elsewhere(content)
    assert_frame_equal(imported.layout, exploration.layout)
    assert np.allclose(imported.saliency(items[5]), saliency, atol=1e-3)


def test_documents_travel_through_the_page(member, workspace):
    key = member.upload({"cats.txt": b"Cats purr.", "rain.txt": b"Rain falls.", "sums.md": b"Sums add up."})
    member.opened(key)
    original = workspace.exploration(key).collection
    imported = member.upload({"Notes.steermap": member.get(f"export/{key}/exploration.steermap").content})
    assert "map-page" in member.opened(imported)
    assert workspace.exploration(imported).collection.texts == original.texts
    assert member.command(imported, 0, "search", query="kitten")["answer"][0] == "cats.txt"


def test_part_of_a_collection_takes_no_other_item_along(member, workspace, photos):
    key = member.upload(photos)
    member.opened(key)
    part = workspace.part_of(workspace.entry(key), "part", sorted(photos)[:3])
    assert workspace.part_of(workspace.entry(key), "again", sorted(photos)[:3]).key == part.key
    with zipfile.ZipFile(io.BytesIO(b"".join(exported(workspace, part.key)))) as archive:
        assert sum(name.startswith("pictures/") for name in archive.namelist()) == 3


def in_manifest(change):
    def damage(files):
        manifest = json.loads(files[MANIFEST])
        change(manifest)
        files[MANIFEST] = json.dumps(manifest)

    return damage


def in_items(change):
    def damage(files):
        name = "blobs/" + json.loads(files[MANIFEST])["items"]
        items = json.loads(files[name])
        change(items)
        files[name] = json.dumps(items)

    return damage


def every(suffix, content):
    return lambda files: files.update({name: content for name in files if name.endswith(suffix)})


def test_a_file_that_is_damaged_or_doctored_is_refused(member, workspace, photos, zipped, elsewhere):
    key = member.upload(photos)
    member.opened(key)
    workspace.exploration(key).reset()
    with zipfile.ZipFile(io.BytesIO(b"".join(exported(workspace, key)))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    outside = workspace.exploration(key).collection.pictures[min(photos)]
    for damage, reason in [
        (in_manifest(lambda m: m.update(version=m["version"] + 1)), "newer Steermap"),
        (in_manifest(lambda m: m.update(items="../../../workspace.sqlite")), "damaged"),
        (in_manifest(lambda m: m.update(steps=[])), "damaged"),
        (in_manifest(lambda m: m["cursor"].update(head=9)), "damaged"),
        (in_manifest(lambda m: m["steps"][1]["step"].update(parent=1)), "damaged"),
        (in_manifest(lambda m: m["steps"][1]["step"].update(action="explode")), "damaged"),
        (
            in_manifest(lambda m: m["steps"][1]["state"].update(head=m["steps"][1]["state"]["arrays"])),
            "damaged",
        ),
        (
            in_manifest(lambda m: m.update(model={"name": None, "file": "/etc/own.pth"})),
            "not on this machine",
        ),
        (in_items(lambda i: i["ids"].pop()), "damaged"),
        (
            in_items(lambda i: i["pictures"].update({i["ids"][0]: [str(outside.path), outside.digest]})),
            "path",
        ),
        (every(".jpg", b"another picture"), "damaged"),
        (every(".safetensors", b"cut"), "damaged"),
        (every(MANIFEST, b"[1]"), "damaged"),
        (in_manifest(lambda m: m.update(items="0" * 32 + ".json")), "a part is missing"),
        (in_manifest(lambda m: m.update(model=None)), "damaged"),
        (in_manifest(lambda m: m.update(seed=-1)), "damaged"),
    ]:
        damaged = dict(files)
        damage(damaged)
        with pytest.raises(InputError, match=reason):
            elsewhere(zipped(damaged))
    assert len(elsewhere(zipped(files)).steps) == 2
