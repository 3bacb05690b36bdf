"""From a folder to a report, with mouse and keys."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from steermap.core.sources.samples import sample_source

from .driver import examples
from .test_accessibility import audit, fits


def go_to(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def on_screen(page):
    expect(page.locator("#gallery")).to_have_attribute("aria-busy", "false")
    return page.locator(".tile").evaluate_all("tiles => tiles.map((tile) => tile.dataset.id)")


def saved(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).click()
    return download.value.path()


def test_from_a_folder_to_a_report(open_map, home, tmp_path):
    driver = open_map(sample_source("pods", home))
    page, truth = driver.page, driver.exploration().collection.metadata["seeds"].astype(str)
    piles = examples(truth, 3)
    for pile, place in zip(piles, [(0.1, 0.2), (0.85, 0.2), (0.5, 0.85)], strict=True):
        driver.pile(pile, *place)
    driver.update()
    driver.hover(piles[0][0])
    expect(page.locator("img.loupe")).to_have_js_property("offsetWidth", 300)
    groups = driver.exploration().snapshot().members
    key_of = {truth[members[0]]: str(number) for number, members in enumerate(groups.values(), 1)}

    go_to(page, "Gallery")
    first = on_screen(page)
    for item in first:
        page.keyboard.press(key_of[truth[item]])
    page.keyboard.press("Enter")
    second = on_screen(page)
    assert second and not set(first) & set(second)
    page.keyboard.press("Enter")
    on_screen(page)
    assert driver.exploration().groups["given"].sum() == 9 + len(first) + len(second)
    page.keyboard.press("Control+z")
    assert on_screen(page) == second and driver.exploration().groups["given"].sum() == 9 + len(first)
    audit(page)

    go_to(page, "Results")
    expect(page.locator(".standing")).to_contain_text("unchecked guesses")
    go_to(page, "Check a random sample")
    for _ in range(12):
        (item,) = on_screen(page)
        expect(page.locator(".tile .tag")).to_have_count(0)
        page.keyboard.press(key_of[truth[item]])
    page.get_by_role("button", name="See the results").click()
    expect(page.locator(".standing")).to_contain_text("Checked on 12 random items")
    expect(page.locator("img.chart.light").first).not_to_have_js_property("naturalWidth", 0)
    expect(page.locator("img.chart.dark").first).to_have_js_property("naturalWidth", 0)  # is not fetched
    audit(page)
    fits(page)

    labels = pd.read_csv(saved(page, "Labels (CSV)"))
    assert labels[["given", "checked"]].count().tolist() == [9 + len(first), 12]
    report = saved(page, "Report").rename(tmp_path / "report.html")
    page.goto(report.as_uri())
    expect(page.get_by_role("heading", name="Methods")).to_be_visible()
    assert page.locator("img").evaluate_all("all => all.length > 9 && all.every((each) => each.naturalWidth)")


def test_one_filter_holds_in_the_map_the_table_the_gallery_and_the_results(open_map, beasts):
    driver = open_map(beasts)
    page, habitat = driver.page, driver.exploration().collection.metadata["habitat"]
    page.click("#filter summary")
    page.get_by_label("Filter by").select_option(label="habitat")
    page.get_by_role("checkbox", name="sea").check()
    expect(page.locator("#shown")).to_contain_text("15 of 30 shown")
    driver.press("Data")
    expect(page.locator("#data-view")).to_contain_text("beast B")
    expect(page.locator("#data-view")).not_to_contain_text("beast A")

    go_to(page, "Gallery")
    assert set(habitat[on_screen(page)]) == {"sea"}
    page.get_by_label("Take labels from a column").select_option("habitat")
    on_screen(page)
    fits(page)
    go_to(page, "Results")
    expect(page.locator(".counts tr", has_text="land").locator("td").first).to_have_text("0")
    page.get_by_role("button", name="Clear").click()
    expect(page.locator(".counts tr", has_text="land").locator("td").first).to_have_text("15")


def test_disagreements_are_shown_in_the_gallery(open_map, beasts):
    driver = open_map(beasts)
    page, exploration = driver.page, driver.exploration()
    exploration.author = "<b>bench 2</b>"
    exploration.set_groups({"beast A": "land", "beast B": "sea", "beast C": "sea", "beast D": "sea"})
    go_to(page, "Results")
    page.get_by_label("These").first.select_option(label="Labels by <b>bench 2</b>")
    page.get_by_label("and these").select_option(label="Column habitat")
    expect(page.get_by_text("They agree on 75% of the 4 items")).to_contain_text("kappa is 0.50")
    go_to(page, "See the 1 disagreement")
    assert on_screen(page) == ["beast C"]
    expect(page.locator(".tile")).to_contain_text("<b>bench 2</b>: sea · habitat: land")


def test_replicates_are_suggested_tested_across_and_given_the_next_checks(open_map, tmp_path):
    plot = np.arange(180) % 6
    truth = np.where(np.arange(180) // 6 < np.take([20, 22, 25, 4, 6, 9], plot), "rust", "healthy")
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(180, 3)) + 4 * (truth == "rust")[:, None])
    design = {"treatment": np.where(plot < 3, "control", "sprayed"), "plot": [f"P{each}" for each in plot]}
    table.add_prefix("m").assign(kind=truth, **design).to_csv(tmp_path / "trial.csv", index=False)
    driver = open_map(tmp_path / "trial.csv")
    page, exploration = driver.page, driver.exploration()
    kinds = exploration.collection.metadata["kind"]
    exploration.set_groups(kinds.groupby(kinds).head(5).to_dict())
    exploration.check(kinds[exploration.to_check(60)].to_dict())

    go_to(page, "Results")
    page.get_by_label("Count by").select_option("treatment")
    expect(page.locator(".hint")).to_contain_text("Each plot has one treatment")
    page.get_by_label("Replicates are").select_option("plot")
    tested = exploration.results().difference("treatment", "sprayed", "control", replicate="plot")
    expect(page.locator(".differences td").last).to_have_text(f"{tested['p'].iloc[-1]:.3f}")
    audit(page)
    fits(page)
    assert len(pd.read_csv(saved(page, "Table for R (CSV)"))) == 6

    assert driver.exploration().design.replicate == "plot"
    go_to(page, "Check more")
    assert on_screen(page) == driver.exploration().to_check(1, by=["treatment", "plot"])
    page.keyboard.press("1")
    page.get_by_role("button", name="See the results").click()
    expect(page.locator(".standing")).to_contain_text("Checked on 61 random items")
    assert driver.exploration().snapshot().state.records.draws[-1].columns == ["treatment", "plot"]
