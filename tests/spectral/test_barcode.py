"""The answer, against GUDHI's exact mode."""

from pathlib import Path

import clouds
import numpy as np
import oracles
import pytest

import alphaquilt
from alphaquilt.reading import Options, open_points

DATA = Path(__file__).parents[3] / "shared" / "data"


@pytest.mark.parametrize("zones", ["1x1", "2x1", "1x3", "2x2", "4x4", "5x7", "16x16"])
@pytest.mark.parametrize("partition", ["balanced", "grid"])
@pytest.mark.parametrize("make", clouds.GENERIC)
def test_equals_gudhi(make, partition, zones):
    points = make(3000)
    oracles.assert_as_gudhi(alphaquilt.persistence(points, zones, partition=partition), points)


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_small_clouds_with_many_zones(first):
    for seed in range(first, first + 50):
        rng = np.random.default_rng(seed)
        points = clouds.GENERIC[seed % 3](rng.integers(1, 90), seed)
        zones = "{}x{}".format(*rng.integers(2, 7, 2))
        barcode = alphaquilt.persistence(points, zones, partition=["grid", "balanced"][seed % 2])
        oracles.assert_as_gudhi(barcode, points)


def test_zones_drawn_at_random_where_d2_often_matters():
    collapsed = []
    for seed in range(120):
        rng = np.random.default_rng(seed)
        points, count = clouds.uniform(rng.integers(20, 120), seed), rng.integers(2, 9)
        run = clouds.run_scattered(points, rng.integers(0, count, len(points)), count)
        barcode = run.store.load("barcode")
        oracles.assert_as_gudhi(barcode, points)
        terms = [run.store.load("row0").E2_1_0.bars, run.store.load("row1").E2_0_1.bars]
        second_page = np.concatenate([*terms, *run.each_zone("first_page", "withheld/H1/bars")])
        assert barcode.collapsed == all(
            oracles.alive(second_page, t).sum() == oracles.alive(barcode.bars(1), t).sum()
            for t in np.unique(second_page)
        )
        collapsed.append(barcode.collapsed)
    assert 20 < sum(collapsed) < 100


@pytest.mark.parametrize("zones", ["1x1", "3x3", "8x8"])
@pytest.mark.parametrize("make", clouds.GENERIC)
def test_simplices_are_gudhis_persistence_pairs(make, zones):
    points = make(1500, seed=1)
    tree = oracles.alpha_tree(points)
    tree.compute_persistence()
    pairs = [(sorted(birth), sorted(death)) for birth, death in tree.persistence_pairs()]
    barcode = alphaquilt.persistence(points, zones)
    found = zip(barcode.H1.birth_edge.tolist(), barcode.H1.death_triangle.tolist(), strict=True)
    assert sorted(found) == sorted(pair for pair in pairs if len(pair[0]) == 2)
    assert barcode.H0.merging_edge[0].tolist() == [-1, -1]
    assert sorted(barcode.H0.merging_edge[1:].tolist()) == sorted(
        d for _, d in pairs if len(d) == 2
    )
    for simplices, values in (
        (barcode.H1.birth_edge, barcode.bars(1)[:, 0]),
        (barcode.H1.death_triangle, barcode.bars(1)[:, 1]),
        (barcode.H0.merging_edge[1:], barcode.bars(0)[1:, 1]),
    ):
        np.testing.assert_allclose([tree.filtration(s) for s in simplices], values, rtol=1e-12)


def test_duplicates_are_merged_into_their_first_row():
    barcode = alphaquilt.persistence([[2, 0], [0, 0], [2, 0], [-0.0, 0], [1, 2], [1, 2]], "2x2")
    assert (barcode.distinct_points, barcode.duplicates) == (3, 3)
    assert barcode.bars(0).tolist() == [[0, np.inf], [0, 1.25], [0, 1]]
    assert barcode.bars(1).tolist() == [[1.25, 1.5625]]
    assert barcode.H1.death_triangle.tolist() == [[0, 1, 4]]


def test_radius_is_the_root_and_keeps_the_order_and_no_empty_bar():
    points = clouds.lattice(40) @ [[0.8, 0.6], [-0.6, 0.8]]
    points = np.concatenate([points, clouds.circle(200, (100, 100))])
    squared = alphaquilt.persistence(points, "3x3")
    radius = alphaquilt.persistence(points, "3x3", filtration="radius")
    for dimension in (0, 1):
        expected = oracles.standard(np.sqrt(squared.bars(dimension)))
        np.testing.assert_array_equal(radius.bars(dimension), expected)


def test_workers_change_nothing():
    points = clouds.clustered(30_000)
    one, three = (alphaquilt.persistence(points, "3x3", workers) for workers in (1, 3))
    for name, array in vars(one.H1).items():
        np.testing.assert_array_equal(array, getattr(three.H1, name))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"zones": "0x4"}, "zones=0x4"),
        ({"zones": 4}, "COLUMNSxROWS"),
        ({"zones": "200x200"}, "limit is 16,384"),
        ({"workers": 0}, "workers=0"),
        ({"partition": "even"}, "balanced or grid"),
        ({"filtration": "diameter"}, "squared_radius or radius"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, message):
    with pytest.raises(alphaquilt.AlphaquiltError, match=message):
        alphaquilt.persistence(clouds.uniform(5), **settings)


@pytest.mark.skipif(
    not DATA.is_dir(), reason="the third-party point sets are not beside the project"
)
@pytest.mark.parametrize(
    ("name", "columns", "distinct", "scale"),
    [
        ("real/thunderstorm_ecoli.csv", None, 40_408, 1),
        ("real/swiss_earthquakes.csv", None, 20_821, 1),
        ("real/scbi_trees_plot.csv", "px,py", 40_205, 1),
        ("real/visium_tissue_positions_list.csv", "4,5", 4_992, 1),
        ("real/alphacomplexdoc.off", None, 7, 1),
        ("real/sphere2D_80.off", None, 60, 1),
        ("hard/issue13.json", None, 17, 1),
        ("hard/issue44.json", None, 2_828, 1),
        ("hard/robustness1.json", None, 79, 1),
        ("hard/robustness1.json", None, None, 1e-9),
        ("hard/robustness1.json", None, None, 1e9),
        ("hard/robustness2.json", None, 968, 1),
        ("hard/ukraine.json", None, 867, 1),
    ],
)
def test_real_and_hard_files(name, columns, distinct, scale):
    points = (
        np.concatenate(
            [xy for xy, _ in open_points(DATA / name, Options(columns, flagged="keep")).chunks()]
        )
        * scale
    )
    barcode = alphaquilt.persistence(points, "4x4")
    assert len(barcode.bars(0)) == (distinct or len(np.unique(points, axis=0)))
    oracles.assert_as_gudhi(barcode, points)
    if len(points) < 5000:
        for dimension, expected in enumerate(oracles.exact_bars(points)):
            np.testing.assert_array_equal(barcode.bars(dimension), expected)
