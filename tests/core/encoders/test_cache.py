import sqlite3

import pytest

from steermap.core import InputError
from steermap.core.encoders.cache import KEYS_PER_QUERY, FeatureCache


def test_entries_outlive_the_object_and_stay_on_their_shelf(tmp_path):
    entries = {str(number): bytes([number % 256]) for number in range(2 * KEYS_PER_QUERY + 1)}
    FeatureCache(tmp_path).put({"one": entries, "other": {"0": b"x"}})
    assert FeatureCache(tmp_path).get("one", [*entries, "absent"]) == entries
    assert FeatureCache(tmp_path).get("other", entries) == {"0": b"x"}


def test_a_damaged_cache_names_the_remedy(tmp_path):
    (tmp_path / "features.sqlite").write_bytes(b"damaged" * 100)
    with pytest.raises(InputError, match="delete that folder"):
        FeatureCache(tmp_path).get("shelf", ["key"])


@pytest.mark.parametrize("size", [0, 999, 1000, 3000, 3500])
def test_a_value_beyond_sqlites_limit_is_kept_whole(tmp_path, monkeypatch, size):
    def connect(*arguments, real=sqlite3.connect, **keywords):
        connection = real(*arguments, **keywords)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 1100)
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect)
    monkeypatch.setattr("steermap.core.encoders.cache.PART", 1000)
    kept, value = FeatureCache(tmp_path), bytes(n % 251 for n in range(size))
    kept.put({"onnx": {"model": b"an earlier one" * 400}})
    kept.put({"onnx": {"model": value}})
    assert kept.get("onnx", ["model"]) == {"model": value}
