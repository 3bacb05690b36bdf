"""Named groups, the learner that remembers them, and adding documents."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from steermap.core.sources.samples import sample_source


@pytest.fixture
def library(tmp_path, home):
    """Three subjects of the manual. Two pages of each are held back, to be added later."""
    pages = pd.read_csv(sample_source("manuals", home))
    pages = pages[pages["subject"].isin(pages["subject"].unique()[:3])]
    later = pages.groupby("subject").tail(2)
    pages.drop(later.index).to_csv(tmp_path / "library.csv", index=False)
    later.to_csv(tmp_path / "later.csv", index=False)
    return tmp_path / "library.csv", tmp_path / "later.csv"


def name_group(driver, items, name):
    driver.lasso_round(items)
    driver.page.get_by_placeholder("Name these as a group").fill(name)
    driver.page.keyboard.press("Enter")
    expect(driver.page.get_by_title(f"Dissolve {name}")).to_be_visible()
    driver.settle()


def test_name_groups_teach_add_documents_and_find_them_in_the_right_group(open_map, library):
    driver = open_map(library[0])
    page, collection = driver.page, driver.exploration().collection
    expect(page.locator("#learner-menu summary")).to_contain_text("Remember my groups")
    centres = {}
    for (subject, members), spot in zip(
        collection.metadata.groupby("subject"), [(0.1, 0.45), (0.85, 0.3), (0.85, 0.85)], strict=True
    ):
        items = list(members.index[::4])
        driver.pile(items, *spot)
        name_group(driver, items, subject)
    driver.update()

    taught = driver.exploration()
    for subject, members in taught.snapshot().members.items():
        dropped = np.mean([taught.step.moves[item] for item in members if item in taught.step.moves], axis=0)
        assert np.linalg.norm(taught.layout.loc[members].mean() - dropped) < 0.15
        centres[subject] = driver.positions(members).mean(axis=0)
    before = driver.positions(collection.ids)

    with page.expect_file_chooser() as chooser:
        page.click("#add")
    chooser.value.set_files(library[1])
    expect(driver.hint).to_contain_text("Added 6 items")
    driver.settle()
    assert driver.positions(collection.ids) == pytest.approx(before, abs=1)
    later, right = pd.read_csv(library[1]).set_index("id")["subject"], []
    for item, subject in later.items():
        nearest = min(centres, key=lambda name: np.linalg.norm(driver.position(item) - centres[name]))
        right += [item] if nearest == subject else []
    assert len(right) >= 5

    page.fill("#find", right[0])
    page.keyboard.press("Enter")
    expect(page.locator(".item-heading")).to_contain_text(f"newNearest group: {later[right[0]]}")
    expect(page.locator("blockquote").first).to_be_visible()


def test_groups_are_reviewed_joined_renamed_merged_and_dissolved(open_map, beasts):
    driver = open_map(beasts)
    page = driver.page

    def members():
        driver.settle()
        return driver.exploration().snapshot().members

    for name, letters, across in [("land", "ACE", 0.1), ("sea", "BDF", 0.9)]:
        items = [f"beast {letter}" for letter in letters]
        driver.pile(items, across, 0.85)
        name_group(driver, items, name)
    driver.learn_by("Remember my groups")
    driver.update()

    driver.drag("beast H", driver.position("beast B") + np.array([4, 4]), drop=False)
    expect(driver.hint).to_have_text("Drop here to add to sea.")
    page.mouse.up()
    driver.update()
    assert "beast H" in members()["sea"]
    expect(page.locator(".group").last).to_contain_text("4 given")

    doubtful = page.locator(".review").first
    item = doubtful.locator("[data-item]").get_attribute("data-item")
    doubtful.get_by_role("button", name="land").click()
    assert item in members()["land"]
    expect(page.locator(".group").first).to_contain_text("4 given")

    page.locator(".group input").first.fill("dry")
    page.keyboard.press("Enter")
    assert list(members()) == ["dry", "sea"]
    page.locator(".group:has([title='Dissolve dry']) summary").click()
    driver.press("into sea")
    assert [len(items) for items in members().values()] == [8]
    driver.press("Dissolve sea")
    assert members() == {}


def test_hover_shows_the_text_and_search_goes_by_meaning(open_map, tmp_path):
    texts = {
        "Harvest": "Farmers gathered wheat and barley before the autumn rain soaked the fields.",
        "Striker": "The forward scored twice in the second half, and the visiting side lost the cup.",
        "Markets": "Shares fell sharply after the central bank raised interest rates once again.",
    }
    (tmp_path / "notes").mkdir()
    for title, text in texts.items():
        (tmp_path / "notes" / f"{title}.md").write_text(f"# {title}\n\n{text}")
    driver = open_map(tmp_path / "notes")
    driver.hover("Harvest.md")
    expect(driver.page.locator("#tooltip")).to_contain_text("Farmers gathered wheat")
    driver.page.fill("#find", "football")
    driver.page.keyboard.press("Enter")
    expect(driver.page.locator("#found [data-item]").first).to_contain_text("Striker")


def test_a_file_of_another_kind_is_refused_with_the_reason(open_map, beasts, pods):
    driver = open_map(beasts)
    with driver.page.expect_file_chooser() as chooser:
        driver.page.click("#add")
    chooser.value.set_files(pods.pictures[pods.ids[0]].path)
    expect(driver.page.locator(".notice.failed")).to_contain_text("Add items of the same kind")
