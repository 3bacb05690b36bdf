from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from steermap.core.sources import Options

from .driver import MapDriver, launch, serving

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def new_page(chromium):
    """Opens browser windows. The test fails if one of them logs an error or asks anything of another host."""
    faults, contexts = [], []

    def new_page(tolerate=(), **options):
        defaults = {"viewport": {"width": 1280, "height": 720}, "reduced_motion": "reduce"}
        contexts.append(chromium.new_context(**defaults | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)

        def logged(message):
            if "/news?" in message.location["url"]:  # a page keeps asking after its server has gone
                return
            if message.type == "error" and not any(text in message.text for text in tolerate):
                faults.append(message.text)

        def requested(request):
            if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
                faults.append(request.url)

        page.on("console", logged)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", requested)
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def servers():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def open_map(servers, workspace, new_page):
    """Serves a source, or the sample of that name, and opens its map."""

    def open_map(source, browser=None, **options):
        is_sample = isinstance(source, str)
        entry = (
            workspace.entry_for_sample(source)
            if is_sample
            else workspace.entry_for(source, Options(**options))
        )
        driver = MapDriver(new_page(**browser or {}))
        driver.address = servers.enter_context(serving(workspace, entry.key))
        driver.exploration = lambda: workspace.exploration(entry.key)
        return driver.open(driver.address)

    return open_map
