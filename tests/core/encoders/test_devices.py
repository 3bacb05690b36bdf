"""No GPU is needed: its presence and its failures are simulated, and half precision runs on the CPU."""

import numpy as np
import pytest
import torch

from steermap.app.cli import main
from steermap.core import InputError, open_collection
from steermap.core.encoders import hardware, texts
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.eager import EagerRunner
from steermap.core.encoders.network import Network, best_device
from steermap.core.sources import Options

PIXELS = np.random.default_rng(0).integers(0, 256, (11, 8, 8, 3), np.uint8)


@pytest.fixture
def gpus(monkeypatch):
    def install(count):
        monkeypatch.setattr(hardware, "_may_have_a_gpu", lambda: True)
        monkeypatch.setattr(torch.cuda, "is_available", lambda: count > 0)
        monkeypatch.setattr(torch.cuda, "device_count", lambda: count)
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)

    return install


@pytest.fixture
def tiny():
    torch.manual_seed(0)
    trunk, tail = (torch.nn.Sequential(torch.nn.Conv2d(3, 3, 3)) for _ in range(2))
    return Network(trunk, tail, [0.5] * 3, [0.25] * 3, torch.device("cpu"))


def with_room_for(network, room, error):
    sizes = []

    def allocate(_, inputs):
        sizes.append(len(inputs[0]))
        if sizes[-1] > room:
            raise error

    network.trunk[0].register_forward_pre_hook(allocate)
    return sizes


@pytest.mark.parametrize(
    ("count", "name", "chosen"),
    [
        (0, "auto", "cpu"),
        (2, "auto", "cuda:0"),
        (2, "CUDA:1", "cuda:1"),
        (1, "cuda", "cuda"),
        (2, "cpu", "cpu"),
    ],
)
def test_the_device_is_chosen(gpus, count, name, chosen):
    gpus(count)
    hardware.use_device(name)
    assert best_device() == torch.device(chosen)


@pytest.mark.parametrize(
    ("name", "message"),
    [("cuda:1", "no device cuda:1 .*: cpu, cuda:0"), ("mps", "no device mps"), ("gpu", "Give auto, cpu")],
)
def test_an_absent_device_is_refused_with_the_choices(gpus, name, message):
    gpus(1)
    with pytest.raises(InputError, match=message):
        open_collection(np.eye(3), device=name)
    assert hardware.device() == "cpu"


def test_the_command_line_reports_an_absent_device(gpus, beasts, capsys):
    gpus(0)
    assert main(["project", str(beasts), "--out", "-", "--device", "cuda"]) == 2
    assert "There is no device cuda" in capsys.readouterr().err


def test_device_and_scheduler_are_not_saved_with_the_collection(beasts):
    assert open_collection(beasts, device="cpu", scheduler="unused").origin.options == Options()
    assert hardware.scheduler() is None


@pytest.mark.parametrize(
    "error", [torch.OutOfMemoryError("CUDA out of memory."), RuntimeError("MPS backend out of memory")]
)
def test_the_batch_is_halved_until_it_fits_and_stays_so(tiny, error):
    expected = EagerRunner(tiny, on_gpu=True)(PIXELS).features
    sizes, runner = with_room_for(tiny, 5, error), EagerRunner(tiny, on_gpu=True)
    np.testing.assert_allclose(runner(PIXELS)[1], expected, atol=1e-3)
    assert sizes[-4:] == [8, 4, 4, 3]
    sizes.clear()
    runner(PIXELS)
    assert sizes == [4, 4, 3]


def test_no_room_at_all_names_the_remedy(tiny):
    with_room_for(tiny, 0, torch.OutOfMemoryError("CUDA out of memory."))
    with pytest.raises(InputError, match="--device cpu"):
        EagerRunner(tiny, on_gpu=True)(PIXELS)


def test_another_failure_is_not_retried(tiny):
    sizes = with_room_for(tiny, 0, RuntimeError("shapes differ"))
    with pytest.raises(RuntimeError, match="shapes differ"):
        EagerRunner(tiny, on_gpu=True)(PIXELS)
    assert sizes == [11]


def test_a_gpu_runs_the_trunk_in_half_precision(tiny):
    types = []
    tiny.trunk[0].register_forward_hook(lambda _, __, output: types.append(output.dtype))
    half, full = (EagerRunner(tiny, on_gpu=on_gpu)(PIXELS[:2])[1] for on_gpu in (True, False))
    assert types == [torch.float16, torch.float32]
    np.testing.assert_allclose(half, full, atol=0.01)


def test_a_network_that_overflows_half_precision_runs_in_full(tiny):
    tiny.trunk.append(torch.nn.Conv2d(3, 3, 1))
    tiny.trunk[0].weight.data *= 1e6
    tiny.trunk[1].weight.data /= 1e6
    half, full = (EagerRunner(tiny, on_gpu=on_gpu)(PIXELS[:2])[1] for on_gpu in (True, False))
    assert np.isfinite(half).all()
    np.testing.assert_array_equal(half, full)


def test_the_text_model_follows_the_device_and_halves_its_batch(gpus, monkeypatch, tmp_path):
    class Model:
        max_seq_length = 256

        def __init__(self, name, device):
            self.device = torch.device(device)

        def encode(self, passages, batch_size, **_):
            tried.append((str(self.device), batch_size))
            if batch_size > 64:
                raise torch.OutOfMemoryError("CUDA out of memory.")
            return np.ones((len(passages), 4))

    tried = []
    gpus(2)
    hardware.use_device("cuda:1")
    monkeypatch.setattr(texts, "_load", Model)
    assert texts.TextEncoder.named(None, FeatureCache(tmp_path)).embed(["dog"]).shape == (1, 4)
    assert tried == [("cuda:1", 128), ("cuda:1", 64)]
