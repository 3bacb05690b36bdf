"""How a source was read, and what the page does when it changes, moves, or was labelled elsewhere too."""

import shutil

import numpy as np
import pandas as pd
import tifffile
from playwright.sync_api import expect

from .test_accessibility import audit


def test_a_reading_is_previewed_and_changed_and_new_pictures_are_placed(open_map, workspace, tmp_path):
    glow, folder = np.exp(-((np.indices((48, 48)) - 24) ** 2).sum(axis=0) / 90), tmp_path / "wells"
    folder.mkdir()

    def save(number):
        tifffile.imwrite(
            folder / f"{number}.tif",
            (np.stack([glow, glow.T[::-1] ** 4]) * 500 * number).astype(np.uint16),
            ome=True,
        )

    for number in range(1, 6):
        save(number)
    driver = open_map(folder)
    page = driver.page
    expect(page.locator("#reading-card")).to_contain_text("share one grey scale")
    driver.exploration().set_groups({"1.tif": "dim", "5.tif": "bright"})
    page.get_by_role("button", name="How it was read", exact=True).click()
    first = page.locator(".pictures img").first
    shared = first.get_attribute("src")
    audit(page)
    page.get_by_label("Brightness").select_option("Each its own")
    expect(first).not_to_have_attribute("src", shared)
    with page.expect_navigation():
        page.get_by_role("button", name="Read it this way").click()
    assert np.asarray(driver.exploration().collection.pictures["1.tif"].load(48)).max() == 255

    driver.settle()
    save(6), save(7)
    expect(page.locator(".source-news")).to_contain_text("2 new pictures")
    with page.expect_navigation():
        page.get_by_role("button", name="Place on the map").click()
    driver.settle()
    assert np.isfinite(driver.position("7.tif")).all()
    assert driver.exploration().labels["given"].dropna().to_dict() == {
        "1.tif": "dim",
        "5.tif": "bright",
    }


def test_a_map_is_found_again_merged_deleted_and_restored(serve, workspace, new_page, beasts, tmp_path):
    path = shutil.copy(beasts, tmp_path / "ours.csv")
    workspace.explore(path).set_groups({"beast A": "land", "beast B": "sea"})
    workspace.explore(beasts).set_groups({"beast A": "sea", "beast C": "land"})
    key, page, address = workspace.entry_for(path).key, new_page(), serve()
    page.goto(f"{address}e/{key}/results")
    page.wait_for_selector(".results-page")
    path.rename(tmp_path / "moved.csv")
    with page.expect_navigation():
        page.get_by_role("button", name="Say where").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the labels").click()
    assert pd.read_csv(download.value.path())["group"].tolist() == ["land", "sea"]
    page.get_by_label("Its path now").fill(str(tmp_path / "moved.csv"))
    page.get_by_role("button", name="Look there").click()
    page.wait_for_selector(".results-page")

    def choose(action):
        page.goto(f"{address}home")
        page.get_by_role("button", name="Actions for ours").click()
        page.get_by_role("button", name=action).click()

    choose("Merge labels from…")
    page.get_by_role("button", name="Merge", exact=True).click()
    page.get_by_role("link", name="Settle the conflicts").click()
    expect(page.locator(".tile")).to_contain_text("in beasts: sea")

    choose("Delete…")
    page.get_by_role("button", name="Delete", exact=True).click()
    page.get_by_text("Trash (1)").click()
    page.get_by_role("button", name="Restore").click()
    expect(page.get_by_role("link", name="ours", exact=True)).to_be_visible()
    assert len(workspace.exploration(key).labels["given"].dropna()) == 3


def test_the_parts_of_names_are_named_and_a_table_is_attached(open_map, tmp_path):
    names = [f"{water}_P{plot}_{leaf}" for plot, water in enumerate(["wet", "dry"]) for leaf in "abc"]
    values = np.random.default_rng(0).normal(size=(6, 3))
    pd.DataFrame(values, pd.Index(names, name="name"), list("pqr")).to_csv(tmp_path / "leaves.csv")
    (tmp_path / "plots.csv").write_text("plot,soil\nP1,clay\nP0,sand\n")
    driver = open_map(tmp_path / "leaves.csv")
    page = driver.page
    page.get_by_role("button", name="How it was read", exact=True).click()
    page.get_by_label("Column for the part that reads wet").fill("water")
    expect(page.locator("dl.columns")).to_contain_text("wet and dry")
    with page.expect_file_chooser() as choosing:
        page.get_by_role("button", name="Attach a table").click()
    choosing.value.set_files(tmp_path / "plots.csv")
    expect(page.locator("dl.columns")).to_contain_text("sand and clay")
    audit(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Read it this way").click()
    driver.settle()
    columns = driver.exploration().collection.metadata
    assert columns.loc["dry_P1_a", ["water", "plot", "soil"]].tolist() == ["dry", "P1", "clay"]
