import shutil

import numpy as np
import pandas as pd
import pytest
import safetensors.torch
import timm
import torch
import torchvision
from PIL import Image

from steermap.app.cli import main
from steermap.core import InputError, open_collection
from steermap.core.encoders import pretrained
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.network import load_network, pooled


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("photos")
    for seed in range(2):
        pixels = np.random.default_rng(seed).integers(0, 256, (224, 224, 3), dtype=np.uint8)
        Image.fromarray(pixels).save(folder / f"{seed}.png")
    return folder


@pytest.fixture(scope="module")
def resnet():
    torch.manual_seed(0)
    return torchvision.models.resnet18(num_classes=3).eval()


@pytest.fixture(scope="module")
def weights(resnet, tmp_path_factory):
    path = tmp_path_factory.mktemp("weights") / "net.pth"
    torch.save(resnet.state_dict(), path)
    safetensors.torch.save_file(resnet.state_dict(), path.with_suffix(".safetensors"))
    return path


def assert_are_features_of(resnet, collection):
    pixels = np.stack([np.asarray(Image.open(picture.path)) for picture in collection.pictures.values()])
    inputs = torch.tensor((pixels / 255 - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225]).permute(0, 3, 1, 2)
    with torch.no_grad():
        expected = pooled(torch.nn.Sequential(*list(resnet.children())[:-2])(inputs.float()))
    np.testing.assert_allclose(collection.values, expected, atol=0.01)


@pytest.mark.parametrize("description", ["{stem}.pth", "ResNet-18={stem}.pth", "{stem}.safetensors"])
def test_a_weights_file_gives_that_networks_features(photos, resnet, weights, description):
    assert open_collection(photos).values.shape == (2, 1280)  # cached, and not to be mistaken for these
    backbone = description.format(stem=weights.with_suffix(""))
    assert_are_features_of(resnet, open_collection(photos, backbone=backbone))


def test_a_name_asks_the_hub_for_trained_weights(photos, resnet, monkeypatch, tmp_path):
    hub = {("resnet18", "DEFAULT"): resnet}
    monkeypatch.setattr(torchvision.models, "get_model", lambda name, weights: hub[name, weights])
    assert_are_features_of(resnet, open_collection(photos, backbone="resnet18", workspace=tmp_path))


def test_without_a_hub_there_is_a_remedy_and_no_random_weights(photos, monkeypatch):
    def no_hub(name, weights):
        raise OSError("no connection")

    monkeypatch.setattr(torchvision.models, "get_model", no_hub)
    with pytest.raises(InputError, match=r"could not be downloaded.*resnet34=FILE"):
        open_collection(photos, backbone="resnet34")


def test_weights_that_are_absent_incomplete_or_no_weights_are_refused(photos, resnet, tmp_path):
    partial = {name: value for name, value in resnet.state_dict().items() if name != "layer2.0.conv1.weight"}
    torch.save(partial, tmp_path / "partial.pth")
    torch.save(torch.nn.Linear(1, 1), tmp_path / "pickled.pth")
    for backbone, message in [
        (f"resnet18={tmp_path}/partial.pth", "do not fit resnet18"),
        (f"{tmp_path}/pickled.pth", "does not hold plain weights"),
        (f"{tmp_path}/absent.pth", "no such weights file"),
        ("resnet19", "No backbone is called"),
    ]:
        with pytest.raises(InputError, match=message):
            open_collection(photos, backbone=backbone)


def test_altered_default_weights_are_refused(monkeypatch):
    monkeypatch.setattr(pretrained, "LITE0_SHA256", "0" * 64)
    with pytest.raises(InputError, match="altered"):
        pretrained.load_pretrained(Backbone.named(None))


def test_the_default_network_knows_imagenet(shared_data):
    backbone = Backbone.named(None)
    eagles = [
        Image.open(path).convert("RGB") for path in sorted((shared_data / "animals/eagle").iterdir())[:6]
    ]
    with torch.no_grad():
        classes = pretrained.load_pretrained(backbone).eval()(load_network(backbone).inputs(eagles)).argmax(1)
    assert sum(number in (21, 22, 23) for number in classes) >= 4  # kite, bald eagle, vulture


def test_the_cached_trunk_and_the_tail_reproduce_the_features(photos):
    collection = open_collection(photos)
    encoder = collection.image_encoder
    trunks = torch.tensor(encoder.trunk_outputs(list(collection.pictures.values()))).float()
    features = pooled(encoder.network.tail_with(None)(trunks.to(encoder.network.device)))
    np.testing.assert_allclose(features.cpu(), collection.values, atol=1e-3)


def test_simulate_compares_backbones_and_tells_files_of_one_name_apart(blots, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, half in (("a", blots[:4]), ("b", blots[4:8])):
        (tmp_path / "photos" / folder).mkdir(parents=True)
        for picture in half:
            shutil.copy(picture.path, f"photos/{folder}")
        (tmp_path / folder).mkdir()
        torch.manual_seed(ord(folder))
        torch.save(timm.create_model("test_resnet").state_dict(), f"{folder}/net.pth")
    command = (
        "simulate photos --label folder --learner weights --moves-per-class 2 --repeats 1 --out runs.csv"
    )
    others = [f"--compare-backbone=test_resnet={folder}/net.pth" for folder in "ab"]
    assert main([*command.split(), *others]) == 0

    taught = pd.read_csv("runs.csv").query("moves_per_class == 2")
    assert [name.split()[0] for name in taught.backbone] == ["efficientnet_lite0", *["test_resnet"] * 2]
    assert taught.backbone.is_unique and taught.score_unmoved.is_unique
