"""What the engine says besides the bars, what it refuses, and what each stage touches."""

import os
import subprocess
import sys
import weakref
from pathlib import Path

import gudhi
import numpy as np
import pytest
from spaces import assert_same_bytes, lattice

from alphaquilt import AlphaquiltError
from alphaquilt.engines.common.layout import Layout, automatic_layout, layout_in_files, parse_layout
from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.gluing import join
from alphaquilt.engines.gluing.arrays import glue, in_memory
from alphaquilt.engines.gluing.complexes import complex_of
from alphaquilt.engines.gluing.geometry import triangulation
from alphaquilt.engines.gluing.geometry.alpha import alpha_complex
from alphaquilt.engines.gluing.method import GLUING, MESH
from alphaquilt.engines.gluing.records import LeftCells
from alphaquilt.engines.gluing.zone import _share
from alphaquilt.numerics import cache

DATA = Path(__file__).parents[3] / "shared/data/space"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
CUBE = np.random.default_rng(0).random((400, 3))


def published(name):
    return np.loadtxt(DATA / name, skiprows=2, usecols=range(3))


def longer(bars, length):
    return bars[bars[:, 1] - bars[:, 0] > length]


@needs_data
def test_the_published_bars_of_a_torus():
    barcode = glue(published("tore3D_300.off"), "2x2x2")
    rings = [[0.0682162, 1.0001], [0.0934117, 1.00003]]
    np.testing.assert_allclose(longer(barcode.bars(1), 0.45), rings, rtol=1e-5)
    np.testing.assert_allclose(longer(barcode.bars(2), 0.45), [[0.56444, 1.03938]], rtol=1e-5)


@needs_data
def test_the_published_bars_of_a_periodic_grid():
    barcode = glue(published("grid_10_10_10_in_0_1.off"), "2x1x2", box=(1, 1, 1))
    for k, count in enumerate([1, 3, 3, 1]):
        np.testing.assert_allclose(longer(barcode.bars(k), 1), [[k * 0.0025, np.inf]] * count)


@needs_data
def test_the_published_void_of_a_sphere_on_a_grid():
    barcode = glue(published("sphere3D_pts_on_grid.off"), "2x1x1")
    np.testing.assert_allclose(longer(barcode.bars(2), 0.1), [[0.0002, 0.2028]], atol=5e-5)


def test_bars_name_simplices_of_their_values_and_zones_that_have_a_corner_of_them():
    weights = np.random.default_rng(1).random(len(CUBE)) / 100
    run = in_memory(CUBE, "3x2x2", weights=weights)
    run_all(run, keep=True)
    barcode, boxes = run.store.load("barcode"), run.store.load("partition").boxes
    is_in = ((boxes[:, ::2] <= CUBE[:, None]) & (CUBE[:, None] < boxes[:, 1::2])).all(axis=2)
    tree = gudhi.AlphaComplex(points=CUBE, weights=weights, precision="exact").create_simplex_tree()
    for k, part, simplices in [
        (0, barcode.H0, (barcode.H0.birth_vertex, barcode.H0.merging_edge)),
        (1, barcode.H1, (barcode.H1.birth_edge, barcode.H1.death_triangle)),
        (2, barcode.H2, (barcode.H2.birth_triangle, barcode.H2.death_tetrahedron)),
    ]:
        assert (part.zone < 0).any()
        for bar, ends in enumerate(zip(*simplices, strict=True)):
            values = [tree.filtration(rows) if rows[0] >= 0 else np.inf for rows in ends]
            np.testing.assert_allclose(part.bars[bar], values, rtol=0, atol=1e-15)
            owners = {is_in[rows].argmax(axis=1).min() for rows in ends if rows[0] >= 0}
            assert barcode.zones(k, bar) == sorted(owners)


def test_the_heaviest_at_a_place_stays_and_hidden_points_are_counted_apart():
    points = [[0, 0], [0, 0], [0, 0], [1, 0], [2, 0], [2.5, 0]]
    barcode = glue(points, weights=[1, 4, 4, 0, 4, 1])
    assert (barcode.distinct_points, barcode.duplicates, barcode.hidden) == (4, 2, 1)
    assert sorted(barcode.H0.birth_vertex.ravel()) == [1, 4]
    assert barcode.bars(0).tolist() == [[-4, np.inf], [-4, -3]]


def test_images_of_a_point_are_duplicates():
    box = np.array([[3, 0, 0], [1.5, 2.5, 0], [0.5, 0.25, 7]])
    assert glue((lattice(4, 4, 4) - 2) @ box, "2x2x2", box=box).duplicates == 63


def test_radii_are_signed_roots():
    barcode = glue([[0, 0], [10, 0]], radii=3, filtration="radius")
    assert barcode.bars(0).tolist() == [[-3, np.inf], [-3, 4]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"radii": -1}, "radii is -1"),
        ({"weights": np.where(np.arange(400) == 7, np.nan, 0)}, r"weights\[7\] is nan"),
        ({"weights": [1, 2]}, "one for each of the 400"),
        ({"weights": 1, "radii": 1}, "only one"),
        ({"box": (1, 1)}, "3 sides"),
        ({"box": (1, -1, 1)}, "cannot be used"),
        ({"box": (1, np.nan, 1)}, "cannot be used"),
        ({"box": [[1, 0, 0], [0, 1, 0], [1, 1, 0]]}, "is flat"),
        ({"box": [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]}, "is flat"),
        ({"box": (1e-12, 1e-12, 1e-12)}, "too far from the box"),
        ({"box": [[1e-3, 1e-3, 0], [0, 0, 0], [0, 0, 0]]}, "too far from the box"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(AlphaquiltError, match=message):
        glue(CUBE, **settings)


def test_layers_are_refused_in_the_plane():
    with pytest.raises(AlphaquiltError, match="zones=2x2x2 has layers"):
        glue(CUBE[:, :2], "2x2x2")


def test_a_quadratic_triangulation_is_refused_past_the_limit(monkeypatch):
    monkeypatch.setattr(triangulation, "MOST_CELLS", 50_000)
    steps = np.linspace(-1, 1, 400)[:, None]
    lines = np.vstack([steps * [1, 0, 0], steps * [0, 1, 0] + [0, 0, 1]])
    assert len(glue(lines[::2]).bars(0)) == 400
    with pytest.raises(AlphaquiltError, match="triangulation of zone 0 is too large"):
        glue(lines)


def test_stages_read_only_what_they_declare(monkeypatch):
    run, read = in_memory(CUBE[:100], "5x4x4"), set()
    load = run.store.load

    def watched(kind, zone=None, *others, **named):
        read.add((kind, zone))
        return load(kind, zone, *others, **named)

    monkeypatch.setattr(run.store, "load", watched)
    for name, stage in GLUING.stages.items():
        for zone in stage.zones(run.layout) if stage.per_zone else [None]:
            read.clear()
            run.perform(name, zone)
            for kind, other in read:
                assert kind in stage.reads
                assert None in (zone, other) or other in stage.zones_read(kind, zone, run.layout)
    assert [len(GLUING.stages[f"join{i}"].zones(run.layout)) for i in (1, 2, 3)] == [10, 2, 1]


@pytest.mark.parametrize(
    ("count", "void", "zones", "most"), [(100_000, 0.3, "2x2x2", 2), (250_000, 0, "2x1x1", 1.3)]
)
def test_a_zone_takes_in_little_more_than_its_own_points(count, void, zones, most, monkeypatch):
    def counted(self, points):
        inserted.append(len(points))
        insert(self, points)

    inserted, insert = [], triangulation.BowyerWatson.insert
    monkeypatch.setattr(triangulation.BowyerWatson, "insert", counted)
    points = np.random.default_rng(0).random((count, 3))
    run = in_memory(points[np.linalg.norm(points - 0.5, axis=1) > void], zones)
    run.perform("partition")
    for zone in range(2):
        inserted.clear()
        run.perform("mesh", zone)
        assert 1 < sum(inserted) / run.store.load("partition").counts[zone] < most


def test_layouts_in_space():
    assert str(parse_layout("2x3x4")) == "2x3x4"
    assert automatic_layout(3 * 10**7, dimensions=3).shape == (5, 5, 4)
    assert automatic_layout(3 * 10**7, dimensions=3).fitted(100, 100, 1).shape == (10, 10, 1)
    assert automatic_layout(10**12, dimensions=3).size <= 16_384


@pytest.mark.parametrize(
    ("points", "plain", "glued"), [(10**4, 1, 1), (10**8, 100, 210), (10**10, 10_000, 10_000)]
)
def test_glued_zones_are_smaller_until_every_core_has_one(points, plain, glued):
    assert [layout_in_files(points, 2, is_glued).size for is_glued in (0, 1)] == [plain, glued]


def test_a_complex_is_kept_only_while_its_mesh_lives():
    run = in_memory(CUBE, "1x1x1")
    run.perform("partition")
    run.perform("mesh", 0)
    mesh = run.store.load(MESH, 0)
    values = weakref.ref(complex_of(mesh, keep=True).values.pop())
    assert complex_of(mesh).values[-1] is values()
    del run, mesh
    assert values() is None


def test_each_family_of_kernels_follows_its_own_sources():
    common, gluing = map(cache._sources, (cache.COMMON, cache.GLUING))
    assert {"geometry.delaunay", "numerics.radix", "numerics.numba_internals"} <= set(common)
    assert {"engines.gluing.geometry.formulas", "geometry.exact", "numerics.jit"} <= set(gluing)
    assert not any(module.startswith("engines.gluing") for module in common)


def test_the_warm_up_leaves_nothing_to_compile():
    script = """
import numpy as np, numba.core.event
from alphaquilt.engines.gluing.arrays import glue
with numba.core.event.install_recorder("numba:compile") as compiled:
    for points in ([[1, 2]], np.indices((3, 3, 3)).reshape(3, -1).T, np.eye(2, 3)):
        for box in (None, [4] * len(points[0])):
            glue(points, "1x1", box=box), glue(points, "2x1", box=box, radii=1, filtration="radius")
print([event.data for _, event in compiled.buffer])
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.stdout == b"[]\n", done.stderr


def test_detours_leave_out_many_edges_and_keep_each_column_a_cycle():
    run = in_memory(np.random.default_rng(0).random((3000, 3)), "1x1")
    run_all(run, keep=True)
    mesh = run.store.load(MESH, 0)
    _, (ends, _, (starts, rows, _)) = _share(mesh, np.int8([0] * 3000 + [1] * 4))
    assert len(ends) < 0.6 * len(alpha_complex(mesh.points, mesh.cells).simplices[1])
    for column in np.split(rows, starts[1:-1]):
        assert len(column) >= 3
        assert not (np.bincount(ends[column].ravel()) % 2).any()


@pytest.mark.parametrize("box", [None, (1, 1, 1), (0, 1, 0)])
@pytest.mark.parametrize("zones", ["3x2x1", "5x4x4"])
def test_a_join_of_much_goes_half_by_half_and_keeps_the_bytes(zones, box, monkeypatch):
    def counted(parts, *others):
        sizes.append(len(parts))
        return whole_join(parts, *others)

    settings = {"radii": CUBE[:, 0] / 20, "box": box}
    at_once, sizes, whole_join = glue(CUBE, zones, **settings), [], join.join
    monkeypatch.setattr(join, "_MOST_EDGES", 0)
    monkeypatch.setattr(join, "join", counted)
    by_halves = glue(CUBE, zones, **settings)
    assert max(sizes) == 2
    assert_same_bytes(glue(CUBE, "1x1", **settings), by_halves)
    np.testing.assert_array_equal(at_once.H1.joined, by_halves.H1.joined)


def test_cells_whose_keys_collide_stay_apart_in_a_join(monkeypatch):
    monkeypatch.setattr(join, "tie_keys", lambda names: np.zeros(len(names), np.uint64))
    names = np.array([[1, 2], [3, 4], [1, 2], [0, 9]])
    none = np.zeros(4, np.int8)
    cells, (places,) = join._glued([LeftCells(np.ones(4), names, none, none, none, none)])
    assert (len(cells.values), places.tolist()) == (3, [1, 2, 1, 0])


def test_the_last_join_has_at_most_eight_nodes():
    for size in (1, 9, 512, 513, 5000, 16_384):
        layout = Layout(size, 1)
        assert layout.span(3) == 8 * layout.span(2) >= size
    assert [layout.span(level) for level in range(4)] == [1, 64, 2048, 16_384]
