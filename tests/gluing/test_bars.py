"""The bars against GUDHI's, and against themselves under all that must not change them."""

import itertools

import clouds
import numpy as np
import pytest
from spaces import assert_as_gudhi, assert_same_bytes, clusters, lattice, sphere

import alphaquilt
from alphaquilt.engines.gluing.arrays import glue

SHAPES = [lambda rng, *size: rng.random(size), clusters, lambda *given: sphere(*given) / 2]


def some_layout(rng, dimensions):
    shape = rng.choice([1, 2, 3, 5], dimensions, p=[0.3, 0.4, 0.2, 0.1])
    return {"zones": "x".join(map(str, shape)), "partition": rng.choice(["balanced", "grid"])}


def some_box(rng, dimensions):
    box = np.diag(rng.uniform(0.6, 1.5, dimensions))
    box += rng.uniform(-0.3, 0.3, box.shape) * rng.integers(2)
    box[rng.choice(dimensions, rng.integers(dimensions) * rng.integers(2), replace=False)] = 0
    return box


def assert_right_on_any_layout(points, rng, **settings):
    whole = glue(points, "1x1", **settings)
    assert_as_gudhi(whole, points, **settings)
    assert_same_bytes(whole, glue(points, **some_layout(rng, points.shape[1]), **settings))
    return whole


@pytest.mark.parametrize("is_boxed", [False, True])
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_random_clouds_have_gudhis_bars(seed, dimensions, is_weighted, is_boxed):
    rng = np.random.default_rng([seed, dimensions, is_weighted, is_boxed])
    count = [1, 3, 10, 60 if is_boxed and dimensions == 3 else 600][seed % 4]
    points = SHAPES[seed % 3](rng, count, dimensions)
    weights = rng.uniform(-0.5, 1, count) * 10 ** rng.uniform(-4, -1) if is_weighted else None
    box = some_box(rng, dimensions) if is_boxed else None
    assert_right_on_any_layout(points, rng, weights=weights, box=box)


def degenerate_clouds():
    rng = np.random.default_rng(0)
    turn, flat = np.linalg.qr(rng.normal(size=(3, 3)))[0], rng.integers(0, 999, (200, 2))
    cube, steps = lattice(11, 11, 11) - 5, np.arange(30.0)[:, None]
    yield "lattice", lattice(5, 6, 4)
    yield "lattice of tenths", lattice(5, 6, 4) * 0.1 - 0.2
    yield "turned lattice", lattice(5, 5, 4) @ turn
    yield "far lattice", lattice(4, 4, 4) * 0.1 + 1e7
    yield "face-centred", cube[(cube.sum(axis=1) % 2 == 0) & (cube.max(axis=1) < 2)]
    yield "exact sphere", cube[(cube**2).sum(axis=1) == 26]
    yield "level plane", np.column_stack([flat, np.full(200, 7.0)])
    yield "tilted plane", flat @ [[1.0, 2, 3], [-2, 1, 5]]
    yield "nearly a plane", flat @ turn[:2]
    yield "line", steps**2 * [1, 2, 3]
    yield "skew lines", np.vstack([steps * [1, 0, 0] - [14, 0, 5], steps * [0, 1, 0] - [0, 14, 0]])
    turns = np.arange(150.0) ** 1.3 / 50
    yield "spiral", np.column_stack([np.cos(turns), np.sin(turns), turns / 9]) * turns[:, None]
    yield "duplicates", rng.integers(0, 4, (200, 3)).astype(float)
    yield "near-duplicates", rng.random((20, 3)).repeat(5, 0) + rng.integers(0, 3, (100, 3)) * 1e-16
    yield "many scales", rng.normal(size=(60, 3)) * 10.0 ** rng.integers(-60, 60, (60, 1))
    yield "minute", rng.random((30, 3)) * 1e-140
    yield "vast", rng.random((30, 3)) * 1e140


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("points", [pytest.param(p, id=name) for name, p in degenerate_clouds()])
def test_degenerate_clouds_have_gudhis_bars(points, is_weighted):
    rng = np.random.default_rng(len(points))
    unit = np.median(np.abs(np.diff(points, axis=0)).max(axis=1)) ** 2
    weights = rng.integers(0, 3, len(points)) * unit if is_weighted else None
    assert_right_on_any_layout(points, rng, weights=weights)


@pytest.mark.parametrize("sides", [(1, 1), (2, 1), (4, 5), (1, 1, 1), (1, 2, 2), (3, 2, 3)])
def test_periodic_lattices_have_gudhis_bars(sides):
    points, rng = lattice(*sides), np.random.default_rng(sum(sides))
    assert_right_on_any_layout(points, rng, box=sides)
    assert_right_on_any_layout(points, rng, box=(0, *sides[1:]), weights=points.sum(axis=1) % 2)


def test_a_lattice_has_a_bar_for_each_cube_and_no_other():
    barcode = glue(lattice(6, 6, 6), "2x3x2")
    assert barcode.bars(2).tolist() == [[0.5, 0.75]] * 125
    assert barcode.bars(1).tolist() == [[0.25, 0.5]] * (3 * 5 * 36 - 215)


def test_one_point_in_a_cube_has_the_bars_of_a_torus():
    barcode = glue([[7.3, -0.2, 0.5]], box=(1, 1, 1))
    for dimension, count in enumerate([1, 3, 3, 1]):
        assert barcode.bars(dimension).tolist() == [[dimension / 4, np.inf]] * count


@pytest.mark.parametrize(
    ("box", "radius"), [(None, 0), (None, 0.05), ((1, 1, 1), 0), ((1, 0, 1), 0.05)]
)
def test_every_level_of_joins_and_every_round_of_reading_keep_the_bytes(box, radius):
    rng = np.random.default_rng(1)
    points = rng.random((6000, 3))
    points = points[np.linalg.norm(points - 0.5, axis=1) > 0.35]
    settings = {"radii": rng.random(len(points)) ** 8 * radius, "box": box}
    assert_same_bytes(
        glue(points, "1x1", **settings), glue(points, "3x3x2" if box else "5x4x4", 2, **settings)
    )


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_a_shift_another_basis_or_another_order_of_rows_keeps_the_bars(seed, dimensions):
    rng = np.random.default_rng(seed)
    points, weights = rng.integers(0, 2**20, (80, dimensions)) / 2**20, rng.random(80) / 100
    box = np.eye(dimensions) + rng.integers(-20, 20, (dimensions, dimensions)) / 64
    lower, upper = (
        side(rng.integers(-4, 5, box.shape), k) for side, k in [(np.tril, -1), (np.triu, 1)]
    )
    basis = (lower + np.eye(dimensions)) @ (upper + np.eye(dimensions)) @ box
    moved = (
        points + rng.integers(-999, 999, points.shape) @ box + rng.integers(0, 99, dimensions) / 8
    )
    first = glue(points, weights=weights, box=box)
    assert_same_bytes(first, glue(moved, "2x2", weights=weights, box=basis), but=["shifts"])
    order = rng.permutation(80)
    shuffled = glue(points[order], "3x1", weights=weights[order], box=box)
    for dimension in range(dimensions + 1):
        assert shuffled.bars(dimension).tobytes() == first.bars(dimension).tobytes()


PLANAR = {
    "uniform": clouds.uniform(3000),
    "clustered": clouds.clustered(2000),
    "circle": clouds.circle(300),
    "circle and centre": np.vstack([clouds.circle(64), [[0, 0]]]),
    "exact circle": np.array(
        [p for p in itertools.product(range(-65, 66), repeat=2) if np.hypot(*p) == 65]
    ),
    "lattice": clouds.lattice(20),
    "lattice of tenths": clouds.lattice(20) * 0.1 + 1e3,
    "turned lattice": clouds.lattice(20) @ [[0.6, 0.8], [-0.8, 0.6]],
    "pixels": np.random.default_rng(0).integers(0, 40, (900, 2)),
    "line": np.arange(50)[:, None] * [3, 1],
    "one point": np.ones((3, 2)),
    "twelve": clouds.TWELVE,
    "sixteen": clouds.SIXTEEN,
}


@pytest.mark.parametrize("filtration", ["squared_radius", "radius"])
@pytest.mark.parametrize("name", PLANAR)
def test_plain_planar_clouds_have_the_bytes_of_the_spectral_sequence(name, filtration):
    expected = alphaquilt.persistence(PLANAR[name], filtration=filtration)
    for zones in ("1x1", "4x3"):
        found = glue(PLANAR[name], zones, filtration=filtration)
        assert_same_bytes(expected, found, ["H0", "H1"])
        assert found.duplicates == expected.duplicates
