"""Adding data, and renaming, duplicating and deleting maps."""

import io
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest
from PIL import Image

from steermap.core import InputError, Workspace, limits
from steermap.core.sources.storage import zips
from steermap.core.workspace import JobBoard, garbage_collection

from .visitor import PASSWORD, PILES, Visitor, until

# Prints the most memory that an upload took. In a process of its own, where no other thread takes any.
UPLOAD_TRACED = """
import os, sys, tracemalloc
from steermap.core import Workspace

uploads, size = Workspace(sys.argv[1]).uploads, os.path.getsize(sys.argv[2])
tracemalloc.start()
upload = uploads.begin(size, 1)
with open(sys.argv[2], "rb") as file:
    uploads.receive(upload, "large.zip", 0, file, size)
uploads.content(upload)
print(tracemalloc.get_traced_memory()[1])
"""


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("as_zip", [False, True])
def test_a_folder_and_its_zip_give_the_same_map(member, workspace, photos, zipped, as_zip):
    files = {f"trial/{name}": content for name, content in (photos | {"a/cut.jpg": b""}).items()}
    key = member.upload({"trial.zip": zipped(files)} if as_zip else files)
    assert "Skipped a/cut.jpg: it is empty" in member.opened(key)
    assert workspace.exploration(key).collection.ids == sorted(photos)
    # The map opens a moment before its job ends.
    until(lambda: JobBoard(workspace.database).latest(f"open {key}").status == "done")
    assert "8 pictures · 1 note" in member.page("/home") and workspace.entry(key).name == "trial"
    assert Image.open(io.BytesIO(member.get(f"maps/{key}/preview/0").content)).getbbox()
    assert not list(workspace.folder.rglob("*.zip"))


def test_a_large_zip_is_never_held_in_memory(workspace, beasts, tmp_path):
    with zipfile.ZipFile(tmp_path / "large.zip", "w") as archive:
        archive.write(beasts, "beasts.csv")
        archive.writestr("ballast.bin", bytes(40 * 2**20))
    command = [sys.executable, "-c", UPLOAD_TRACED, workspace.folder, tmp_path / "large.zip"]
    assert int(subprocess.check_output(command)) < 4 * 2**20
    assert [path.stat().st_size for path in workspace.uploads.folder.rglob("ballast.bin")] == [40 * 2**20]


@pytest.mark.parametrize(
    "name", ["../up.csv", "/root.csv", "a/../../b.csv", "a\\b.csv", "", "a\0", "x" * 300]
)
def test_a_name_cannot_leave_its_upload(member, workspace, name):
    upload = member.post("uploads", json={"bytes": 1, "files": 1}).json()["upload"]
    response = member.put(f"uploads/{upload}", params={"name": name}, data=b"x")
    assert response.status_code == 400 and "file name" in response.text
    assert not files_in(workspace.uploads.folder)


def test_an_upload_is_held_to_its_size_and_must_be_whole(serve):
    visitor = serve(max_upload_bytes=2**30)
    refused = visitor.post("uploads", json={"bytes": 2 * 2**30, "files": 1})
    assert refused.text.startswith("These files come to 2 GB, and one upload takes 1 GB")
    assert "500,000" in visitor.post("uploads", json={"bytes": 1, "files": 10**6}).text
    upload = visitor.post("uploads", json={"bytes": 6, "files": 1}).json()["upload"]
    assert "more than was announced" in visitor.put(f"uploads/{upload}?name=a.csv", data=b"x" * 7).text
    assert visitor.put(f"uploads/{upload}?name=a.csv", data=b"xx").ok
    assert "lost on the way" in visitor.put(f"uploads/{upload}?name=a.csv&offset=4", data=b"xx").text
    assert "not arrived" in visitor.post(f"uploads/{upload}/map").text


@pytest.mark.parametrize(
    ("module", "limit", "reason"),
    [(zips, "MAX_UNPACKED_BYTES", "unpacks to more than"), (limits, "MAX_ITEMS", "a map takes 5")],
)
def test_too_much_is_refused_with_the_reason(member, photos, zipped, monkeypatch, module, limit, reason):
    monkeypatch.setattr(module, limit, 5)
    assert reason in member.opened(member.upload({"many.zip": zipped(photos)}))
    assert reason in member.page("/home")


def test_uploads_that_are_given_up_are_removed_and_no_others(member, workspace, beasts, monkeypatch):
    key = member.upload({"beasts.csv": beasts.read_bytes()})
    member.opened(key)
    member.delete(f"uploads/{member.send_files({'cancelled.csv': b'x'})}")
    member.delete(f"uploads/{workspace.entry(key).upload}")
    member.send_files({"forgotten.csv": b"x"})
    assert {path.name for path in workspace.uploads.folder.rglob("*.csv")} == {"beasts.csv", "forgotten.csv"}
    monkeypatch.setattr(garbage_collection, "ABANDONED", 0)
    workspace.drop_unused_uploads()
    assert {path.name for path in workspace.uploads.folder.rglob("*.csv")} == {"beasts.csv"}


def test_only_folders_below_the_roots_can_be_listed_or_opened(serve, beasts, tmp_path):
    root, beside = tmp_path / "data", tmp_path / "data-private"
    for folder in (root, beside):
        folder.mkdir()
        shutil.copy(beasts, folder)
    (root / "way out").symlink_to(beside)
    visitor = serve(roots=(root,))
    assert [each["name"] for each in visitor.get("folders", params={"path": root}).json()["entries"]] == [
        "beasts.csv"
    ]
    for outside in (beside, root / "way out", root / ".." / beside.name, tmp_path):
        assert visitor.get("folders", params={"path": outside}).status_code == 404
        assert visitor.post("folders/map", json={"path": str(outside)}).status_code == 404
    opening = {"path": str(root / "beasts.csv")}
    assert "map-page" in visitor.opened(visitor.post("folders/map", json=opening).json()["address"][3:])
    assert serve().post("folders/map", json=opening).status_code == 404


def test_deleting_a_map_breaks_no_copy_and_the_last_takes_the_files(member, workspace, photos):
    *first, (name, last) = photos.items()
    key = member.upload(dict(first))
    member.opened(key)
    member.command(key, 0, "add", upload=member.send_files({name: last}))
    step = member.teach(key, 1, {item: (n % 2, 0) for n, (item, _) in enumerate(first[:4])})
    layout = member.get(f"export/{key}/layout.csv").content
    copy = member.post(f"maps/{key}/copies").json()["address"][3:]
    guest = Visitor(member.address)
    guests_copy = guest.follow(member.invite(copy)["address"])

    assert member.delete(f"maps/{key}").ok and "has been deleted" in member.page(f"/e/{key}")
    assert member.delete(f"maps/{key}/trash").ok and "There is no map" in member.page(f"/e/{key}")
    assert member.get(f"export/{copy}/layout.csv").content == layout
    assert guest.get(f"media/{guests_copy}/{step}/picture/7").ok
    afresh = Workspace(workspace.folder).exploration(copy)
    assert [len(afresh.snapshot(number).collection) for number in range(3)] == [7, 8, 8]

    member.delete(f"maps/{copy}")
    assert guest.get(f"export/{guests_copy}/layout.csv").status_code == 401
    member.delete(f"maps/{copy}/trash")
    assert not files_in(workspace.uploads.folder) and not files_in(workspace.blobs.folder)


def test_deleting_leaves_a_source_on_the_server_and_stops_late_steps(workspace, key, beasts):
    exploration = workspace.exploration(key)
    workspace.delete(key)
    assert beasts.exists()
    with pytest.raises(InputError, match="just been deleted"):
        exploration.teach(PILES)


def test_renaming(member, workspace, key):
    assert member.patch(f"maps/{key}", json={"name": "  <b>Sea</b>  beasts "}).ok
    assert member.patch(f"maps/{key}", json={"name": " "}).status_code == 400
    assert workspace.entry(key).name == "<b>Sea</b> beasts"


def test_a_backup_opens_in_another_place_without_the_cache(serve, workspace, photos, tmp_path):
    member = serve(password=PASSWORD).sign_in()
    key = member.upload(photos)
    member.opened(key)
    member.teach(key, 0, {item: (n % 2, 0) for n, item in enumerate(list(photos)[:4])})
    taught = workspace.exploration(key)
    left_out = shutil.ignore_patterns("workspace.*", "cache", "samples", "jobs", "*.part")
    shutil.copytree(workspace.folder, tmp_path / "backup", ignore=left_out)
    with (
        closing(sqlite3.connect(workspace.database.path)) as database,
        closing(sqlite3.connect(tmp_path / "backup" / "workspace.sqlite")) as copy,
    ):
        database.backup(copy)
    shutil.rmtree(workspace.uploads.folder)

    restored = Workspace(tmp_path / "backup").exploration(key)
    assert restored.layout.equals(taught.layout) and restored.weights.equals(taught.weights)
    shutil.rmtree(tmp_path / "backup" / "cache")  # and again while it is open
    assert restored.saliency(next(iter(photos))).any()
