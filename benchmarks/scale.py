"""From a new folder to counts, in the browser: python -m benchmarks.scale DATA/flickr8k/images COUNT

It makes COUNT picture files from crops of the photos, and serves them from an empty workspace. The model has
been downloaded and exported before. Memory is the server's peak, read from Linux.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from benchmarks.memory import peak_gigabytes
from steermap.core import open_collection
from steermap.core.threads import cores
from tests.browser.driver import CHROMIUM, MapDriver, running

LONG = 7_200_000  # milliseconds


def write_crops(photos: list[Path], folder: Path, count: int) -> None:
    def of_one(first: int) -> None:
        random, photo = np.random.default_rng(first), Image.open(photos[first]).convert("RGB")
        for number in range(first, count, len(photos)):
            margins = random.uniform(0, 0.25, 4) * min(photo.size)
            box = np.array([0, 0, *photo.size]) + margins * [1, 1, -1, -1]
            photo.crop(tuple(box.round())).save(folder / f"{number:06}.jpg", quality=85)

    folder.mkdir()
    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(of_one, range(min(len(photos), count))))


@contextmanager
def timed(name: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    print(f"{name}: {time.perf_counter() - started:.1f} s", flush=True)


def gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9


def walk(browser: Browser, folder: Path, home: Path, count: int) -> None:
    driver = MapDriver(page := browser.new_page(viewport={"width": 1280, "height": 720}))
    page.set_default_timeout(LONG)
    started = time.perf_counter()
    with running("serve", folder, "--workspace", home) as (server, address):
        driver.open(address)
        print(f"A map that can be taught: {time.perf_counter() - started:.1f} s", flush=True)
        page.wait_for_function(
            "!document.querySelector('.reading') && window.steermap?.isSettled()", polling=500
        )
        print(f"All {count:,} on the map: {time.perf_counter() - started:.1f} s", flush=True)
        page.wait_for_timeout(10_000)  # a person looks first

        key = page.locator("#how-read").get_attribute("data-key")
        places = driver.positions(ids := [f"{number:06}.jpg" for number in range(0, count, count // 300)])
        by_x = [ids[row] for row in np.argsort(np.array(places)[:, 0])]
        labels = dict.fromkeys(by_x[:10], "left") | dict.fromkeys(by_x[-10:], "right")
        page.request.post(f"{address}review/{key}/steps", data={"action": "label", "labels": labels})
        driver.open(f"{address}e/{key}")
        for name, item in (("The first round", by_x[20]), ("The next round", by_x[40])):
            driver.drag(item, driver.spot(0.1, 0.5))
            with timed(name):
                driver.update()
        with timed("The gallery"):
            page.goto(f"{address}e/{key}/gallery")
            page.wait_for_selector(".tile img")
        page.goto(f"{address}e/{key}/gallery?order=check")
        with timed("30 checks"):
            for answer in range(30):
                shown = page.locator(".tile").first.get_attribute("data-id")
                page.keyboard.press(str(answer % 2 + 1))
                page.wait_for_selector(f'.tile:not([data-id="{shown}"])')
        with timed("Counts"):
            page.goto(f"{address}e/{key}/results")
            page.wait_for_selector("#results table")
        with timed("Exporting the labels"):
            assert (
                page.request.get(f"{address}results/{key}/labels.csv", timeout=LONG).text().count("\n")
                > count
            )
        print(f"Memory: {peak_gigabytes(server.pid):.2f} GB; workspace: {gigabytes(home):.2f} GB", flush=True)
    with timed("A restart"), running("serve", folder, "--workspace", home) as (_, address):
        driver.open(address)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path)
    parser.add_argument("count", type=int)
    arguments = parser.parse_args()
    photos = sorted(arguments.photos.glob("*.jpg"))
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder, home, two = (Path(scratch, name) for name in ("crops", "home", "two"))
        write_crops(photos, folder, arguments.count)
        two.mkdir()
        for photo in photos[:2]:
            shutil.copy(photo, two)
        open_collection(two, backbone="dinov2", workspace=home)
        print(f"{arguments.count:,} pictures, {gigabytes(folder):.2f} GB")
        walk(playwright.chromium.launch(**CHROMIUM), folder, home, arguments.count)


if __name__ == "__main__":
    main()
