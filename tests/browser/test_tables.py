"""Sliders, dimension assist, words and the data view."""

import io
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from steermap.core import open_collection
from steermap.core.evaluation.scores import separation


@pytest.fixture
def driver(open_map, beasts):
    return open_map(beasts)


def slider(driver, name):
    return driver.page.locator(".slider").filter(
        has=driver.page.get_by_label(f"Weight of {name}", exact=True)
    )


def test_a_slider_reprojects_as_an_undoable_step(driver):
    collection = driver.exploration().collection
    before = driver.positions(collection.ids)
    box = slider(driver, "swims").locator("input").bounding_box()
    middle = box["y"] + box["height"] / 2
    driver.page.mouse.move(box["x"] + 0.35 * box["width"], middle)
    driver.page.mouse.down()
    driver.page.mouse.move(box["x"] + 0.92 * box["width"], middle, steps=5)
    driver.page.mouse.up()
    driver.settle()

    exploration = driver.exploration()
    assert len(exploration.steps) == 2 and exploration.weights["swims"] > 0.8
    assert separation(driver.positions(collection.ids), collection.metadata["habitat"]) > 1.3
    driver.press("Undo")
    assert driver.positions(collection.ids) == pytest.approx(before, abs=1)
    expect(slider(driver, "swims").locator(".share")).to_have_text("13%")


def test_pointing_at_a_slider_sizes_the_points_and_asks_the_server_nothing(driver):
    collection, requests = driver.exploration().collection, []
    expect(driver.page.locator("#panel")).to_contain_text("counts equally")
    driver.page.on("request", lambda request: requests.append(request.url))
    slider(driver, "size").hover()
    driver.settle()
    sizes = pd.Series(
        driver.page.evaluate("(ids) => ids.map(steermap.sizeOf)", collection.ids), collection.ids
    )
    assert sizes.corr(collection.metadata["size"], method="spearman") == pytest.approx(1)
    expect(driver.page.locator("#size-legend")).to_contain_text(f"{collection.metadata['size'].max():.3g}")
    assert not [url for url in requests if "/news?" not in url]  # news is asked for by the clock


def test_an_arrow_shows_only_for_a_feature_that_has_a_direction(driver):
    driver.exploration().set_weights({"swims": 0.5, "size": 0.5})
    driver.open(driver.address)
    slider(driver, "size").hover()
    expect(driver.page.locator("#size-legend")).to_contain_text("grows along the arrow")
    slider(driver, "teeth").hover()
    expect(driver.page.locator("#size-legend")).to_contain_text("no one direction")


def test_sliders_mark_the_values_of_the_hovered_item_and_the_foreground(driver):
    driver.click("beast A")
    driver.click("beast B")
    driver.hover("beast C")
    value = driver.exploration().collection.metadata.loc["beast C", "fur"]
    expect(slider(driver, "fur").locator(".value")).to_have_text(f"{value:.3g}")
    assert slider(driver, "fur").locator(".marks").get_attribute("style").count("linear-gradient") == 2


def test_an_update_is_put_into_words(driver):
    driver.learn_by("Feature weights")
    driver.pile([f"beast {letter}" for letter in "ACEG"], 0.12, 0.6)
    driver.pile([f"beast {letter}" for letter in "BDFH"], 0.9, 0.6)
    driver.update()
    expect(driver.page.locator(".finding")).to_contain_text("What counts most now: swims")
    expect(driver.page.locator(".findings li", has_text="beast A")).to_contain_text("low in swims")
    expect(driver.page.locator(".findings li", has_text="beast B")).to_contain_text("high in swims")
    expect(driver.page.locator(".slider .name").first).to_have_text("swims")


def test_labels_do_not_collide(open_map):
    labels = open_map("wine").page.evaluate("steermap.labels()")
    assert len(labels) > 20
    for a, b in combinations(labels, 2):
        assert (
            a["right"] <= b["left"]
            or b["right"] <= a["left"]
            or a["bottom"] <= b["top"]
            or b["bottom"] <= a["top"]
        )


def test_five_hundred_sliders_can_be_searched_and_sorted(open_map, tmp_path):
    values = np.random.default_rng(0).normal(size=(40, 500))
    pd.DataFrame(values, columns=[f"gene {n}" for n in range(500, 0, -1)]).to_parquet(
        tmp_path / "genes.parquet"
    )
    page = open_map(tmp_path / "genes.parquet").page
    expect(page.locator(".slider")).to_have_count(500)
    page.select_option("#slider-order", "name")
    page.fill("#slider-search", "gene 49")
    expect(page.locator(".slider .name")).to_have_text([f"gene {n}" for n in (49, *range(490, 500))])


def test_the_data_view_is_linked_both_ways(driver):
    page = driver.page
    driver.press("Data")
    page.get_by_role("gridcell", name="beast C", exact=True).click()
    driver.tab("Item")
    expect(page.locator(".item-heading h2")).to_have_text("beast C")
    driver.settle()
    driver.click("beast Y")
    expect(page.locator(".ag-pinned-left-cols-container .ag-row-selected")).to_have_text("beast Y")


def test_a_choice_of_columns_is_remembered(driver, workspace, beasts):
    page = driver.page
    driver.press("Data")
    driver.press("Choose columns")
    page.get_by_role("checkbox", name="noise").uncheck()
    with page.expect_navigation():
        page.get_by_role("button", name="Read it this way").click()
    expect(page.locator(".slider")).to_have_count(7)
    assert "noise" not in workspace.explore(beasts).weights


def test_markup_and_formulas_stay_text(open_map, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "<b>x</b>", "=1+1", "@a", "NA"]
    table = pd.DataFrame({"name": names, "<i>a</i>": [1.5, 7, 3, 9, 2], "b": [4.5, 1, 8, 2, 6]})
    table.assign(kind=["<b>y</b>", "<b>y</b>", "z", "z", "z"]).to_csv(tmp_path / "odd.csv", index=False)
    driver = open_map(tmp_path / "odd.csv")
    page = driver.page
    assert {label["text"] for label in page.evaluate("steermap.labels()")} == set(names)
    expect(page.locator(".slider .name").first).to_have_text("<i>a</i>")
    page.select_option("#colour", label="kind")
    expect(page.locator(".legendtext").first).to_have_text("<b>y</b>")
    driver.press("Data")
    expect(page.get_by_role("gridcell", name=names[0])).to_be_visible()

    driver.press("Export")
    with page.expect_download() as download:
        page.get_by_text("Positions and groups").click()
    download.value.save_as(tmp_path / "layout.csv")
    assert (
        "'=1+1" in pd.read_csv(io.StringIO((tmp_path / "layout.csv").read_text("utf-8-sig")))["id"].tolist()
    )
    assert open_collection(tmp_path / "layout.csv").ids == names


def test_a_picture_column_gives_thumbnails(open_map, tmp_path, pods):
    for item in pods.ids[:4]:
        (tmp_path / item).write_bytes(pods.pictures[item].path.read_bytes())
    table = pd.DataFrame(
        {"name": list("abcd"), "photo": pods.ids[:4], "u": [1.5, 7, 3, 9], "v": [4.5, 1, 8, 2]}
    )
    table.to_csv(tmp_path / "plots.csv", index=False)
    assert open_map(tmp_path / "plots.csv").page.evaluate("steermap.sizeOf('a')") > 40


def test_sliders_moved_while_the_server_is_busy_all_count(driver):
    driver.page.evaluate("""() => ["fur", "size", "teeth"].forEach((name) => {
      const input = document.querySelector(`[aria-label="Weight of ${name}"]`);
      input.value = 0;
      input.dispatchEvent(new Event("change"));
    })""")
    driver.settle()
    assert driver.exploration().weights[["fur", "size", "teeth"]].max() < 0.01
