import numpy as np
import pandas as pd
import pytest

from steermap.core import Collection
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.images import ImageEncoder
from steermap.core.galaxy import Galaxy

SCENES = {
    "beach-dog": ["A dog runs on the beach.", "Two dogs running on a beach with a ball."],
    "grass-dog": ["A dog with a ball on the grass.", "The dog is fetching a stick on the grass."],
    "surf": ["A surfer rides a wave at the beach.", "Surfers on a wave in the ocean.", "A wave in the sea."],
    "cat": ["A cat lying in a suitcase.", "A cat on the couch.", "Cats on the sofa."],
    "city": ["Men on a bike in the street.", "A man with his bicycle in the street."],
}


@pytest.fixture(scope="session")
def collection_of(home):
    """Makes a collection from metadata alone. Ids that start alike get features that are alike."""

    def make(metadata):
        random = np.random.default_rng(0)
        kinds, names = pd.factorize(np.array([item.rpartition("-")[0] for item in metadata.index]))
        values = (
            3 * random.normal(size=(len(names), 24))[kinds] + random.normal(size=(len(kinds), 24))
        ).astype("f4")
        encoder = ImageEncoder(Backbone.named(None), FeatureCache(home / "cache"))
        features = [str(column) for column in range(24)]
        return Collection(
            "album",
            "images",
            list(metadata.index),
            values,
            np.ones(24),
            features,
            metadata,
            image_encoder=encoder,
        )

    return make


@pytest.fixture(scope="session")
def album(collection_of):
    captions = {
        f"{scene}-{n}.jpg": texts[n % len(texts)] for scene, texts in SCENES.items() for n in range(24)
    }
    return collection_of(pd.DataFrame({"caption": captions | {"blank-0.jpg": "It is."}}))


@pytest.fixture(scope="session")
def galaxy(album):
    return Galaxy(album)
