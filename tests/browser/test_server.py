"""The page before there is a map, and across a restart of the real command."""

import gzip
from threading import Event
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from steermap.app.factory import create_server
from steermap.app.settings import Settings
from steermap.core.workspace import catalogue

from .driver import MapDriver, running


def test_history_survives_a_killed_server_and_so_do_unsent_drags(new_page, beasts, tmp_path):
    driver = MapDriver(new_page(tolerate=["ERR_CONNECTION", "Callback failed"]))
    arguments = "serve", beasts, "--workspace", tmp_path
    with running(*arguments) as (_, address):
        first = driver.open(address).position("beast C")
        driver.learn_by("Feature weights")  # after which the view is fitted anew, as after a reload
        driver.pile(["beast A", "beast B"], 0.8, 0.5)
        driver.update()
        taught = driver.position("beast C")
        driver.pile(["beast D", "beast E"], 0.5, 0.5)
    driver.update()
    expect(driver.page.locator(".notice.failed")).to_contain_text("The server does not answer")

    with running(*arguments, port=urlsplit(address).port):
        driver.open(address)
        expect(driver.hint).to_contain_text("2 items in the foreground")
        assert driver.position("beast C") == pytest.approx(taught, abs=1)
        driver.page.keyboard.press("Escape")
        driver.open(address).press("Undo")
        assert driver.position("beast C") == pytest.approx(first, abs=1)


def test_the_page_shows_progress_and_then_the_map(new_page, serve, workspace, beasts, monkeypatch):
    real, seen = catalogue.read_source, Event()

    def slow(source, options, folder, progress, **more):
        progress("Looking at the pictures", 3, 30)
        seen.wait(60)
        return real(source, options, folder, progress, **more)

    monkeypatch.setattr(catalogue, "read_source", slow)
    page = new_page()
    page.goto(serve(workspace.entry_for(beasts)))
    expect(page.locator(".job")).to_contain_text("3 of 30")
    seen.set()
    MapDriver(page).settle()
    expect(page.locator("#hint")).to_contain_text("Drag two or more items")


def test_a_source_that_is_gone_is_named(new_page, serve, workspace, tmp_path):
    page = new_page()
    page.goto(serve(workspace.entry_for(tmp_path / "gone.csv")))
    expect(page.locator(".empty")).to_contain_text("gone.csv': there is no such file")


def test_an_empty_workspace_offers_the_samples(new_page, serve):
    page = new_page()
    page.goto(serve())
    page.get_by_role("link", name="Italian wines").click()
    expect(page.locator(".slider")).to_have_count(13)


def test_one_failed_request_is_reported_and_can_be_tried_again(open_map, beasts):
    driver = open_map(beasts, browser={"tolerate": ["502", "Callback error"]})
    driver.pile(["beast A", "beast B"], 0.8, 0.5)
    expect(driver.page.locator("[data-dash-is-loading]")).to_have_count(0)
    driver.page.route("**/_dash-update-component*", lambda route: route.fulfill(status=502), times=1)
    driver.update()
    expect(driver.page.locator(".notice")).to_contain_text("The server does not answer")
    driver.update()
    expect(driver.hint).to_contain_text("Learned from 2 items")


def test_progress_arrives_over_a_line_that_is_slower_than_the_poll(open_map, beasts):
    page = open_map(beasts).page
    page.get_by_role("button", name="More").click()
    page.get_by_role("link", name="Evaluate").click()
    page.get_by_label("Remember my groups").uncheck()
    line = {"offline": False, "latency": 900, "downloadThroughput": -1, "uploadThroughput": -1}
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", line)
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".evaluate-heading")).to_be_visible()


def test_scripts_are_compressed_for_other_machines(workspace):
    client = create_server(workspace, settings=Settings(password="a long password")).wsgi.test_client()
    client.post("/login", data={"password": "a long password"})
    script, accept = "/_dash-component-suites/dash/dcc/dash_core_components.js", {"Accept-Encoding": "gzip"}
    near = client.get(script, headers=accept)
    far = client.get(script, headers=accept, environ_base={"REMOTE_ADDR": "192.0.2.7"})
    assert gzip.decompress(far.data) == near.data and len(far.data) < len(near.data) / 2
