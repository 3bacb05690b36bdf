"""`show()` in a real JupyterLab: drag in the cell's frame, and read the groups in the next cell."""

import json
import re
from contextlib import ExitStack
from itertools import count

import nbformat
import numpy as np
import pytest
from playwright.sync_api import Error, expect

from ..app.hosting.programs import free_port, program

BASE, TOKEN = "/user/ada/", "only-for-this-test"
SETTINGS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}
SHOW = """import pandas
from steermap.core import Exploration, open_collection
exploration = Exploration(open_collection(pandas.read_csv({beasts!r})))
dashboard = exploration.show(height=520)
dashboard"""
READ = """groups = exploration.groups["group"]
print("Piles:", groups["beast A"] == groups["beast C"] != groups["beast B"] == groups["beast D"])"""
SHOW_AGAIN = "dashboard.close()\ndashboard"


class Lab:
    """Drives the one open notebook."""

    def __init__(self, page):
        self.page, self._runs = page, count(1)

    def run(self, number):
        cell = self.page.locator(".jp-Notebook .jp-CodeCell").nth(number)
        cell.locator(".jp-InputPrompt").click()
        self.page.keyboard.press("Control+Enter")
        expect(cell.locator(".jp-InputPrompt")).to_have_text(f"[{next(self._runs)}]:", timeout=120_000)
        return cell.locator(".jp-OutputArea")

    def teach(self, output):
        """Drags two piles in the frame of that output. Gives the frame's address."""
        element = output.locator("iframe")
        hint = element.content_frame.locator("#hint")
        expect(hint).to_contain_text("Drag two or more items", timeout=120_000)
        element.scroll_into_view_if_needed()
        frame, mouse = element.element_handle().content_frame(), self.page.mouse
        for letter, across, down in [("A", 0.1, 0.4), ("C", 0.1, 0.43), ("B", 0.9, 0.4), ("D", 0.9, 0.43)]:
            frame.wait_for_function("window.steermap?.isSettled()")
            corner, stage = element.bounding_box(), frame.locator("#stage").bounding_box()
            item = frame.evaluate("(id) => steermap.positionOf(id)", f"beast {letter}")
            mouse.move(*np.add([corner["x"], corner["y"]], [item["x"], item["y"]]) + 1)  # past the border
            mouse.down()
            mouse.move(stage["x"] + across * stage["width"], stage["y"] + down * stage["height"], steps=3)
            mouse.up()
        frame.get_by_role("button", name="Update layout", exact=True).click()
        expect(hint).to_contain_text("Learned from 4 items", timeout=120_000)
        return frame.url


@pytest.fixture
def lab(strangers, beasts, tmp_path, monkeypatch):
    monkeypatch.delenv("JUPYTERHUB_SERVICE_PREFIX", raising=False)
    cells = list(map(nbformat.v4.new_code_cell, [SHOW.format(beasts=str(beasts)), READ, SHOW_AGAIN]))
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "beasts.ipynb")
    (tmp_path / "labconfig").mkdir()
    (tmp_path / "labconfig" / "default_setting_overrides.json").write_text(json.dumps(SETTINGS))
    port = free_port()
    options = {
        "ip": "127.0.0.1",
        "port": port,
        "ServerApp.base_url": BASE,
        "IdentityProvider.token": TOKEN,
        "LabApp.extension_manager": "readonly",  # the usual one asks PyPI
    }
    command = ["jupyter-lab", "--no-browser", "--allow-root", *(f"--{k}={v}" for k, v in options.items())]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    with ExitStack() as stack:
        server = stack.enter_context(program(command, port, dict.fromkeys(folders, tmp_path), cwd=tmp_path))
        stack.callback(server.wait)
        stack.callback(server.terminate)  # so that it ends its kernel, which has a session of its own
        page = stack.enter_context(strangers.new_page(viewport={"width": 1500, "height": 1000}))
        page.goto(f"http://127.0.0.1:{port}{BASE}lab/tree/beasts.ipynb?token={TOKEN}")
        expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle", timeout=120_000)
        yield Lab(page)


def test_what_is_dragged_in_jupyterlab_is_read_in_the_next_cell(lab):
    """One test, because JupyterLab and its kernel are slow to start."""
    direct = lab.teach(lab.run(0))
    assert "/proxy/" not in direct
    expect(lab.run(1)).to_contain_text("Piles: True")

    # As if Jupyter were on another machine, whose other ports are out of the browser's reach.
    lab.page.route(re.compile(rf"^http://[\d.:]+/(?!{BASE[1:]})"), lambda route: route.abort())
    assert f"{BASE}proxy/absolute/" in lab.teach(lab.run(0))
    expect(lab.run(1)).to_contain_text("Piles: True")
    with pytest.raises(Error, match="ECONNREFUSED"):
        lab.page.request.get(direct)  # the server of that cell's first run

    expect(lab.run(2).get_by_text("This page cannot reach Steermap")).to_be_visible()
