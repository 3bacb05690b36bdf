"""Every route and every callback that the server has, tried by a stranger, a guest and a member."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass

import pytest
from dash import Input, Output

from steermap.app.factory import create_server
from steermap.app.settings import Settings

from .visitor import PASSWORD, PILES, callback_body

SECRET = "confidential"
OPEN_TO_STRANGERS = {"/healthz", "/login", "/logout", "/guest/<token>"}
HOLDS_NO_DATA = ("/assets", "/bootstrap", "/_dash-component-suites", "/_dash-layout", "/_dash-dependencies")


@dataclass
class Scene:
    server: object
    clients: dict
    theirs: dict  # the team's ids, by the name of a route's argument
    copy: str  # the guest's own key

    def routes(self, **changes):
        adapter = self.server.wsgi.url_map.bind("localhost")
        for rule in self.server.wsgi.url_map.iter_rules():
            values = self.theirs | changes | ({"name": "wine"} if rule.endpoint == "sample" else {})
            values |= {"filename": "css/font/bootstrap-icons.min.css"} if "bootstrap" in rule.rule else {}
            for method in rule.methods - {"HEAD", "OPTIONS"}:
                path = adapter.build(rule.endpoint, {name: values[name] for name in rule.arguments}, method)
                yield rule.rule, method, f"{path}?job={values['job']}&known=0&field=group"

    def ask(self, who, method, path):
        body = {"name": "new", "label": "new", "ids": [], "bytes": 0, "files": 1, "path": "/"}
        return self.clients[who].open(path, method=method, json=body)

    def callbacks(self):
        listed = self.clients["member"].get("/_dash-dependencies").json
        return [each for each in listed if not each["clientside_function"]]

    def call(self, who, callback, key, command="reset", arguments=None, polled=None, **more):
        job, place = self.theirs["job"], {"key": key, "step": 0, "tab": "item", "method": "backprop"}
        values = {
            "location": f"/e/{key}",
            "colour": "none",
            "command": {"serial": 1, "name": command, "arguments": arguments or {}, "job": polled},
            **dict.fromkeys(("opened", "opening", "cancel"), job),
            **dict.fromkeys(("place", "data-request", "changed-request"), place),
            "panel-request": place | {"chosen": f"{SECRET}-0.jpg"},
        }
        for part in callback["inputs"] + callback["state"]:
            if part["id"].endswith("key"):
                values[part["id"]] = key
        return self.clients[who].post("/_dash-update-component", json=callback_body(callback, values | more))

    def triggered_by(self, name):
        return next(each for each in self.callbacks() if each["inputs"][0]["id"] == name)

    def records(self):
        """All that the workspace holds, but for the guest's own jobs."""
        with closing(sqlite3.connect(self.server.services.workspace.database.path)) as database:
            jobs = database.execute("SELECT * FROM jobs WHERE guest IS NULL").fetchall()
            return [line for line in database.iterdump() if not line.startswith('INSERT INTO "jobs"')], jobs


@pytest.fixture
def scene(workspace, key, photos, tmp_path, monkeypatch):
    (tmp_path / SECRET).mkdir()
    for number, content in enumerate(photos.values()):
        (tmp_path / SECRET / f"{SECRET}-{number}.jpg").write_bytes(content)
    workspace.explore(tmp_path / SECRET)
    server = create_server(workspace, settings=Settings(password=PASSWORD, roots=(tmp_path,)))

    @server.wsgi.get("/added/later")
    def later():
        return SECRET

    @server.dash.callback(Output("later", "children"), Input("later", "id"))
    def show_page(_):  # the name alone of an open callback opens nothing
        return SECRET

    services, private = server.services, workspace.entry_for(tmp_path / SECRET).key
    wait = services.jobs.wait
    monkeypatch.setattr(services.jobs, "wait", lambda job, _: wait(job, None))  # no answer is "still running"
    job = services.jobs.start(
        SECRET, lambda _: {"key": private, "runs": [{"a": SECRET}], "answer": SECRET, "remark": SECRET}
    )
    services.jobs.wait(job, None)
    clients = {who: server.wsgi.test_client() for who in ("stranger", "guest", "member")}
    clients["member"].post("/login", data={"password": PASSWORD})
    copy = clients["guest"].get(f"/guest/{services.sharing.invite(key)}").location.rpartition("/")[2]
    theirs = {
        **dict.fromkeys(("step", "row", "number", "model_step", "before_step"), 0),
        **{"key": private, "job": job, "upload": workspace.uploads.begin(0, 1), "token": "guessed"},
        **{"x": 0.5, "y": 0.5, "method": "backprop", "name": "layout", "table": "galaxy", "file": "map.svg"},
        **{"filename": "map/page.js", "path": f"e/{private}"},
        **{"package_name": "dash", "fingerprinted_path": "dcc/dash_core_components.js"},
    }
    yield Scene(server, clients, theirs, copy)
    services.jobs.stop()


def test_a_stranger_reaches_only_the_doors(scene):
    before = scene.records()
    for rule, method, path in scene.routes():
        response = scene.ask("stranger", method, path)
        assert SECRET.encode() not in response.data
        if rule not in OPEN_TO_STRANGERS:
            assert response.status_code == 401 or response.location.startswith("/login"), (method, path)
    for callback in scene.callbacks():
        assert scene.call("stranger", callback, scene.theirs["key"]).status_code == 401
    assert scene.records() == before


def test_a_guest_reaches_no_route_of_another_map(scene, key):
    before = scene.records()
    for other in (scene.theirs["key"], key):  # not even the map that theirs was copied from
        for rule, method, path in scene.routes(key=other):
            response = scene.ask("guest", method, path)
            assert SECRET.encode() not in response.data
            if rule not in {*OPEN_TO_STRANGERS, "/", "/<path:path>"} and not rule.startswith(HOLDS_NO_DATA):
                assert response.status_code in (403, 404), (method, path)
    assert scene.records() == before


def test_those_same_addresses_answer_a_member(scene):
    """Else the guest's refusals would prove nothing."""
    for rule, method, path in scene.routes():
        if method == "GET" and "<key>" in rule and "galaxy" not in rule:
            assert scene.ask("member", method, path).status_code == 200, path


def test_a_guest_cannot_manage_even_their_own_copy(scene):
    before, answered = scene.records(), set()
    for rule, method, path in scene.routes(key=scene.copy):
        if "<key>" in rule and scene.ask("guest", method, path).status_code != 403:
            answered.add(path.partition("?")[0].replace(f"/{scene.copy}", ""))
    others = {path for path in answered if not path.startswith("/media/")}
    looking = {f"/review/{name}" for name in ("fields", "choices", "shown", "queue")} | {"/results/map.svg"}
    assert others == {"/export/layout.csv", "/export/lassoed.csv", "/maps/news", "/maps/reading", *looking}
    assert scene.records() == before


def test_a_guest_learns_and_changes_nothing_through_callbacks(scene, key):
    before, private = scene.records(), scene.theirs["key"]
    for callback in scene.callbacks():
        for other in (private, key):
            response = scene.call("guest", callback, other)
            assert response.status_code < 500 and SECRET.encode() not in response.data, callback["output"]
    run, polled = scene.triggered_by("command"), scene.theirs["job"]
    assert SECRET.encode() not in scene.call("guest", run, scene.copy, polled=polled).data
    for command, arguments in [
        ("add", {"upload": scene.theirs["upload"]}),
        ("change_backbone", {"detailed": True}),
    ]:
        assert b"A guest can teach this map" in scene.call("guest", run, scene.copy, command, arguments).data
    for address in ("/home", f"/e/{scene.copy}/evaluate"):
        page = scene.call("guest", scene.triggered_by("location"), scene.copy, location=address).text
        assert "map-page" in page and SECRET not in page and key not in page
    assert scene.records() == before

    told = [
        each
        for each in scene.callbacks()
        if SECRET.encode() in scene.call("member", each, private, "undo").data
    ]
    assert {"location", "place", "panel-request", "data-request", "library-poll", "later"} <= {
        each["inputs"][0]["id"] for each in told
    }
    assert SECRET.encode() in scene.call("member", run, private, polled=polled).data


def test_a_guest_teaches_their_copy_alone(scene, key, workspace):
    lesson = {"moves": PILES, "groups": {}, "learner": "weights"}
    reply = scene.call("guest", scene.triggered_by("command"), scene.copy, "teach", lesson).json["response"]
    assert scene.server.services.jobs.wait(reply["reply"]["data"]["job"], None).status == "done"
    assert workspace.exploration(scene.copy).weights.idxmax() == "swims"
    assert len(workspace.exploration(key).steps) == 1
