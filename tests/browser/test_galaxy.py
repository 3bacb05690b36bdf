from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def sky(open_galaxy):
    return open_galaxy("pods")


def overlap(one, other):
    return all(
        one[low] < other[high] and other[low] < one[high]
        for low, high in [("left", "right"), ("top", "bottom")]
    )


def test_zooming_in_brings_words_and_then_thumbnails_and_none_overlap(sky):
    sky.wheel(sky.star("green"), 2000)
    far_words, far_thumbnails = len(sky.labels()), len(sky.thumbnails())
    sky.press("Fit everything")
    assert len(sky.labels()) > far_words and len(sky.thumbnails()) > max(far_thumbnails, 50)

    side = max(box["right"] - box["left"] for box in sky.thumbnails())
    under_pointer = sky.star("green")
    sky.wheel(under_pointer, -400)
    np.testing.assert_allclose(sky.star("green"), under_pointer, atol=2)
    assert max(box["right"] - box["left"] for box in sky.thumbnails()) > 1.8 * side
    assert not any(overlap(*pair) for pair in combinations(sky.labels() + sky.thumbnails(), 2))


def test_a_star_is_ringed_by_its_pictures_ten_at_a_time(sky):
    page, ring = sky.page, sky.page.locator("#galaxy-ring")
    page.mouse.move(*sky.star("spotted"))
    expect(ring).to_contain_text("1–10 of 36")
    first = [picture.get_attribute("alt") for picture in ring.locator("img").all()]
    ring.get_by_role("button", name="The next ten").click()
    second = [picture.get_attribute("alt") for picture in ring.locator("img").all()]
    assert len({*first, *second}) == 20 and sky.traits.loc[first + second, "spots"].eq("spotted").all()

    ring.locator(".planet").first.click()
    expect(page.locator("#tooltip")).to_contain_text("spotted")
    expect(page.locator(".portrait")).to_have_attribute("alt", second[0])
    expect(page.locator(".said")).to_contain_text("spotted")


def test_a_refinement_moves_a_picture_and_is_saved_and_undoable(sky):
    item = sky.click_thumbnail(lambda item: sky.traits.loc[item, "ripeness"] == "green")
    home = sky.position(item)
    sky.page.get_by_placeholder("Another word").fill("golden")
    sky.press("Move")
    expect(sky.page.locator(".chip[aria-pressed=true]")).to_have_text("golden")
    assert sky.apart(item, "golden") < sky.apart(item, "green")

    sky.open(sky.page.url)
    assert sky.apart(item, "golden") < sky.apart(item, "green")
    sky.press("Undo")
    np.testing.assert_allclose(sky.position(item), home, atol=1)
    sky.press("Redo")
    assert sky.apart(item, "golden") < sky.apart(item, "green")


def test_a_word_is_found_moved_hidden_and_brought_back(sky):
    sky.find_word("gold")
    expect(sky.page.locator("#galaxy-item h2")).to_have_text("golden")
    before, parent = sky.star("golden"), sky.page.locator(".chip[data-star='2 seeds']")
    parent.click()
    expect(parent).to_have_attribute("aria-pressed", "true")
    sky.settle()
    assert np.linalg.norm(sky.star("golden") - before) > 5

    sky.press("Hide")
    assert sky.page.evaluate("steermap.positionOfWord('golden')") is None
    sky.find_word("golden")
    expect(sky.page.locator("#galaxy-item h2")).to_have_text("golden")
    sky.find_word("carburettor")
    expect(sky.page.locator(".notice.failed")).to_contain_text("close enough to “carburettor”")


def test_a_query_is_browsed_exported_and_opened_in_the_map(sky):
    sky.search("golden + spotted - 2 seeds")
    wanted = set(sky.traits.query("ripeness == 'golden' and spots == 'spotted' and seeds != 2").index)
    assert set(sky.results(12)) == wanted
    with sky.page.expect_download() as download:
        sky.press("CSV")
    assert set(pd.read_csv(download.value.path())["id"]) == wanted

    sky.press("Add 2 seeds instead")
    chosen = sky.results(6)
    sky.page.get_by_role("button", name="Open in Map").click()
    sky.page.wait_for_selector("#update")
    sky.settle()
    on_map = sky.page.evaluate("(ids) => ids.filter(steermap.positionOf)", list(sky.traits.index))
    assert set(on_map) == set(chosen)
    sky.page.go_back()
    assert sky.results(6) == chosen


def test_an_example_picture_joins_the_query(sky):
    item = sky.click_thumbnail(lambda _: True)
    sky.press("More like this")
    expect(sky.page.locator("#galaxy-browser .thumb img").first).to_have_attribute("alt", item)


def test_a_lasso_and_a_galaxy_fill_the_browser(sky):
    sky.press("Lasso")
    (left, top), (right, bottom) = sky.spot(0.1, 0.01), sky.spot(0.5, 0.99)
    sky.page.mouse.move(left, top)
    sky.page.mouse.down()
    for corner in [(right, top), (right, bottom), (left, bottom)]:
        sky.page.mouse.move(*corner, steps=3)
    sky.page.mouse.up()
    across = sky.positions(sky.traits.index)[:, 0]
    inside = sky.traits.index[(across > left) & (across < right)]
    expect(sky.page.locator(".results-heading")).to_contain_text(f"{len(inside)} pictures")

    sky.tab("Galaxies")
    sky.page.locator(".region").first.click()
    expect(sky.page.locator(".results-heading h2")).to_have_text(
        sky.page.locator(".region b").first.text_content()
    )


def test_a_threshold_lays_the_galaxy_out_again(sky):
    before = sky.positions(sky.traits.index)
    sky.page.get_by_text("Options").click()
    sky.page.locator("#max_dist").press("End")
    expect(sky.hint).to_contain_text("new options")
    sky.settle()
    assert np.abs(sky.positions(sky.traits.index) - before).max() > 50
    sky.press("Reset")
    expect(sky.page.locator("#max_dist")).to_have_value("0.2")


def test_pictures_that_no_model_can_describe_stay_reachable(sky):
    sky.page.get_by_text("Options").click()
    sky.page.locator("#galaxy-words-from").select_option("[]")
    expect(sky.hint).to_contain_text("other words", timeout=90_000)
    expect(sky.page.locator("#galaxy-overview")).to_contain_text("No caption was generated for 72 pictures")
    sky.page.get_by_text("Options").click()
    sky.page.locator(".region", has_text="No words").click()
    expect(sky.page.locator("#galaxy-browser .thumb").first).to_be_visible()


def test_markup_in_a_tag_stays_text(open_galaxy, tmp_path):
    folder = tmp_path / "tagged"
    folder.mkdir()
    for number, colour in enumerate(["red", "blue", "green", "grey"]):
        Image.new("RGB", (32, 32), colour).save(folder / f"{number}.png")
    (folder / "tags.csv").write_text(f"file,tags\n0.png,{MARKUP}\n1.png,{MARKUP}\n2.png,plain\n")
    galaxy = open_galaxy(folder)
    galaxy.page.mouse.click(*galaxy.star(MARKUP))
    expect(galaxy.page.locator("#galaxy-ring .word")).to_have_text(MARKUP)
    expect(galaxy.page.locator("#galaxy-item h2")).to_have_text(MARKUP)
    expect(galaxy.page.locator("img[src=x]")).to_have_count(0)
