"""What follows the barcode is the same for both methods, and says which holes are one."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from clouds import circle, lattice, noisy_circle, uniform
from scipy.spatial import Delaunay, cKDTree

import alphaquilt

DATA = Path(__file__).parents[3] / "shared" / "data"
real = pytest.mark.skipif(not DATA.exists(), reason="the public data is not beside the project")


def lake():
    """A gap around two islands: one whose own hole outlives it, and a solid one that does not."""
    shore, atoll = noisy_circle(200, 0, radius=4, noise=0.002), circle(120, radius=2) - (1.2, 0)
    return np.concatenate([shore, atoll + uniform(120) / 100, uniform(300, 1) * (0.5, 2) + (2, -1)])


def sphere(count, radius, centre, seed=0):
    random = np.random.default_rng(seed)
    ways = random.normal(size=(count, 3))
    lengths = np.linalg.norm(ways, axis=1, keepdims=True) * random.normal(1, 0.005, (count, 1))
    return centre + radius * ways / lengths


@pytest.mark.parametrize("filtration", ["squared_radius", "radius"])
@pytest.mark.parametrize(
    "points",
    [lake(), uniform(1500).repeat([1, 2, 1] * 500, axis=0), lattice(14)[uniform(196)[:, 0] < 0.7]],
    ids=["islands", "duplicates", "ties"],
)
def test_both_methods_give_the_same_tables_outlines_and_cycles(points, filtration):
    def everything(method, zones):
        result = alphaquilt.persistence(points, zones, 1, method=method, filtration=filtration)
        tables = [result.holes(25, rank="radius"), result.holes(25)]
        bars = tables[1]["bar"][:6]
        loops = [loop for bar in bars for loop in result.outline(bar) + result.cycle(bar)]
        return [array.tobytes() for array in (*tables, *(a for loop in loops for a in loop))]

    assert everything("sequence", "2x2") == everything("gluing", "3x2")


@pytest.mark.parametrize("settings", [{}, {"method": "gluing"}, {"box": [20, 20]}, {"radii": 0.01}])
def test_an_island_is_filled_in_unless_its_own_hole_outlives_the_gap(settings):
    points = lake() + (0 if "box" in settings else 10)
    result = alphaquilt.persistence(points, "2x2", 1, **settings)
    (gap,) = np.flatnonzero(np.isclose(result.bars(1)[:, 1], 1.5, atol=0.6))[:1]
    outer, *islands = result.cycle(gap)
    assert max(outer.rows) < 200
    assert [set(island.rows) <= set(range(200, 320)) for island in islands] == [True]


@pytest.mark.parametrize("settings", [{"box": [1, 1]}, {"radii": uniform(400, 2)[:, 0] / 60}])
def test_cycles_in_a_box_or_with_radii_close_at_their_births(settings):
    result = alphaquilt.persistence(uniform(400), "2x2", 1, **settings)
    radii = np.broadcast_to(settings.get("radii", 0.0), 400)
    for hole in result.holes(8, rank="lifespan"):
        birth = hole["birth_radius"] * abs(hole["birth_radius"])
        slack = []
        for rows, xy in result.cycle(hole["bar"]):
            balls = np.sqrt(birth + radii[rows] ** 2)
            slack += [*balls + np.roll(balls, 1) - np.hypot(*(xy - np.roll(xy, 1, axis=0)).T)]
        assert min(slack) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_hole_inside_another_is_part_of_it(dimensions):
    if dimensions == 2:
        points = np.r_[
            noisy_circle(300, 0, (0, 0), 5, 0.01), noisy_circle(80, 1, (2.5, 0), 1, 0.01)
        ]
    else:
        points = np.r_[sphere(2500, 5, 0), sphere(300, 1, [2.5, 0, 0])]
    result = alphaquilt.persistence(points)
    table = (result.holes if dimensions == 2 else result.voids)(2, rank="lifespan")
    assert table["death_radius"][1] == pytest.approx(1, abs=0.05)
    assert table["part_of"].tolist() == [-2, table["bar"][0]]


def test_specks_in_a_membrane_do_not_make_several_holes_of_it():
    random = np.random.default_rng(0)
    turns = random.random(6000) * 2 * np.pi
    rim = np.c_[5 * np.cos(turns), np.sin(turns)] + random.normal(0, 0.03, (6000, 2))
    chain = np.c_[np.full(14, 0.3), np.linspace(-0.93, 0.93, 14)] + random.normal(0, 0.01, (14, 2))
    wall = np.c_[random.normal(0.3, 0.03, 600), random.uniform(-1, 1, 600)]
    first, second = alphaquilt.persistence(np.r_[rim, chain]).holes(2)
    assert second["ratio"] > 8
    assert {first["part_of"], second["part_of"]} in ({-2, first["bar"]}, {-2, second["bar"]})
    assert alphaquilt.persistence(np.r_[rim, wall]).holes(2)["part_of"].tolist() == [-2, -2]


def test_the_cells_of_a_foam_are_distinct():
    points, seeds = uniform(120_000), uniform(30, 1)
    nearest = cKDTree(seeds).query(points, 2)[0]
    table = alphaquilt.persistence(points[np.ptp(nearest, axis=1) < 0.012]).holes(12)
    assert table["ratio"].min() > 4
    assert set(table["part_of"]) == {-2}


@real
def test_one_bacterium_and_one_void_of_galaxies_count_once():
    holes = alphaquilt.persistence(DATA / "real/thunderstorm_ecoli.csv").holes(10)
    is_long_cell = (np.abs(holes["x"] - 23_000) < 3000) & (np.abs(holes["y"] - 32_500) < 2000)
    assert is_long_cell.sum() == 4
    assert (holes["part_of"] != -2).sum() == (holes["part_of"][is_long_cell] != -2).sum() == 3
    voids = alphaquilt.persistence(DATA / "space/gadget_sim_100_256_wall.dat").voids(rank="radius")
    assert voids["part_of"][:10].tolist() == [-2] + [voids["bar"][0]] * 9
    assert (voids["part_of"] == -2).sum() == 10
    assert voids["part_of"][-1] == -2


def test_a_place_that_is_open_to_the_edge_is_described_as_a_whole(monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.significance.nulls._MOST_DRAWS", 39)
    cells = uniform(6000)
    is_clear = (cells[:, 1] > 0.55) & (np.hypot(*(cells - (0.5, 0.9)).T) > 0.22)
    is_own = (np.arange(6000) % 2 == 0) & (~is_clear | (np.arange(6000) % 300 == 0))
    is_clear &= Delaunay(cells[is_own]).find_simplex(cells) >= 0
    result = alphaquilt.persistence(cells[is_own])
    table = result.holes(others=cells[~is_own])
    places = table[(table["part_of"] == -2) & (table["p_value"] <= 0.05)]
    contents = result._found[1].contents
    held = contents.count[np.isin(contents.bar, places["bar"])].sum()
    assert places["area"].sum() == pytest.approx(is_clear.mean(), rel=0.2)
    assert held == pytest.approx(is_clear.sum(), rel=0.2)


@pytest.mark.parametrize("box", [None, [1, 1]])
def test_points_are_located_where_shapely_finds_them(box):
    result, marks = alphaquilt.persistence(uniform(500), box=box), uniform(3000, 1)
    expected = np.full(3000, -2)
    for hole in result.holes()[::-1]:
        outer, *islands = (loop.xy for loop in result.outline(hole["bar"]))
        for shift in np.indices((3, 3)).reshape(2, -1).T - 1 if box else [0]:
            inside = shapely.contains_xy(shapely.Polygon(outer, islands), *(marks + shift).T)
            expected[inside] = hole["bar"] if hole["part_of"] == -2 else hole["part_of"]
    assert len(set(expected)) > 5
    assert result.locate(marks + (3 if box else 0)).tolist() == expected.tolist()


def test_points_are_located_in_a_void_across_the_walls():
    shell = np.random.default_rng(1).normal(size=(300, 3))
    shell *= 0.3 / np.linalg.norm(shell, axis=1, keepdims=True)
    cloud, marks = np.random.default_rng(2).random((2, 3000, 3)) - 0.5
    result = alphaquilt.persistence(
        np.r_[shell, cloud[np.linalg.norm(cloud, axis=1) > 0.31]] % 1, box=[1, 1, 1]
    )
    inside = Delaunay(shell).find_simplex(marks) >= 0
    assert ((result.locate(marks) == -1) == inside).all()
    assert set(result.locate(shell % 1)) == {-2}


def test_a_volume_past_the_range_of_doubles_is_infinite_and_all_else_scales():
    points = np.random.default_rng(3).random((200, 3))
    small, large = (alphaquilt.persistence(points * 2.0**k) for k in (0, 366))
    assert set(large.voids()["volume"]) == {np.inf}
    for ask in ("holes", "voids"):
        np.testing.assert_allclose(
            getattr(large, ask)()["area"], getattr(small, ask)()["area"] * 4.0**366
        )


def test_rounding_goes_by_the_cloud_s_offset_and_not_by_one_far_point():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    grid = np.indices((5, 5, 5)).reshape(3, -1).T * 0.1 @ turn
    assert len(alphaquilt.persistence(grid + 4.5e6).voids(100)) == 4**3
    (hole,) = alphaquilt.persistence(np.r_[noisy_circle(200, noise=0.01), [[1e20, 0]]]).holes(1)
    assert hole["ratio"] > 5
