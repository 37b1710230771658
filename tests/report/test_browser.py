"""A cloud's report in Chromium."""

import shutil

import numpy as np
import pytest
from clouds import noisy_circle
from report.pages import middle

from alphaquilt.report import write_report
from alphaquilt.report.exports.hole_files import write_holes


@pytest.fixture(scope="module")
def folder(finished, tmp_path_factory):
    copy = shutil.copytree(finished.folder, tmp_path_factory.mktemp("report") / "cloud")
    write_report(copy, "</script><script>alert(1)</script>")
    return copy


def read_off(figure, x, y):
    """The values at a place on the screen, going by the linear axes' ticks."""
    values = []
    for anchor, axis, place in (("middle", 0, x), ("end", 1, y)):
        ticks = figure.locator(f".ticks text[text-anchor={anchor}]")
        boxes = ticks.evaluate_all("all => all.map(tick => tick.getBoundingClientRect())")
        places = [(b["left"] + b["right"], b["top"] + b["bottom"])[axis] / 2 for b in boxes]
        marks = list(map(float, ticks.all_text_contents()))
        values.append(np.polyval(np.polyfit(places, marks, 1), place))
    return values


def test_pointing_at_a_hole_marks_it_in_the_table_the_map_and_the_diagram(visit, folder):
    tab = visit(folder)
    parts = tab.locator(".linked"), *tab.locator(".zoom .data").all()
    for turn, part in enumerate(parts):
        link = str(turn % 2)
        tab.mouse.move(*middle(part.locator(f"[data-link='{link}']").first))
        for other in parts:
            assert other.locator(".marked").get_attribute("data-link") == link
        assert tab.locator(".mark").count() == 2
    assert "Stands out" in tab.locator(".tip").text_content()
    tab.mouse.move(1, 1)
    assert not tab.locator(".marked, .mark").count()


def test_the_axes_stay_true_through_zooming_and_dragging(visit, folder):
    tab = visit(folder)
    plan = tab.locator(".map")
    row = tab.locator(".linked tbody tr", has_text="3.0").first
    ring = plan.locator(f"path[data-link='{row.get_attribute('data-link')}']")
    widths = []

    def check():
        assert read_off(plan, *middle(ring)) == pytest.approx([3, 3], abs=0.08)
        widths.append(ring.bounding_box()["width"])

    check()
    tab.mouse.move(*middle(ring))
    tab.mouse.wheel(0, -200)
    plan.and_(tab.locator(".zoomed")).wait_for()
    check()
    x, y = middle(ring)
    tab.mouse.down()
    tab.mouse.move(x + 30, y - 20, steps=2)
    tab.mouse.up()
    assert middle(ring) == pytest.approx((x + 30, y - 20), abs=1)
    check()
    plan.get_by_title("Show all").click()
    check()
    row.click()
    check()
    assert np.divide(widths[:4], widths[0]) == pytest.approx([1, 2, 2, 1], abs=0.2)
    assert widths[4] > 1.5 * widths[0]


def test_a_small_hole_is_a_dot_until_its_outline_can_be_seen(visit, run, monkeypatch):
    monkeypatch.setattr("alphaquilt.report.drawing.figures.save", lambda *_: None)
    folder = run([*noisy_circle(50, noise=0.01), (900, 900)], "1x1").folder
    write_holes(folder)
    write_report(folder, "speck")
    tab = visit(folder)
    dots = tab.locator(".map .dots > [data-link='0'], .map .mark.dots > path")
    row = tab.locator("tr[data-link='0']")
    row.hover()
    assert [dot.get_attribute("display") for dot in dots.all()] == ["inline"] * 2
    row.press("Enter")
    assert [dot.get_attribute("display") for dot in dots.all()] == ["none"] * 2
    assert tab.locator(".map .mark:not(.dots) > path").bounding_box()["width"] > 50


def test_the_script_finds_the_ticks_that_python_did(visit, folder):
    tab = visit(folder)
    before = tab.locator(".zoom .ticks").all_text_contents()
    for figure in tab.locator(".zoom").all():
        figure.get_by_title("Zoom in").click()
    assert not set(before) & set(tab.locator(".zoom .ticks").all_text_contents())
    for figure in tab.locator(".zoom").all():
        figure.get_by_title("Zoom out").click()
    assert tab.locator(".zoom .ticks").all_text_contents() == before


def test_with_scripts_off_the_first_screen_has_the_answer(visit, folder):
    tab = visit(folder, java_script_enabled=False)
    assert tab.locator("h1").text_content() == "</script><script>alert(1)</script>"
    for part in (".answer", ".map path[data-link='0']", ".linked tbody tr"):
        assert 0 < middle(tab.locator(part).first)[1] < 800
    assert not tab.get_by_text("the wheel zooms").is_visible()


@pytest.fixture(scope="module")
def long_table(finished, tmp_path_factory):
    copy = shutil.copytree(finished.folder, tmp_path_factory.mktemp("long") / "cloud")
    write_holes(copy, 30)
    write_report(copy, "many holes")
    return copy


@pytest.mark.parametrize("scrolled", [0, 2000])
def test_a_click_on_a_row_marks_that_hole_and_no_other(visit, long_table, scrolled):
    tab = visit(long_table)
    tab.set_viewport_size({"width": 1280, "height": 800})
    row = tab.locator("tr[data-link='8']")
    tab.evaluate(f"scrollTo(0, {scrolled})")
    row.evaluate("row => row.scrollIntoView({block: 'nearest'})")
    place = middle(row)
    tab.mouse.click(*place)
    tab.wait_for_timeout(300)
    assert tab.locator("tr.marked").get_attribute("data-link") == "8"
    assert (middle(row) == place) == (not scrolled)
    assert 0 < tab.locator(".map .mark:not(.dots) > path").bounding_box()["y"] < 800


def test_by_keyboard_the_row_stays_in_sight_and_the_map_pans(visit, long_table):
    tab = visit(long_table)
    tab.locator("tr[data-link]").last.focus()
    for _ in range(20):
        tab.keyboard.press("Shift+Tab")
    head, row = (tab.locator(part).first.bounding_box() for part in (".linked th", "tr:focus"))
    assert row["y"] >= head["y"] + head["height"] - 1
    tab.locator(".map > svg").focus()
    views = []
    for key in ("+", "ArrowRight", "ArrowLeft"):
        tab.keyboard.press(key)
        views.append(float(tab.locator(".map .data").get_attribute("viewBox").split()[0]))
    assert views[1] > views[0] == pytest.approx(views[2])
