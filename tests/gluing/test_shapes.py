"""Vacuum, thin boxes, heavy points and surfaces: the right bars from few points."""

import resource
import subprocess
import sys

import numpy as np
import pytest
from spaces import assert_as_gudhi, assert_same_bytes

from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.gluing import partition
from alphaquilt.engines.gluing.arrays import glue, in_memory
from alphaquilt.engines.gluing.geometry.triangulation import BowyerWatson
from alphaquilt.errors import AlphaquiltError
from benchmarks import shapes

# Of the 343 images. Where the cloud is a point or two thick, every point borders on many.
MOST_INSERTED = {
    "a box of 1 x 1 x 100": 9,
    "a box of 100 x 100 x 1": 9,
    "a box of 1 x 1 x 1000": 36,
    "a nanotube": 5,
    "one layer of copper": 6,
    "the layer, shaken": 7,
    # The walls cut these in eight, and each piece looks across the hollow at images of the others.
    "a vesicle": 9,
    "a sphere's surface": 9,
}


@pytest.fixture
def inserted(monkeypatch):
    def counted(self, points):
        counts.append(len(points))
        insert(self, points)

    counts, insert = [], BowyerWatson.insert
    monkeypatch.setattr(BowyerWatson, "insert", counted)
    return counts


@pytest.mark.parametrize("name", list(shapes.IN_BOXES)[1:])
def test_a_box_takes_in_few_images_whatever_it_holds(name, inserted):
    cloud = shapes.IN_BOXES[name](2000)
    whole = glue(**cloud)
    assert sum(inserted) < MOST_INSERTED.get(name, 3.5) * len(cloud["points"])
    assert_same_bytes(whole, glue(zones="2x2x1", **cloud))


@pytest.mark.parametrize("seed", range(6))
def test_a_cluster_in_a_vacuum_has_gudhis_bars(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((25, 3)) * [(0.3, 0.3, 0.3), (1, 1, 0.2), (0.2, 0.2, 1)][seed % 3]
    weights = rng.random(25) ** 6 * 0.1 if seed > 2 else None
    box = np.eye(3) + np.tri(3, k=-1) * 0.3 * (seed % 2)
    assert_as_gudhi(glue(points, weights=weights, box=box), points, weights, box)


@pytest.mark.parametrize("layers", [1, 2, 6])
def test_a_slab_across_a_wall_has_the_bars_of_one_within_the_box(layers):
    slab = shapes.slab(600, 0.05, layers)
    points, box = np.round(slab["points"] * 2**20) / 2**20, slab["box"]
    across, within = (glue(points + np.array([0, 0, z]), box=box) for z in (0, 4))
    for k in range(4):
        assert across.bars(k).tobytes() == within.bars(k).tobytes()


def surfaces():
    for name, make in list(shapes.SURFACES.items())[1:-1]:
        yield pytest.param({"points": make(1500)}, id=name)
    tube = shapes.nanotube(1200)
    box = 30, 30, 60 * tube[20, 2]
    yield pytest.param({"points": tube, "box": box}, id="a tube in a box")
    radii = np.random.default_rng(0).random(1200) * 2
    yield pytest.param({"points": tube, "box": box, "radii": radii}, id="with radii")
    yield pytest.param({"points": shapes.cylinder(10**6)[::1000, :2]}, id="a circle")


@pytest.mark.parametrize("cloud", list(surfaces()))
def test_the_zones_of_a_surface_share_a_triangulation(cloud, monkeypatch, inserted):
    zones = "3x2x3" if cloud["points"].shape[1] == 3 else "3x3"
    whole, searched = glue(**cloud), glue(zones="2x1", **cloud)
    monkeypatch.setattr(partition, "_SHARING", range(10**6))
    run = in_memory(zones=zones, **cloud)
    run.perform("partition")
    inserted.clear()
    for zone in range(run.layout.size):
        run.perform("mesh", zone)
    assert not inserted
    run_all(run)
    shared = run.store.load("barcode")
    assert_same_bytes(whole, shared)
    assert_same_bytes(whole, searched)
    assert (shared.distinct_points, shared.hidden) == (whole.distinct_points, whole.hidden)


def test_the_zones_of_a_volume_triangulate_apart():
    run = in_memory(shapes.SURFACES["uniform"](20_000), "2x1x1")
    run.perform("partition")
    assert run.store.load("points", 0).mesh is None


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"box": (1, 1, 1e-6)}, "repeats every 1e-06 in one direction, though the points are"),
        ({"box": (0, 0, 1e-6)}, "repeats every 1e-06"),
        ({"box": (1e-7, 1, 1e-7)}, "repeats every 1e-07"),
        ({"box": (1, 1, 1), "radii": 50}, "a radius of 50 is 50 times the box"),
        ({"box": (1, 1, 0), "weights": np.arange(200) * 100}, "141 times the box"),
    ],
)
def test_mistaken_units_are_refused_before_any_triangle(settings, message, inserted):
    with pytest.raises(AlphaquiltError, match=message):
        glue(np.random.default_rng(0).random((200, 3)), **settings)
    assert not inserted


@pytest.mark.slow
def test_mistaken_units_and_the_last_that_pass_need_little_time_and_memory():
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    script = """
import numpy as np, alphaquilt
points = np.random.default_rng(0).random((200, 3))
for side, radius in (1e-6, 0), (1, 50), (1e-4, 0), (1, 9.9):
    try:
        alphaquilt.persistence(points, box=[1, 1, side], radii=radius * points[:, 0])
        print("computed")
    except alphaquilt.AlphaquiltError:
        print("refused")
"""
    glue(np.eye(3), box=(2, 2, 2), radii=(1, 0, 0))
    done = subprocess.run([sys.executable, "-c", script], preexec_fn=capped, capture_output=True)
    assert done.stdout.split() == [b"refused", b"refused", b"computed", b"computed"], done.stderr


@pytest.mark.parametrize("probe", [0, 1.4, 10])
def test_a_one_atom_cell_takes_any_real_probe(probe):
    side, radius = 3.615, 1.4 + probe
    barcode = glue([[0, 0, 0]], radii=radius, box=(1 - np.eye(3)) * side / 2)
    # The last of a face-centred lattice to fill is the octahedral hole.
    assert barcode.bars(3)[0, 0] == pytest.approx((side / 2) ** 2 - radius**2)
