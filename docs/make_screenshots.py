"""Walks through docs/tutorial.md on the drawn sample. From the root: `python -m docs.make_screenshots`."""

import io
import tempfile
from pathlib import Path

import pandas as pd
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from tests.browser.driver import CHROMIUM, MapDriver, examples, running

FOLDER = Path(__file__).with_name("tutorial")
CHECKS = 30


def save(page: Page, name: str) -> None:
    page.mouse.move(640, 20)
    page.wait_for_timeout(1500)
    Image.open(io.BytesIO(page.screenshot())).save(FOLDER / f"{name}.webp", quality=82)


def walk(driver: MapDriver, spots: pd.Series) -> None:
    page = driver.page
    save(page, "1-open")
    for items, across in zip(examples(spots, 5), (0.1, 0.9), strict=True):
        driver.pile(items, across, 0.5)
    save(page, "2-drag")
    driver.update()
    driver.tab("Groups")
    for position, name in enumerate(sorted(set(spots))):
        page.get_by_label("Rename this group").nth(position).fill(name)
        page.keyboard.press("Enter")
        page.get_by_role("button", name=f"Dissolve {name}").wait_for()
        driver.settle()
    save(page, "3-taught")

    page.get_by_role("link", name="Gallery", exact=True).click()
    page.wait_for_selector(".tile img")
    save(page, "4-gallery")
    page.get_by_role("link", name="Results").click()
    page.get_by_role("link", name="Check a random sample").click()
    page.wait_for_selector(".tile img")
    save(page, "5-check")
    for _ in range(CHECKS):
        item = page.locator(".tile").first.get_attribute("data-id")
        page.locator(".group-key", has_text=spots[item]).click()
        page.wait_for_selector(f'.tile:not([data-id="{item}"])')
    page.wait_for_timeout(2000)
    page.get_by_role("link", name="Results", exact=True).click()
    page.get_by_label("Count by").select_option("ripeness")
    page.locator("table.counts").get_by_text("golden").first.wait_for()
    save(page, "6-results")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        running("demo", "--workspace", folder, env={"LOGNAME": "you"}) as (_, address),
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(**CHROMIUM).new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(120_000)
        driver = MapDriver(page).open(address)
        walk(driver, pd.read_csv(Path(folder, "samples/pods/traits.csv"), index_col="file")["spots"])


if __name__ == "__main__":
    main()
