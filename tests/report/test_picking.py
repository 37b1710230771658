"""From a row, a dot or a region of the diagram to the points behind it, in Chromium."""

import csv
import re

import numpy as np
import pytest
from report.pages import middle, reported

import alphaquilt

pytestmark = pytest.mark.slow

RINGS = "[aria-label='The diagram of H1']"


@pytest.fixture(scope="module")
def pores(tmp_path_factory):
    """A plane with 36 holes that all stand out, of which the last are near the top."""
    xy = np.random.default_rng(0).random((30_000, 2)) * 6
    xy = xy[np.hypot(*(xy % 1 - 0.5).T) > 0.3 - 0.01 * np.floor(xy[:, 1])]
    return reported(tmp_path_factory.mktemp("pores"), xy, "x,y")


def is_inside(inner, outer):
    x, y = middle(inner)
    box = outer.bounding_box()
    return 0 < x - box["x"] < box["width"] and 0 < y - box["y"] < box["height"]


def drag(tab, figure, start, end):
    figure.scroll_into_view_if_needed()
    box = figure.locator(".frame").bounding_box()
    places = [(box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)]
    tab.mouse.move(*places[0])
    tab.mouse.down()
    tab.mouse.move(*places[1], steps=3)
    tab.mouse.up()


def test_every_place_has_its_number_within_its_own_outline(visit, pores):
    plan = visit(pores).locator(".map")
    for rank in range(36):
        label = plan.locator(f"text[data-link='{rank}']")
        assert label.is_visible() and label.text_content() == str(rank + 1)
        assert is_inside(label, plan.locator(f"g:not(.dots) > path[data-link='{rank}']"))


@pytest.mark.parametrize("link", [0, 35])
def test_a_row_brings_its_hole_onto_the_screen(visit, pores, link):
    tab = visit(pores, viewport={"width": 1280, "height": 800})
    row = tab.locator(f"tr[data-link='{link}']")
    row.scroll_into_view_if_needed()
    # A strip of the map is still in sight.
    tab.locator(".map .frame").evaluate("f => scrollBy(0, f.getBoundingClientRect().bottom - 130)")
    tab.mouse.click(*middle(row))
    box = tab.locator(".map .mark:not(.dots) > path").bounding_box()
    assert 0 < box["y"] < box["y"] + box["height"] < 800
    assert tab.locator("tr.marked").get_attribute("data-link") == str(link)


def test_a_ring_past_the_fortieth_is_found_on_the_maps_with_its_number(visit, foam):
    tab = visit(foam)
    for link in (1001, 1044):
        tab.locator(f"tr[data-link='{link}']").click()
    for view in tab.locator(".map").all()[3:]:
        loop = view.locator(".mark:not(.dots) > path")
        assert loop.is_visible() and is_inside(loop, view.locator(".frame"))
        assert max(loop.bounding_box()["width"], loop.bounding_box()["height"]) > 80
        assert view.locator("text[data-link='1044']").is_visible()


def test_every_dot_can_be_picked_by_keyboard(visit, pores):
    tab = visit(pores)
    tab.locator(".diagram > svg").focus()
    tab.keyboard.press("Tab")
    reached = set()
    for key in ["ArrowLeft"] * 36 + ["ArrowRight"] * 36:
        tab.keyboard.press(key)
        reached.add(tab.evaluate("document.activeElement.dataset.link"))
    assert reached == set(map(str, range(36)))
    tab.keyboard.press("Enter")
    link = tab.evaluate("document.activeElement.dataset.link")
    assert tab.locator("tr.marked").get_attribute("data-link") == link
    assert tab.locator(".map.zoomed").count() == 1


@pytest.mark.parametrize("unit", [None, "nm"])
def test_a_dragged_region_gives_its_count_and_the_command_that_lists_it(visit, tmp_path, unit):
    points = np.random.default_rng(0).random((1500, 2))
    folder = reported(tmp_path, points, "x [µm],y [µm]", unit=unit)
    tab = visit(folder)
    drag(tab, tab.locator(".diagram"), (0.2, 0.3), (0.6, 0.52))
    count = int(tab.locator(".picked b").text_content().split()[0])
    flags, call = tab.locator(".picked code").all_text_contents()
    settings = {name.replace("-", "_"): ends for name, ends in re.findall(r"--(\S+)=(\S+)", flags)}
    (a, b), (c, d) = (map(float, ends.split("..")) for ends in settings.values())
    births, deaths = np.sqrt(alphaquilt.open(folder).bars(1)).T
    assert 20 < count == np.sum((a <= births) & (births <= b) & (c <= deaths) & (deaths <= d))
    box, frame = (tab.locator(f".diagram {it}").bounding_box() for it in (".region path", ".frame"))
    assert (box["y"] - frame["y"]) / frame["height"] == pytest.approx(0.3, abs=0.01)

    call = call.replace("results/cells", str(folder))
    assert len(eval(call, {"alphaquilt": alphaquilt})) == count
    reported(tmp_path, points, "x [µm],y [µm]", **settings)
    assert len(list(csv.DictReader((folder / "holes.csv").open()))) == count


def test_a_region_can_be_typed(visit, foam):
    panel = visit(foam).locator(f"{RINGS} + .picked")
    for field, value in zip(panel.locator("input").all(), ["0", "1", "0", "1"], strict=True):
        field.fill(value)
    bars = alphaquilt.open(foam).bars(1)
    rings = np.sum(np.isfinite(bars[:, 1]) & ~np.isclose(*bars.T, 1e-10, 0))
    assert panel.locator("code").first.text_content().endswith(f" --holes={rings}")
    assert panel.locator("b").text_content() == f"{rings:,} rings"


def test_a_click_among_the_unlisted_rings_shows_one_from_there(visit, foam):
    tab = visit(foam)
    figure, shown = tab.locator(RINGS), tab.locator(f"{RINGS} + .picked > .solid")
    figure.scroll_into_view_if_needed()
    low, high, _ = figure.locator(".data").evaluate("data => JSON.parse(data.dataset.scales)[0]")
    bars = np.sqrt(alphaquilt.open(foam).bars(1))
    dense = bars[np.isfinite(bars[:, 1]) & (bars[:, 1] > 1.06 * bars[:, 0])]
    for ends in dense[np.argsort(dense[:, 0])][len(dense) // 8 :: len(dense) // 4]:
        box, (x, y) = figure.locator(".frame").bounding_box(), (ends - low) / (high - low)
        tab.mouse.click(box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"])
        title = shown.locator("text").first.text_content()
        if title.startswith("bar"):
            assert bars[int(title.split()[1][:-1])] == pytest.approx(ends, abs=0.04 * (high - low))
        assert shown.locator(".own").count() >= 3
        right, down = np.subtract(middle(shown.locator(".frame")), middle(figure))
        assert right > 250 and abs(down) < 150
    assert title.startswith("bar")
