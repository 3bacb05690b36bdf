import socket
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from steermap.core.sources import Options

from .driver import CHROMIUM, GalaxyDriver, MapDriver, serving

expect.set_options(timeout=30_000)

LAPTOP = {"width": 1280, "height": 720}


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium


@pytest.fixture(scope="session")
def regular(chromium, tmp_path_factory):
    """A browser that has been here before. Its compiled scripts halve the time that a page takes to load."""
    return chromium.launch_persistent_context(tmp_path_factory.mktemp("profile"), **CHROMIUM)


@pytest.fixture(scope="session")
def strangers(chromium):
    return chromium.launch(**CHROMIUM)


@pytest.fixture(scope="session")
def listener():
    """One address for all servers, since the browser's cache goes by address."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


@pytest.fixture
def servers():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(servers, workspace, listener):
    """Serves the workspace, with the map of the given entry in front. Gives the address."""

    def serve(entry=None, **settings):
        return servers.enter_context(serving(workspace, entry and entry.key, listener.dup(), **settings))

    return serve


@pytest.fixture
def new_page(servers, regular, request):
    """Opens windows, each another person's. One that logs an error or asks another host fails the test."""
    faults, pages = [], []

    def new_page(tolerate=(), viewport=LAPTOP, color_scheme="light", reduced_motion="reduce", **device):
        browser = request.getfixturevalue("strangers") if pages or device else regular
        page = browser.new_page(**device)
        pages.append(page)
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme, reduced_motion=reduced_motion)
        page.set_default_timeout(90_000)

        def logged(message):
            if "/news?" in message.location["url"]:  # a page keeps asking after its server has gone
                return
            if message.type == "error" and not any(text in message.text for text in tolerate):
                faults.append(message.text)

        def requested(request):
            if not request.url.startswith(
                ("http://127.0.0.1:", "https://127.0.0.1:", "data:", "blob:", "file:")
            ):
                faults.append(request.url)

        page.on("console", logged)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", requested)
        return page

    yield new_page
    seen = list(faults)
    for page in pages:
        page.close()
    regular.clear_cookies()
    assert not seen


@pytest.fixture
def entry_of(workspace):
    """The saved map of a source, or of the sample of that name."""

    def entry_of(source, **options):
        if isinstance(source, str):
            return workspace.entry_for_sample(source)
        return workspace.entry_for(source, Options(**options))

    return entry_of


@pytest.fixture
def open_map(serve, workspace, entry_of, new_page):
    def open_map(source, browser=None, **options):
        entry, driver = entry_of(source, **options), MapDriver(new_page(**browser or {}))
        driver.address = serve(entry)
        driver.exploration = lambda: workspace.exploration(entry.key)
        return driver.open(driver.address)

    return open_map


@pytest.fixture
def open_galaxy(serve, workspace, entry_of, new_page):
    def open_galaxy(source, browser=None):
        entry, galaxy = entry_of(source), GalaxyDriver(new_page(**browser or {}))
        galaxy.page.goto(f"{serve(entry)}e/{entry.key}/galaxy")
        galaxy.page.wait_for_selector("#stage:not(.unmade)", timeout=180_000)  # the first loads two models
        galaxy.settle()
        galaxy.traits = workspace.collection(entry).metadata
        return galaxy

    return open_galaxy
