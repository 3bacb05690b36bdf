import zipfile

import pytest

from steermap.core import InputError, open_collection
from steermap.core.sources.storage import zips
from steermap.core.sources.storage.folders import files_below, unpacked


@pytest.fixture
def pack(tmp_path):
    def pack(members):
        with zipfile.ZipFile(tmp_path / "upload.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return tmp_path / "upload.zip"

    return pack


@pytest.mark.parametrize("top", ["", "My photos/"])
def test_a_zip_gives_the_ids_of_the_folder(draw, pack, tmp_path, top):
    files = {name: draw(f"photos/{name}", seed) for seed, name in enumerate(["cats/é.png", "dogs/1.png"])}
    members = {top + name.replace("é", "e\u0301"): path.read_bytes() for name, path in files.items()}
    zipped = open_collection(pack(members | {"__MACOSX/._a.png": "x", ".DS_Store": "x"}))
    assert zipped.ids == list(files)
    assert zipped.fingerprint == open_collection(tmp_path / "photos").fingerprint


def test_a_zip_round_one_table(pack):
    table = open_collection(pack({"data/t.csv": "name,a\nx,1\ny,5\n", "data/README.md": "About this table"}))
    assert (table.name, table.kind, table.ids) == ("upload", "table", ["x", "y"])


@pytest.mark.parametrize(
    "name", ["../out.png", "a/../../out.png", "..\\out.png", "C:/out.png", "{tmp}/out.png"]
)
def test_a_path_that_leaves_the_folder_is_refused(pack, tmp_path, name):
    archive = pack({"a.png": "x", name.format(tmp=tmp_path): "x"})
    with pytest.raises(InputError, match="leaves its folder"):
        open_collection(archive, workspace=tmp_path / "workspace")
    assert not list(tmp_path.rglob("*.png"))


@pytest.mark.parametrize(("limit", "value"), [("MAX_UNPACKED_BYTES", 1000), ("MAX_UNPACKED_FILES", 1)])
def test_a_zip_past_the_limit_is_refused(pack, monkeypatch, tmp_path, limit, value):
    monkeypatch.setattr(zips, limit, value)
    with pytest.raises(InputError, match="unpacks to more than"):
        open_collection(pack({"a.png": bytes(600), "b.png": bytes(600)}), workspace=tmp_path / "workspace")


def test_a_cut_off_zip_is_explained(pack, write):
    with pytest.raises(InputError, match=r"cut\.zip cannot be unpacked"):
        open_collection(write("cut.zip", pack({"a.png": "x"}).read_bytes()[:40]))


def test_a_zip_from_powershell_has_backslashes_even_after_its_folders(pack):
    archive = pack({"data\\": "", "data\\2024\\": "", "data\\2024\\t.csv": "name,a\nx,1\ny,5\n"})
    assert open_collection(archive).ids == ["x", "y"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("样本照片", "gbk"), ("Образец", "cp1251"), ("猫と犬", "utf-8"), ("Größe", "cp437")],
)
def test_names_that_are_not_flagged_as_utf8(pack, tmp_path, name, encoding):
    stored = name.encode(encoding)
    archive = pack({"x" * len(stored): ""})
    archive.write_bytes(archive.read_bytes().replace(b"x" * len(stored), stored))
    assert list(files_below(unpacked(archive, tmp_path / "unpacked"))) == [name]


def test_one_text_beside_a_table_describes_it(pack):
    table = open_collection(pack({"t.csv": "name,a\nx,1\ny,5\n", "about.txt": "Measured in May."}))
    assert (table.ids, table.notes) == (["x", "y"], ["Left out 1 file of another kind: about.txt."])
