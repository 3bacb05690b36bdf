"""Does over HTTP what the page does, without a browser. The team benchmark uses it too."""

import time
from functools import cached_property
from itertools import count
from urllib.parse import urljoin

import requests

PASSWORD = "seven green pods"
NEVER = 600  # seconds: only so that a test that hangs ends, however busy the machine is
PILES = {f"beast {letter}": (side, 0) for side, letters in [(-1, "ACEG"), (1, "BDFH")] for letter in letters}


def until(condition, seconds=NEVER):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def callback_body(callback, values):
    """`callback` is as `_dash-dependencies` lists it. `values` are by component id; the rest are None."""

    def filled(parts):
        return [part | {"value": values.get(part["id"])} for part in parts]

    output = callback["output"]
    named = [] if callback.get("no_output") else output.strip(".").split("...")
    outputs = [dict(zip(("id", "property"), each.split("."), strict=True)) for each in named]
    return {
        "output": output,
        "outputs": outputs[0] if len(outputs) == 1 else outputs,
        "inputs": filled(callback["inputs"]),
        "state": filled(callback["state"]),
        "changedPropIds": ["{id}.{property}".format(**callback["inputs"][0])],
    }


class Visitor(requests.Session):
    def __init__(self, address):
        super().__init__()
        self.address, self.trust_env, self._serials = address, False, count(1)

    def request(self, method, url, **options):
        return super().request(method, urljoin(self.address, url), **{"timeout": NEVER} | options)

    def sign_in(self, password=PASSWORD):
        self.post("login", data={"password": password}).raise_for_status()
        return self

    def follow(self, link):
        """Returns the key of the map that the link leads to."""
        return self.get(link).url.rpartition("/")[2]

    def invite(self, key, label="Maria"):
        return self.post(f"maps/{key}/links", json={"label": label}).json()["links"][0]

    @cached_property
    def callbacks(self):
        return [each for each in self.get("_dash-dependencies").json() if not each["clientside_function"]]

    def call(self, trigger, values):
        """Runs the callback whose first input is `trigger`. Returns its outputs by component id."""
        (callback,) = (each for each in self.callbacks if each["inputs"][0]["id"] == trigger)
        response = self.post("_dash-update-component", json=callback_body(callback, values))
        response.raise_for_status()
        outputs = response.json()["response"] if response.content else {}
        return {name: next(iter(props.values())) for name, props in outputs.items()}

    def page(self, path):
        return str(self.call("location", {"location": path}))

    def start(self, key, step, name, **arguments):
        """Sends a command. Returns a function that asks how it is going."""
        command = {"serial": next(self._serials), "name": name, "arguments": arguments}
        values = {"command": command, "place": {"key": key, "step": step}}

        def poll():
            if values.get("reply", {"status": "running"})["status"] == "running":
                outputs = self.call("command", values)
                values["reply"] = outputs["reply"] | {"notice": str(outputs["notice"])}
                command["job"] = outputs["reply"]["job"]
            return values["reply"]

        poll()
        return poll

    def command(self, key, step, name, **arguments):
        poll = self.start(key, step, name, **arguments)
        return until(lambda: (reply := poll())["status"] != "running" and reply)

    def teach(self, key, step, moves=PILES, learner="weights"):
        reply = self.command(key, step, "teach", moves=moves, groups={}, learner=learner)
        assert reply["status"] == "done", reply["notice"]
        return reply["step"]

    def send_files(self, files, piece=2**20):
        """`files` maps paths to bytes. Returns the upload's key."""
        begun = self.post("uploads", json={"bytes": sum(map(len, files.values())), "files": len(files)})
        begun.raise_for_status()
        upload = begun.json()["upload"]
        for name, content in files.items():
            for offset in range(0, len(content) or 1, piece):
                place = {"name": name, "offset": offset}
                self.put(f"uploads/{upload}", params=place, data=content[offset:][:piece]).raise_for_status()
        return upload

    def upload(self, files):
        """Returns the key of the new map, which is then being read."""
        return self.post(f"uploads/{self.send_files(files)}/map").json()["address"].rpartition("/")[2]

    def opened(self, key):
        """The page, once there is no more to wait for."""
        path = urljoin("/", f"{requests.utils.urlparse(self.address).path}e/{key}")
        return until(lambda: "opening-poll" not in (page := self.page(path)) and page)
