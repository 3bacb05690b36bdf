"""Labels, contrast, focus and fit, on every page and in both themes."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from ..app.hosting.visitor import PASSWORD

SCREENS = [(820, 1100), (1920, 1080), (1280, 720)]
# The page never scrolls, and nothing in its bars is cut off.
OVERFLOWING = """[document.documentElement, ...document.querySelectorAll("header, .toolbar, .status")]
  .filter((node) => node.scrollWidth > node.clientWidth || node.scrollHeight > node.clientHeight + 1)
  .map((node) => node.className || node.tagName)"""


def audit(page):
    for theme in ("dark", "light"):
        page.emulate_media(color_scheme=theme)
        expect(page.locator("html")).to_have_attribute("data-bs-theme", theme)
        page.wait_for_function("!document.querySelector('[data-dash-is-loading]')")
        found = Axe().run(page)
        assert not found.violations_count, found.generate_report()


def fits(page):
    for width, height in SCREENS:
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(f"innerWidth === {width}")
        assert page.evaluate(OVERFLOWING) == [], width


def test_the_map_and_its_panels(open_map, pods):
    driver = open_map("pods")
    page = driver.page
    driver.pile(pods.ids[:2], 0.1, 0.5)
    driver.name_group(pods.ids[:2], "first")
    driver.pile(pods.ids[2:4], 0.9, 0.5)
    driver.update()
    for tab, content in [("Item", ".saliency"), ("Features", ".finding"), ("Groups", ".group")]:
        driver.tab(tab)
        page.wait_for_selector(content)
        audit(page)
    driver.tab("History")
    page.click("#learner-menu summary")
    page.wait_for_selector(".step")
    audit(page)
    driver.press("Share")
    audit(page)
    driver.press("Done")
    fits(page)


def test_a_table_its_dialog_and_its_evaluation(open_map, beasts, tmp_path):
    long_name = tmp_path / f"{'measurements of beasts ' * 5}.csv"
    long_name.write_bytes(beasts.read_bytes())
    driver = open_map(long_name)
    page = driver.page
    driver.press("Data")
    page.wait_for_selector(".ag-row")
    audit(page)
    fits(page)
    driver.press("Choose columns")
    page.wait_for_selector(".settings .ticks")
    audit(page)
    driver.press("Close")

    page.get_by_role("button", name="More").click()
    page.get_by_role("link", name="Evaluate").click()
    page.get_by_label("Remember my groups").uncheck()
    page.get_by_role("button", name="Run").click()
    page.wait_for_selector(".charts .point")
    audit(page)
    fits(page)


def test_the_galaxy(open_galaxy):
    galaxy = open_galaxy("pods")
    audit(galaxy.page)
    galaxy.search("golden - spotted")
    galaxy.results()
    audit(galaxy.page)
    galaxy.find_word("green")
    galaxy.page.click("#options summary")
    expect(galaxy.page.locator("#galaxy-item h2")).to_have_text("green")
    audit(galaxy.page)
    galaxy.page.keyboard.press("Escape")
    fits(galaxy.page)


def test_the_door_and_the_home_page(serve, workspace, beasts, new_page):
    workspace.explore(beasts)
    page = new_page()
    page.goto(serve(password=PASSWORD))
    audit(page)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_selector("article img")
    audit(page)
    fits(page)


def tab_to(page, selector):
    """Presses Tab until it gets there. Every stop on the way must show that it has the focus."""
    is_marked = """() => {
      const node = document.activeElement;
      const [own, after] = [getComputedStyle(node), getComputedStyle(node, "::after")];
      const isFramed = after.content !== "none" && after.borderTopWidth === "2px";
      return node === document.body || own.outlineStyle !== "none" || own.boxShadow !== "none" || isFramed;
    }"""
    for _ in range(80):
        page.keyboard.press("Tab")
        assert page.evaluate(is_marked), page.evaluate("document.activeElement.outerHTML")
        if page.locator(selector).evaluate("(node) => node === document.activeElement"):
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_the_keyboard_alone_chooses_a_learner_moves_items_and_teaches(open_map, beasts):
    driver = open_map(beasts)
    page, keyboard, ids = driver.page, driver.page.keyboard, driver.exploration().collection.ids
    tab_to(page, "#learner-menu summary")
    keyboard.press("Enter")
    expect(page.get_by_role("radio", name="Automatic")).to_be_focused()
    keyboard.press("ArrowDown")
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    expect(page.locator("#learner-menu summary")).to_contain_text("Remember my groups")

    tab_to(page, "#stage")
    expect(driver.hint).to_contain_text("Press N")
    before = driver.positions(ids)
    for key in ["n", "Shift+ArrowUp", "n", "Shift+ArrowDown"]:
        keyboard.press(key)
    driver.settle()
    first, second = before[:, 0].argsort()[:2]
    moved = driver.positions(ids) - before
    assert moved[[first, second]].ravel() == pytest.approx([0, -80, 0, 80], abs=1)
    assert abs(moved).sum() == pytest.approx(160, abs=2)
    keyboard.press("Enter")
    expect(driver.hint).to_contain_text("Learned from 2 items")
    assert driver.exploration().step.learner == "contrastive"

    tab_to(page, "[role=tab][aria-selected=true]")
    keyboard.press("ArrowRight")
    keyboard.press("ArrowRight")
    expect(page.locator(".step")).to_have_count(2)
