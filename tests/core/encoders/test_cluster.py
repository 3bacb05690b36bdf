"""Against a real cluster on loopback, whose worker is a process of its own."""

import os
import shutil
import socket
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import dask
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

from steermap.app.cli import main
from steermap.core import InputError
from steermap.core.encoders import cluster, images
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.hardware import on_cluster
from steermap.core.errors import CancelledError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::torch.jit.TracerWarning")


def local_cluster(workers, folder):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
    )


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with local_cluster(1, tmp_path_factory.mktemp("workers")) as running:
        yield running.scheduler_address


@pytest.fixture(autouse=True)
def small_tasks_and_none_here(monkeypatch):
    monkeypatch.setattr(cluster, "TASK_FILES", 1)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 120)  # a busy machine is no failure
    monkeypatch.delattr(images, "encode_here")


def test_workers_need_no_shared_disk(address, image_encoder, blots, tmp_path, monkeypatch, assert_right):
    monkeypatch.chdir(tmp_path)  # the workers stay where they are, so these paths mean nothing to them
    here = [replace(each, path=Path(shutil.copy(each.path, each.path.name))) for each in blots[:5]]
    here[3].path.write_text("not a picture")
    here[4].path.unlink()
    with on_cluster(address):
        embedded = image_encoder.embed(here)
    assert_right(embedded.vectors, here[:3])
    assert "known format" in embedded.unreadable[here[3].digest]
    assert "cannot be read" in embedded.unreadable[here[4].digest]
    assert len(image_encoder.trunk_outputs(here[:3])) == 3


def test_the_default_backbone_gives_the_same_features_there(address, pods_by_dinov2, tmp_path):
    encoder = images.ImageEncoder(Backbone.named("dinov2"), FeatureCache(tmp_path))
    pictures = list(pods_by_dinov2.pictures.values())[:3]
    with on_cluster(address):
        vectors = encoder.embed(pictures).vectors
    np.testing.assert_array_equal([vectors[each.digest] for each in pictures], pods_by_dinov2.values[:3])


def test_a_cancelled_run_is_resumed_by_the_command_line(address, image_encoder, blots, tmp_path, monkeypatch):
    def cancel(stage, done, total):
        if done:
            raise CancelledError

    with on_cluster(address), pytest.raises(CancelledError):
        image_encoder.embed(blots, cancel)
    left, sent, tasks = image_encoder.missing(blots), [], cluster._tasks
    assert 0 < len(left) < len(blots)
    monkeypatch.setattr(cluster, "_tasks", lambda some, unopened: sent.extend(some) or tasks(some, unopened))
    arguments = [blots[0].path.parent, "--out", tmp_path / "map.csv", "--workspace", tmp_path]
    assert main(["project", *map(str, arguments), "--scheduler", address]) == 0
    assert sent == left
    assert len((tmp_path / "map.csv").read_text().splitlines()) == 1 + len(blots)


def test_the_work_of_a_worker_that_dies_is_done_by_its_successor(address, image_encoder, blots, assert_right):
    def kill(stage, done, total):
        while done and victims:
            assert done < total
            # Asked for a result that died with its worker, the scheduler would keep calling for 30 s.
            impatience.enter_context(dask.config.set({"distributed.comm.timeouts.connect": "2s"}))
            psutil.Process(victims.pop()).kill()

    with Client(address, set_as_default=False) as client:
        victims = list(client.run(os.getpid).values())
    with on_cluster(address), ExitStack() as impatience:
        embedded = image_encoder.embed(blots[:8], kill)
    assert not victims
    assert_right(embedded.vectors, blots[:8])


def test_an_empty_cluster_is_waited_for_and_its_loss_is_reported(
    image_encoder, blots, tmp_path, caplog, monkeypatch
):
    def quick_to_give_up(address, connect=cluster._connected):
        client = connect(address)
        client._timeout = 0.1  # for which it tries to reconnect
        return client

    monkeypatch.setattr(cluster, "_connected", quick_to_give_up)

    def close(stage, done, total):
        if "Waiting for a worker" in caplog.text:
            empty.close()

    with (
        local_cluster(0, tmp_path) as empty,
        on_cluster(empty.scheduler_address),
        pytest.raises(InputError, match=r"was lost\. What was finished is kept"),
    ):
        image_encoder.embed(blots, close)


def test_an_address_where_nobody_answers_is_reported(image_encoder, blots, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with on_cluster(address), pytest.raises(InputError, match="No Dask scheduler answers"):
            image_encoder.embed(blots)


@pytest.mark.parametrize("address", ["127.0.0.1", "bogus://127.0.0.1:1"])
def test_a_malformed_address_is_refused_before_a_client_is_made(image_encoder, blots, monkeypatch, address):
    monkeypatch.delattr(cluster.distributed, "Client")
    with on_cluster(address), pytest.raises(InputError, match="such as tcp://HOST:8786"):
        image_encoder.embed(blots)


def test_without_dask_the_package_is_named(image_encoder, blots, monkeypatch):
    monkeypatch.setattr(images, "find_spec", lambda name: None)
    with on_cluster("unused"), pytest.raises(InputError, match="pip install distributed"):
        image_encoder.embed(blots)
