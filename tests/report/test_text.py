import csv
import re
import subprocess
import sys

import numpy as np
import pytest
from clouds import lattice, run_to_files, uniform

from alphaquilt.analysis.barcode.blocks import longest
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import parse_layout
from alphaquilt.report.exports.barcode_csv import write_barcode_csv
from alphaquilt.report.text.summary import closing_lines
from alphaquilt.report.text.words import rounded
from alphaquilt.workflow.sample import Sample


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def check_csv(sample):
    write_barcode_csv(sample.folder)
    barcode, table = (
        RunFolder(sample.folder).load("barcode"),
        read_table(sample.folder / "barcode.csv"),
    )
    h0, h1 = barcode.H0, barcode.H1
    blank = np.full((len(h0.bars), 1), -1)
    simplices = (
        np.hstack([blank, blank, h0.merging_edge, blank]),
        np.hstack([h1.birth_edge, h1.death_triangle]),
    )
    for dimension, expected in enumerate(simplices):
        rows = [row for row in table if row["dimension"] == str(dimension)]
        ends = [[float(row["birth"]), float(row["death"])] for row in rows]
        assert ends == barcode.bars(dimension).tolist()
        assert [
            [int(v or -1) for k, v in r.items() if "_row_" in k] for r in rows
        ] == expected.tolist()
        for bar, row in enumerate(rows):
            assert int(row["bar"]) == bar
            assert list(map(int, row["zones"].split())) == barcode.zones(dimension, bar)


def test_the_csv_reads_back_as_the_same_doubles_rows_and_zones(sample, small_blocks):
    check_csv(sample)


@pytest.mark.parametrize("points", [[[1, 2]], uniform(30) * 1e100, uniform(30) * 1e-100])
def test_the_csv_of_one_point_and_of_extreme_scales(run, points):
    check_csv(run(points, "1x1"))


@pytest.mark.parametrize("count", [0, 1, 5, 20, 200])
def test_the_longest_bars_across_blocks_and_ties(small_blocks, count):
    bars = np.sort(np.random.default_rng(0).integers(0, 9, (100, 2))).astype(float)
    expected = sorted(range(100), key=lambda i: bars[i, 0] - bars[i, 1])[:count]
    assert longest(bars, count).places.tolist() == expected


@pytest.fixture
def from_text(tmp_path):
    path = tmp_path / "=cells.csv"
    path.write_text("x [nm],y [nm]\n0,0\n2,0\n,1\n2,2\n0,2\n2,0\n")
    sample = Sample("=cells", path, tmp_path / '=a, "µ"', parse_layout("1x1"), missing="drop")
    run_to_files(sample)
    return sample


def test_closing_lines_tell_what_happened(from_text):
    folder = from_text.folder
    text = "\n".join(closing_lines(folder))
    assert "the first at line 4" in text
    assert "6 read, 1 dropped, 1 duplicate merged, 4 distinct, in 1 zone\n" in text
    assert "4 in H0 (clusters), 1 in H1 (holes)" in text
    assert text.startswith("1 hole stands out from chance.")
    assert "radius 1.41 nm between rows" in " ".join(text.split())
    assert text.endswith(f"Barcode: {folder / 'barcode.h5'}")
    assert "Warning" not in text
    (folder / "report.html").touch()
    assert closing_lines(folder)[-1].endswith(str(folder / "report.html"))


def test_closing_lines_lead_with_the_planted_rings(sample):
    lines = closing_lines(sample.folder, "mm")
    assert lines[0].startswith("2 holes stand out from chance.")
    found = [re.search(r"radius (\S+) mm +at x = (\S+), y = (\S+)", line) for line in lines[1:3]]
    rings = sorted([float(value) for value in match.groups()] for match in found)
    assert np.allclose(rings, [[0.6, 3, 3], [1.75, 0, 0]], atol=0.1)
    assert len(lines) <= 15
    (sample.folder / "holes.h5").unlink()
    assert closing_lines(sample.folder, "mm")[0] == lines[0]


def test_points_too_close_to_tell_apart_are_warned_of(run):
    sample = run([*lattice(2), [1e-200, 0]], "1x1")
    assert "Warning: H0 has 1 bar fewer" in "\n".join(closing_lines(sample.folder))


def test_areas_in_square_metres_are_all_written_alike():
    found = map(rounded, (317_854_743.2, 1_851_234_567.8, 5.1e14, 2.346e20))
    assert list(found) == ["317,854,743", "1,851,234,568", "510,000,000,000,000", "2.35e+20"]


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("verify, alphaquilt.cli.commands", "numpy"),
        ("report.text.summary, alphaquilt.results", "numba scipy matplotlib pyarrow gudhi"),
        ("report.pages.cloud_page, alphaquilt.report.drawing.pdf", "scipy matplotlib pyarrow"),
    ],
)
def test_imports_are_light(modules, unwanted):
    code = f"import sys, alphaquilt.{modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not set(unwanted.split()).intersection(loaded)
