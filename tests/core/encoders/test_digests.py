import os
import sys

import pytest

from steermap.core.encoders import digests
from steermap.core.encoders.cache import FeatureCache
from steermap.core.pictures import Picture


@pytest.fixture
def file(tmp_path):
    (tmp_path / "a.jpg").write_bytes(b"one")
    return tmp_path / "a.jpg"


@pytest.fixture
def identify(tmp_path):
    return lambda path: digests.identified({"a": path}, FeatureCache(tmp_path / "cache"))


def test_an_unchanged_file_is_not_read_again(file, identify, monkeypatch):
    monkeypatch.setattr(digests, "SETTLED", 0)
    first = identify(file)
    assert first == ({"a": Picture.at(file)}, {})
    monkeypatch.delattr(Picture, "at")
    assert identify(file) == first


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports no change time")
def test_a_file_rewritten_with_its_old_size_and_date_is_noticed(file, identify, monkeypatch):
    monkeypatch.setattr(digests, "SETTLED", 0)
    before, status = identify(file), file.stat()
    while file.stat().st_ctime_ns == status.st_ctime_ns:  # until the file system's clock has ticked
        file.write_bytes(b"two")
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert identify(file) == ({"a": Picture.at(file)}, {}) != before


def test_a_file_just_written_is_not_trusted_to_stay(file, identify, monkeypatch):
    monkeypatch.setattr(digests, "SETTLED", 3600)
    identify(file)
    monkeypatch.setattr(Picture, "at", lambda path: Picture(path, "read again"))
    assert identify(file)[0]["a"].digest == "read again"


def test_a_remembered_file_that_is_gone_is_reported(file, identify, monkeypatch):
    monkeypatch.setattr(digests, "SETTLED", 0)
    identify(file)
    file.unlink()
    pictures, unopened = identify(file)
    assert not pictures
    assert "cannot be read" in unopened["a"]
