"""A team on one real server, on loopback: ten people teaching at once, 200 updates, and a 1 GB zip.

Memory is read from /proc, so this runs on Linux. Use an idle machine.
"""

import argparse
import io
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier, Event

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from steermap.core import Workspace
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.home import workspace_folder
from steermap.core.sources.samples import SAMPLES, sample_source

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.app.hosting.visitor import PASSWORD, Visitor
from tests.browser.driver import CHROMIUM, running


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--sample", default="pods", choices=SAMPLES)
    parser.add_argument("--users", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--pause", type=float, default=0, help="mean seconds between one person's updates")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        workspace, source = Workspace(folder), sample_source(arguments.sample, workspace_folder())
        (workspace.folder / "samples").symlink_to(source.parent)  # drawn once, for every run
        workspace.exploration(workspace.entry_for_sample(arguments.sample).key)
        for part in arguments.parts:
            command = "demo", arguments.sample, "--workspace", folder
            with running(*command, env={"STEERMAP_PASSWORD": PASSWORD}) as (process, address):
                PARTS[part](Person(address, workspace, arguments.sample, 0), process.pid, arguments)


class Person:
    """Asks what the Map page asks for one update."""

    def __init__(self, address: str, workspace: Workspace, sample: str, seed: int) -> None:
        self.visitor, self.workspace = Visitor(address).sign_in(), workspace
        self.key, self.steps = workspace.entry_for_sample(sample).key, [0]
        self.labels = workspace.exploration(self.key).collection.metadata[SAMPLES[sample].demo_column]
        self.random, self.version = np.random.default_rng(seed), None
        self.visitor.opened(self.key)

    def update(self) -> float:
        """Seconds from pressing Update layout until the new map has come. The side panel then follows."""
        moves = {item: list(xy) for item, xy in analyst_moves(self.labels, 5, self.random).items()}
        started = time.perf_counter()
        self.steps.append(self.visitor.teach(self.key, self.steps[-1], moves))
        place = {"key": self.key, "step": self.steps[-1]}
        shown = self.visitor.call("place", {"place": place, "colour": "none", "scene-version": self.version})
        seconds, self.version = time.perf_counter() - started, shown["scene-version"]
        request = place | {"tab": "features", "method": "backprop"}
        if "changed-request" in str(self.visitor.call("panel-request", {"panel-request": request})):
            self.visitor.call("changed-request", {"changed-request": request})
        return seconds


def teaching(first: Person, _: int, arguments: argparse.Namespace) -> None:
    """Everybody teaches the same map, and they all start at the same moment. Any error ends the run."""
    first.update()  # loads the models
    address, workspace, start = first.visitor.address, first.workspace, Barrier(arguments.users)
    people = [Person(address, workspace, arguments.sample, seed + 1) for seed in range(arguments.users)]

    def work(person: Person) -> list[float]:
        start.wait()
        seconds = []
        for _ in range(arguments.rounds):
            seconds.append(person.update())
            time.sleep(person.random.uniform(0, 2 * arguments.pause))
        return seconds

    with ThreadPoolExecutor(len(people)) as pool:
        seconds = np.concatenate(list(pool.map(work, people)))
    saved = Workspace(workspace.folder).exploration(first.key).steps
    kept = {
        number
        for person in people
        for parent, number in zip(person.steps, person.steps[1:], strict=False)
        if saved[number].parent == parent
    }
    median, slow, most = np.percentile(seconds, [50, 95, 100])
    print(
        f"{len(people)} people, {len(seconds)} updates, {len(seconds) - len(kept)} steps lost: "
        f"median {median:.2f} s, 95th percentile {slow:.2f} s, slowest {most:.2f} s"
    )


def memory(person: Person, server: int, _: argparse.Namespace) -> None:
    for done in range(1, 221):
        person.update()
        if done % 50 == 20:
            print(f"After {done} updates the server holds {resident(server):.0f} MB", flush=True)


def upload(person: Person, server: int, _: argparse.Namespace) -> None:
    """Chromium sends the zip from the home page, and the server makes its map."""
    person.update()
    archive = large_zip(person.workspace.folder / "large.zip")
    with sync_playwright() as playwright, ThreadPoolExecutor(1) as pool:
        browser = playwright.chromium.launch(**CHROMIUM)
        page = browser.new_page()
        page.goto(f"{person.visitor.address}home")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Choose files").click()
        processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
        ended, samples = Event(), []

        def watch() -> None:
            while not ended.wait(0.1):
                samples.append((resident(server), sum(resident(each["id"]) for each in processes)))

        pool.submit(watch)
        started = time.perf_counter()
        try:
            chooser.value.set_files(archive)
            page.wait_for_url("**/e/*", timeout=0)
            sent = time.perf_counter()
            page.wait_for_url("**step=0", timeout=0)
        finally:
            ended.set()
    (server_rise, browser_rise), size = np.max(samples, axis=0) - samples[0], archive.stat().st_size / 2**30
    print(
        f"A zip of {size:.2f} GB: sent in {sent - started:.0f} s, mapped {time.perf_counter() - sent:.0f} s "
        f"later. Memory rose by at most {server_rise:.0f} MB (server) and {browser_rise:.0f} MB (browser)"
    )


def large_zip(path: Path) -> Path:
    """Distinct pictures of noise, about as large as a camera's."""
    random = np.random.default_rng(0)
    with zipfile.ZipFile(path, "w") as archive:
        while path.stat().st_size < 2**30:
            content = io.BytesIO()
            Image.fromarray(random.integers(0, 256, (1500, 2000, 3), np.uint8)).save(
                content, "JPEG", quality=98
            )
            archive.writestr(f"{len(archive.filelist)}.jpg", content.getvalue())
    return path


def resident(process: int) -> float:
    """Megabytes of a process's own memory, without the files that it maps. Zero, once it has ended."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
        return int(status.partition("RssAnon:")[2].split()[0]) / 1024
    except (OSError, IndexError):
        return 0


PARTS = {"teaching": teaching, "memory": memory, "upload": upload}

if __name__ == "__main__":
    main()
