import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect


def test_a_simulation_is_run_drawn_kept_over_a_reload_and_downloaded(open_map, beasts, tmp_path):
    driver = open_map(beasts)
    page = driver.page
    page.get_by_role("button", name="More").click()
    page.get_by_role("link", name="Evaluate").click()
    page.get_by_label("Remember my groups").uncheck()
    page.get_by_label("Automatic").uncheck()
    page.get_by_label("as published").check()
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".evaluate-heading")).to_contain_text("Organising by habitat")
    page.reload()
    expect(page.locator(".charts .js-plotly-plot .point")).to_have_count(4 + 3 * 3 + 2 * 3)

    with page.expect_download() as download:
        page.get_by_text("All runs").click()
    runs = pd.read_csv(download.value.path())
    untaught = runs[runs["moves_per_class"] == 10]["accuracy_untaught"].mean()
    expect(page.locator(".standings tr", has_text="Untaught")).to_contain_text(f"{untaught:.0%}")
    assert runs["as_published"].all()
    score = runs[runs["moves_per_class"] == 10]["score_unmoved"].mean()
    assert float(page.locator(".standings td").first.inner_text().split()[0]) == pytest.approx(
        score, abs=0.006
    )
    assert len(driver.exploration().steps) == 1


def test_a_collection_without_labels_says_how_to_get_some(open_map, tmp_path):
    np.save(tmp_path / "vectors.npy", np.random.default_rng(0).normal(size=(12, 5)))
    page = open_map(tmp_path / "vectors.npy").page
    page.get_by_role("button", name="More").click()
    page.get_by_role("link", name="Evaluate").click()
    expect(page.locator(".empty")).to_contain_text("--metadata")


def test_the_map_points_out_what_to_drag_next(open_map, beasts):
    driver = open_map(beasts)
    driver.pile([f"beast {letter}" for letter in "ACE"], 0.12, 0.6)
    driver.pile([f"beast {letter}" for letter in "BDF"], 0.9, 0.6)
    driver.learn_by("Remember my groups")
    driver.update()
    driver.press("What next?")
    expect(driver.page.locator(".notice")).to_contain_text("least sure of the 5 items")
    driver.page.select_option("#colour", label="habitat")
    expect(driver.page.locator("#measures")).to_contain_text("Score")
    driver.settle()
    expect(driver.page.locator("#stage")).to_contain_class("dimmed")
