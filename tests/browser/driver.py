"""Drives Steermap in Chromium with the real mouse. The benchmarks use it too."""

import io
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
from PIL import Image
from playwright.sync_api import expect

from steermap.app.factory import create_server
from steermap.app.listening import http_server
from steermap.app.settings import Settings

STEERMAP = str(Path(sys.executable).with_name("steermap"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


# The setting, else one on the PATH, else None for the one that Playwright installs.
FOUND = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
CHROMIUM = {"executable_path": os.environ.get("STEERMAP_CHROMIUM") or next(FOUND, None), "args": QUIET}


@contextmanager
def serving(workspace, front=None, listener=None, **settings):
    """A server in this process, which shares its loaded models. Gives the address."""
    listener = listener or socket.create_server(("127.0.0.1", 0))
    server = create_server(workspace, front, settings=Settings(**settings))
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


def examples(labels, count):
    """For each class, `count` of its items from all over its list."""
    classes = [members.index for _, members in labels.groupby(labels)]
    return [list(items[:: len(items) // count][:count]) for items in classes]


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

    def wheel(self, point, pixels):
        self.page.mouse.move(*point)
        self.page.evaluate("void (wheeled = new Promise((done) => addEventListener('wheel', done, true)))")
        self.page.mouse.wheel(0, pixels)
        self.page.evaluate("wheeled.then(() => null)")  # Playwright itself does not wait for the event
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

    def name_group(self, items, name):
        self.lasso_round(items)
        self.page.get_by_placeholder("Name these as a group").fill(name)
        self.page.keyboard.press("Enter")
        expect(self.page.get_by_title(f"Dissolve {name}")).to_be_visible()
        self.settle()

    def find(self, name):
        self.page.fill("#find", name)
        self.page.keyboard.press("Enter")
        self.settle()

    def picture(self, name):
        """The pixels of a picture in the side panel, once it has come."""
        image = self.page.locator("#panel:not([data-dash-is-loading])").get_by_role(
            "img", name=name, exact=True
        )
        expect(image).to_have_js_property("complete", True)
        content = self.page.request.get(image.evaluate("(image) => image.src")).body()
        return np.asarray(Image.open(io.BytesIO(content)).convert("RGB"), float)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def update(self):
        self.press("Update layout")

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def learn_by(self, title):
        self.page.click("#learner-menu summary")
        self.page.locator("#learner label", has_text=title).click()
        expect(self.page.locator("#learner")).to_be_hidden()
        expect(self.page.locator("#learner-menu summary")).to_contain_text(title)

    @property
    def hint(self):
        return self.page.locator("#hint")


class GalaxyDriver(MapDriver):
    def star(self, word):
        point = self.page.evaluate("steermap.positionOfWord", word)
        return np.array([point["x"], point["y"]])

    def apart(self, item, word):
        return np.linalg.norm(self.position(item) - self.star(word))

    def labels(self):
        return self.page.evaluate("steermap.labels()")

    def thumbnails(self):
        return self.page.evaluate("steermap.thumbnails()")

    def click_thumbnail(self, test):
        box = next(box for box in self.thumbnails() if test(box["id"]))
        self.page.mouse.click(*(self.spot(0, 0) + np.array([box["left"] + 9, box["top"] + 9])))
        expect(self.page.locator(".portrait")).to_have_attribute("alt", box["id"])
        return box["id"]

    def find_word(self, word):
        self.page.get_by_role("searchbox", name="Find or add a word").fill(word)
        self.page.keyboard.press("Enter")
        self.settle()

    def search(self, query):
        self.page.get_by_role("searchbox", name="Search the pictures").fill(query)
        self.press("Search")

    def results(self, count=None):
        pictures = self.page.locator("#galaxy-browser .thumb img")
        expect(pictures.first).to_be_visible()
        if count:
            expect(pictures).to_have_count(count)
        return [picture.get_attribute("alt") for picture in pictures.all()]
