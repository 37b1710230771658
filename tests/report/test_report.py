import base64
import dataclasses
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from clouds import TWELVE, lattice, run_to_files, uniform

import alphaquilt
from alphaquilt.report import bar_data, cloud_data, cloud_plots, write_report
from alphaquilt.report.cycles import write_cycles
from alphaquilt.report.thinning import Thinned
from alphaquilt.stages.layout import parse_layout
from alphaquilt.stages.sample import Sample

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


class Page(HTMLParser):
    """A report's tags, its text, its table rows, and the text of each picture."""

    def __init__(self, sample):
        super().__init__()
        self.tags, self.text, self.rows, self.pictures = set(), "", [], {}
        write_report(sample)
        self.feed((sample.folder / "report.html").read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        attributes = dict(attributes)
        assert "href" not in attributes
        if "src" in attributes:
            svg = base64.b64decode(attributes["src"].removeprefix("data:image/svg+xml;base64,"))
            texts = ElementTree.fromstring(svg).iterfind(".//{*}text")
            self.pictures[attributes["alt"]] = "\n".join(text.text or "" for text in texts)
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.text += data
        if self.lasttag == "td" and data.strip():
            self.rows[-1].append(data)

    def row(self, first):
        return next(row for row in self.rows if row[:1] == [first])


def test_the_report_shows_the_run(sample):
    page, results = Page(dataclasses.replace(sample, unit="mm")), alphaquilt.open(sample.folder)
    bar = results.longest(1)[0]
    row = page.row(str(bar))
    assert [float(cell) for cell in row[1:3]] == pytest.approx(results.bars(1)[bar], rel=1e-3)
    assert row[5:7] == [str(len(results.cycle(bar)[0].rows)), "joins zones 0, 1, 2, 3"]
    assert page.row("E²[0,0]")[2] == "250"
    cycles = alphaquilt.open(sample.folder / "second_page/row0.h5")["E2_1_0/bars"]
    assert page.row("E²[1,0]")[2] == str(len(cycles))
    assert "The sequence collapsed" in page.text
    assert page.row("first page")[1] == "4"

    assert f"\n{bar}\n" in page.pictures["The cloud"]
    assert "(mm)" in page.pictures["The cloud"]
    assert "mm across" in page.pictures["Close-ups"]
    for title in ("Persistence diagram", "Betti curves", "Barcode"):
        assert "squared radius (mm²)" in page.pictures[title]
    plots = sorted(sample.folder.glob("plots/*.pdf"))
    assert len(plots) == len(page.pictures) == 6
    assert all(plot.read_bytes().startswith(b"%PDF") for plot in plots)


def test_names_stay_text(tmp_path):
    x, y, name, unit = r"$\frac{<i>x$", "細胞 & y", "<u>cells</u>", "$<s>$"
    path = tmp_path / "<em>.csv"
    path.write_text(f"{x},{y}\n0,0\n2,0\n2,2\n0,2\n", "utf-8")
    sample = Sample(name, path, tmp_path / "<q>", parse_layout("1x1"), columns="0,1", unit=unit)
    run_to_files(sample)
    write_cycles(sample.folder, sample.cycles)
    page = Page(sample)
    assert not page.tags & {"i", "u", "s", "em", "q"}
    assert name in page.text
    assert f"{x} ({unit})" in page.pictures["The cloud"]
    assert y in page.pictures["The cloud"]


def test_a_sequence_that_does_not_collapse_in_radii(run):
    page = Page(run(TWELVE, "3x3", partition="grid", filtration="radius"))
    assert "did not collapse" in page.text
    assert "squared" not in page.text + "".join(page.pictures.values())


@pytest.mark.parametrize(
    "points", [[[3, 3]], uniform(40) * 1e-140, uniform(40) * 1e149, lattice(3) + 2.0**52]
)
def test_odd_clouds_are_drawn_without_complaint(run, points):
    sample = run(points, "1x1", cycles=1)
    write_cycles(sample.folder, sample.cycles)
    page = Page(sample)
    assert ("has no holes" in page.text) == (len(points) == 1)
    assert "Betti number" in page.pictures["Betti curves"]


def test_large_runs_are_drawn_as_densities_that_say_they_are_samples(sample, monkeypatch):
    monkeypatch.setattr(cloud_plots, "_DOTS", 10)
    monkeypatch.setattr(cloud_data, "SAMPLED", 80)
    monkeypatch.setattr(bar_data, "DRAWN", 20)
    monkeypatch.setattr(bar_data, "_SAMPLED", 40)
    monkeypatch.setattr("alphaquilt.report.costs.ZONES_READ", 2)
    page = Page(sample)
    assert "points per pixel, from a sample of 1 in 4" in page.pictures["The cloud"]
    assert "H1 bars per pixel, from a sample of 1 in" in page.pictures["Persistence diagram"]
    assert page.row("first page")[1] == "4"


def test_after_keep_results_the_report_says_what_is_missing(slim):
    page = Page(slim)
    assert "The points are not drawn, because keep=results" in page.text
    assert page.row("complex")[-1] == "not kept"


@pytest.mark.parametrize("dimension", [0, 1])
def test_betti_numbers_are_exact(finished, small_blocks, monkeypatch, dimension):
    monkeypatch.setattr(bar_data, "_SAMPLED", 40)
    bars = alphaquilt.open(finished.folder).bars(dimension)
    found = (bar_data.survey if dimension else bar_data.survey_clusters)(bars)
    assert len(found.values) > 100
    alive = [np.count_nonzero((bars[:, 0] <= t) & (t < bars[:, 1])) for t in found.values]
    assert found.alive.tolist() == alive


def test_thinning_is_bounded_and_fair_to_rows_that_alternate():
    sample = Thinned(2000)
    for part in range(10):
        sample.add(np.column_stack([np.arange(5000) % 2, np.full(5000, part)]))
    assert len(sample.pairs) <= 2000
    assert len(sample.pairs) * sample.step == pytest.approx(50_000, rel=0.02)
    assert sample.pairs.mean(axis=0) == pytest.approx([0.5, 4.5], rel=0.08)
