"""The reports of clouds in space, with radii or in a box, in Chromium."""

import numpy as np
import pytest
from report.pages import middle, reported

pytestmark = pytest.mark.slow


def test_it_leads_with_the_answer_and_the_sizes_and_reads_with_scripts_off(visit, foam):
    tab = visit(foam, java_script_enabled=False)
    assert tab.locator(".answer").first.text_content() == "1 void stands out from chance."
    assert tab.locator("figure").first.get_attribute("aria-label") == "The voids' radii"
    assert tab.locator(".map").count() == 6
    solids = tab.locator(".solid:visible")
    assert solids.count() == 24
    for solid in solids.all():
        assert solid.locator(".data > g").last.bounding_box()["width"] > 60
    assert (
        "3 of the box, never filled"
        in tab.locator("[aria-label='The diagram of H2']").text_content()
    )


@pytest.mark.parametrize(("link", "first_map"), [(0, 0), (1001, 3)])
def test_a_row_marks_and_zooms_its_three_projections(visit, foam, link, first_map):
    tab = visit(foam)
    tab.locator(f"tr[data-link='{link}']").click()
    for place, view in enumerate(tab.locator(".map").all()):
        is_own = first_map <= place < first_map + 3
        assert bool(view.locator(".data .marked").count()) == is_own
        if link and is_own:
            assert middle(view.locator(".data .marked").first) == pytest.approx(
                middle(view.locator(".frame")), abs=120
            )
            assert "zoomed" in view.get_attribute("class")
    assert tab.locator(".solid.marked").get_attribute("data-link") == str(link)


@pytest.mark.parametrize("link", [0, 1000])
def test_a_close_up_turns_by_pointer_and_by_keys(visit, foam, link):
    tab = visit(foam)
    solid = tab.locator(f".solid[data-link='{link}'] > svg")
    solid.scroll_into_view_if_needed()
    drawings = [solid.inner_html()]
    solid.focus()
    for key in ("ArrowLeft", "ArrowRight"):
        tab.keyboard.press(key)
        drawings.append(solid.inner_html())
    x, y = middle(solid)
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + 40, y + 10, steps=3)
    tab.mouse.up()
    assert len({*drawings[:2], solid.inner_html()}) == 3
    assert drawings[2].count("<path") == drawings[0].count("<path") > 20
    assert not tab.locator(".zoomed").count()


def test_a_later_row_brings_its_close_up(visit, foam):
    tab = visit(foam)
    assert not tab.locator(".solid.spare:visible").count()
    tab.locator("tr[data-link='13']").click()
    assert tab.locator(".solid.spare:visible").get_attribute("data-link") == "13"
    assert tab.locator(".solid.spare:visible .data path").count() > 1


def test_a_weighted_periodic_plane_has_negative_and_endless_bars_in_its_diagram(visit, tmp_path):
    table = np.random.default_rng(1).random((400, 3)) * [1, 1, 0.08]
    tab = visit(reported(tmp_path, table, "x,y,r", radii="r", box="1,1"))
    assert "has a clearance of" in tab.locator(".answer").text_content()
    diagram = tab.locator("[aria-label='The diagram']")
    assert "2 of the box, never filled" in diagram.text_content()
    assert any(text.startswith("-") for text in diagram.locator(".ticks text").all_text_contents())
    assert "widest" in tab.locator(".linked").text_content()
    assert tab.locator("[aria-label=Close-ups] svg[data-link]").count() == 6


@pytest.mark.parametrize("points", [[[0, 0, 0]], [[0, 0, 0], [1, 0, 0], [0.5, 1, 0]]])
@pytest.mark.parametrize("box", ["none", "2,2,2", "2,0,0"])
def test_the_smallest_clouds(visit, tmp_path, points, box):
    folder = reported(tmp_path, points, "x,y,z", dimensions=3, box=box)
    assert "void" in visit(folder).locator(".answer").first.text_content()
    assert "nan" not in (folder / "report.html").read_text().partition("<script")[0]
