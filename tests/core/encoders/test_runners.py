import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

from steermap.core import encoders
from steermap.core.encoders import eager, encoding, export, images, runners
from steermap.core.encoders.eager import EagerRunner
from steermap.core.encoders.exported import ExportedRunner
from steermap.core.errors import CancelledError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::torch.jit.TracerWarning")


class Blind:
    precision = "float"

    def __init__(self, model):
        pass

    def __call__(self, pixels):
        return encoding.Seen(None, np.zeros((1, 1280)), {})


def runner(encoder, pictures):
    return runners.runner_for(encoder.backbone, encoder.cache, pictures)


def test_only_many_pictures_pay_for_an_export_and_then_few_use_it(image_encoder, blots, assert_right):
    assert isinstance(runner(image_encoder, 5), EagerRunner)
    assert isinstance(runner(image_encoder, 500), ExportedRunner)
    assert isinstance(runner(image_encoder, 5), ExportedRunner)
    assert_right(image_encoder.embed(blots).vectors, blots)


def test_a_later_start_embeds_without_torch(image_encoder, blots, tmp_path):
    runner(image_encoder, 500)
    script = (
        "import sys, steermap.core as s; s.open_collection(sys.argv[1], workspace=sys.argv[2], device='cpu');"
        "sys.exit('torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, blots[0].path.parent, tmp_path], check=True)
    assert image_encoder.missing(blots) == []


def test_a_damaged_export_is_replaced(image_encoder):
    image_encoder.cache.put({encoding.namespace("onnx", image_encoder.backbone.key): {"model": b"damaged"}})
    assert isinstance(runner(image_encoder, 5), EagerRunner)
    assert isinstance(runner(image_encoder, 500), ExportedRunner)


@pytest.mark.parametrize("fault", ["no such operator", "other features"])
def test_torch_takes_over_from_a_failed_export(image_encoder, monkeypatch, caplog, fault):
    def exporter(*_, **__):
        if fault == "no such operator":
            raise RuntimeError(fault)

    monkeypatch.setattr(export, "export", export.export.__wrapped__)
    monkeypatch.setattr(torch.onnx, "export", exporter)
    monkeypatch.setattr(export, "ExportedRunner", Blind)
    assert isinstance(runner(image_encoder, 500), EagerRunner)
    assert fault in caplog.text


def test_a_torch_without_the_torchscript_exporter_still_embeds(
    image_encoder, blots, monkeypatch, assert_right
):
    monkeypatch.setattr(runners, "WORTH_EXPORTING", 1)
    monkeypatch.delattr(torch.jit, "TracerWarning")
    monkeypatch.delattr(torch.onnx, "export")
    monkeypatch.delitem(sys.modules, export.__name__)  # so that it is imported under this torch
    monkeypatch.delattr(encoders, "export")
    assert_right(image_encoder.embed(blots[:2]).vectors, blots[:2])


def test_a_huge_folder_gets_its_trunks_later_and_keeps_its_features(image_encoder, blots, monkeypatch):
    monkeypatch.setattr(images, "MOST_TRUNKS", 2)
    few, trunks = blots[:3], encoding.namespace("trunk", image_encoder.backbone.key)
    before = image_encoder.embed(few).vectors
    assert not image_encoder.cache.held(trunks, before)
    runner(image_encoder, 500)  # rounds differently from torch, which made the features
    assert image_encoder.trunk_outputs(few[:2]).dtype == np.float16
    assert len(image_encoder.cache.held(trunks, before)) == 2
    np.testing.assert_equal(image_encoder.embed(few).vectors, before)


def test_cancelled_work_is_kept_and_resumed(image_encoder, blots, monkeypatch):
    def cancel(stage, done, total):
        if done:
            raise CancelledError

    # One thread has three chunks in hand, so the first report cannot be for all of these.
    blots = blots[:4]
    monkeypatch.setattr(encoding, "cores", lambda: 1)
    monkeypatch.setattr(eager, "CPU_BATCH", 1)
    with pytest.raises(CancelledError):
        image_encoder.embed(blots, cancel)
    left, reports = len(image_encoder.missing(blots)), []
    assert 0 < left < len(blots)
    image_encoder.embed(blots, lambda _, *report: reports.append(report))
    assert (reports[0], reports[-1]) == ((0, left), (left, left))


def test_an_unreadable_picture_does_not_shift_its_neighbours(image_encoder, blots, tmp_path, assert_right):
    gone = replace(blots[1], path=tmp_path / "gone.jpg")
    embedded = image_encoder.embed([blots[0], gone, blots[2]])
    assert embedded.unreadable == {gone.digest: "the file is gone"}
    assert_right(embedded.vectors, [blots[0], blots[2]])
