"""The main job: drag photos, update, see why."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from steermap.core.encoders.hub import HubModel
from steermap.core.evaluation.scores import separation
from steermap.core.galaxy.captioning.labels import CLASSIFIER
from steermap.core.sources import Options
from steermap.core.workspace.exporting import exported

from .driver import examples


def teach_spots(driver, pods):
    clean, spotted = examples(pods.metadata["spots"], 4)
    driver.pile(clean, 0.1, 0.5)
    driver.pile(spotted, 0.88, 0.5)
    driver.update()
    return clean, spotted


def test_dragging_pods_teaches_the_map_and_the_panel_shows_what(open_map, pods):
    driver = open_map("pods")
    page, spots = driver.page, pods.metadata["spots"]
    expect(page.locator(".credit")).to_contain_text("drawn by Steermap's own code")
    driver.press("Show distances")
    driver.learn_by("Feature weights")
    untaught = separation(driver.positions(pods.ids), spots)

    clean, spotted = teach_spots(driver, pods)

    expect(driver.hint).to_contain_text("Learned from 8 items")
    unmoved = spots.drop([*clean, *spotted])
    points = driver.positions(unmoved.index)
    assert separation(points, unmoved) > untaught + 0.25
    assert points[unmoved == "clean", 0].mean() + 200 < points[unmoved == "spotted", 0].mean()

    expect(page.locator(".item-heading h2")).to_have_text(spotted[-1])
    before, after = driver.picture("Saliency before"), driver.picture("Saliency after")
    assert np.abs(before - after).max() > 60
    change = driver.picture("Change in attention")
    assert (change[..., 0] - change[..., 2] > 80).any() and (change[..., 2] - change[..., 0] > 40).any()
    neighbours = page.locator("section:has-text('Most like it') .thumb").evaluate_all(
        "(all) => all.map((b) => b.title)"
    )
    assert (spots[neighbours] == "spotted").sum() >= 5

    driver.tab("Features")
    expect(page.locator(".feature")).to_have_count(10)
    top = page.locator(".feature").first
    weights, features = driver.exploration().weights, driver.exploration().collection.features
    expect(top).to_contain_text(f"×{weights.max() * len(weights):.1f}")
    assert (
        top.locator(".bar.now").bounding_box()["width"] > 5 * top.locator(".bar.was").bounding_box()["width"]
    )
    expect(page.locator("#changed img")).to_have_count(6)

    top.locator(".weight").hover()
    driver.settle()
    sizes = page.evaluate("(ids) => ids.map(steermap.sizeOf)", pods.ids)
    assert np.corrcoef(sizes, features[:, weights.argmax()])[0, 1] > 0.999


def test_history_survives_a_reload_and_any_step_can_be_returned_to(open_map, pods):
    driver = open_map("pods")
    first = driver.positions(pods.ids)
    driver.learn_by("Feature weights")  # after which the view is fitted anew, as after a reload
    teach_spots(driver, pods)
    taught = driver.positions(pods.ids)

    def shows(expected):
        return driver.positions(pods.ids) == pytest.approx(expected, abs=1)

    driver.press("Undo")
    assert shows(first)
    driver.open(driver.address).press("Redo")
    assert shows(taught)
    driver.press("Reset")
    assert shows(first)
    driver.page.keyboard.press("Control+z")
    driver.settle()
    assert shows(taught)
    driver.tab("History")
    expect(driver.page.locator(".step")).to_have_count(3)
    driver.page.get_by_role("button", name=re.compile("The first map")).click()
    driver.settle()
    assert shows(first)


def test_by_default_piles_stay_and_the_page_says_how_good_it_is_and_why(open_map, pods):
    driver = open_map("pods")
    page, (clean, spotted) = driver.page, examples(pods.metadata["spots"], 4)
    driver.pile(clean, 0.15, 0.5)
    driver.pile(spotted, 0.8, 0.5)
    driver.update()
    expect(driver.hint).to_contain_text(re.compile(r"9 in 10 are right \(untaught: \d+ in 10\)"))
    expect(page.locator("#measures")).not_to_contain_text("Stress")
    taught = driver.exploration()
    assert (taught.collection.model, taught.step.learner) == ("dinov2", "auto")
    is_right = driver.positions(pods.ids)[:, 0] > driver.spot(0.5, 0)[0]
    assert (is_right == (pods.metadata["spots"] == "spotted")).mean() > 0.95

    driver.find(pods.metadata.query("spots == 'spotted'").index.difference(spotted)[0])
    expect(page.locator(".item-heading")).to_contain_text("Guessed: Group 2")
    expect(page.locator(".examples")).to_contain_text("Group 2")
    assert np.abs(driver.picture("Saliency before") - driver.picture("Saliency after")).max() > 60
    driver.tab("Features")
    expect(page.locator(".view-share")).to_have_count(7)


def test_show_me_says_how_it_picked_and_what_it_gained(open_map, pods):
    driver = open_map("pods")
    driver.press("Show me")
    notice = driver.page.locator(".notice", has_text="picked by their true seeds")
    after, before = map(int, re.findall(r"(\d+)%", notice.inner_text()))
    assert after > before and driver.exploration().step.learner == "auto"
    expect(driver.page.locator("#measures")).to_contain_text("Score")
    driver.page.get_by_role("button", name="Then by ripeness").click()
    expect(driver.page.locator(".notice", has_text="picked by their true ripeness")).to_be_visible(
        timeout=90_000
    )
    driver.page.get_by_role("button", name="Now count them").click()
    expect(driver.page.locator("#results")).to_contain_text("Checked on 30 random items")
    assert set(driver.exploration().counts()["group"]) == set(pods.metadata["seeds"].astype(str))
    cells = driver.exploration().crosstab("ripeness")
    true = pods.metadata.astype(str).value_counts(["seeds", "ripeness"])[
        list(zip(cells["group"], cells["other"], strict=True))
    ]
    assert np.abs(cells["estimate"] - true.to_numpy()).max() <= 5
    expect(driver.page.locator("#results")).to_contain_text("seeds")


def test_one_action_gives_an_old_map_the_better_model(open_map, pods):
    driver = open_map(pods.pictures[pods.ids[0]].path.parent, backbone="efficientnet_lite0")
    teach_spots(driver, pods)
    groups = driver.exploration().snapshot().state.groups
    driver.page.click("#options summary")
    driver.press("Use the better model")
    expect(driver.page.locator("#model")).to_contain_text("Model: dinov2")
    expect(driver.hint).to_contain_text("Looked again with dinov2")
    assert driver.exploration().snapshot().state.groups == groups and len(driver.exploration().steps) == 3


def test_an_imported_map_asks_before_its_model_is_downloaded(
    serve, workspace, new_page, pods, tmp_path, monkeypatch
):
    entry = workspace.entry_for(pods.pictures[pods.ids[0]].path.parent, Options(backbone=CLASSIFIER))
    (tmp_path / "sent.steermap").write_bytes(b"".join(exported(workspace, entry.key)))
    folder, fetched = HubModel(CLASSIFIER).cached(), []
    monkeypatch.setattr(HubModel, "cached", lambda _: folder if fetched else None)
    monkeypatch.setattr(HubModel, "fetch", lambda model, *_: fetched.append(model.repository) or folder)
    page = new_page()
    page.goto(serve(workspace.entry_for(tmp_path / "sent.steermap")))
    expect(page.locator(".empty")).to_contain_text(f"made with {CLASSIFIER}")
    assert not fetched
    page.get_by_role("button", name="Download and open").click()
    page.wait_for_selector("#update")
    assert fetched[0] == CLASSIFIER


def test_saliency_can_stand_in_for_the_pictures_on_the_map(open_map, pods):
    driver = open_map("pods")

    def brightness():
        x, y = driver.position(pods.ids[-1])
        shot = driver.page.screenshot(clip={"x": x - 15, "y": y - 15, "width": 30, "height": 30})
        return np.asarray(Image.open(io.BytesIO(shot)).convert("L")).mean()

    before = brightness()
    driver.page.click("#options summary")
    with driver.page.expect_request("**/thumbnails/backprop?*"):
        driver.page.select_option("#show", "saliency")
    driver.settle()
    assert brightness() < before - 30


def test_a_lassoed_set_shows_its_typical_pictures_and_telling_patches(open_map):
    driver = open_map("pods")
    driver.lasso(driver.spot(0.1, 0.03), driver.spot(0.45, 0.6))
    expect(driver.page.locator("#panel")).to_contain_text("What sets them apart")
    patches = driver.page.locator("#panel img[src*='/patch/']")
    expect(patches).to_have_count(6)
    driver.page.wait_for_function("[...document.images].every((image) => image.naturalWidth)")


def test_fine_tuning_can_be_cancelled_and_leaves_the_page_usable(open_map, pods, monkeypatch):
    from steermap.core.learners import finetune

    real = finetune.learn

    def endless(lesson):
        while True:
            real(lesson)

    monkeypatch.setattr(finetune, "learn", endless)
    driver = open_map("pods")
    page, (clean, spotted) = driver.page, examples(pods.metadata["spots"], 3)
    driver.learn_by("Fine-tune: distances")
    driver.pile(clean, 0.1, 0.5)
    driver.pile(spotted, 0.88, 0.5)
    page.click("#update")
    expect(page.locator(".notice")).to_contain_text(re.compile(r"\d+ of \d+"))
    driver.tab("History")
    expect(page.locator(".step")).to_have_count(1)
    driver.press("Cancel")
    expect(page.locator(".notice")).to_contain_text("Nothing was changed")
    expect(driver.hint).to_contain_text("6 items in the foreground")
    assert len(driver.exploration().steps) == 1

    monkeypatch.undo()
    driver.update()
    expect(driver.hint).to_contain_text("Learned from 6 items")
    assert driver.exploration().snapshot().model.tail is not None
    driver.tab("Item")
    assert np.abs(driver.picture("Saliency before") - driver.picture("Saliency after")).max() > 20


def test_awkward_file_names_display(open_map, tmp_path, pods):
    names = ["100%.jpg", "a#1.jpg", "it's (1).JPG", "猫.png", "<img src=x onerror=alert(1)>.jpg"]
    (tmp_path / "odd").mkdir()
    for name, item in zip(names, pods.ids, strict=False):
        (tmp_path / "odd" / name).write_bytes(pods.pictures[item].path.read_bytes())
    (tmp_path / "odd" / "empty.jpg").touch()
    driver = open_map(tmp_path / "odd")
    for name in names:
        driver.click(name)
        expect(driver.page.locator("#tooltip")).to_have_text(name)
        expect(driver.page.locator(".item-heading h2")).to_have_text(name)
        assert driver.picture("Original").std() > 10
    expect(driver.page.locator("#reading-card li")).to_contain_text("Skipped empty.jpg")
