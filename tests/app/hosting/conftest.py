import io
import zipfile
from contextlib import ExitStack

import pytest

from steermap.core.sources.samples import sample_source

from ...browser.driver import serving
from .visitor import PASSWORD, Visitor


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(stack, workspace):
    """Serves the workspace with these settings. Gives a visitor who has not signed in."""
    return lambda **settings: Visitor(stack.enter_context(serving(workspace, **settings)))


@pytest.fixture
def member(serve):
    return serve(password=PASSWORD).sign_in()


@pytest.fixture
def key(workspace, beasts):
    """A map of the beasts, at its first step."""
    workspace.explore(beasts)
    return workspace.entry_for(beasts).key


@pytest.fixture(scope="session")
def photos(home):
    """Eight pictures in two folders, as bytes by path."""
    paths = sorted(sample_source("pods", home).glob("*.jpg"))[:8]
    return {f"{'ab'[n % 2]}/{path.name}": path.read_bytes() for n, path in enumerate(paths)}


@pytest.fixture(scope="session")
def zipped():
    def zipped(files):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return content.getvalue()

    return zipped
