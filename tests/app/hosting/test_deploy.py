import io
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from .programs import free_port, nginx, program
from .visitor import PASSWORD, Visitor

PROCFILE = Path(__file__).resolve().parents[3] / "Procfile"


def test_the_procfile_listens_on_the_port_and_prints_a_link_that_lets_one_in(stack, workspace):
    port, command = free_port(), PROCFILE.read_text().removeprefix("web:")
    env = {"PORT": port, "STEERMAP_HOME": workspace.folder}
    process = stack.enter_context(
        program(["sh", "-c", command], port, env, stdout=subprocess.PIPE, text=True)
    )
    link = re.search(r"http://localhost:\d+/(login\?token=\S{32})", process.stdout.readline())[1]
    visitor = Visitor(f"http://127.0.0.1:{port}/")
    assert visitor.get("healthz").ok and visitor.get("_dash-layout").status_code == 401
    assert visitor.get(link).url == visitor.address and "drop-zone" in visitor.page("/")


class Balanced(Visitor):
    """Sends each request to the next worker, so that nothing is left to the system's choice of one."""

    def __init__(self, addresses):
        super().__init__(addresses[0])
        self._addresses = cycle(addresses)

    def request(self, method, url, **options):
        self.address = next(self._addresses)
        return super().request(method, url, **options)


def test_two_gunicorn_workers_act_as_one_server(stack, workspace, beasts, tmp_path):
    env = {"STEERMAP_HOME": workspace.folder, "STEERMAP_PASSWORD": PASSWORD}

    def start(port):
        command = "gunicorn", "-b", f"127.0.0.1:{port}", "--timeout", 0, "steermap.app.wsgi:application"
        (tmp_path / str(port)).mkdir()
        stack.enter_context(program(command, port, env | {"HOME": tmp_path / str(port)}, cwd=tmp_path))
        return f"http://127.0.0.1:{port}/"

    def work(_):
        visitor, step = Balanced(addresses), 0
        visitor.cookies = member.cookies.copy()
        for _ in range(3):
            step = visitor.teach(key, step)
        return pd.read_csv(io.BytesIO(visitor.get(f"export/{key}/layout.csv?step={step}").content))

    with ThreadPoolExecutor(4) as pool:
        addresses = list(pool.map(start, [free_port(), free_port()]))  # at once, as workers start
        member = Balanced(addresses).sign_in()
        upload = member.send_files({"beasts.csv": beasts.read_bytes()}, piece=100)
        key = member.post(f"uploads/{upload}/map").json()["address"][3:]
        member.opened(key)
        first, *others = pool.map(work, range(4))
    for layout in others:
        assert_frame_equal(layout, first, atol=1e-6)
    assert len(first) == 30 and len(workspace.exploration(key).steps) == 13

    def label(person):
        visitor, own = Balanced(addresses).sign_in(), ids[person::4]
        for item in own:
            act = {
                "action": "label",
                "labels": {item: f"group {person % 2}"},
                "step": 0,
                "author": f"bench {person}",
            }
            step = visitor.post(f"review/{key}/steps", json=act).json()["step"]
        assert visitor.post(f"review/{key}/steps", json=act | {"action": "undo", "step": step}).ok
        return {item: [f"group {person % 2}", f"bench {person}"] for item in own[:-1]}

    ids = first["id"].tolist()
    with ThreadPoolExecutor(4) as pool:
        said = {item: words for own in pool.map(label, range(4)) for item, words in own.items()}
    exploration = workspace.exploration(key)
    assert exploration.labels[["given", "by"]].dropna().T.to_dict("list") == said
    assert sorted(exploration.snapshot().keys.values()) == [0, 1]

    link, guest = member.invite(key), Balanced(addresses)
    layout = f"export/{guest.follow(link['address'])}/layout.csv"
    assert all(guest.get(layout).ok for _ in addresses)
    member.delete(f"maps/{key}/links/{link['token']}")
    assert not any(guest.get(layout).ok for _ in addresses)


@pytest.mark.parametrize("strips_the_prefix", [True, False])
def test_behind_nginx_every_address_stays_under_the_prefix(stack, serve, key, tmp_path, strips_the_prefix):
    upstream = serve(password=PASSWORD, prefix="/steermap/", proxies=1).address
    member = Visitor(stack.enter_context(nginx(upstream if strips_the_prefix else upstream[:-1], tmp_path)))
    assert member.get("").url == f"{member.address}login"
    assert [cookie.path for cookie in member.sign_in().cookies] == ["/steermap/"]
    assert all(member.get(each).ok for each in re.findall(r'(?:href|src)="(.*?)"', member.get("").text))
    member.headers["Origin"] = member.address.removesuffix("/steermap/")
    assert member.teach(key, 0) == 1
    assert member.send_files({"large.bin": bytes(8 * 2**20)}, piece=8 * 2**20)
    guest = Visitor(member.address)
    assert "map-page" in guest.opened(guest.follow(member.invite(key)["address"]))


def test_redis_holds_the_cache_and_may_vanish(stack, serve, key, tmp_path):
    redis, port = pytest.importorskip("redis"), free_port()
    command = "redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmp_path
    process, url = stack.enter_context(program(command, port)), f"redis://127.0.0.1:{port}/0"
    first, second = serve(redis=url), serve(redis=url)
    picture = first.get(f"maps/{key}/preview/0").content
    with redis.from_url(url) as client:
        (name,) = client.keys()
        assert client.ttl(name) > 0
        hits = client.info()["keyspace_hits"]
        assert second.get(f"maps/{key}/preview/0").content == picture
        assert client.info()["keyspace_hits"] == hits + 1
    process.kill()
    process.wait()
    assert first.get(f"maps/{key}/preview/0").content == picture
