"""Networks by the names that people copy, from folders and from files."""

import json
import re
import shutil

import numpy as np
import pytest
import safetensors.torch
import timm
import torch
import torchvision

from steermap.core import Exploration, InputError, open_collection
from steermap.core.encoders import backbones, pretrained
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.hub import HubModel
from steermap.core.learners.tuning import training


@pytest.fixture(scope="module")
def photos(blots, tmp_path_factory):
    folder = tmp_path_factory.mktemp("few")
    for picture in blots[:5]:
        shutil.copy(picture.path, folder)
    return folder


def assert_maps_tunes_and_explains(collection, monkeypatch):
    monkeypatch.setattr(training, "STEPS", 3)
    exploration, (a, b, c, d, other) = Exploration(collection), collection.ids
    before = exploration.saliency(other)
    exploration.teach({a: (-1, 0), b: (-1, 0), c: (1, 0), d: (1, 0)}, "finetune")
    assert np.abs(exploration.snapshot().features - collection.features).max() > 1e-3
    assert before.max() == pytest.approx(1) and np.abs(exploration.saliency(other) - before).max() > 1e-4
    assert exploration.saliency(other, "gradcam").shape == before.shape and not collection.notes


@pytest.mark.parametrize(
    ("name", "mean"),
    [
        ("google/vit-base-patch16-224", 0.5),
        ("microsoft/resnet-50", 0.485),
        ("hf-hub:timm/resnet18.a1_in1k", 0.485),
    ],
)
def test_a_hub_model_maps_tunes_and_explains(photos, fetch, monkeypatch, name, mean):
    collection = open_collection(photos, backbone=fetch(name))
    assert collection.image_encoder.network.mean[0] == mean
    assert collection.model == f"{name.removeprefix('hf-hub:')}@{HubModel.named(name).cached().name}"
    assert_maps_tunes_and_explains(collection, monkeypatch)


@pytest.mark.parametrize(
    ("architecture", "side"),
    [("test_vit", 160), ("vit_xsmall_patch16_clip_224", 224), ("swin_tiny_patch4_window7_224", 224)],
)
def test_a_timm_transformer_from_a_file_does_too(photos, tmp_path, monkeypatch, architecture, side):
    torch.manual_seed(0)
    torch.save(timm.create_model(architecture).state_dict(), tmp_path / "net.pth")
    collection = open_collection(photos, backbone=f"{architecture}={tmp_path}/net.pth")
    assert collection.image_encoder.network.side == side
    assert_maps_tunes_and_explains(collection, monkeypatch)


def test_a_folder_brings_its_own_size_mean_and_spread(photos, tmp_path, monkeypatch):
    from transformers import CLIPConfig, CLIPModel

    small = {"hidden_size": 48, "intermediate_size": 48, "num_hidden_layers": 3, "num_attention_heads": 2}
    CLIPModel(CLIPConfig(text_config=small, vision_config=small | {"image_size": 96})).save_pretrained(
        tmp_path
    )
    settings = {"size": {"shortest_edge": 96}, "image_mean": [0.1, 0.2, 0.3], "image_std": [0.4, 0.5, 0.6]}
    (tmp_path / "preprocessor_config.json").write_text(json.dumps(settings))
    collection = open_collection(photos, backbone=str(tmp_path))
    network = collection.image_encoder.network
    assert (network.side, network.mean, network.std) == (96, [0.1, 0.2, 0.3], [0.4, 0.5, 0.6])
    assert_maps_tunes_and_explains(collection, monkeypatch)


def test_a_network_that_cannot_be_cut_still_maps_with_a_note(photos, tmp_path):
    torch.save(timm.create_model("xcit_nano_12_p16_224").state_dict(), tmp_path / "net.pth")
    collection = open_collection(photos, backbone=f"xcit_nano_12_p16_224={tmp_path}/net.pth")
    assert "cannot show where it looks" in collection.notes[0] and not collection.has_layers
    exploration, moves = (
        Exploration(collection),
        dict(zip(collection.ids, [(-1, 0), (1, 0)] * 2, strict=False)),
    )
    assert exploration.teach(moves, "weights").number == 1
    with pytest.raises(InputError, match="do not allow fine-tuning"):
        exploration.teach(moves, "finetune")
    with pytest.raises(InputError, match="do not allow saliency"):
        exploration.saliency(collection.ids[0])


def test_a_densenet_file_with_the_official_names_loads(tmp_path):
    state = torchvision.models.densenet121().state_dict()
    dotted = {re.sub(r"(denselayer\d+\.\D+)([12])", r"\1.\2", name): value for name, value in state.items()}
    assert "features.denseblock1.denselayer1.norm.1.weight" in dotted
    torch.save(dotted, tmp_path / "densenet.pth")
    loaded = pretrained.load_pretrained(Backbone.named(str(tmp_path / "densenet.pth"))).state_dict()
    assert all(torch.equal(loaded[name], state[name]) for name in state if name.startswith("features"))


def test_a_models_own_code_is_never_run(photos, tmp_path):
    config = {
        "model_type": "theirs",
        "auto_map": {"AutoConfig": "theirs.Config", "AutoModel": "theirs.Model"},
    }
    (tmp_path / "config.json").write_text(json.dumps(config))
    (tmp_path / "theirs.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    with pytest.raises(InputError, match="code of its own"):
        open_collection(photos, backbone=str(tmp_path))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["ResNet-19", "Some-Lab/Big-Model", "dinov2@9", "a/b/c"])
def test_an_error_quotes_the_name_as_it_was_typed(photos, name):
    with pytest.raises(InputError, match=name):
        open_collection(photos, backbone=name)


def test_without_its_package_lite0_comes_from_the_hub_and_is_checked(tmp_path, monkeypatch):
    """On a local copy of the hub's entry, made from the package."""
    state = pretrained.load_pretrained(Backbone.named("efficientnet_lite0")).state_dict()
    monkeypatch.setattr(backbones, "LITE0_PACKAGE", "a_package_that_is_not_installed")
    monkeypatch.setattr(
        HubModel, "cached", lambda model: tmp_path if model == backbones.LITE0_MODEL else None
    )
    safetensors.torch.save_file(state, tmp_path / "model.safetensors")
    backbone = Backbone.named("efficientnet_lite0")
    assert backbone.weights is None and backbone.key == "efficientnet_lite0"
    assert torch.equal(pretrained.load_pretrained(backbone).conv_head.weight, state["conv_head.weight"])
    safetensors.torch.save_file(
        state | {"bn1.bias": state["bn1.bias"] + 1e-3}, tmp_path / "model.safetensors"
    )
    with pytest.raises(InputError, match="not those"):
        pretrained.load_pretrained(backbone)
