"""Back, two tabs, two people and a lost network, with the real mouse and keys."""

from playwright.sync_api import expect

from ..app.hosting.visitor import PASSWORD
from .driver import MapDriver
from .test_review import go_to, on_screen

FOUR = {"beast A": "land", "beast B": "sea", "beast C": "land", "beast D": "sea"}


def given(exploration):
    return exploration.snapshot().state.groups


def test_back_history_and_a_click_change_nothing(open_map, beasts):
    driver = open_map(beasts)
    page = driver.page
    driver.click("beast Z")
    driver.pile(["beast A", "beast C"], 0.1, 0.2)
    driver.pile(["beast B", "beast D"], 0.85, 0.8)
    driver.update()
    assert given(driver.exploration()).keys() == FOUR.keys()

    go_to(page, "Gallery")
    accepted = on_screen(page)
    page.get_by_role("button", name=f"Accept {len(accepted)} guesses").dblclick()
    on_screen(page)
    labels = given(driver.exploration())
    assert len(labels) == 4 + len(accepted)
    page.go_back()
    expect(driver.hint).to_contain_text("Accepted")
    driver.update()
    driver.tab("History")
    page.locator(".step").last.click()
    expect(page.locator(".news")).to_contain_text("You are looking at step 0")
    expect(page.locator("#panel")).to_contain_text(f"This takes back {len(labels)} labels of yours")
    assert given(driver.exploration()) == labels
    driver.press("Go back")
    assert not given(driver.exploration())
    driver.press("Undo")
    assert given(driver.exploration()) == labels


def test_a_tab_that_was_left_open_and_a_gallery_without_network_lose_nothing(open_map, new_page, beasts):
    driver = open_map(beasts)
    driver.exploration().set_groups(FOUR)
    driver.pile(["beast E", "beast G"], 0.1, 0.2)
    gallery = new_page(tolerate=["ERR_INTERNET_DISCONNECTED"])
    gallery.goto(driver.page.url.partition("?")[0] + "/gallery")
    first, second, *_ = (item for item in on_screen(gallery))
    gallery.context.set_offline(True)
    for key in "12":
        gallery.keyboard.press(key)
    expect(gallery.locator(".gallery-hint")).to_contain_text("2 changes kept in this browser")
    gallery.context.set_offline(False)
    on_screen(gallery)
    driver.update()
    labels = driver.exploration().label_log.query("how == 'keyed'").set_index("id")["group"].to_dict()
    assert labels == FOUR | {first: "land", second: "sea"}
    assert given(driver.exploration()).keys() == {*labels, "beast E", "beast G"}


def test_a_member_and_a_guest_label_together_then_blind_and_settle(
    serve, workspace, entry_of, new_page, beasts
):
    entry = entry_of(beasts)
    workspace.exploration(entry.key).set_groups(FOUR)
    small = {"width": 1000, "height": 560}
    member, guest = new_page(viewport=small), new_page(viewport=small)
    member.goto(serve(entry, password=PASSWORD))
    member.get_by_label("Password").fill(PASSWORD)
    member.keyboard.press("Enter")
    MapDriver(member).settle()
    go_to(member, "Gallery")
    mine = on_screen(member)
    member.get_by_role("button", name="Share").click()
    member.get_by_label("Label with us").check()
    member.get_by_label("Who is it for?").fill("Herbarium")
    member.get_by_role("button", name="Make a guest link").dblclick()
    guest.goto(member.get_by_label("Guest link for Herbarium").input_value())
    member.get_by_role("button", name="Done").click()
    expect(guest.locator("header")).to_contain_text("Labelling as Herbarium")
    theirs = on_screen(guest)
    assert theirs and set(theirs).isdisjoint(mine)
    guest.keyboard.press("1")
    expect(member.locator(".person.here")).to_have_text("Herbarium1")

    member.locator("select[name=order]").select_option("second")
    while on_screen(member) != theirs[:1]:
        expect(member.locator(".tile .tag")).to_have_count(0)
        member.keyboard.press("n")
    member.keyboard.press("2")
    member.locator("select[name=order]").select_option("conflicts")
    assert on_screen(member) == theirs[:1]
    expect(member.locator(".tile")).to_contain_text("Herbarium: land · team: sea")
    member.keyboard.press("1")
    on_screen(member)
    exploration = workspace.exploration(entry.key)
    assert (
        exploration.conflicts().empty and exploration.compare("team", "Herbarium").disagreements == theirs[:1]
    )
