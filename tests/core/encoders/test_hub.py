"""Downloads, from a stand-in for the hub on loopback."""

import hashlib
import json
import socket
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

import huggingface_hub
import pytest

from steermap.app.cli import main
from steermap.core import InputError
from steermap.core.encoders import hub
from steermap.core.encoders.hub import HubModel, UnknownModelError, UnreachableHubError
from steermap.core.errors import CancelledError

REVISION = "1" * 40
FILES = {
    "config.json": b"{}",
    "model.safetensors": bytes(3_000_000),
    "preprocessor_config.json": b"{ }",
    "pytorch_model.bin": b"the same again",
    "modeling.py": b"print('theirs')",
    "onnx/config.json": b"{  }",
}
MODEL = HubModel("lab/net")


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.asked.append(self.path)
        listing = {"id": "lab/net", "sha": REVISION, "siblings": [{"rfilename": name} for name in FILES]}
        is_listing = self.path.startswith("/api/")
        body = json.dumps(listing).encode() if is_listing else FILES.get(self.path.split("/", 5)[-1], b"")
        status, headers = self.server.refusal or (200 if body and "lab/net" in self.path else 404, {})
        time.sleep(self.server.delay * is_listing)
        self.send_response(status)
        if self.path.endswith("safetensors"):  # as the hub offers Xet
            route = f"http://127.0.0.1:{self.server.server_port}/xet"
            headers = headers | {"X-Xet-Hash": "a" * 64, "X-Xet-Refresh-Route": route}
        for name, value in headers.items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("ETag", hashlib.sha256(body).hexdigest())
        self.send_header("X-Repo-Commit", REVISION)
        self.end_headers()
        return body

    def do_GET(self):
        body = self.do_HEAD()
        if self.path.endswith("safetensors"):
            self.server.flowing.wait(60)
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def point_at(monkeypatch, tmp_path):
    def point_at(port):
        endpoint = f"http://127.0.0.1:{port}"
        settings = {"HF_HUB_OFFLINE": False, "HF_HUB_CACHE": str(tmp_path), "ENDPOINT": endpoint}
        settings["HUGGINGFACE_CO_URL_TEMPLATE"] = endpoint + "/{repo_id}/resolve/{revision}/{filename}"
        settings["HF_HUB_DISABLE_XET"] = False
        for name, value in settings.items():
            monkeypatch.setattr(huggingface_hub.constants, name, value)
        monkeypatch.setattr(huggingface_hub.hf_api.api, "endpoint", endpoint)

    return point_at


@pytest.fixture
def server(point_at):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.asked, server.flowing, server.refusal, server.delay = [], Event(), None, 0
        server.flowing.set()
        Thread(target=server.serve_forever, daemon=True).start()
        point_at(server.server_port)
        yield server
        server.flowing.set()
        server.shutdown()


@pytest.mark.parametrize(
    "name",
    ["lab/net", "hf-hub:lab/net", "hf_hub:lab/net", "https://huggingface.co/lab/net/", "hf.co/lab/net"],
)
def test_names_are_read_as_people_copy_them(name):
    assert HubModel.named(name) == MODEL


def test_a_download_reports_name_and_size_takes_no_code_and_happens_once(server):
    reports = []
    folder = MODEL.fetch(lambda *report: reports.append(report))
    assert reports[-1] == ("Downloading lab/net (3 MB)", 3, 3)
    assert sorted(file.name for file in folder.iterdir()) == sorted(list(FILES)[:3])
    assert "/xet" not in server.asked and not huggingface_hub.constants.HF_HUB_DISABLE_XET
    server.asked.clear()
    assert MODEL.fetch() == HubModel("lab/net", REVISION).fetch() == folder and not server.asked


def test_a_stalled_download_can_be_cancelled_and_is_not_taken_for_whole(server):
    def cancel(stage, done, total):
        if (MODEL.repository in stage and total) and server.asked.count(server.asked[-1]) > 2:
            raise CancelledError

    server.flowing.clear()
    with pytest.raises(CancelledError):
        MODEL.fetch(cancel)
    assert MODEL.cached() is None
    server.flowing.set()
    assert (MODEL.fetch() / "model.safetensors").stat().st_size == 3_000_000


def test_an_unknown_name_is_told_from_a_dead_network(server):
    with pytest.raises(InputError, match="no model 'lab/typo'") as refusal:
        HubModel("lab/typo").fetch()
    assert not isinstance(refusal.value, UnreachableHubError)


@pytest.mark.parametrize(
    ("refusal", "kind", "words"),
    [
        ((403, {}), UnreachableHubError, "403, by a proxy"),
        (
            (401, {"X-Error-Message": "Invalid credentials in Authorization header"}),
            UnreachableHubError,
            "token",
        ),
        ((401, {"X-Error-Message": "Invalid username or password."}), UnknownModelError, "no model"),
        ((403, {"X-Error-Code": "GatedRepo"}), UnknownModelError, "is gated"),
    ],
)
def test_a_refusal_is_named_for_what_it_is(server, refusal, kind, words):
    server.refusal = refusal
    with pytest.raises(kind, match=words):
        MODEL.fetch()


@pytest.mark.parametrize("has_modules", [True, False])
def test_a_text_model_that_another_program_cached_gets_its_pooling(server, monkeypatch, has_modules):
    monkeypatch.delitem(FILES, "preprocessor_config.json")
    monkeypatch.setitem(FILES, "tokenizer_config.json", b"{   }")
    if has_modules:
        monkeypatch.setitem(FILES, "modules.json", b'[{"path": "1_Pooling", "type": "models.Pooling"}]')
        monkeypatch.setitem(FILES, "1_Pooling/config.json", b'{"pooling_mode_cls_token": true}')
    for file in ("config.json", "model.safetensors", "tokenizer_config.json"):
        with hub._without_xet():
            huggingface_hub.hf_hub_download("lab/net", file)
    assert MODEL.cached() is None
    server.refusal = 403, {}
    with pytest.raises(UnreachableHubError):
        MODEL.fetch()
    server.refusal = None
    assert (MODEL.fetch() / "1_Pooling/config.json").is_file() == has_modules and MODEL.cached()


@pytest.mark.parametrize("is_silent", [False, True])
def test_with_no_network_the_way_out_is_named(point_at, monkeypatch, is_silent):
    monkeypatch.setattr(hub, "ANSWER_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if is_silent:
            deaf.listen()
        point_at(deaf.getsockname()[1])
        with pytest.raises(UnreachableHubError, match=r"steermap fetch lab/net.*--backbone FOLDER"):
            MODEL.fetch()


def test_the_command_fetches_ahead_and_waits_for_a_slow_hub(server, capsys, monkeypatch):
    monkeypatch.setattr(hub, "ANSWER_SECONDS", 0.05)
    server.delay = 0.4
    assert main(["fetch", "lab/net"]) == 0
    assert str(MODEL.cached()) in capsys.readouterr().out
    assert main(["fetch", "resnet18"]) == 2
