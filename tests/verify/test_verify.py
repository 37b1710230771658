import dataclasses
import importlib.util

import numpy as np
import pytest
from clouds import SIXTEEN, circle, lattice

from alphaquilt import AlphaquiltError, verify
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.reading import Options, open_points
from alphaquilt.verify.matching import unmatched

needs_phat = pytest.mark.skipif(
    importlib.util.find_spec("phat") is None, reason="PHAT is not installed; run `make phat`"
)
TURN = np.array([[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]])


def against_gudhi(sample):
    verify.against_gudhi(sample.folder, lambda: open_points(sample.points, Options()))


def test_gudhi_agrees_even_after_keep_results(slim):
    against_gudhi(slim)
    assert "H0: 250 bars." in (slim.folder / "verify/gudhi.txt").read_text()


@pytest.mark.parametrize("filtration", ["squared_radius", "radius"])
@pytest.mark.parametrize(
    "points", [[[1, 1]], [[0, 0], [1, 1], [3, 3]], lattice(25) @ TURN / 10, circle(200)]
)
def test_gudhi_agrees_where_the_last_digit_decides(run, points, filtration):
    sample = run(points, "2x1", filtration=filtration)
    against_gudhi(sample)
    assert "agrees" in (sample.folder / "verify/gudhi.txt").read_text()


@pytest.mark.parametrize(("dimension", "end"), [(0, 1), (1, 0), (1, 1)])
def test_gudhi_shows_a_bar_that_is_slightly_off(sample, dimension, end):
    against_gudhi(sample)
    run = RunFolder(sample.folder)
    barcode = run.load("barcode")
    bars = (barcode.H1 if dimension else barcode.H0).bars
    bars[9, end] *= 1 + 3e-12
    run.save("barcode", barcode)
    with pytest.raises(AlphaquiltError) as error:
        against_gudhi(sample)
    birth, death = bars[9].tolist()
    assert f"H{dimension}, only in alphaquilt: [{birth!r}, {death!r})" in str(error.value)
    assert str(error.value).count("only in") == 2
    assert not (sample.folder / "verify/gudhi.txt").exists()


def test_gudhi_notices_a_point_that_the_run_never_saw(sample, points, tmp_path):
    np.save(tmp_path / "more.npy", [*points, [-3.5, -3.5]])
    with pytest.raises(AlphaquiltError, match="H0, only in GUDHI"):
        against_gudhi(dataclasses.replace(sample, points=tmp_path / "more.npy"))


UP = 1 + 2.0**-52


@pytest.mark.parametrize(
    ("ours", "theirs", "left"),
    [
        ([[1, 2], [UP, 3]], [[1, 3], [UP, 2]], (0, 0)),
        ([[1, UP], [1, 2]], [[1, 2]], (0, 0)),
        ([[1, 2], [0, np.inf]], [[1 + 9e-13, 2], [0, np.inf]], (0, 0)),
        ([[1, 2], [1, 2]], [[1, 2]], (1, 0)),
        ([], [[1, 1 + 1e-11]], (0, 1)),
        ([[1, 3], [2, 4]], [[1, 4], [2, 3]], (2, 2)),
        ([[0, np.inf]], [[0, 1e308]], (1, 1)),
        # Values between the two do not bridge the gap.
        ([[1, 2], [1 + 9e-13, 5]], [[1 + 18e-13, 2], [1 + 9e-13, 5]], (1, 1)),
        ([], [], (0, 0)),
    ],
)
def test_matching(ours, theirs, left):
    both = (np.reshape(bars, (-1, 2)).astype(float) for bars in (ours, theirs))
    assert tuple(map(len, unmatched(*both, 1e-12))) == left


@needs_phat
def test_phat_agrees_on_every_zone_and_intersection(sample):
    for zone in range(4):
        verify.against_phat(sample.folder, zone)
    lines = (sample.folder / "verify/phat/0.txt").read_text().splitlines()[1:]
    cover = RunFolder(sample.folder).load("complex", 0)
    assert len(lines) == 1 + len(cover.pairs.zones) + len(cover.triples.zones)
    assert any(line.startswith("zones 0 & 1 & 2: ") for line in lines)


@needs_phat
@pytest.mark.parametrize(
    ("points", "zones"), [(SIXTEEN, "2x2"), (lattice(6), "2x2"), ([[0, 0]], "2x1")]
)
def test_phat_agrees_on_endless_holes_ties_and_empty_zones(run, points, zones):
    sample = run(points, zones, partition="grid")
    for zone in range(sample.zones.size):
        verify.against_phat(sample.folder, zone)
    assert len(list(sample.folder.glob("verify/phat/*.txt"))) == sample.zones.size


@needs_phat
@pytest.mark.parametrize(
    ("part", "shown"),
    [
        (lambda page: page.withheld.H1, "zone 0, H1"),
        (lambda page: page.sent.zone.H0, "zone 0, H0"),
        (lambda page: page.sent.pairs.H0, r"zones 0 & \d, H0"),
        (lambda page: page.sent.triples.H0, r"zones 0 & \d & \d, H0"),
    ],
)
def test_phat_shows_a_bar_that_is_one_ulp_off(sample, part, shown):
    run = RunFolder(sample.folder)
    page = run.load("first_page", 0)
    deaths = part(page).bars[:, 1]
    bar = np.flatnonzero(np.isfinite(deaths))[0]
    deaths[bar] = np.nextafter(deaths[bar], np.inf)
    run.save("first_page", page, 0)
    with pytest.raises(AlphaquiltError, match=f"{shown}, only in PHAT"):
        verify.against_phat(sample.folder, 0)


@needs_phat
def test_phat_needs_the_complex(slim):
    with pytest.raises(AlphaquiltError, match=r"complex\.h5 is needed .*keep=all"):
        verify.against_phat(slim.folder, 0)


@pytest.mark.parametrize(
    ("name", "remedy"), [("gudhi", "pip install gudhi"), ("phat", "make phat")]
)
def test_a_missing_checker_says_how_to_get_it(monkeypatch, name, remedy):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(AlphaquiltError, match=remedy):
        verify.require(name)
