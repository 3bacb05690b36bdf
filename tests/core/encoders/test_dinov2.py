"""The default backbone: its publisher's features, the same for every batch and processor."""

from dataclasses import replace

import numpy as np
import onnx
import pytest
import torch
from PIL import Image

from steermap.core import open_collection
from steermap.core.encoders import backbones, hardware, runners
from steermap.core.encoders.backbones import DINOV2_MODEL, Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.encoding import namespace
from steermap.core.encoders.images import ImageEncoder
from steermap.core.encoders.pretrained import load_pretrained
from steermap.core.pictures import subject


@pytest.fixture
def pictures(pods_by_dinov2):
    return list(pods_by_dinov2.pictures.values())[::6]


@pytest.fixture
def encoder(tmp_path):
    return ImageEncoder(Backbone.named("dinov2"), FeatureCache(tmp_path))


def misses(these, those):
    return np.linalg.norm(these - those, axis=1) / np.linalg.norm(those, axis=1)


def test_python_keeps_lite0_only_where_its_package_is_installed(monkeypatch):
    assert Backbone.named(None).name == "efficientnet_lite0"
    monkeypatch.setattr(backbones, "LITE0_PACKAGE", "a_package_that_is_not_installed")
    assert Backbone.named(None) == Backbone.named("DINOv2") == Backbone.named("facebook/dinov2-small")


def test_it_computes_what_transformers_does():
    from transformers import AutoModel

    inputs = torch.randn(1, 3, 168, 168, generator=torch.Generator().manual_seed(0))
    with torch.inference_mode():
        expected = AutoModel.from_pretrained(DINOV2_MODEL.cached())(inputs).last_hidden_state
        ours = load_pretrained(Backbone.named("dinov2")).forward_features(inputs)
    np.testing.assert_allclose(ours, expected, atol=2e-3)


def test_int8_is_close_to_full_precision_and_the_cached_trunk_reproduces_it(pods_by_dinov2, pictures):
    encoder = pods_by_dinov2.image_encoder
    network, features = encoder.network, pods_by_dinov2.values[::6]
    with torch.inference_mode():
        exact = network.see(network.inputs([subject(each.load(224)) for each in pictures]))[1].numpy()
        again = network.pool(network.tail(network.tail_inputs(encoder.trunk_outputs(pictures)))).numpy()
    assert 0 < misses(features, exact).max() < 0.1 and misses(again, features).max() < 0.05


def test_features_do_not_depend_on_the_batch(pods_by_dinov2, encoder, pictures):
    alone = encoder.embed(pictures[1:2]).stacked(pictures[1:2])
    np.testing.assert_array_equal(alone[0], pods_by_dinov2.values[6])


def test_no_pair_of_products_overflows_a_processor_without_vnni(encoder):
    graph = onnx.load_from_string(runners.exported_model(encoder.backbone, encoder.cache, 1)).graph
    weights = [onnx.numpy_helper.to_array(each) for each in graph.initializer if each.data_type == each.INT8]
    assert len(weights) > 40 and 2 * 255 * max(int(np.abs(each).max()) for each in weights) < 2**15


def test_one_pass_gives_views_and_a_small_trunk(encoder, pictures, monkeypatch):
    encoder.embed(pictures)
    monkeypatch.delattr(ImageEncoder, "_encoded")
    views = encoder.views(pictures)
    assert {"whole", "colour"} < views.keys() and {len(view) for view in views.values()} == {len(pictures)}
    (trunk,) = encoder.cache.get(
        namespace("trunk", encoder.backbone.key, "int8"), [pictures[0].digest]
    ).values()
    assert len(trunk) < 30_000


def test_the_cache_tells_revisions_sizes_and_precisions_apart(encoder, pictures, monkeypatch):
    assert DINOV2_MODEL.revision in encoder.backbone.key
    encoder.embed(pictures[:1])
    assert replace(encoder, backbone=Backbone.named("dinov2@336")).missing(pictures[:1])
    monkeypatch.setattr(runners, "exported_model", lambda *_: None)  # as on a GPU
    encoder.embed(pictures[:2])
    digests = [each.digest for each in pictures[:2]]
    held = [
        encoder.cache.held(namespace("features", encoder.backbone.key, each), digests)
        for each in ("int8", "float")
    ]
    assert held == [{digests[0]}, {digests[1]}] and hardware.device() == "cpu"


def test_more_detail_sees_what_the_usual_size_cannot(tmp_path):
    for name, stripe in (("plain.png", (128, 128)), ("striped.png", (60, 196))):
        Image.fromarray(np.tile(np.uint8(stripe), (336, 168))).save(tmp_path / name)
    usual, detailed = (open_collection(tmp_path, backbone=name).values for name in ("dinov2", "dinov2@336"))
    assert misses(detailed[:1], detailed[1:]) > 2 * misses(usual[:1], usual[1:])
