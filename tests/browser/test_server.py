"""The page before there is a map, and across a restart of the real command."""

from threading import Event
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from steermap.core.workspace import catalogue

from .driver import MapDriver, running


def test_history_survives_a_killed_server_and_so_do_unsent_drags(new_page, beasts, tmp_path):
    driver = MapDriver(new_page(tolerate=["ERR_CONNECTION", "Callback failed"]))
    arguments = "serve", beasts, "--workspace", tmp_path
    with running(*arguments) as (_, address):
        first = driver.open(address).position("beast C")
        driver.pile(["beast A", "beast B"], 0.8, 0.5)
        driver.update()
        taught = driver.position("beast C")
        driver.pile(["beast D", "beast E"], 0.5, 0.5)
    driver.update()
    expect(driver.page.locator(".notice")).to_contain_text("The server does not answer")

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
