"""Records docs/steering.webp from the drawn sample. From the root: `python -m docs.make_animation`."""

import base64
import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser.driver import CHROMIUM, MapDriver, running

SIZE = {"width": 1280, "height": 720}
WIDTH = 960
FRAMES_PER_SECOND = 12


def record(driver: MapDriver) -> list[tuple[float, bytes]]:
    """Every frame that the browser paints during "Show me", with its time."""
    page, frames = driver.page, []
    session = page.context.new_cdp_session(page)

    def keep(frame: dict) -> None:
        frames.append((frame["metadata"]["timestamp"], base64.b64decode(frame["data"])))
        session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    session.on("Page.screencastFrame", keep)
    session.send("Page.startScreencast", {"format": "jpeg", "quality": 95})
    page.click("#show-me")
    page.wait_for_selector(".notice.passing")
    page.wait_for_timeout(2500)
    session.send("Page.stopScreencast")
    return frames


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        running("demo", "--workspace", folder, env={"LOGNAME": "you"}) as (_, address),
        sync_playwright() as playwright,
    ):
        driver = MapDriver(playwright.chromium.launch(**CHROMIUM).new_page(viewport=SIZE)).open(address)
        driver.page.wait_for_timeout(5000)
        times, shots = zip(*record(driver), strict=True)
    moments = np.arange(times[0], times[-1], 1.5 / FRAMES_PER_SECOND)  # played half as fast again
    chosen = [*np.searchsorted(times, moments), -1]
    size = (WIDTH, WIDTH * SIZE["height"] // SIZE["width"])
    first, *rest = (
        Image.open(io.BytesIO(shots[index])).resize(size, Image.Resampling.LANCZOS) for index in chosen
    )
    durations = [900, *[1000 // FRAMES_PER_SECOND] * (len(rest) - 1), 3500]
    first.save(
        Path(__file__).with_name("steering.webp"),
        save_all=True,
        append_images=rest,
        duration=durations,
        quality=72,
    )


if __name__ == "__main__":
    main()
