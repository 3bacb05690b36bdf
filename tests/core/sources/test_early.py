import numpy as np
import pytest
from PIL import Image

from steermap.core.sources import Options, read_source
from steermap.core.sources.builders import images


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Twelve pictures in two folders, where more than eight count as many."""
    monkeypatch.setattr(images, "LONG_WAIT", 8)
    monkeypatch.setattr(images, "SAMPLE", 5)
    monkeypatch.setattr(images, "SAMPLE_SECONDS", float("inf"))
    random = np.random.default_rng(0)
    for number in range(12):
        path = tmp_path / "photos" / "ab"[number % 2] / f"{number}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(random.integers(0, 255, (8, 8, 3), np.uint8)).save(path)
    return tmp_path / "photos"


def test_a_sample_comes_before_the_rest_is_embedded(folder, tmp_path):
    samples, waiting = [], []

    def early(sample):
        samples.append(sample)
        waiting.extend(sample.image_encoder.missing(list(map(images.Picture.at, folder.rglob("*.png")))))

    whole = read_source(folder, Options(), tmp_path / "workspace", early=early)
    (sample,) = samples
    assert (len(sample), len(waiting), len(whole)) == (5, 7, 12)
    assert sample.origin == whole.origin
    assert sample.metadata["folder"].tolist() == [item[0] for item in sample.ids]
    np.testing.assert_array_equal(sample.values, whole.subset(sample.ids).values)

    read_source(folder, Options(), tmp_path / "workspace", early=samples.append)
    assert len(samples) == 1, "a cached folder needs no sample"


def test_a_slow_machine_gets_a_smaller_sample(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(images, "SAMPLE", 9)
    monkeypatch.setattr(images, "SAMPLE_SECONDS", -1)
    samples = []
    whole = read_source(folder, Options(), tmp_path / "workspace", early=samples.append)
    assert [len(each) for each in (*samples, whole)] == [3, 12]
