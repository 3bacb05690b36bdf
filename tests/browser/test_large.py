"""Collections too large to show, read or fine-tune all at once."""

import shutil
from threading import Event

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.spatial.distance import pdist

from steermap.core.learners import tuning
from steermap.core.sources.builders import images


def test_any_of_thousands_can_be_found_and_dragged(open_map, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(6000, 4)), columns=list("abcd"))
    table.assign(name=[f"row {number}" for number in range(6000)]).to_parquet(tmp_path / "many.parquet")
    driver = open_map(tmp_path / "many.parquet")
    driver.find("row 5432")
    driver.drag("row 5432", driver.spot(0.9, 0.5))
    assert driver.position("row 5432") == pytest.approx(driver.spot(0.9, 0.5), abs=1)


def test_a_crowd_of_pictures_fetches_only_a_sample_until_one_zooms_in(open_map, tmp_path):
    random = np.random.default_rng(0)
    for number in range(700):
        Image.new("RGB", (8, 8), tuple(random.integers(0, 256, 3))).save(tmp_path / f"{number}.png")
    table = pd.DataFrame(random.normal(size=(700, 2)), columns=["u", "v"])
    table.assign(photo=[f"{number}.png" for number in range(700)]).to_csv(tmp_path / "crowd.csv", index=False)
    driver = open_map(tmp_path / "crowd.csv")
    ids = np.array(driver.exploration().collection.ids)

    def fetched():
        addresses = driver.page.evaluate("performance.getEntriesByType('resource').map(({ name }) => name)")
        return [int(row) for each in addresses if "&rows=" in each for row in each.split("=")[-1].split(",")]

    first = fetched()
    assert 20 < len(first) < 150
    assert pdist(driver.positions(ids[first]), "chebyshev").min() >= 44
    driver.wheel(driver.spot(0.5, 0.5), -900)
    assert len(set(fetched())) == len(fetched()) and len(first) + 20 < len(fetched()) < 500


def test_a_big_folder_can_be_taught_while_the_rest_is_read(open_map, workspace, pods, tmp_path, monkeypatch):
    (tmp_path / "big").mkdir()
    for item in pods.ids[:16]:  # mirrored, so that they are not in the cache
        Image.open(pods.pictures[item].path).transpose(Image.Transpose.FLIP_LEFT_RIGHT).save(
            tmp_path / "big" / item
        )
    real, may_finish = images.ImageEncoder.embed, Event()

    def held_back(encoder, pictures, progress):
        while len(pictures) > 6 and not may_finish.wait(0.1):
            progress("Looking at the pictures", 6, 16)
        return real(encoder, pictures, progress)

    monkeypatch.setattr(images.ImageEncoder, "embed", held_back)
    monkeypatch.setattr(images, "LONG_WAIT", 10)
    monkeypatch.setattr(images, "SAMPLE", 6)
    monkeypatch.setattr(images, "SAMPLE_SECONDS", float("inf"))
    workspace.shows_samples = True

    driver = open_map(tmp_path / "big")
    expect(driver.page.locator(".reading")).to_contain_text("6 of 16")
    sample = driver.exploration().collection.ids
    driver.pile(sample[:2], 0.1, 0.3)
    driver.pile(sample[2:4], 0.8, 0.3)
    driver.update()
    taught = driver.exploration().layout
    assert len(taught) == 6

    with driver.page.expect_navigation(wait_until="load"):
        may_finish.set()
    driver.settle()
    expect(driver.hint).to_contain_text("Learned from 4 items")
    assert driver.positions(pods.ids[:16]).shape == (16, 2)
    pd.testing.assert_frame_equal(driver.exploration().layout.loc[sample], taught)


def test_fine_tuning_moves_the_items_in_view_first(open_map, pods, tmp_path, monkeypatch):
    (tmp_path / "few").mkdir()
    for item in pods.ids[:20]:
        shutil.copy(pods.pictures[item].path, tmp_path / "few")
    real, may_finish = tuning._preview, Event()
    monkeypatch.setattr(tuning, "LONG_WAIT", 10)
    monkeypatch.setattr(tuning, "_preview", lambda *arguments: (real(*arguments), may_finish.wait(90)))
    driver = open_map(tmp_path / "few")
    driver.learn_by("Fine-tune: distances")
    driver.pile(pods.ids[:2], 0.1, 0.5)
    driver.pile(pods.ids[2:4], 0.85, 0.5)
    watched = pods.ids[10]
    start = driver.position(watched)

    driver.page.click("#update")
    driver.page.wait_for_function("([id, x]) => steermap.positionOf(id).x !== x", arg=[watched, start[0]])
    assert len(driver.exploration().steps) == 1
    previewed = driver.positions(pods.ids[:20])
    may_finish.set()
    driver.settle()
    assert np.corrcoef(previewed[:, 0], driver.positions(pods.ids[:20])[:, 0])[0, 1] > 0.9
