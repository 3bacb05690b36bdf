"""The page in headless Chromium: start-up, click to new layout, and frame times beside the idle frame.

Run from the project's root, as `python -m benchmarks.page DATA`. With `--freeze` it only reopens saved maps,
and times the longest freeze once they show, beside the same page with the whole of Plotly.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import plotly
from playwright.sync_api import Browser, sync_playwright

from benchmarks.memory import peak_gigabytes
from steermap.core import open_collection
from steermap.core.home import workspace_folder
from tests.browser.driver import CHROMIUM, STEERMAP, MapDriver, running

LOOKING_MS = 15_000  # a person looks first; the server loads its models meanwhile
# From the user's event to the first frame of the new step, in which items start to glide.
WATCH = """(type) => {
  window.latency = new Promise((done) => addEventListener(type, ({ timeStamp }) => {
    new MutationObserver((_, observer) => {
      if (!/^(Learned|Set)/.test(hint.textContent)) return;
      observer.disconnect();
      requestAnimationFrame(() => done(performance.now() - timeStamp));
    }).observe(hint, { childList: true });
  }, { once: true, capture: true }));
}"""
NEXT_SCREEN = """() => {
  const first = () => document.querySelector(".tile")?.dataset.id, old = first();
  const isNew = () => first() && first() !== old && [...document.images].every((each) => each.complete);
  window.latency = new Promise((done) => addEventListener("keydown", ({ timeStamp }) => {
    const look = () => (isNew() ? done(performance.now() - timeStamp) : requestAnimationFrame(look));
    requestAnimationFrame(look);
  }, { once: true, capture: true }));
}"""
RECORD = """() => {
  const frames = (window.frames_ = []);
  const tick = (now) => frames.push(now) && window.frames_ === frames && requestAnimationFrame(tick);
  requestAnimationFrame(tick);
}"""

# Every frame that held the page for over 50 ms, and when the map first showed.
FREEZES = """
  window.freezes = [];
  const observer = new PerformanceObserver((list) => freezes.push(...list.getEntries()));
  observer.observe({ type: "long-animation-frame" });
  (function look() {
    if (window.steermap?.isOnScreen()) window.shown = performance.now();
    else requestAnimationFrame(look);
  })();
"""
LONGEST_FREEZE = """Math.max(
  0, ...freezes.map(({ startTime, duration }) => Math.min(duration, startTime + duration - shown))
)"""
WHOLE_PLOTLY = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"


def freezes(browser: Browser, source: Path, starts: int = 3) -> None:
    def longest(address: str, is_whole: bool) -> float:
        with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
            page.set_default_timeout(600_000)
            page.add_init_script(FREEZES)
            if is_whole:
                page.route("**/plotly-basic.min.js", lambda route: route.fulfill(path=WHOLE_PLOTLY))
            MapDriver(page).open(address)
            page.wait_for_timeout(1500)
            return page.evaluate(LONGEST_FREEZE)

    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "cache").symlink_to(workspace_folder() / "cache")
        with running("serve", source, "--workspace", folder) as (_, address):
            longest(address, False)  # makes the map
            ours, whole = np.array(
                [[longest(address, each) for each in (False, True)] for _ in range(starts)]
            ).T
    print(
        f"{source.name}: longest freeze {np.median(ours):.0f} ms (at worst {ours.max():.0f}); "
        f"with the whole of Plotly {np.median(whole):.0f} ms",
        flush=True,
    )


def synthetic_table(folder: Path) -> Path:
    path = folder / "100,000 synthetic rows.parquet"
    values = np.random.default_rng(0).gamma(2, size=(100_000, 30)) * np.geomspace(1, 9, 30)
    pd.DataFrame(values).rename(columns="feature {}".format).to_parquet(path)
    return path


@contextmanager
def opened(browser: Browser, source: Path, starts: int = 3) -> Iterator[MapDriver]:
    """Times reopening it, each time in a browser with an empty cache, and stays open after the last."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        (Path(folder) / "cache").symlink_to(workspace_folder() / "cache")
        seconds = []
        for _ in range(1 + starts):
            stack.close()
            driver = MapDriver(stack.enter_context(browser.new_page(viewport={"width": 1280, "height": 720})))
            driver.page.set_default_timeout(600_000)
            started = time.perf_counter()
            process, address = stack.enter_context(running("serve", source, "--workspace", folder))
            driver.page.goto(address, wait_until="commit")
            driver.page.wait_for_function("window.steermap?.isOnScreen()")
            on_screen = time.perf_counter() - started
            driver.settle()
            seconds.append((on_screen, time.perf_counter() - started))
        on_screen, with_plotly = np.median(seconds[1:], axis=0)  # the first makes the map
        print(f"{source.name}: on screen {on_screen:.1f} s after the command, Plotly {with_plotly:.1f} s")
        driver.page.wait_for_timeout(LOOKING_MS)
        yield driver
        print(f"  the server's peak memory: {peak_gigabytes(process.pid):.1f} GB")


def report(name: str, milliseconds: list[float]) -> None:
    median, slow = np.percentile(milliseconds, [50, 95])
    print(f"  {name}: median {median:.1f} ms, 95th percentile {slow:.1f} ms", flush=True)


def updates(
    driver: MapDriver, piles: Callable[[np.random.Generator], list[list[str]]], rounds: int = 7
) -> None:
    latencies = []
    for seed in range(rounds):
        chosen = piles(np.random.default_rng(seed))
        for index, items in enumerate(chosen):
            angle = 2 * np.pi * index / len(chosen)
            driver.pile(items, 0.5 + 0.3 * np.cos(angle), 0.5 + 0.4 * np.sin(angle))
        driver.page.evaluate(WATCH, "click")
        driver.update()
        latencies.append(driver.page.evaluate("latency"))
        driver.press("Reset")
    report("Update layout to new layout", latencies)


def sliders(driver: MapDriver) -> None:
    latencies = []
    for index in range(7):
        driver.page.evaluate(WATCH, "change")
        driver.page.locator(".slider input").nth(index).click()
        latencies.append(driver.page.evaluate("latency"))
        driver.settle()
    report("slider to new layout", latencies)


def frames(driver: MapDriver, item: str) -> None:
    page, mouse = driver.page, driver.page.mouse

    def measure(name: str, act: Callable[[int], None]) -> None:
        page.evaluate(RECORD)
        for step in range(120):
            act(step)
        report(name, np.diff(page.evaluate("frames_")).tolist())

    def circling(centre: np.ndarray) -> Callable[[int], None]:
        return lambda step: mouse.move(*(centre + 60 * np.array([np.cos(step / 10) - 1, np.sin(step / 10)])))

    measure("idle frame", lambda _: page.wait_for_timeout(16))
    for name, start in (("dragging", driver.position(item)), ("panning", driver.spot(0.97, 0.8))):
        mouse.move(*start)
        mouse.down()
        measure(f"frame while {name}", circling(start))
        mouse.up()
        driver.settle()
    mouse.move(*driver.spot(0.5, 0.5))
    measure("frame while zooming", lambda step: mouse.wheel(0, -100 if step % 60 < 30 else 100))


def gallery(driver: MapDriver) -> None:
    """Leaves the map. A screen is accepted every two seconds, which is faster than anyone can look."""
    page, latencies = driver.page, []
    page.get_by_role("link", name="Gallery").click()
    for name in ("one", "other"):
        page.locator(".tile").nth(len(name)).click()
        page.get_by_label("New group").fill(name)
        page.keyboard.press("Enter")
        page.wait_for_selector("#gallery[aria-busy=false]")
    for _ in range(9):
        page.wait_for_timeout(2000)
        page.evaluate(NEXT_SCREEN)
        page.keyboard.press("Enter")
        latencies.append(page.evaluate("latency"))
    report("Enter to the gallery's next screen", latencies)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the folder with edamame/, animals/, flickr8k/ and animal-attributes.csv"
    )
    parser.add_argument("--freeze", action="store_true", help="time only the freezes of a saved map")
    arguments = parser.parse_args()
    data = arguments.data
    started = time.perf_counter()
    subprocess.run([STEERMAP, "--help"], check=True, capture_output=True)
    print(f"steermap --help: {time.perf_counter() - started:.2f} s")

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(**CHROMIUM)
        if arguments.freeze:
            for source in ("edamame", "animal-attributes.csv", "flickr8k"):
                freezes(browser, data / source)
            freezes(browser, synthetic_table(Path(scratch)))
            return

        for name in ("edamame", "animals"):
            classes = [
                each.index
                for _, each in open_collection(data / name, backbone="dinov2").metadata.groupby("folder")
            ]
            with opened(browser, data / name) as driver:
                updates(
                    driver, lambda random, of=classes: [list(random.permutation(ids)[:5]) for ids in of], 5
                )
                for ids in classes:
                    driver.click(ids[1])  # so that the drag has distance lines to draw
                frames(driver, classes[0][0])

        animals = open_collection(data / "animal-attributes.csv").ids
        with opened(browser, data / "animal-attributes.csv") as driver:
            updates(driver, lambda random: [list(random.permutation(animals)[:3])])
            sliders(driver)

        photos = open_collection(data / "flickr8k", backbone="dinov2")
        with opened(browser, data / "flickr8k") as driver:
            frames(driver, photos.ids[0])
            gallery(driver)

        with opened(browser, synthetic_table(Path(scratch))) as driver:
            sliders(driver)
            frames(driver, "1")
            gallery(driver)


if __name__ == "__main__":
    main()
