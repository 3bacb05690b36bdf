import numpy as np
import pandas as pd
import pytest

from steermap.core import InputError, open_collection

VECTORS = (np.random.default_rng(0).normal(size=(4, 6)) * np.arange(1, 7)).astype(np.float32)
NAMES = ["a", "b", "c", "d"]


def assert_are_the_vectors(collection, ids):
    assert (collection.kind, collection.ids) == ("vectors", ids)
    np.testing.assert_array_equal(collection.values, VECTORS)
    assert (collection.scale == 1).all()


def test_an_array_and_its_file_are_used_as_they_are(tmp_path):
    np.save(tmp_path / "v.npy", VECTORS)
    for source in (VECTORS, VECTORS.astype(float), tmp_path / "v.npy"):
        assert_are_the_vectors(open_collection(source), ["1", "2", "3", "4"])


def test_an_npz_brings_its_own_names_and_labels(tmp_path):
    extras = {"ids": NAMES, "label": [0, 0, 1, 1], "mean": np.zeros(6), "objects": np.array([{}] * 4)}
    np.savez(tmp_path / "v.npz", embeddings=VECTORS, **extras)
    collection = open_collection(tmp_path / "v.npz")
    assert_are_the_vectors(collection, NAMES)
    assert collection.metadata["label"].tolist() == [0, 0, 1, 1]
    assert "objects" in collection.notes[0] and "mean" in collection.notes[1]


def test_a_column_of_vectors_with_metadata_in_another_order(tmp_path):
    frame = pd.DataFrame({"name": NAMES, "embedding": list(VECTORS)})
    frame.to_parquet(tmp_path / "v.parquet")
    labels = pd.DataFrame({"name": NAMES[::-1], "age": [4, 3, 2, 1]})
    for source in (frame, tmp_path / "v.parquet"):
        collection = open_collection(source, metadata=labels)
        assert_are_the_vectors(collection, NAMES)
        assert collection.metadata["age"].tolist() == [1, 2, 3, 4]
    assert_are_the_vectors(open_collection(frame[["embedding"]]), ["1", "2", "3", "4"])


def test_metadata_beside_bare_vectors_goes_row_by_row(write, tmp_path):
    np.save(tmp_path / "v.npy", VECTORS)
    table = write("labels.csv", "name,kind\na,x\nb,x\nc,y\nd,y\n")
    for collection in (open_collection(tmp_path), open_collection(VECTORS, metadata=table)):
        assert_are_the_vectors(collection, NAMES)
        assert collection.metadata["kind"].tolist() == ["x", "x", "y", "y"]


def test_a_blank_row_of_a_dataframe_keeps_its_vector():
    collection = open_collection(VECTORS, metadata=pd.DataFrame({"kind": ["x", None, "y", "x"]}))
    assert collection.metadata["kind"].dropna().to_dict() == {"1": "x", "3": "y", "4": "x"}


def test_a_count_that_disagrees_is_named(write):
    with pytest.raises(InputError, match=r"4 vectors, but labels\.csv has 3 rows"):
        open_collection(VECTORS, metadata=write("labels.csv", "name\na\nb\nc\n"))


def test_a_vector_with_nan_is_skipped_and_listed():
    collection = open_collection(np.insert(VECTORS, 1, np.nan, axis=0))
    assert_are_the_vectors(collection, ["1", "3", "4", "5"])
    assert collection.notes == ["Skipped 1 vector with missing or infinite values: 2."]


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{"a": 1}, {"a": 2}]), "pickled Python objects, which are never loaded"),
        (np.zeros((3, 4, 5)), r"shape \(3, 4, 5\)"),
        (np.zeros((0, 4)), r"shape \(0, 4\)"),
        (np.array([["a"], ["b"]]), "no plain array of numbers"),
        (np.full((2, 2), np.nan), "Every vector"),
    ],
)
def test_an_unusable_array_is_explained(tmp_path, array, message):
    np.save(tmp_path / "v.npy", array)
    with pytest.raises(InputError, match=message):
        open_collection(tmp_path / "v.npy")
