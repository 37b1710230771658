"""Every bar is the exact one, correctly rounded, however degenerate the cloud."""

import clouds
import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import alphaquilt
from alphaquilt.geometry.delaunay import delaunay
from alphaquilt.geometry.mesh import mesh
from alphaquilt.geometry.radii import alpha_values

GRID = clouds.lattice(12)
STEPS = np.linspace(0, 1, 150)
NOISE = clouds.uniform(150)
ON_A_CIRCLE = [
    (x, y) for x in range(-325, 326) for y in range(-325, 326) if x * x + y * y == 325 * 325
]
DEGENERATE = {
    "one point": [[3, 4]],
    "two points": [[0, 0], [3, 4]],
    "all equal": np.ones((50, 2)),
    "a line": np.column_stack([np.arange(100), -2 * np.arange(100)]),
    "an upright line": np.column_stack([0 * STEPS, STEPS]),
    "nearly a line": np.column_stack([STEPS, 0.3 * STEPS + 0.1]),
    "a line and a point": [*np.column_stack([STEPS, 0 * STEPS]), [0.5, 1e-3]],
    "exactly a circle": ON_A_CIRCLE,
    "nearly a circle": clouds.circle(150),
    "a circle and its centre": [*ON_A_CIRCLE, (0, 0)],
    "square lattice": GRID,
    "lattice of tenths": GRID * 0.1,
    "hexagonal lattice": np.column_stack([GRID[:, 0] + GRID[:, 1] % 2 / 2, GRID[:, 1] * 0.75**0.5]),
    "rotated lattice": GRID @ [[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]],
    "pixels": np.floor(NOISE * 20),
    "on zone borders": clouds.lattice(13)[::2],
    "lattice of single ulps": 1 + GRID * 2.0**-52,
    "pairs one ulp apart": np.concatenate([NOISE, np.nextafter(NOISE, 2)]),
    "UTM": np.round(NOISE * 30, 2) + np.array([500_000, 5_000_000]),
    "27-bit coordinates": np.floor(NOISE * 2**29),
    "tiny": NOISE * 1e-100,
    "huge": NOISE * 1e100,
    "the whole range": (2 * NOISE - 1) * 1e150,
    "a far outlier": [*NOISE, [1e30, -3e29]],
    "tiny with a huge outlier": [*NOISE * 1e-100, [1e100, 1e100]],
    "squares that underflow": [*NOISE * 1e-160, [1, 1]],
    "every scale": NOISE * np.logspace(-140, 140, 150)[:, None],
}


def assert_bars(barcode, expected):
    for dimension in (0, 1):
        np.testing.assert_array_equal(barcode.bars(dimension), expected[dimension])


@pytest.mark.parametrize("name", DEGENERATE)
def test_the_same_exact_bytes_for_every_layout_and_row_order(name):
    points = np.array(DEGENERATE[name], float)
    expected = oracles.exact_bars(points)
    whole = alphaquilt.persistence(points, "1x1")
    assert_bars(whole, expected)
    for zones, partition in (("2x2", "balanced"), ("4x3", "grid"), ("1x5", "balanced")):
        barcode = alphaquilt.persistence(points, zones, partition=partition)
        assert_bars(barcode, expected)
        np.testing.assert_array_equal(barcode.H0.merging_edge, whole.H0.merging_edge)
        np.testing.assert_array_equal(barcode.H1.birth_edge, whole.H1.birth_edge)
        np.testing.assert_array_equal(barcode.H1.death_triangle, whole.H1.death_triangle)
    assert_bars(
        alphaquilt.persistence(np.random.default_rng(0).permutation(points), "3x3"), expected
    )


@pytest.mark.parametrize("name", DEGENERATE)
def test_triangulation_is_delaunay_and_every_value_is_correctly_rounded(name):
    result = delaunay(np.array(DEGENERATE[name], float))
    xy = oracles.exactly(result.xy)
    sides = mesh(len(xy), result.triangles, result.line)
    assert len(xy) - len(sides.edges) + len(result.triangles) == 1
    opposite = {}
    for a, b, c in result.triangles.tolist():
        assert oracles.cross(xy[a], xy[b], xy[c]) > 0
        opposite |= {(a, b): c, (b, c): a, (c, a): b}
    for (a, b), c in opposite.items():
        if (b, a) in opposite:
            d = xy[opposite[b, a]]
            u, v, w = (xy[i] for i in (a, b, c))
            lifted = [(p[0] - d[0]) ** 2 + (p[1] - d[1]) ** 2 for p in (u, v, w)]
            areas = oracles.cross(d, v, w), oracles.cross(d, w, u), oracles.cross(d, u, v)
            assert sum(height * area for height, area in zip(lifted, areas, strict=True)) <= 0

    simplices = [tuple(sorted(s)) for s in sides.edges.tolist() + result.triangles.tolist()]
    expected = oracles.exact_alpha_values(result.xy, simplices)
    found = np.concatenate(alpha_values(result.xy, sides.edges, result.triangles, sides.boundary))
    assert found.tolist() == [expected[simplex] for simplex in simplices]


@st.composite
def degenerate_clouds(draw):
    """A few points of a small lattice, moved rigidly or not, and then nudged by last places."""
    cells = st.tuples(st.integers(-3, 3), st.integers(-3, 3))
    points = np.array(draw(st.lists(cells, min_size=1, max_size=14)), float)
    points = points @ draw(
        st.sampled_from(
            [[[1, 0], [0, 1]], [[3, 4], [-4, 3]], [[1, 0], [0.5, 0.75**0.5]], [[1, 0.1], [7, 0.7]]]
        )
    )
    points = points * draw(st.sampled_from([1, 0.1, 1 / 3, 2.0**-52, 1e-9]))
    points = points + draw(st.sampled_from([0, 1, 0.3, 5e6]))
    nudges = st.lists(st.sampled_from([0, 0, 0, 1, -1]), min_size=points.size, max_size=points.size)
    points += np.reshape(draw(nudges), points.shape) * np.spacing(np.maximum(abs(points), 1e-30))
    return points * draw(st.sampled_from([1, 1, 1e-100, 1e100]))


coordinates = st.floats(-1e150, 1e150) | st.floats(-2, 2) | st.floats(-4, 4, width=16)
any_clouds = st.lists(st.tuples(coordinates, coordinates), max_size=9).map(
    lambda points: np.array([(0, 0), (1, 0), *points], float)
)


@settings(max_examples=500)
@given(
    degenerate_clouds() | any_clouds,
    st.sampled_from(["1x1", "2x1", "2x2", "3x3"]),
    st.sampled_from(["grid", "balanced"]),
)
def test_equals_the_cech_barcode_by_fractions(points, zones, partition):
    assert_bars(
        alphaquilt.persistence(points, zones, partition=partition), oracles.cech_bars(points)
    )


def test_a_lattice_has_one_bar_for_each_square_and_no_other():
    bars = alphaquilt.persistence(clouds.lattice(300), "4x4").bars(1)
    assert bars.shape == (299**2, 2)
    assert (bars == [0.25, 0.5]).all()


def test_a_cloud_too_small_for_its_squares_is_refused():
    with pytest.raises(alphaquilt.AlphaquiltError, match="Rescale"):
        alphaquilt.persistence(NOISE * 1e-170)
