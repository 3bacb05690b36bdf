"""The home page, links, guests, exports and the notebook, with the real mouse."""

import re
from threading import Event

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from steermap.core import Exploration, open_collection
from steermap.core.workspace import catalogue

from ..app.hosting.programs import nginx
from ..app.hosting.visitor import PASSWORD
from .driver import MapDriver


def teach(driver):
    driver.pile(["beast A", "beast B"], 0.8, 0.5)
    driver.update()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, item):
    press(page, "Export")
    with page.expect_download() as started:
        page.get_by_text(item).click()
    return started.value.path()


def drop(page, path):
    """As a drag from the desktop does."""
    session, data = (
        page.context.new_cdp_session(page),
        {"items": [], "files": [str(path)], "dragOperationsMask": 1},
    )
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 640, "y": 200, "data": data})


def test_a_team_behind_nginx_signs_in_over_https_drops_a_folder_and_shares_it(
    servers, serve, workspace, new_page, pods, tmp_path
):
    upstream = serve(password=PASSWORD, prefix="/steermap/", proxies=1, hosts=("127.0.0.1",))
    page = new_page(ignore_https_errors=True)
    page.goto(servers.enter_context(nginx(upstream, tmp_path, https=True)))
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    page.wait_for_selector(".drop-zone")
    assert [cookie["secure"] for cookie in page.context.cookies()] == [True]
    drop(page, pods.pictures[pods.ids[0]].path.parent)
    page.wait_for_url(re.compile(r"/steermap/e/\w+\?step=0"))
    (entry,) = workspace.entries()
    assert workspace.exploration(entry.key).collection.ids == pods.ids

    press(page, "Share")
    page.get_by_label("Who is it for?").fill("<i>Maria</i>")
    press(page, "Make a guest link")
    guest = MapDriver(new_page(tolerate=["401"], ignore_https_errors=True)).open(
        page.get_by_label("Guest link for <i>Maria</i>").input_value()
    )
    assert guest.page.url.startswith("https://")
    expect(guest.page.locator("header")).to_contain_text("Your own copy")
    expect(guest.page.get_by_role("button", name=re.compile("^(Share|Add)$"))).to_have_count(0)
    guest.pile(pods.ids[:2], 0.85, 0.5)
    guest.update()
    expect(guest.hint).to_contain_text("Learned from 2 items")
    guest.press("Data")
    guest.tab("History")
    expect(guest.page.locator(".step")).to_have_count(2)
    assert len(workspace.exploration(entry.key).steps) == 1

    press(page, "Revoke")
    expect(guest.page.locator(".door")).to_contain_text("Your guest link has been revoked")
    press(page, "Done")
    page.get_by_role("link", name="Steermap", exact=True).click()
    expect(page.locator("article .badge-guest")).to_have_text("<i>Maria</i>")
    page.wait_for_function(
        "[...document.querySelectorAll('.cover img')].every((image) => image.naturalWidth)"
    )
    press(page, "Sign out")
    expect(page.get_by_label("Password")).to_be_visible()


def test_maps_are_opened_on_the_server_renamed_duplicated_and_deleted(serve, workspace, new_page, beasts):
    page, address = new_page(), serve(roots=(beasts.parent,))
    page.goto(address)
    for name in ("On the server", str(beasts.parent), "beasts.csv"):
        press(page, name)
    page.wait_for_url(re.compile("step=0"))
    page.go_back()

    def act(name, action):
        press(page, f"Actions for {name}")
        press(page, action)

    act("beasts", "Rename…")
    page.keyboard.type("<b>Sea</b>\n")
    act("<b>Sea</b>", "Duplicate")
    names = page.locator("article a:not(.dropdown-item)")
    expect(names).to_have_text(["<b>Sea</b> (2)", "<b>Sea</b>"])
    act("<b>Sea</b>", "Delete…")
    press(page, "Keep it")
    assert len(workspace.entries()) == 2
    act("<b>Sea</b>", "Delete…")
    press(page, "Delete")
    expect(names).to_have_text(["<b>Sea</b> (2)"])


def test_sending_and_reading_can_be_refused_cancelled_and_taken_up(
    serve, workspace, new_page, beasts, tmp_path, monkeypatch
):
    real, allowed = catalogue.read_source, Event()

    def slow(source, options, folder, progress, **more):
        while not allowed.wait(0.05):
            progress("Looking at the pictures", 3, 30)
        return real(source, options, folder, progress, **more)

    def choose(path):
        with page.expect_file_chooser() as chooser:
            press(page, "Choose files")
        chooser.value.set_files(path)

    monkeypatch.setattr(catalogue, "read_source", slow)
    page = new_page(tolerate=["400"])
    page.goto(serve(max_upload_bytes=10**5))
    (tmp_path / "large.csv").write_bytes(bytes(10**6))
    choose(tmp_path / "large.csv")
    expect(page.get_by_role("alert")).to_contain_text("one upload takes")
    press(page, "Close")

    page.route("**/uploads/*?*", lambda _: None)  # the piece never arrives
    with page.expect_request("**/uploads/*?*"):
        choose(beasts)
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        press(page, "Cancel")
    assert not workspace.database.read("SELECT * FROM uploads")
    page.unroute_all(behavior="ignoreErrors")

    choose(beasts)
    expect(page.locator(".empty .job")).to_contain_text("3 of 30")
    press(page, "Cancel")
    page.get_by_role("link", name="Carry on").click()
    page.wait_for_selector(".empty .job")
    page.get_by_role("link", name="Steermap", exact=True).click()
    expect(page.locator("article .job")).to_contain_text("3 of 30")
    allowed.set()
    expect(page.locator("article img")).to_be_visible()


def test_an_upload_that_cannot_be_read_is_discarded_in_a_click(serve, workspace, new_page, tmp_path):
    (tmp_path / "empty.csv").touch()
    page = new_page()
    page.goto(serve())
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files")
    chooser.value.set_files(tmp_path / "empty.csv")
    expect(page.locator(".empty")).to_contain_text("empty.csv")
    press(page, "Discard it and choose another")
    page.wait_for_selector(".drop-zone")
    assert workspace.entries() == []


def test_back_forward_reload_and_a_link_lead_to_their_step(open_map, new_page, beasts):
    driver = open_map(beasts)
    page, first = driver.page, driver.position("beast C")
    driver.learn_by("Feature weights")  # after which the view is fitted anew, as after a reload
    teach(driver)
    taught, link = driver.position("beast C"), page.url
    assert link.endswith("?step=1") and np.abs(taught - first).max() > 5
    for go, hint, place in [
        (page.go_back, "Drag two", first),
        (page.reload, "Drag two", first),
        (page.go_forward, "Learned", taught),
    ]:
        go()
        expect(driver.hint).to_contain_text(hint)
        driver.settle()
        assert driver.position("beast C") == pytest.approx(place, abs=1)
    driver.press("Undo")
    assert MapDriver(new_page()).open(link).position("beast C") == pytest.approx(taught, abs=1)


def test_each_of_two_people_is_told_of_the_other_and_both_keep_their_labels(open_map, new_page, beasts):
    first = open_map(beasts)
    second = MapDriver(new_page()).open(first.address)
    teach(first)
    expect(second.page.locator(".news")).to_contain_text("Someone else added 1 step. Learned from 2 items")
    expect(first.page.locator(".news")).to_have_count(0)
    second.pile(["beast C", "beast D", "beast E"], 0.2, 0.6)
    second.update()
    expect(first.page.locator(".news")).to_contain_text("Someone else added 1 step. Learned from 5 items")
    first.press("Show")
    expect(first.hint).to_contain_text("Learned from 5 items")
    assert [step.parent for step in first.exploration().steps] == [None, 0, 0]


def test_the_lasso_and_the_picture_are_exported(open_map, pods):
    driver = open_map("pods", {"color_scheme": "dark"})
    driver.lasso_round(pods.ids[:2])
    lassoed = pd.read_csv(download(driver.page, "Lassoed items"))
    assert set(pods.ids[:2]) <= set(lassoed["id"]) < set(pods.ids) and "spots" in lassoed

    driver.page.select_option("#colour", "column:spots")
    driver.page.wait_for_selector(".legend")
    pixels = np.asarray(Image.open(download(driver.page, "Picture of the map")).convert("RGB")).astype(int)
    assert pixels.shape[1] >= 3000 and (pixels[0] == 255).all()
    red, green, blue = pixels.transpose(2, 0, 1)
    assert ((green > red + 20) & (green > blue + 40)).mean() > 0.01  # the green pods
    assert (pixels[:400, -500:] == (0x44, 0x77, 0xAA)).all(axis=2).any()  # the legend's first colour


def test_what_is_taught_in_a_notebook_is_visible_from_python(new_page, beasts, tmp_path):
    exploration = Exploration(open_collection(pd.read_csv(beasts)))
    first, dashboard, page = exploration.layout, exploration.show(), new_page()
    assert exploration.show().url == dashboard.url
    (tmp_path / "notebook.html").write_text(dashboard._repr_html_())
    page.goto((tmp_path / "notebook.html").as_uri())
    expect(page.frame_locator("iframe").locator("#hint")).to_contain_text("Drag two or more items")
    assert page.request.get(dashboard.url.rsplit("/", 2)[0]).status == 404

    driver = MapDriver(page).open(dashboard.url)
    teach(driver)
    assert set(exploration.step.moves) == {"beast A", "beast B"} and not exploration.layout.equals(first)
    driver.press("Undo")
    assert exploration.layout.equals(first) and exploration.can_redo
    exploration.set_weights({"fur": 0.5})
    expect(page.locator(".news")).to_contain_text("Set fur to 50%")
