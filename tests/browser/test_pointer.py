"""Mouse, touch and keyboard on the map."""

import numpy as np
import pytest
from playwright.sync_api import expect

A, B, C = "beast A", "beast B", "beast C"


@pytest.fixture
def driver(open_map, beasts):
    return open_map(beasts)


def test_a_click_brings_an_item_forward_without_moving_it_and_another_sends_it_back(driver):
    start = driver.position(A)
    driver.click(A)
    expect(driver.hint).to_contain_text("1 item in the foreground")
    expect(driver.page.locator("#stage")).to_contain_class("dimmed")
    assert driver.position(A) == pytest.approx(start)
    driver.click(A)
    expect(driver.page.locator("#stage")).not_to_contain_class("dimmed")


def test_one_item_alone_gets_advice_and_stays_where_it_was_put(driver):
    driver.drag(A, driver.spot(0.9, 0.9))
    driver.update()
    expect(driver.page.locator(".notice")).to_contain_text("Move two or more")
    assert driver.position(A) == pytest.approx(driver.spot(0.9, 0.9), abs=1)
    driver.drag(B, driver.spot(0.8, 0.9))
    expect(driver.page.locator(".notice")).to_have_count(0)


def test_distance_lines_tell_closer_from_farther(driver):
    driver.press("Show distances")
    driver.drag(B, driver.spot(0.9, 0.5))
    driver.click(C)
    driver.drag(A, driver.spot(0.86, 0.5), drop=False)
    lines = {line["to"]: line["stretch"] for line in driver.page.evaluate("steermap.lines()")}
    assert set(lines) == {B, C}
    assert lines[B] < 0.5 < lines[C]
    expect(driver.page.locator("#line-legend")).to_be_visible()
    midpoint = (driver.position(A) + driver.position(C)) / 2 - driver.spot(0, 0)
    opacity = "([x, y]) => document.querySelector('.front').getContext('2d').getImageData(x, y, 1, 1).data[3]"
    assert driver.page.evaluate(opacity, midpoint.tolist()) > 100

    driver.page.mouse.up()
    driver.hover("beast D")
    assert driver.page.evaluate("steermap.lines()") == []
    driver.hover(C)
    assert {line["to"] for line in driver.page.evaluate("steermap.lines()")} == {A, B}


def test_a_lassoed_set_is_dragged_as_one(driver):
    driver.wheel(driver.spot(0.3, 0.3), 100)  # the lasso must keep up with the camera
    ids = driver.exploration().collection.ids
    before = driver.positions(ids)
    corner, opposite = driver.spot(0.08, 0.03), driver.spot(0.5, 0.5)
    inside = ((before > corner) & (before < opposite)).all(axis=1)
    driver.lasso(corner, opposite)
    expect(driver.hint).to_contain_text(f"{inside.sum()} items lassoed")
    driver.drag(ids[inside.argmax()], before[inside.argmax()] + (60, 30))
    assert driver.positions(ids) - before == pytest.approx(np.outer(inside, (60, 30)), abs=1)


def test_zoom_and_pan_move_the_items_and_survive_an_update(driver):
    def scale():
        layout = driver.exploration().layout
        return np.ptp(driver.positions(layout.index), axis=0) / np.ptp(layout.to_numpy(), axis=0)

    start = scale()
    assert start[0] == pytest.approx(start[1])
    driver.wheel(driver.spot(0.5, 0.5), 200)
    zoomed, place = scale(), driver.position(A)
    assert zoomed[0] < 0.97 * start[0]

    driver.page.mouse.move(*driver.spot(0.95, 0.9))
    driver.page.mouse.down()
    driver.page.mouse.move(*(driver.spot(0.95, 0.9) - (50, 20)), steps=4)
    driver.page.mouse.up()
    driver.settle()
    assert driver.position(A) == pytest.approx(place - (50, 20), abs=1.5)

    driver.pile([A, B], 0.8, 0.5)
    driver.update()
    assert scale() == pytest.approx(zoomed, rel=1e-3)


def test_items_glide_rather_than_jump(open_map, beasts):
    driver = open_map(beasts, browser={"reduced_motion": "no-preference"})
    driver.pile([A, B], 0.8, 0.5)
    driver.page.evaluate(
        "window.seen = new Set(); (function watch() {"
        " seen.add(steermap.positionOf('beast C').x); requestAnimationFrame(watch); })()"
    )
    driver.update()
    assert driver.page.evaluate("seen.size") > 2


def test_a_finger_drags_too_and_two_pinch(open_map, beasts):
    driver = open_map(beasts, browser={"has_touch": True})
    start, other = driver.position(A), driver.position(B)
    touch = driver.page.context.new_cdp_session(driver.page)
    for kind, offset in [("touchStart", 0), ("touchMove", 30), ("touchMove", 60)]:
        point = {"x": start[0] + offset, "y": start[1]}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    driver.settle()
    assert driver.position(A) == pytest.approx(start + np.array([60, 0]), abs=1)
    assert driver.position(B) == pytest.approx(other)

    span, (x, y) = driver.position(A) - driver.position(B), driver.spot(0.5, 0.5)
    for kind, offset in [("touchStart", 40), ("touchMove", 60), ("touchMove", 80)]:
        points = [{"x": x, "y": y, "id": 0}, {"x": x + offset, "y": y, "id": 1}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    driver.settle()
    assert driver.position(A) - driver.position(B) == pytest.approx(2 * span, abs=1)


def test_with_nothing_chosen_the_arrow_keys_pan(driver):
    start = driver.position(A)
    driver.page.keyboard.press("ArrowLeft")
    driver.settle()
    assert driver.position(A) - start == pytest.approx([80, 0], abs=1)


def test_the_keyboard_alone_finds_moves_and_teaches(driver):
    keyboard = driver.page.keyboard
    for name in ("beast e", "beast f"):
        keyboard.press("/")
        keyboard.type(name)
        keyboard.press("Enter")
        start = driver.position(name[:-1] + name[-1].upper())
        keyboard.press("Shift+ArrowRight")
        driver.settle()
    assert driver.position("beast F") == pytest.approx(start + np.array([80, 0]), abs=1)
    keyboard.press("Enter")
    expect(driver.hint).to_contain_text("Learned from 2 items")


def test_drags_outlast_a_reload_and_undo_takes_back_the_last(driver):
    home = driver.position(B)
    driver.drag(A, driver.spot(0.7, 0.2))
    driver.open(driver.address)
    expect(driver.hint).to_contain_text("1 item in the foreground")
    driver.press("Clear")
    driver.open(driver.address).drag(B, driver.spot(0.9, 0.9))
    driver.press("Undo")
    assert driver.position(B) == pytest.approx(home, abs=1)


def test_build_on_this_puts_the_last_round_back_where_it_was_dropped(driver):
    driver.learn_by("Feature weights")
    driver.pile([A, C], 0.2, 0.3)
    driver.pile([B, "beast D"], 0.8, 0.6)
    driver.update()
    driver.press("Build on this")
    driver.page.click("#options summary")
    driver.page.keyboard.press("Escape")
    expect(driver.page.locator("#options")).not_to_have_attribute("open", "")
    driver.update()
    _, first, second = driver.exploration().steps
    assert np.array(list(second.moves.values())) == pytest.approx(np.array(list(first.moves.values())))


def test_the_legend_hides_a_class(driver):
    driver.page.select_option("#colour", label="habitat")
    expect(driver.page.locator("#measures")).to_contain_text("Score")
    driver.page.locator(".legend .traces", has_text="sea").locator(".legendtoggle").click()
    driver.page.wait_for_function("!steermap.labels().some(({ text }) => text === 'beast B')")
    assert any(label["text"] == A for label in driver.page.evaluate("steermap.labels()"))
    scripts = driver.page.evaluate("[...document.scripts].map(({ src }) => src.split('/').pop())")
    assert [name for name in scripts if name.startswith("plotly")] == ["plotly-basic.min.js"]


def test_drags_that_a_reset_or_a_slider_passed_over_come_back_with_undo(driver):
    driver.pile([C, "beast D"], 0.2, 0.3)
    driver.update()
    driver.pile([A, B], 0.8, 0.5)
    for interruption in (lambda: driver.press("Reset"), driver.page.get_by_label("Weight of fur").click):
        interruption()
        driver.settle()
        driver.press("Undo")
        expect(driver.hint).to_contain_text("2 items in the foreground")
        assert driver.exploration().step.number == 1


def test_a_slow_pan_straight_after_a_zoom_follows_the_pointer(driver):
    mouse, corner = driver.page.mouse, driver.spot(0.97, 0.9)
    driver.wheel(driver.spot(0.5, 0.5), 200)
    start = driver.position(A)
    mouse.move(*corner)
    mouse.down()
    mouse.move(*(corner - (100, 0)), steps=3)
    driver.page.wait_for_timeout(1200)  # longer than Plotly's axes wait to catch up
    mouse.move(*(corner - (200, 0)), steps=3)
    mouse.up()
    driver.settle()
    assert driver.position(A) - start == pytest.approx([-200, 0], abs=1.5)


def test_clicks_alone_teach_nothing_and_a_click_beside_them_lets_go(driver):
    driver.click(A)
    driver.click(B)
    driver.update()
    expect(driver.page.locator(".notice")).to_contain_text("Nothing has been moved yet")
    assert len(driver.exploration().steps) == 1
    driver.page.mouse.click(*driver.spot(0.98, 0.95))
    expect(driver.hint).to_contain_text("Drag two or more")


def test_the_item_that_was_piled_onto_is_offered_and_undone_drags_come_back(driver):
    driver.drag(A, driver.position(C) + 2)
    driver.press(f"Count {C} too")
    dropped = driver.position(A)
    driver.update()
    assert set(driver.exploration().step.moves) == {A, C}
    driver.press("Undo")
    driver.press("Bring back my drags")
    assert driver.position(A) == pytest.approx(dropped, abs=1)
    driver.page.mouse.click(*driver.spot(0.98, 0.95))
    driver.page.keyboard.press("g")
    expect(driver.page.locator("#panel")).to_contain_text("2 items lassoed")
