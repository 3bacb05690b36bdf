"""What `steermap serve` prints, how it stops, and what Windows would do to it."""

import mimetypes
import re
import threading
from types import SimpleNamespace

import pytest

from steermap.app import listening
from steermap.app.cli import main
from steermap.app.commands import serve
from steermap.app.factory import create_server
from steermap.core.encoders import hardware
from steermap.core.errors import CancelledError
from steermap.core.workspace import catalogue


@pytest.fixture
def run(workspace, beasts, monkeypatch, capsys):
    """Serves the beasts, and presses Ctrl+C once it is idle. Gives what was printed on standard error."""

    def run(while_waiting=lambda services: None):
        def sleep(_):
            if warmed:
                raise KeyboardInterrupt
            while_waiting(servers[0].services)

        monkeypatch.setattr(serve, "time", SimpleNamespace(sleep=sleep))
        arguments = beasts, "--workspace", workspace.folder, "--port", 0, "--no-browser"
        assert main(["serve", *map(str, arguments)]) == 130
        return capsys.readouterr().err

    def kept(make, made):
        return lambda *arguments: made.append(make(*arguments)) or made[-1]

    warmed, servers, threads = [], [], []
    monkeypatch.setattr(hardware, "_driver", lambda: None)
    monkeypatch.setattr(serve, "_warm_up", warmed.append)
    monkeypatch.setattr(serve, "create_server", kept(create_server, servers))
    monkeypatch.setattr(serve, "answer", kept(listening.answer, threads))
    yield run
    for thread in threads:
        thread.stop()


def test_the_first_run_on_a_source_names_the_device_the_notes_and_the_end(run):
    told = run()
    assert told.count("Device: CPU. No driver") == 1 and "will not last" in told
    assert re.search(r"Not used as features: habitat.*beasts is ready: 30 items\.\n$", told, re.DOTALL)


def test_a_reading_that_is_cancelled_and_taken_up_in_the_page_is_announced_too(run, monkeypatch):
    real = catalogue.read_source

    def cancelled(*_, **__):
        raise CancelledError

    def carry_on(services):
        monkeypatch.setattr(catalogue, "read_source", real)
        services.jobs.wait(services.open(services.workspace.entries()[0]), 600)

    monkeypatch.setattr(catalogue, "read_source", cancelled)
    assert run(carry_on).count("beasts is ready") == 1


def test_a_gpu_is_tried_only_after_the_map_is_ready_and_is_then_named(run, monkeypatch):
    monkeypatch.setattr(hardware, "_driver", lambda: "NVIDIA")
    monkeypatch.setattr(hardware, "_automatic", None)
    monkeypatch.setattr(hardware, "_best", lambda: hardware.Choice("cuda:0", "GeForce (cuda:0)", "It works."))
    assert run().endswith("30 items.\nDevice: GeForce (cuda:0). It works.\n")


def test_it_never_waits_in_a_way_that_ctrl_c_cannot_end_on_windows(run, monkeypatch):
    """There, only a wait that times out lets the main thread see the signal."""
    real, timeouts = serve.create_server, []

    def watched(*arguments):
        server = real(*arguments)
        wait = server.services.jobs.wait
        server.services.jobs.wait = lambda key, seconds: timeouts.append(seconds) or wait(key, seconds)
        return server

    with monkeypatch.context() as patch:
        patch.setattr(serve, "create_server", watched)
        patch.setattr(threading.Thread, "join", lambda *_: pytest.fail("it waits for a thread"))
        run()
    assert timeouts and all(seconds and seconds < 1 for seconds in timeouts)


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(workspace, monkeypatch):
    client = create_server(workspace).wsgi.test_client()
    mimetypes.guess_type("first.js")  # which reads the system's tables
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("page.js")[0] == "text/plain"
    types = {}
    for address, suffix in re.findall(r'(?:href|src)="([^"]*\.(js|css|svg))[?"]', client.get("/").text):
        with client.get(address) as response:
            types.setdefault(suffix, set()).add(response.mimetype)
    assert types == {"js": {"text/javascript"}, "css": {"text/css"}, "svg": {"image/svg+xml"}}
