"""What the maps, the histograms and the painters put where."""

from dataclasses import replace

import numpy as np
import pytest
from clouds import noisy_circle
from report.pages import Page, reported

import alphaquilt
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.reading.projection import centred_on, to_degrees
from alphaquilt.report.drawing.figures import save
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import Dots, Lines, Scene, Shades, Sheet
from alphaquilt.report.plots.figure import holes_sheet
from alphaquilt.report.plots.graticule import graticule
from alphaquilt.report.text.units import unit_for


def test_a_hole_across_a_wall_lies_among_the_images_of_the_points():
    xy = np.random.default_rng(0).random((800, 2))
    xy = xy[np.hypot(*((xy + 0.45) % 1 - 0.5).T) > 0.2]
    plan = alphaquilt.persistence(xy, box=[1, 1]).plot().axes[0]
    (images,) = (line.get_xydata() for line in plan.lines if line.get_color() == "#9ec9a8")
    assert ((images < 0) | (images > 1)).any(axis=1).all()
    assert np.abs(images[:, None] % 1 - xy).max(axis=2).min(axis=1).max() < 1e-9
    every = np.concatenate([xy + shift for shift in ((-1, 0), (0, -1), (-1, -1))])
    wanted, found = (np.sum(np.hypot(*(each - 0.05).T) < 0.24) for each in (every, images))
    assert found == wanted > 10


def test_the_size_histograms_leave_out_the_near_empty_bars(foam):
    bars = np.sqrt(alphaquilt.open(foam).bars(1))
    births, deaths = bars[np.isfinite(bars[:, 1]) & ~np.isclose(*bars.T, 1e-10, 0)].T
    lasting = np.sum(deaths - births > 0.05 * deaths)
    told = Page(foam).figures["The rings' radii"]
    assert f"{lasting:,} rings" in told and f"{len(births) - lasting:,} near-empty bars" in told


def test_no_two_entries_of_a_key_share_a_swatch(finished):
    run = RunFolder(finished.folder)
    holes = run.load("holes")
    holes = replace(holes, part_of=np.where(np.arange(len(holes.bar)) == 1, 0, -1))
    for scene in holes_sheet(run, holes).scenes:
        key = {layer.name: (type(layer), layer.colour) for layer in scene.key}
        assert {"stands out", "part of another hole"} < set(key)
        assert len(set(key.values())) == len(key)


@pytest.mark.parametrize("middle", [(8.3, 46.8), (179.9, -17.0), (-70.0, 89.5)])
def test_meridians_and_parallels_are_where_their_names_say(middle):
    crs = centred_on([np.array([middle])])
    _, labels = graticule((-2e5, 2e5, -1e5, 1e5), crs)
    for text, place in zip(labels.texts, to_degrees(labels.xy, crs), strict=True):
        value = float(text[:-2]) * (-1 if text[-1] in "WS" else 1)
        assert (place[int(text[-1] in "NS")] - value + 180) % 360 == pytest.approx(180)
    assert {text[-1] in "NS" for text in labels.texts} == {True, False}


def test_the_table_and_the_map_of_projected_points_have_both_kinds_of_place(tmp_path):
    page = Page(reported(tmp_path, noisy_circle(80, centre=(7.5, 46), radius=0.2), "lon,lat"))
    assert "46.0°N" in page.figures["The map"] and "7.4°E" in page.figures["The map"]
    assert "longitudelatitudeEasting (m)Northing (m)" in page.text


def test_a_hole_under_a_nanometre_does_not_put_places_in_picometres():
    assert unit_for(None, "m", 6e-10).length(2.188161e-6) == "2,188 nm"


def test_a_pdf_has_its_text_as_text_and_its_layers_in_their_places(tmp_path):
    pdfium = pytest.importorskip("pypdfium2")
    levels = np.array([[15, 0], [0, 0]], np.uint8).repeat(20, 0).repeat(20, 1)
    square = np.array([[0.6, 0.1], [0.9, 0.1], [0.9, 0.4], [0.6, 0.4], [0.6, 0.1]])
    layers = [
        Shades(levels, "#0000ff"),
        Dots(np.array([[0.75, 0.75]]), "#ff0000", 20, "dots (1)"),
        Lines([square], "#00ff00", 1, fill=1),
    ]
    scene = Scene(Scale(0, 1, "x (µm²)"), Scale(0, 1, "Å \udcff"), (200, 200), layers, "$a\\b$")
    save(Sheet([scene]), tmp_path / "plot.pdf")
    (page,) = pdfium.PdfDocument(tmp_path / "plot.pdf")
    assert {"x (µm²)", "Å ?", "$a\\b$", "dots (1)"} <= set(
        page.get_textpage().get_text_range().splitlines()
    )
    picture = page.render(scale=1 / 0.72).to_pil().convert("RGB")
    places = scene.pixels(np.array([[0.25, 0.75], [0.75, 0.75], [0.75, 0.25], [0.25, 0.25]]))
    found = [picture.getpixel(tuple(place + scene.corner)) for place in places]
    assert found == [(0, 0, 255), (255, 0, 0), (0, 255, 0), (255, 255, 255)]
    data = (tmp_path / "plot.pdf").read_bytes()
    assert b"/FontFile2" in data and b"/Type3" not in data and b"Helvetica" not in data


def test_both_methods_give_one_report(tmp_path):
    points = np.concatenate([noisy_circle(150, 1, radius=2), noisy_circle(40, 2, radius=0.4)])
    pages = []
    for method in ("sequence", "gluing"):
        (tmp_path / method).mkdir()
        folder = reported(tmp_path / method, points, "x,y", method=method, zones="1x1")
        text = Page(folder).text.replace(str(tmp_path / method), "")
        pages.append(text.partition("How the zones")[0].partition("Time and memory")[0])
    assert "Closed by rows" in pages[0] and pages[0] == pages[1]
