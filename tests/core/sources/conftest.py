import numpy as np
import pytest
from PIL import Image

from steermap.core.sources import Options, read_source


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes below the test's folder."""

    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def draw(tmp_path):
    """Saves a small picture of noise; the same seed gives the same file."""

    def draw(name, seed=0, form=None):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        pixels = np.random.default_rng(seed).integers(0, 256, (24, 32, 3), dtype=np.uint8)
        Image.fromarray(pixels).save(path, form)
        return path

    return draw


@pytest.fixture
def read(tmp_path_factory):
    """Reads a source without embedding it."""
    workspace = tmp_path_factory.mktemp("reading")
    return lambda source, **options: read_source(source, Options.of(options), workspace, embeds=False)
