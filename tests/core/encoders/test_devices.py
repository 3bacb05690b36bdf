"""No GPU is needed: its presence and its failures are simulated, and half precision runs on the CPU."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import torch
from torch.overrides import TorchFunctionMode

from steermap.app.cli import main
from steermap.components.toolbar import model_choice
from steermap.core import Exploration, InputError, open_collection
from steermap.core.encoders import hardware, images, network, texts
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.eager import EagerRunner
from steermap.core.encoders.network import Network, best_device
from steermap.core.learners.tuning import training
from steermap.core.sources import Options

PIXELS = np.random.default_rng(0).integers(0, 256, (11, 8, 8, 3), np.uint8)
NO_KERNEL = "CUDA error: no kernel image is available for execution on the device\nCompile with more."


@pytest.fixture
def gpus(monkeypatch):
    """Installs so many NVIDIA cards, some `failing` with a message. Gives the list of those tried."""

    def install(count, failing=None, driver="NVIDIA", cuda="13.0"):
        def trial(gpu):
            tried.append(gpu)
            if gpu in (failing or {}):
                raise RuntimeError(failing[gpu])

        tried = []
        monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
        monkeypatch.setattr(hardware, "_driver", lambda: driver)
        monkeypatch.setattr(hardware, "_trial", trial)
        monkeypatch.setattr(hardware, "_automatic", None)
        monkeypatch.setattr(hardware, "_failure_of", cache(hardware._failure_of.__wrapped__))
        monkeypatch.setattr(torch.version, "cuda", cuda)
        monkeypatch.setattr(torch.cuda, "get_device_name", lambda _: "GeForce")
        monkeypatch.setattr(torch.cuda, "is_available", lambda: count > 0)
        monkeypatch.setattr(torch.cuda, "device_count", lambda: count)
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)
        return tried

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


def test_a_card_that_fails_its_first_kernel_is_tried_once_and_the_cpu_does_the_work(
    gpus, image_encoder, blots, assert_right, caplog
):
    tried = gpus(1, failing={"cuda:0": NO_KERNEL})
    hardware.use_device("auto")
    assert_right(image_encoder.embed(blots[:2]).vectors, blots[:2])
    assert hardware.device() == "cpu" and tried == ["cuda:0"]
    (note,) = caplog.messages
    assert "GeForce (cuda:0) failed a trial run (CUDA error: no kernel image" in note and "cu126" in note


def test_a_second_card_stands_in_for_a_failing_one_unless_that_was_asked_for(gpus):
    gpus(2, failing={"cuda:0": "CUDA error: out of memory"})
    hardware.use_device("auto")
    assert (hardware.device(), hardware.choice().title) == ("cuda:1", "GeForce (cuda:1)")
    with pytest.raises(InputError, match=r"out of memory.*Close the other programs.*--device cpu"):
        hardware.use_device("cuda")


def test_the_trial_passes_where_sums_are_right_and_only_there(monkeypatch):
    hardware._trial("cpu")
    monkeypatch.setattr(torch.nn.functional, "conv2d", lambda ones, _: ones * 0)
    with pytest.raises(ArithmeticError):
        hardware._trial("cpu")


@pytest.mark.parametrize(
    ("driver", "cuda", "reason", "remedy"),
    [
        (None, "13.0", "No driver", ""),
        ("NVIDIA", None, "built without CUDA", "--torch cu130"),
        ("NVIDIA", "13.0", "built for CUDA 13.0, finds no GPU", "update the driver"),
        ("AMD", None, "ROCm", ""),
        ("Apple", None, "this Mac's GPU", "Update macOS"),
    ],
)
def test_the_cpu_comes_with_its_reason(gpus, caplog, driver, cuda, reason, remedy):
    gpus(0, driver=driver, cuda=cuda)
    hardware.use_device("auto")
    choice = hardware.choice()
    assert choice.device == "cpu" and reason in choice.reason and remedy in choice.remedy
    assert len(caplog.messages) == bool(choice.remedy) == bool(remedy)


def test_the_page_names_the_device_but_never_waits_for_its_trial(gpus, pods):
    tried = gpus(1, failing={"cuda:0": NO_KERNEL})
    hardware.use_device("auto")
    assert "when a network first runs" in str(model_choice(pods, True)) and not tried
    hardware.choice()
    assert all(words in str(model_choice(pods, True)) for words in ("CPU", "no kernel", "steermap doctor"))


@pytest.mark.parametrize(("first", "second"), [("cpu", "cuda"), ("cuda", "cpu")])
def test_what_one_device_cached_serves_on_another(gpus, home, blots, tmp_path, monkeypatch, first, second):
    backbone, cache = Backbone.named("dinov2"), FeatureCache(tmp_path)
    encoder, runner_for, on_the_cpu = (
        images.ImageEncoder(backbone, cache),
        images.runner_for,
        torch.device("cpu"),
    )
    gpus(1)
    monkeypatch.setattr(network, "best_device", lambda: on_the_cpu)
    # The session's cache has the exported network.
    shared = FeatureCache(home / "cache")
    monkeypatch.setattr(images, "runner_for", lambda backbone, _, *more: runner_for(backbone, shared, *more))
    hardware.use_device(first)
    features = encoder.embed(blots[:1]).stacked(blots[:1])

    hardware.use_device(second)
    monkeypatch.setattr(images, "runner_for", lambda *_: pytest.fail("it was embedded again"))
    np.testing.assert_array_equal(encoder.embed(blots[:1]).stacked(blots[:1]), features)
    assert len(encoder.trunk_outputs(blots[:1])) == 1 and "colour" in encoder.views(blots[:1])


class OutOfTurn(TorchFunctionMode):
    """Counts this thread's calls into torch, and lists those made without the lock."""

    def __init__(self):
        super().__init__()
        self.calls, self.unlocked = 0, set()

    def __torch_function__(self, function, types, args=(), kwargs=None):
        self.calls += 1
        if not hardware._mps._is_owned():
            self.unlocked.add(function)
        return function(*args, **kwargs or {})


@pytest.mark.parametrize("collection", ["pods", "pods_by_dinov2"])
def test_on_mps_embedding_tuning_and_saliency_all_hold_the_lock(request, monkeypatch, tmp_path, collection):
    pods = request.getfixturevalue(collection)
    loaded, ids = pods.image_encoder.network, pods.ids[:5]
    # An empty cache, so that nothing is skipped, and embedding on other threads has to get the lock too.
    few = replace(pods.subset(ids), image_encoder=replace(pods.image_encoder, cache=FeatureCache(tmp_path)))
    exploration, moves = Exploration(few), {item: (row % 2 * 2 - 1, 0) for row, item in enumerate(ids[:4])}
    monkeypatch.setattr(training, "STEPS", 2)
    monkeypatch.setattr(network, "best_device", lambda: loaded.device)
    monkeypatch.setattr(images, "runner_for", lambda *_: EagerRunner(loaded, on_gpu=False))
    monkeypatch.setattr(hardware, "_device", "mps")
    with OutOfTurn() as watch:
        EagerRunner(loaded, on_gpu=False)(np.zeros((1, loaded.side, loaded.side, 3), np.uint8))
        for learner in ("finetune", "auto"):
            exploration.teach(moves, learner)
            exploration.saliency(ids[0])
    assert watch.calls > 1000 and not watch.unlocked


@pytest.mark.parametrize(("device", "is_free"), [("mps", False), ("cuda:0", True), ("cpu", True)])
def test_only_mps_makes_threads_take_turns(monkeypatch, device, is_free):
    def try_it():
        if taken := hardware._mps.acquire(blocking=False):
            hardware._mps.release()
        return taken

    monkeypatch.setattr(hardware, "_device", device)
    with ThreadPoolExecutor(1) as other, hardware.device_lock(), hardware.device_lock():
        assert other.submit(try_it).result() == is_free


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
