"""Reports on a screen of 390 pixels that is touched, and on paper."""

import numpy as np
import pytest
from report.pages import PHONE, middle

pytestmark = pytest.mark.slow


def swipe(tab, start, right, down):
    session, (x, y) = tab.context.new_cdp_session(tab), start
    for share in np.linspace(0, 1, 6):
        kind, place = "touchMove" if share else "touchStart", (x + share * right, y + share * down)
        points = [dict(zip("xy", place, strict=True))]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("part", [".solid", ".map", ".diagram"])
def test_a_swipe_up_scrolls_the_page_and_one_sideways_works_the_plot(visit, foam, part):
    tab = visit(foam, **PHONE)
    block = tab.locator(part).first
    block.get_by_title("Zoom in").tap()
    plot = block.locator(".data")
    block.evaluate("block => block.scrollIntoView({block: 'center'})")
    before, top = plot.evaluate("plot => plot.outerHTML"), tab.evaluate("scrollY")
    swipe(tab, middle(block.locator(".frame")), 60, 0)
    tab.wait_for_function("([p, was]) => p.outerHTML != was", arg=[plot.element_handle(), before])
    assert tab.evaluate("scrollY") == top
    swipe(tab, middle(block.locator(".frame")), 0, -200)
    tab.wait_for_function(f"scrollY > {top + 100}")


@pytest.mark.parametrize("name", ["foam", "compared"])
def test_all_that_is_cut_off_says_so_and_nothing_else_does(visit, request, name):
    tab = visit(request.getfixturevalue(name), **PHONE)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    found = tab.locator(".table, figure").evaluate_all(
        """all => all.map(box => [
            box.scrollWidth > box.clientWidth + 1 || box.matches(".tall"),
            (box.querySelector(".hint") ?? box.previousElementSibling).checkVisibility(),
            box.ariaLabel])"""
    )
    assert [row for row in found if row[0] != row[1]] == []
    assert {row[0] for row in found} == {True, False}
    assert not any(is_cut for is_cut, _, title in found if "radii" in (title or ""))
    scales = tab.locator("figure > svg").evaluate_all("all => all.map(s => s.getScreenCTM().a)")
    assert 12 * min(scales) > 8.5
    boxes = tab.locator("button:visible").evaluate_all("a => a.map(b => b.getBoundingClientRect())")
    assert min(min(box["width"], box["height"]) for box in boxes) >= 44


@pytest.mark.parametrize(("media", "width"), [("print", 718), ("screen", 900), ("screen", 1300)])
def test_the_three_projections_are_at_one_scale(visit, foam, media, width):
    tab = visit(foam, viewport={"width": width, "height": 1000})
    tab.emulate_media(media=media)
    widths = [frame.bounding_box()["width"] for frame in tab.locator(".map .frame").all()[:3]]
    assert np.ptp(widths) < 0.5 < widths[0] - 150


def printed(tab):
    """The lines of each page."""
    pdfium = pytest.importorskip("pypdfium2")
    pages = pdfium.PdfDocument(tab.pdf(format="A4", margin=dict.fromkeys(("top", "bottom"), "1cm")))
    return [page.get_textpage().get_text_range().strip().splitlines() for page in pages]


@pytest.mark.parametrize("scripts", [True, False])
def test_folded_curves_are_printed(visit, compared, scripts):
    pages = printed(visit(compared, java_script_enabled=scripts))
    text = "\n".join(line for lines in pages for line in lines)
    assert "clusters (H0)" in text.partition("The same of clusters")[2].partition("Every cloud")[0]


@pytest.mark.parametrize("name", ["foam", "compared"])
def test_no_heading_or_key_ends_a_page(visit, request, name):
    tab = visit(request.getfixturevalue(name))
    leads = tab.locator("h2, h2 + p, summary, .key:visible > span").all_text_contents()
    # Each push moves the breaks to other places.
    for push in (0, 330, 660):
        tab.locator("h1").evaluate(f"title => title.style.marginTop = '{push}px'")
        for lines in printed(tab)[:-1]:
            assert not any(lead.endswith(lines[-1].strip()) for lead in leads), lines[-1]
