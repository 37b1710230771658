import csv
import dataclasses
from xml.etree import ElementTree

import numpy as np
import pytest
from clouds import TWELVE, lattice, run_to_files, uniform
from report.pages import Page

import alphaquilt
from alphaquilt.analysis.barcode.space import space_in
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import parse_layout
from alphaquilt.numerics.parallel import Share
from alphaquilt.report import write_report
from alphaquilt.report.drawing import figures
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.exports.cycles import write_cycles
from alphaquilt.report.exports.hole_files import write_holes
from alphaquilt.report.pages import hole_table
from alphaquilt.report.plots import bar_data, cloud_data, cloud_plots, diagrams, hole_plots, maps
from alphaquilt.report.plots.figure import holes_sheet
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.summary import closing_lines
from alphaquilt.workflow.sample import Sample

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture
def page_of(monkeypatch):
    """Without the plots' files, which take most of the time."""
    monkeypatch.setattr("alphaquilt.report.drawing.figures.save", lambda *_: None)

    def page_of(sample):
        write_report(sample.folder, sample.name)
        return Page(sample.folder)

    return page_of


def words_in(svg):
    return [text.text for text in ElementTree.parse(svg).iterfind(".//{*}text")]


def test_the_report_shows_the_run(sample):
    write_report(sample.folder, "rings", "mm")
    page, results = Page(sample.folder), alphaquilt.open(sample.folder)
    assert page.text.split("\n")[1:3] == ["rings", "2 holes stand out from chance."]
    for rank, hole in enumerate(csv.DictReader((sample.folder / "holes.csv").open())):
        _, stands_out, radius, ratio, _, x, y, area, *_, bar = page.row(str(rank + 1))
        assert (bar, stands_out == "yes") == (hole["bar"], float(hole["p_value"]) <= 0.05)
        exact = [float(hole[name]) for name in ("death_radius", "ratio", "area")]
        assert [float(radius), float(ratio), float(area)] == pytest.approx(exact, rel=0.01)
        assert np.hypot(float(x) - float(hole["x"]), float(y) - float(hole["y"])) < exact[0] / 10

    bar = results.longest(1)[0]
    row = page.row(str(bar))
    assert [float(cell) for cell in row[1:3]] == pytest.approx(results.bars(1)[bar], rel=1e-3)
    assert row[4:6] == [str(len(results.cycle(bar)[0].rows)), "joins zones 0, 1, 2, 3"]
    assert page.row("E²[0,0]")[2] == "250"
    cycles = alphaquilt.open(sample.folder / "second_page/row0.h5")["E2_1_0/bars"]
    assert page.row("E²[1,0]")[2] == str(len(cycles))
    assert "The sequence collapsed" in page.text
    assert page.row("first page")[1] == "4"

    assert f"\n{bar}\n" in page.figures["The cloud"]
    assert "(mm)" in page.figures["The map"]
    assert "mm wide" in page.figures["Close-ups"]
    assert "death radius (mm)" in page.figures["The diagram"]
    assert "squared radius (mm²)" in page.figures["Barcode of holes"]
    assert "radius (mm)" in page.figures["Betti curves"]
    for plot in ("map", "cloud", "holes", "diagram", "betti", "barcode", "second_page"):
        path = sample.folder / "plots" / plot
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert any("mm" in (text or "") for text in words_in(path.with_suffix(".svg")))


def test_names_stay_text(tmp_path):
    x, y, name, unit = r"$\frac{<i>x$", "細胞 & y", "</title><u>cells</u>", "$<s>\x01$"
    path = tmp_path / "<em>.csv"
    path.write_text(f"{x},{y}\n0,0\n2,0\n2,2\n0,2\n", "utf-8")
    sample = Sample(name, path, tmp_path / "<q>", parse_layout("1x1"), columns="0,1")
    run_to_files(sample)
    write_holes(sample.folder)
    write_report(sample.folder, name, unit)
    page = Page(sample.folder)
    assert not page.tags & {"i", "u", "s", "em", "q"}
    assert name in page.text
    assert y in page.figures["The map"]
    assert f"{x} ($<s>\ufffd$)" in words_in(sample.folder / "plots/map.svg")


def test_projected_holes_are_placed_in_degrees(tmp_path):
    path, angles = tmp_path / "ring.npy", np.arange(60) * np.pi / 30
    np.save(path, np.column_stack([np.cos(angles), np.sin(angles)]) / 100 + [7.5, -46.25])
    sample = Sample("ring", path, tmp_path / "ring", parse_layout("1x1"), project="auto")
    run_to_files(sample)
    write_holes(sample.folder)
    write_report(sample.folder, "ring", None)
    page, place = Page(sample.folder), "at longitude = 7.5000, latitude = -46.2500"
    assert place in page.text
    assert place in closing_lines(sample.folder)[1]
    assert "easting (m)" in page.figures["The map"]


def test_warnings_come_before_the_map(sample, page_of):
    run = RunFolder(sample.folder)
    told = {"warnings": "Three images overlap: by=Image\nTry project=auto", "rows_left_out": 1234}
    run.save("partition", dataclasses.replace(run.load("partition"), **told))
    top, rest = page_of(sample).text.split("The map.")
    assert "Warning. Three images overlap: by=Image\nWarning. Try project=auto" in top
    assert "1,234left out" in rest


def test_a_sequence_that_does_not_collapse_in_radii(run, page_of):
    page = page_of(run(TWELVE, "3x3", partition="grid", filtration="radius"))
    assert "did not collapse" in page.text
    assert "No hole stands out" in page.text
    assert "squared" not in page.text


@pytest.mark.parametrize(
    "points",
    [[[3, 3]], [[0, 0], [0, 1]], uniform(40) * 1e-140, uniform(40) * 1e149, lattice(3) + 2.0**52],
)
def test_odd_clouds_are_drawn_without_complaint(run, points):
    sample = run(points, "1x1")
    write_cycles(sample.folder, 1)
    write_holes(sample.folder)
    write_report(sample.folder, "odd")
    page = Page(sample.folder)
    # At 2**52 the lattice's spacing is that of doubles, so its holes could all be rounding.
    assert ("has no holes" in page.text) == (len(points) < 10)
    assert "Betti number" in page.figures["Betti curves"]


def test_large_runs_are_drawn_as_samples_and_say_so(sample, page_of, monkeypatch):
    monkeypatch.setattr(cloud_plots, "DOTS", 10)
    monkeypatch.setattr(cloud_data, "SAMPLED", 80)
    monkeypatch.setattr(bar_data, "DRAWN", 20)
    monkeypatch.setattr(bar_data, "SAMPLED", 40)
    monkeypatch.setattr("alphaquilt.report.pages.costs.ZONES_READ", 2)
    for module in (hole_plots, hole_table, maps, diagrams):
        monkeypatch.setattr(module, "LINKED", 1)
    page = page_of(sample)
    assert "points to a pixel.\nThey are from a sample of 1 in 4" in page.figures["The map"]
    assert "holes to a pixel.\nThey are from a sample of 1 in" in page.figures["The diagram"]
    assert "These are the first 1 of 10." in page.text
    assert page.row("first page")[1] == "4"


def test_after_keep_results_the_report_says_what_is_missing(slim, page_of):
    page = page_of(slim)
    assert "The points are not drawn, because keep=results" in page.text
    assert page.row("complex")[-1] == "not kept"
    (slim.folder / "holes.h5").unlink()
    unoutlined = page_of(slim)
    assert "have not been outlined" in unoutlined.text
    assert unoutlined.row("1")[:5] == page.row("1")[:5]


def test_a_group_that_kept_only_its_results(run, points, page_of):
    sample = run(points, "1x1")
    write_holes(sample.folder)
    for path in sample.folder.rglob("*.h5"):
        if path.stem not in ("partition", "points", "barcode", "holes"):
            path.unlink()
    page = page_of(sample)
    assert "2 holes stand out" in page.text
    assert "Warning" not in page.text


def test_the_figure_has_the_points_and_outlines_in_their_own_coordinates(finished, points):
    run = RunFolder(finished.folder)
    holes = run.load("holes")
    figure = figures.figure(holes_sheet(run, holes, "mm"))
    plan, diagram = figure.axes
    assert sorted(plan.lines[0].get_xydata().tolist()) == sorted(points.tolist())
    inside = plan.patches[-1].get_path().contains_points([(0, 0), (3, 3), (-3, 3)])
    assert inside.tolist() == [True, True, False]
    (line,) = (line for line in diagram.lines if line.is_dashed())
    assert 10 ** np.diff(line.get_xydata()[1:]) == pytest.approx(holes.threshold)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        (Scale(-0.25, 0.25), "-0.2 -0.1 0 0.1 0.2"),
        (Scale(5_200_000.2, 5_200_001.6), "5,200,000.5 5,200,001.0 5,200,001.5"),
        (Scale(1e-140, 1.5e-140), " ".join(f"1.{i}e-140" for i in range(6))),
        (Scale(0.3, 25, is_logarithmic=True), "0.5 1 2 5 10 20"),
        (Scale(2.5, -0.5, least_step=1), "0 1 2"),
    ],
)
def test_ticks_are_round_and_told_apart(scale, expected):
    assert scale.ticks()[1] == expected.split()


@pytest.mark.parametrize("dimension", [0, 1])
def test_betti_numbers_are_exact(finished, small_blocks, monkeypatch, dimension):
    monkeypatch.setattr(bar_data, "SAMPLED", 40)
    bars = alphaquilt.open(finished.folder).bars(dimension)
    found = (bar_data.survey if dimension else bar_data.survey_clusters)(bars)
    assert len(found.values) > 100
    alive = [np.count_nonzero((bars[:, 0] <= t) & (t < bars[:, 1])) for t in found.values]
    assert found.alive.tolist() == alive


def test_betti_numbers_are_exact_below_zero_too():
    bars = np.sort(np.random.default_rng(0).normal(size=(500, 2)).round(2))
    bars[:3, 1] = np.inf
    found = bar_data.survey(bars)
    alive = [np.count_nonzero((bars[:, 0] <= t) & (t < bars[:, 1])) for t in found.values]
    assert found.alive.tolist() == alive and found.values[0] < -2 < 2 < found.values[-1]
    assert sorted(found.endless) == sorted(bars[:3, 0])


def test_samples_of_unequal_steps_are_pooled_fairly():
    pooled = Thinned(2000)
    for part, (count, limit) in enumerate([(3000, 3000), (24_000, 1000), (9000, 3000)]):
        sample = Thinned(limit, count)
        sample.add(np.full((count, 2), part))
        pooled.add(sample.pairs, sample.step)
    counts = np.bincount(pooled.pairs[:, 0].astype(int)) * pooled.step
    assert counts == pytest.approx([3000, 24_000, 9000], rel=0.02)


def test_a_close_up_has_every_point_unless_they_are_too_many(finished, points, monkeypatch):
    monkeypatch.setattr(cloud_data, "SAMPLED", 130)
    monkeypatch.setattr(cloud_data, "IN_A_CLOSE_UP", 70)
    run = RunFolder(finished.folder)
    samples = [cloud_data.sample_points(run, Share(part, 2)) for part in range(2)]
    windows = [(-5, -2.5, -5, -2.5), (-9, 9, -9, 9)]
    whole = cloud_data.pooled(samples)
    noise, everything = cloud_data.in_windows(run, space_in(run), whole, windows)
    assert (whole.step, noise.step, everything.step) == (2, 1, 4)
    assert sorted(noise.pairs.tolist()) == sorted(points[-40:].tolist())
    assert len(everything.pairs) * 4 == pytest.approx(len(points), abs=8)


def test_thinning_is_bounded_and_fair_to_rows_that_alternate():
    sample = Thinned(2000)
    for part in range(10):
        sample.add(np.column_stack([np.arange(5000) % 2, np.full(5000, part)]))
    assert len(sample.pairs) <= 2000
    assert len(sample.pairs) * sample.step == pytest.approx(50_000, rel=0.02)
    assert sample.pairs.mean(axis=0) == pytest.approx([0.5, 4.5], rel=0.08)
