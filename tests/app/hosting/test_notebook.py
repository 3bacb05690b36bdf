"""`show()` without a browser: its ports, its end, and the addresses that proxies and Colab need."""

import re
import socket
import sys
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
import pytest

from steermap.app import notebook
from steermap.core import Exploration, InputError, open_collection

from .programs import free_port
from .visitor import Visitor


@pytest.fixture(autouse=True)
def plain_kernel(monkeypatch):
    for variable in ("JUPYTERHUB_SERVICE_PREFIX", "STEERMAP_NOTEBOOK_PROXY"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr("steermap.app.listening.THREADS", 2)
    yield
    for showing in list(notebook._shown):
        showing.close()


def explore():
    return Exploration(open_collection(np.eye(4)))


def is_served(dashboard):
    with socket.socket() as probe:
        is_open = probe.connect_ex(("127.0.0.1", urlsplit(dashboard.url).port)) == 0
    return is_open and Visitor(dashboard.url).get("healthz").ok


def frame_of(dashboard):
    return re.search('<iframe src="(.*?)"', dashboard._repr_html_())[1]


def test_a_port_is_heeded_after_a_plain_show_and_a_taken_one_changes_nothing():
    exploration, port = explore(), free_port()
    first, second = exploration.show(), exploration.show(port=port)
    assert urlsplit(second.url).port == port and is_served(second) and not is_served(first)
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match=r"Give show\(\)"):
        exploration.show(port=taken.getsockname()[1])
    assert exploration.show().url == exploration.show(port=port).url == second.url and is_served(second)


def test_a_new_exploration_takes_the_port_over_and_close_frees_it():
    port = free_port()
    old = explore().show(port=port)
    assert is_served(old)
    new = (exploration := explore()).show(port=port)
    old.close()
    assert is_served(new) and not is_served(old)
    new.close()
    assert not is_served(new) and is_served(exploration.show(port=port))


def test_running_a_cell_again_closes_only_what_no_cell_still_shows(monkeypatch):
    def run(cell, number, *explorations):
        request = {"metadata": {"cellId": cell}, "header": {"msg_id": number}}
        shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: request))
        monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
        return [each.show() for each in explorations]

    twice = explore()
    dashboards = run("a", "1", explore(), twice) + run("b", "2", twice) + run("a", "3", explore(), explore())
    monkeypatch.delitem(sys.modules, "IPython")
    assert list(map(is_served, dashboards)) == [False, True, True, True, True]


@pytest.mark.parametrize("user", ["ada@uni.edu", "ada%20b"])
def test_on_a_hub_every_address_is_below_the_users_proxy(monkeypatch, user):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", f"/user/{user}/")
    dashboard = explore().show()
    url, frame = urlsplit(dashboard.url), frame_of(dashboard)
    assert frame == f"/user/{user}/proxy/absolute/{url.port}{url.path}"
    page = Visitor(dashboard.url).get(frame, headers={"Host": "hub.example.org"}).text
    assert {each.startswith(frame) for each in re.findall(r'(?:href|src)="(.*?)"', page)} == {True}
    assert f'src="{url.path}assets/' in Visitor(dashboard.url).get("").text


@pytest.mark.parametrize(
    ("proxy", "told"),
    [("https://ide.example.org/proxy/{port}", False), ("/proxy/{port}/", False), (None, True)],
)
def test_a_proxy_that_strips_its_path_is_named_or_names_itself(proxy, told):
    dashboard = explore().show(proxy=proxy)
    url = urlsplit(dashboard.url)
    root = f"/proxy/{url.port}"
    page = Visitor(dashboard.url).get("", headers={"X-Forwarded-Prefix": root} if told else {}).text
    assert f'src="{root}{url.path}assets/' in page
    assert told or frame_of(dashboard) == proxy.partition("/proxy")[0] + root + url.path


def test_only_the_secret_path_and_our_own_pages_get_in():
    visitor = Visitor(explore().show().url)
    assert visitor.get("/").status_code == visitor.get("/guess/healthz").status_code == 404
    for prefix in ('/"><script>', "//example.org"):
        assert visitor.get("", headers={"X-Forwarded-Prefix": prefix}).status_code == 404
    for origin, status in [("http://hub.example.org", 200), ("http://other.example.org", 403)]:
        headers = {"Origin": origin, "X-Forwarded-Host": "hub.example.org"}
        assert visitor.get("_dash-layout", headers=headers).status_code == status


def test_colab_is_asked_to_make_the_frame(monkeypatch):
    asked = []
    output = SimpleNamespace(serve_kernel_port_as_iframe=lambda port, **more: asked.append((port, more)))
    monkeypatch.setitem(sys.modules, "google.colab", SimpleNamespace(output=output))
    dashboard = explore().show(500)
    dashboard._ipython_display_()
    url = urlsplit(dashboard.url)
    assert asked == [(url.port, {"path": url.path, "height": "500"})]


@pytest.mark.parametrize(
    "wrong", [{"port": 70000}, {"port": "8050"}, {"proxy": "hub/{port}"}, {"proxy": "/a b/"}, {"proxy": True}]
)
def test_a_wrong_port_or_proxy_is_named_and_starts_nothing(wrong):
    before = list(notebook._shown)
    with pytest.raises(InputError, match=f"{next(iter(wrong))} is"):
        explore().show(**wrong)
    assert notebook._shown == before
