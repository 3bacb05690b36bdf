"""Drives Steermap in Chromium with the real mouse. The benchmarks use it too."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from threading import Thread

import numpy as np
import waitress

from steermap.app.factory import create_server
from steermap.app.listening import http_server
from steermap.app.settings import Settings

STEERMAP = str(Path(sys.executable).with_name("steermap"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


def find_chromium():
    """The setting, else one on the PATH, else None for the one that Playwright installs."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("STEERMAP_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@contextmanager
def serving(workspace, home=None, **settings):
    """A server in this process, which shares its loaded models. Gives the address."""
    listener = socket.create_server(("127.0.0.1", 0))
    server = create_server(workspace, home, settings=Settings(**settings))
    http = http_server(listener, server.wsgi)
    thread = Thread(target=http.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
    finally:
        server.services.jobs.stop()
        http.task_dispatcher.shutdown()
        http.trigger.pull_trigger(lambda: waitress.wasyncore.close_all(http._map))
        thread.join(5)


@contextmanager
def running(*arguments, port=0, env=None):
    """The real command. Gives the process and its address."""
    command = [STEERMAP, *map(str, arguments), "--no-browser", "--port", str(port)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | (env or {})
    ) as process:
        try:
            yield process, re.search(r"http\S+", process.stdout.readline())[0]
        finally:
            process.kill()


class MapDriver:
    def __init__(self, page):
        self.page = page

    def open(self, address):
        self.page.goto(address)
        self.settle()
        return self

    def settle(self):
        """Wait until nothing is being asked, loaded or moved."""
        self.page.wait_for_selector("#stage")  # a page that first shows progress then loads again
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done, 30)))")
        self.page.wait_for_function("window.steermap?.isSettled()")

    def position(self, item):
        return self.positions([item])[0]

    def positions(self, items):
        points = self.page.evaluate("(ids) => ids.map(steermap.positionOf)", list(items))
        return np.array([(point["x"], point["y"]) for point in points])

    def spot(self, across, down):
        """A point of the map, by fractions of its width and height."""
        box = self.page.locator("#stage").bounding_box()
        return np.array([box["x"] + across * box["width"], box["y"] + down * box["height"]])

    def hover(self, item):
        self.page.mouse.move(*self.position(item))
        self.settle()

    def click(self, item):
        self.page.mouse.click(*self.position(item))
        self.settle()

    def drag(self, item, to, drop=True):
        self.page.mouse.move(*self.position(item))
        self.page.mouse.down()
        self.page.mouse.move(*to, steps=4)
        if drop:
            self.page.mouse.up()
        self.settle()

    def pile(self, items, across, down):
        for index, item in enumerate(items):
            self.drag(item, self.spot(across, down) + np.array([index % 2 * 14, index // 2 * 14]))

    def lasso(self, corner, opposite):
        (left, top), (right, bottom) = corner, opposite
        self.page.get_by_role("button", name="Lasso", exact=True).click()
        self.settle()
        self.page.mouse.move(left, top)
        self.page.mouse.down()
        for point in [(right, top), (right, bottom), (left, bottom), (left, top + 4)]:
            self.page.mouse.move(*point, steps=3)
        self.page.mouse.up()
        self.page.wait_for_selector("#stage[data-mode=pan]")
        self.settle()

    def lasso_round(self, items):
        points = self.positions(items)
        self.lasso(points.min(axis=0) - 10, points.max(axis=0) + 10)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def update(self):
        self.press("Update layout")

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def learn_by(self, title):
        self.page.click("#learner")
        self.page.get_by_role("listbox").get_by_role("option").filter(has_text=title).click()

    @property
    def hint(self):
        return self.page.locator("#hint")
