"""Named groups, searching documents, and adding files."""

import numpy as np
from playwright.sync_api import expect


def test_groups_are_reviewed_joined_renamed_merged_and_dissolved(open_map, beasts):
    driver = open_map(beasts)
    page = driver.page

    def members():
        driver.settle()
        return driver.exploration().snapshot().members

    for name, letters, across in [("land", "ACE", 0.1), ("sea", "BDF", 0.9)]:
        items = [f"beast {letter}" for letter in letters]
        driver.pile(items, across, 0.85)
        driver.name_group(items, name)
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
