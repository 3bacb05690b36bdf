from functools import cache

import numpy as np
import pytest
import torch
from PIL import Image

from steermap.core.encoders import hardware
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.images import ImageEncoder
from steermap.core.encoders.network import load_network, pooled
from steermap.core.pictures import Picture, subject


@pytest.fixture(autouse=True)
def on_the_cpu(monkeypatch):
    """Also keeps a test's choice of device from outliving it."""
    monkeypatch.setattr(hardware, "_device", "cpu")


@pytest.fixture(scope="session")
def blots(tmp_path_factory):
    """Twenty pictures of smooth colour on a white margin."""
    folder, random = tmp_path_factory.mktemp("blots"), np.random.default_rng(0)
    for number in range(20):
        blot = Image.fromarray(random.integers(0, 256, (6, 8, 3), np.uint8)).resize((200, 150))
        image = Image.new("RGB", (320, 240), "white")
        image.paste(blot, (5 * number + 5, 40))
        image.save(folder / f"{number:02}.jpg")
    return [Picture.at(path) for path in sorted(folder.iterdir())]


@pytest.fixture
def image_encoder(tmp_path):
    return ImageEncoder(Backbone.named(None), FeatureCache(tmp_path / "cache"))


@pytest.fixture(scope="session")
def assert_right(blots):
    """Compares features by digest with what the network gives when it is run as saliency runs it."""

    @cache
    def expected(digest):
        (picture,) = (each for each in blots if each.digest == digest)
        network = load_network(Backbone.named(None))
        with torch.inference_mode():
            return pooled(network.tail(network.trunk(network.inputs([subject(picture.load(224))]))))[0]

    def assert_right(vectors, pictures, tolerance=0.005):
        assert vectors.keys() == {picture.digest for picture in pictures}
        for digest, vector in vectors.items():
            np.testing.assert_allclose(vector, expected(digest), atol=tolerance)

    return assert_right
