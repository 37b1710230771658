import json
import pickle
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from clouds import circle, clustered, lattice, noisy_circle, uniform
from matplotlib.path import Path as Polygon
from oracles import alpha_filtration
from scipy.cluster.hierarchy import fcluster, linkage

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.analysis.barcode.candidates import squares
from alphaquilt.analysis.significance import null_table
from alphaquilt.analysis.significance.ranking import rank
from alphaquilt.api import run_of
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.groups import read_index, write_groups
from alphaquilt.engines.common.memory import run_all
from alphaquilt.given import given_cloud
from alphaquilt.reading import PointSource, known_points
from alphaquilt.report.exports.hole_files import write_holes


def edges_of(loops):
    return {
        tuple(sorted(pair))
        for loop in loops
        for pair in zip(loop.rows.tolist(), np.roll(loop.rows, -1).tolist(), strict=True)
    }


def flooded(values, triangle, level):
    """The triangles that are reached across edges later than the level, one at a time."""
    beside = defaultdict(list)
    for simplex in values:
        for edge in combinations(simplex, 2) if len(simplex) == 3 else ():
            beside[edge].append(simplex)
    region, waiting = {triangle}, [triangle]
    while waiting:
        for edge in combinations(waiting.pop(), 2):
            if values[edge] > level:
                waiting += set(beside[edge]) - region
                region.update(beside[edge])
    return region


ISLANDS = np.concatenate(
    [
        noisy_circle(150, 0, radius=4, noise=0.002),
        noisy_circle(90, 1, centre=(-0.9, 0), radius=2.2, noise=0.002),
        uniform(9) / 9 + (2.5, 0),
    ]
)


@pytest.mark.parametrize(
    ("points", "zones"), [(uniform(250, 2), "3x3"), (clustered(150), "2x2"), (ISLANDS, "3x2")]
)
def test_an_outline_is_the_boundary_of_a_flood_on_gudhis_complex(points, zones):
    result, values = alphaquilt.persistence(points, zones), alpha_filtration(points)
    holes = result._holes(1, 25, {})
    assert ((holes.birth_radius < holes.level) & (holes.level < holes.death_radius)).all()
    for i, bar in enumerate(holes.bar):
        region = flooded(values, tuple(result.H1.death_triangle[bar]), holes.level[i] ** 2)
        mentions = Counter(edge for triangle in region for edge in combinations(triangle, 2))
        shore, loops = {edge for edge in mentions if mentions[edge] == 1}, holes.loops(i)
        assert edges_of(loops) <= shore

        # The rest of the shore is that of islands, which are filled in if they die first.
        triangles = np.array([simplex for simplex in values if len(simplex) == 3])
        centres = points[triangles].mean(axis=1)
        is_inside = np.logical_xor.reduce([Polygon(p.xy).contains_points(centres) for p in loops])
        inside = set(map(tuple, triangles[is_inside].tolist()))
        assert region <= inside
        assert max(map(values.get, inside)) == pytest.approx(holes.death_radius[i] ** 2)
        assert all(len(set(loop.rows)) == len(loop.rows) for loop in loops)

        corners = points[triangles[is_inside]]
        areas = abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
        lengths = [np.linalg.norm(points[a] - points[b]) for a, b in edges_of(loops)]
        measures = areas.sum(), sum(lengths), *np.average(centres[is_inside], 0, areas)
        assert (holes.area[i], holes.perimeter[i], holes.x[i], holes.y[i]) == pytest.approx(
            measures
        )
    assert (np.diff(holes.first_loop).max() > 1) == (points is ISLANDS)


@pytest.mark.parametrize(
    ("points", "settings"),
    [
        (uniform(1500), {"zones": "5x4", "workers": 2}),
        (uniform(1500), {"zones": "2x3", "filtration": "radius"}),
        (clustered(600), {"zones": "1x7", "partition": "grid"}),
        (lattice(25)[np.random.default_rng(0).random(625) < 0.7] / 10, {"zones": "5x4"}),
    ],
)
def test_no_setting_changes_an_outline(points, settings):
    whole = alphaquilt.persistence(points, "1x1")._holes(1, 30, {})
    other = alphaquilt.persistence(points, **settings)._holes(1, 30, {})
    for name in vars(whole).keys() - {"filtration"}:
        assert np.array_equal(getattr(whole, name), getattr(other, name)), name


def test_a_planted_disc_stands_out_and_is_outlined_closely():
    points = uniform(20_000)
    points = points[np.hypot(*(points - 0.5).T) > 0.03]
    top, second, *_ = alphaquilt.persistence(points).holes()
    assert top["p_value"] < 1e-6 < second["p_value"]
    assert (top["x"], top["y"]) == pytest.approx((0.5, 0.5), abs=0.003)
    assert top["area"] == pytest.approx(np.pi * 0.03**2, rel=0.25)


def test_a_long_hole_is_not_cut_at_its_waist():
    """Two rooms, and a door between them that shuts before midway."""
    ring = circle(200)
    room = ring[ring[:, 0] < 0.92]
    points = np.concatenate([room - (0.93, 0), (0.93, 0) - room * 0.99])
    assert alphaquilt.persistence(points).holes()["area"][0] == pytest.approx(2 * np.pi, rel=0.05)


@pytest.mark.parametrize("scale", [1e-140, 1e140])
def test_measures_hold_at_any_scale_and_far_from_the_origin(scale):
    (hole,) = alphaquilt.persistence((circle(4) + 1e8) * scale).holes()
    expected = 1e8 * scale, 2 * scale**2, 4 * np.sqrt(2) * scale
    assert hole[["x", "area", "perimeter"]].item() == pytest.approx(expected, rel=1e-6, abs=0)


def test_even_a_bar_one_last_place_long_has_an_outline():
    turn = np.array([[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]])
    result = alphaquilt.persistence(lattice(12) @ turn, "2x2")
    holes = result._holes(1, 10**6, {})
    assert len(holes.bar) == len(result.bars(1))
    assert (holes.area > 0.49).all()
    assert holes.standing_out == 0


def ranking_of(result, count="auto"):
    with result._barcode() as barcode:
        return rank(barcode, "squared_radius", count)


def test_squares_are_the_greatest_with_their_root():
    radii = np.random.default_rng(0).lognormal(0, 30, 1000)
    assert np.array_equal(np.sqrt(squares(radii)), radii)
    assert (np.sqrt(np.nextafter(squares(radii), np.inf)) > radii).all()


@pytest.mark.parametrize("count", ["auto", 0, 3, 40, 10**6])
def test_ranking_across_blocks(small_blocks, count):
    rings = [circle(20 + min(i, 10), centre=(3 * i, 0)) for i in range(12)]
    result = alphaquilt.persistence(np.concatenate([*rings, uniform(60) - 3]))
    births, deaths = np.sqrt(result.bars(1)).T
    ranking = ranking_of(result, count)
    # The corners of a ring make further bars, by rounding alone.
    order = np.argsort(-deaths / births, kind="stable")[: np.sum(deaths > births * (1 + 1e-10))]
    expected = order[: 12 if count == "auto" else count]
    assert (ranking.bar.tolist(), ranking.standing_out) == (expected.tolist(), 12)
    assert np.array_equal(ranking.p_value <= 0.05, np.arange(len(expected)) < 12)


@pytest.mark.parametrize("size", [20, 100])
def test_the_least_p_value_of_noise_is_uniform(size):
    rng = np.random.default_rng(size)
    barcodes = (alphaquilt.persistence(rng.random((size, 2))) for _ in range(400))
    least = np.array([ranking_of(found).p_value.min(initial=1) for found in barcodes])
    assert 0.02 < np.mean(least <= 0.05) < 0.08
    # The margin for small clouds makes this 0.267, and its standard error is 0.022.
    assert 0.2 < np.mean(least <= 0.3) < 0.33


@pytest.mark.parametrize("points", [1, 3, 7, 1000, 262_144, 10**9])
def test_p_values_fall_with_the_ratio_and_rise_with_the_points(points):
    ratios = np.append(np.linspace(1, 8, 200), [1e200, np.inf])
    found = null_table.p_values(ratios, points)
    assert (np.diff(found) <= 0).all()
    assert found[-1] == null_table.LEAST_P
    assert null_table.threshold(4 * points) > null_table.threshold(points)
    assert null_table.p_values(np.array(null_table.threshold(points)), points) == pytest.approx(
        0.05
    )


def test_the_three_files_and_the_python_call_agree(finished, points):
    holes = alphaquilt.persistence(points).holes()
    results = alphaquilt.open(finished.folder)
    table = np.genfromtxt(finished.folder / "holes.csv", None, delimiter=",", names=True)
    columns = table.dtype.names
    assert (
        " ".join(columns)
        == "bar birth_radius death_radius ratio p_value x y area perimeter part_of"
    )
    assert holes.tolist() == results.holes().tolist()
    # No hole is a part, which the array tells by -2 and the files by leaving it out.
    assert set(holes["part_of"]) == {-2} and not table["part_of"].any()
    columns = list(columns[:-1])
    assert table[columns].tolist() == holes[columns].tolist()
    assert len(holes) == 10
    features = json.loads((finished.folder / "holes.geojson").read_text())["features"]
    for feature, row in zip(features, table, strict=True):
        assert tuple(map(feature["properties"].get, columns)) == row.item()[:-1]
        (loop,) = results.outline(row["bar"])
        assert feature["properties"]["rows"] == [loop.rows.tolist()]
        assert feature["geometry"]["coordinates"] == [points[[*loop.rows, loop.rows[0]]].tolist()]


@pytest.mark.parametrize("points", [[[1, 2]], [[0, 0], [1, 1], [2, 2]]])
def test_no_holes_is_an_ordinary_result(run, points):
    folder = run(points, "1x1").folder
    write_holes(folder)
    assert len((folder / "holes.csv").read_text().splitlines()) == 1
    assert len(alphaquilt.open(folder).holes()) == len(alphaquilt.persistence(points).holes()) == 0
    assert alphaquilt.open(folder).clusters(5).tolist() == [0] * len(points)


def test_a_folder_with_only_its_points_and_barcode_answers_like_the_call(sample, points):
    for path in sample.folder.rglob("*.h5"):
        if path.stem not in ("partition", "barcode", "points"):
            path.unlink()
    opened, called = alphaquilt.open(sample.folder), alphaquilt.persistence(points)
    assert opened.holes(12).tolist() == called.holes(12).tolist()
    assert np.array_equal(opened.clusters(0.1), called.clusters(0.1))
    for bar in (called.holes()["bar"][0], -1):
        assert edges_of(opened.outline(bar)) == edges_of(called.outline(bar))
        assert edges_of(opened.cycle(bar)) == edges_of(called.cycle(bar))
    assert len(opened.plot().axes) == len(called.plot().axes) >= 2


def test_the_first_releases_results_have_holes(tmp_path):
    old = Path(__file__).parents[1] / "release/d7fb461"
    folder = shutil.copytree(old / "results/cells", tmp_path / "cells")
    called = alphaquilt.persistence(np.loadtxt(old / "cells.csv", delimiter=",", skiprows=1))
    assert np.array_equal(alphaquilt.open(folder).clusters(250), called.clusters(250))
    write_holes(folder)
    assert alphaquilt.open(folder / "holes.h5")["area"].tolist() == called.holes()["area"].tolist()


def test_after_keep_results_only_stored_outlines_can_be_had(slim, points):
    results = alphaquilt.open(slim.folder)
    bar = results.holes()["bar"][0]
    assert edges_of(results.outline(bar)) == edges_of(alphaquilt.persistence(points).outline(bar))
    assert results.holes(3).tolist() == results.holes()[:3].tolist()
    assert len(results.plot().axes) >= 2
    with pytest.raises(AlphaquiltError, match="keep=all"):
        results.holes(11)


def test_a_group_takes_its_points_from_its_table(points, tmp_path):
    """It is the odd rows, and its folder has only the partition and the barcode."""
    rows, table = np.arange(2 * len(points) + 1), tmp_path / "groups.h5"
    xy = uniform(len(rows))
    xy[1::2] = points

    def split():
        chunk = xy, rows, (rows % 2).astype(np.int32)
        source = PointSource([chunk], ("x", "y"), by=("n",), groups=[("even",), ("odd",)])
        source.rows_read = len(rows)
        write_groups(table, source, {}, tmp_path)

    split()
    own = known_points([(points, rows[1::2].copy())], columns=("x", "y"))
    run = replace(run_of(given_cloud(points), "1x1", 1, "grid"), source=lambda: own)
    run_all(run)
    settings = {"input_checksum": read_index(table).checksums[1], "rows_in_file": len(rows)}
    folder = RunFolder(tmp_path / "odd", settings)
    folder.start_afresh(run.store.load("partition"))
    for kind in ("partition", "barcode"):
        folder.save(kind, run.store.load(kind))

    opened, called = alphaquilt.open(folder.path), alphaquilt.persistence(points)
    assert opened.holes().tolist() == called.holes().tolist()
    assert np.array_equal(opened.cycle(-1)[0].rows, 2 * called.cycle(-1)[0].rows + 1)
    assert np.array_equal(opened.clusters(0.1)[1::2], called.clusters(0.1))
    assert opened.clusters(0.1)[::2].tolist() == [-1] * (len(points) + 1)
    xy[1] += 1
    split()
    with pytest.raises(AlphaquiltError, match="is not there"):
        alphaquilt.open(folder.path).holes()


@pytest.mark.parametrize("filtration", ["squared_radius", "radius"])
@pytest.mark.parametrize("radius", [0, 0.02, 0.05, np.inf])
def test_clusters_are_those_of_single_linkage(filtration, radius):
    points = uniform(120)[np.random.default_rng(0).integers(0, 120, 200)]
    labels = alphaquilt.persistence(points, "2x2", filtration=filtration).clusters(radius)
    expected = fcluster(linkage(points, "single"), 2 * radius, "distance")
    assert labels.tolist() == pd.factorize(expected)[0].tolist()


def test_rows_that_are_no_points_are_in_no_cluster(run):
    sample = run(
        [[np.nan, 0], [0, 0], [2, 0], [9, 9], [-0.0, 0], [1, np.nan]], "2x1", missing="drop"
    )
    assert alphaquilt.open(sample.folder).clusters(1).tolist() == [-1, 0, 0, 1, 0, -1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.clusters(np.nan), "radius=nan is not a radius"),
        (lambda r: r.clusters(1), "Scale the coordinates up"),
        (lambda r: r.holes(-1), "count=-1 is not a count"),
        (lambda r: r.outline(1), "The barcode has no H1 bar 1. Use 0 to 0"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(AlphaquiltError, match=message):
        call(alphaquilt.persistence([*lattice(2), [1e-200, 0]]))


def test_a_result_is_never_of_points_that_have_changed(monkeypatch):
    points = noisy_circle(50)
    expected, copied = alphaquilt.persistence(points).holes(), alphaquilt.persistence(points)
    monkeypatch.setattr("alphaquilt.given._POINTS_COPIED", 0)
    shared = alphaquilt.persistence(points)
    points *= 2
    assert pickle.loads(pickle.dumps(copied)).holes().tolist() == expected.tolist()
    with pytest.raises(AlphaquiltError, match="have been changed"):
        shared.holes()


def test_bars_alone_load_nothing_that_holes_need():
    code = "import sys, alphaquilt; alphaquilt.persistence([[0, 0]]).bars(0); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    later = {f"alphaquilt.analysis.{part}" for part in ("significance", "outlines", "cohort")}
    assert not {*later, "alphaquilt.artifacts", "h5py", "matplotlib"} & set(loaded)
