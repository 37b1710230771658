"""Pores against published figures, closed forms and brute force."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from numpy import pi, sqrt
from scipy import ndimage

from alphaquilt.analysis.pores.measure import measure_pores
from alphaquilt.errors import AlphaquiltError
from alphaquilt.given import given_cloud
from benchmarks.pore_checks import Crystal, turns

ZEOLITES = Path(__file__).parents[3] / "shared/data/zeolites"
FCC = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2
BCC = np.array([[0, 0, 0], [1, 1, 1]]) / 2


def exactly(value):
    return pytest.approx(value, abs=1e-9, rel=0)


def tilted(seed, count=14):
    rng = np.random.default_rng(seed)
    box = np.diag(rng.uniform(0.8, 1.3, 3)) + rng.uniform(-0.3, 0.3, (3, 3))
    box /= abs(np.linalg.det(box)) ** (1 / 3)
    return Crystal(rng.random((count, 3)) @ box, rng.choice([0.05, 0.13, 0.22], count), box)


# By Zeo++ 0.4.7, with radii of 1.35 and a probe of 1.4. It samples the fractions and the area.
@pytest.mark.skipif(not ZEOLITES.exists(), reason="the zeolites are not at hand")
@pytest.mark.parametrize(
    "name, spheres, dimensions, fractions, area",
    [
        ("LTA", (10.991, 4.145, 4.14, 4.145, 4.145), 3, (0.211, 0.016), 281),
        ("MFI", (6.296, 4.641, 4.641, 4.403, 4.403), 3, (0.093, 0), 788),
        ("FER", (6.250, 4.629, 1.501, 3.336, 4.629), 2, (0.095, 0), 339),
        ("SOD", (6.259, 2.472, 2.472, 2.472, 2.472), 0, (0, 0.097), 0),
        ("CHA", (7.314, 3.659, 3.659, 3.659, 3.659), 3, (0.167, 0), 513),
        ("VFI", (11.968, 11.333, 2.336, 2.336, 11.333), 1, (0.249, 0.001), 334),
    ],
)
def test_zeolites_have_their_published_pores(name, spheres, dimensions, fractions, area):
    cloud = given_cloud(ZEOLITES / f"{name}.cif")
    xyz = np.concatenate([chunk[0] for chunk in cloud.chunks])
    found = measure_pores(xyz, 1.35, cloud.facts.boxes[0].vectors, 1.4).columns()
    assert list(found.values())[:5] == pytest.approx(spheres, abs=0.03)
    assert found["channel_dimensions"] == dimensions
    shares = found["accessible_fraction"], found["enclosed_fraction"]
    assert shares == pytest.approx(fractions, abs=0.002)
    assert found["accessible_area"] == pytest.approx(area, rel=0.02)


@pytest.mark.parametrize("turn", [np.eye(3), np.linalg.qr(np.arange(9).reshape(3, 3) ** 2)[0]])
@pytest.mark.parametrize(
    "sites, hole, window, neighbours, bond, reach",
    [
        (BCC[:1], sqrt(3) / 2, sqrt(2) / 2, 6, 1, 0.6),
        (BCC, sqrt(5) / 4, 3 * sqrt(2) / 8, 8, sqrt(3) / 2, 0.47),
        (FCC, 1 / 2, 1 / sqrt(6), 12, sqrt(2) / 2, 0.39),
    ],
)
def test_cubic_lattices_have_their_closed_forms(sites, hole, window, neighbours, bond, reach, turn):
    """Each widened sphere loses a cap to each neighbour."""
    found = measure_pores(sites @ turn + 0.123, 0.25, turn, reach - 0.25).columns()
    cap = reach - bond / 2
    filled = 4 / 3 * pi * reach**3 - neighbours * pi * cap**2 * (reach - cap / 3)
    shown = 4 * pi * reach**2 - neighbours * 2 * pi * reach * cap
    spheres = 2 * (hole - 0.25), *[2 * (window - 0.25)] * 4
    room = 1 - len(sites) * filled
    assert list(found.values()) == exactly([*spheres, 3, room, room, len(sites) * shown, 0, 0])


def test_rock_salt_has_its_closed_forms():
    """No two ions overlap."""
    sites, radii = np.vstack([FCC, FCC + np.array([0.5, 0, 0])]), [0.3] * 4 + [0.1] * 4
    found = measure_pores(sites, radii, (1, 1, 1), 0).columns()
    assert found["accessible_volume"] + found["enclosed_volume"] == exactly(
        1 - 4 * 4 / 3 * pi * (0.3**3 + 0.1**3)
    )
    assert found["accessible_area"] == exactly(4 * 4 * pi * (0.3**2 + 0.1**2))
    assert found["lcd"] == pytest.approx(
        2 * Crystal(sites, np.array(radii), np.eye(3)).widest_gap(0.3, 1e-7), abs=3e-7
    )


def test_unequal_spheres_in_a_body_centred_cube_leave_the_closed_form():
    """The widest sphere is on a face, and touches two of its corners and both centres."""
    large, small = 0.36, 0.33
    # At (1/2, t, 0): sqrt(1/4 + t^2) - large = sqrt(1/4 + (1/2 - t)^2) - small, squared twice.
    d = large - small
    t = max(np.roots([1 - 4 * d * d, 2 * (d * d - 0.25), (d * d - 0.25) ** 2 - d * d]))
    lcd = measure_pores(BCC, [large, small], (1, 1, 1)).spheres.lcd
    assert lcd == exactly(2 * (sqrt(0.25 + t * t) - large))


def test_the_holes_of_a_close_packing_are_cavities_with_their_own_atoms():
    regions = measure_pores(FCC, 0.3, (1, 1, 1), 0.12, lambda rows: f"{len(rows)}").regions
    assert regions.dimensions.tolist() == [0] * 12
    assert regions.lcd == exactly([2 * (0.5 - 0.3)] * 4 + [2 * (sqrt(3) / 4 - 0.3)] * 8)
    assert regions.linings == ["6"] * 4 + ["4"] * 8
    assert np.ptp(regions.volume[:4]) == exactly(0) and np.ptp(regions.area[4:]) == exactly(0)


@pytest.mark.parametrize("seed", range(6))
def test_spheres_in_a_tilted_cell_are_those_of_brute_force(seed):
    crystal = tilted(seed)
    spheres = measure_pores(*crystal).spheres
    assert 0 <= spheres.lcd / 2 - crystal.widest_gap(0.6, 1e-6) + 1e-12 <= 1e-6
    shape = np.full(3, 64)
    margin = 2.1 * crystal.half_diagonal(shape)
    for axis, radius in enumerate(spheres.pld / 2):
        assert crystal.passes(radius - margin, shape)[0][axis]
        assert not crystal.passes(radius + margin, shape)[1][axis]


@pytest.mark.parametrize("seed", range(6))
def test_a_probe_passes_just_up_to_the_pld(seed):
    """Regions come from the alpha complex of one probe, and share no search with the pld."""
    crystal = tilted(seed, 40)
    radius = measure_pores(*crystal).spheres.pld.max() / 2
    narrower, wider = (measure_pores(*crystal, radius + step).regions for step in (-1e-8, 1e-8))
    assert narrower.dimensions.any() and not wider.dimensions.any()


@pytest.mark.parametrize("seed, probe", list(itertools.product(range(4), (0.05, 0.15))))
def test_volume_and_area_in_a_tilted_cell_are_those_of_sampling(seed, probe):
    crystal, rng = tilted(seed), np.random.default_rng(seed)
    regions = measure_pores(*crystal, probe).regions
    is_free = crystal.free_voxels(probe, np.full(3, 80))
    assert regions.volume.sum() == pytest.approx(is_free.mean(), abs=3e-4)
    slack = crystal.half_diagonal(shape := np.full(3, 80))
    floods = (turns(crystal.free_voxels(probe + step, shape)) for step in (slack, -slack))
    least, most = (max(map(np.linalg.matrix_rank, flood), default=0) for flood in floods)
    assert least <= regions.dimensions.max() <= most
    rays = rng.normal(size=(len(crystal.xyz), 2000, 3))
    reach = crystal.radii + probe
    rays *= (reach[:, None] / np.linalg.norm(rays, axis=2))[..., None]
    gaps = crystal.gaps((crystal.xyz[:, None] + rays).reshape(-1, 3), 0.2).reshape(len(rays), -1)
    shown = (gaps > probe - 1e-9).mean(axis=1)
    assert regions.area.sum() == pytest.approx(shown @ (4 * pi * reach**2), rel=0.04)
    # The area is also the rate at which the volume shrinks.
    less, more = (measure_pores(*crystal, probe + step).regions.volume for step in (1e-6, -1e-6))
    assert regions.area.sum() == pytest.approx((more.sum() - less.sum()) / 2e-6, rel=1e-6)
    assert crystal.gaps(regions.centre, 0.6) == exactly(regions.lcd / 2)


@pytest.mark.parametrize("seed", range(3))
def test_each_cavity_of_an_open_cloud_is_one_of_a_flood(seed):
    rng, count, probe = np.random.default_rng(seed), 130, 0.05
    sites = np.indices((5, 5, 5)).reshape(3, -1).T
    sites = sites[~np.isin(np.arange(125), [31, 62, 63, 93])] / 8 + 0.25
    xyz, radii = sites + rng.normal(0, 0.008, sites.shape), rng.choice([0.05, 0.07], len(sites))
    pores, crystal = measure_pores(xyz, radii, None, probe), Crystal(xyz, radii, np.eye(3))
    regions = pores.regions
    assert pores.spheres is None and pores.columns() == {"enclosed_volume": regions.volume.sum()}
    labels = ndimage.label(crystal.free_voxels(probe, np.full(3, count)), np.ones((3, 3, 3)))[0]
    wide = np.flatnonzero(regions.volume > 1e-5)
    assert len(wide) >= 2 and not regions.dimensions.any()
    for k in wide:
        voxels = np.argwhere(labels == labels[tuple((regions.centre[k] * count).astype(int))])
        assert regions.volume[k] == pytest.approx(len(voxels) / count**3, rel=0.06, abs=5e-6)
        widest = crystal.gaps((voxels + 0.5) / count, 0.2).max()
        assert 0 <= regions.lcd[k] / 2 - widest <= crystal.half_diagonal(np.full(3, count))


@pytest.mark.parametrize("seed, probe", [(0, 0.1), (1, 0.17), (2, 0.2)])
def test_a_supercell_a_shift_and_another_basis_change_nothing(seed, probe):
    xyz, radii, box = crystal = tilted(seed)
    pores = measure_pores(*crystal, probe)
    own = pores.columns()
    assert measure_pores(xyz + np.array([0.3, -7.1, 2]), radii, box, probe).columns() == exactly(
        own
    )
    assert measure_pores(*crystal).columns() == exactly(dict(list(own.items())[:5]))

    copies = (xyz + (np.indices((2, 1, 3)).reshape(3, -1).T @ box)[:, None]).reshape(-1, 3)
    larger = measure_pores(copies, np.tile(radii, 6), box * [[2], [1], [3]], probe)
    scaled = {
        name: value * (6 if name.endswith(("volume", "area")) else 1) for name, value in own.items()
    }
    assert larger.columns() == exactly(scaled)
    cavities = (each.regions.lcd[each.regions.dimensions == 0] for each in (pores, larger))
    assert next(cavities).repeat(6) == exactly(next(cavities))

    skewed = measure_pores(xyz, radii, [[1, 2, 0], [0, 1, 0], [-3, 1, 1]] @ box, probe).columns()
    names = [name for name in own if not name.startswith("pld_")]
    assert [skewed[name] for name in names] == exactly([own[name] for name in names])
    swapped = measure_pores(xyz, radii, box[[2, 0, 1]]).spheres
    assert swapped.pld == exactly(pores.spheres.pld[[2, 0, 1]])


def test_a_channel_along_a_diagonal_advances_along_both_its_axes():
    along = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 0.2]])
    straight = measure_pores([[0, 0, 0]], 0.1, along, 0.5)
    wide, narrow = 2 * (sqrt(0.5) - 0.1), 2 * (sqrt(0.26) - 0.1)
    assert straight.spheres.pld == exactly([narrow, narrow, wide])
    assert straight.regions.dimensions.tolist() == [1]
    slanted = measure_pores([[0, 0, 0]], 0.1, [[1, 0, 0], [0, 1, 0], [1, 0, 0.2]])
    assert slanted.spheres.pld == exactly([wide, narrow, wide])


def test_a_slab_has_a_channel_between_its_layers_and_no_spheres():
    pores = measure_pores([[0, 0, 0], [0, 0, 2]], 0.7, (1, 1, 0), 0.1)
    assert pores.spheres is None and pores.regions.dimensions.tolist() == [2]
    assert pores.regions.lcd == exactly([2 * (sqrt(1.5) - 0.7)])
    assert pores.columns()["accessible_volume"] == pores.regions.volume[0]


@pytest.mark.parametrize("points", [[[0, 0, 0]], np.eye(3), np.outer(range(5), [1, 2, 3])])
def test_a_cloud_with_no_inside_has_no_cavity(points):
    assert len(measure_pores(points, 0.4, None, 1).regions.table()) == 0


def test_spheres_that_fill_the_box_leave_nothing():
    found = measure_pores(BCC, [0.9, 0.1], (1, 1, 1), 0.1).columns()
    assert len(found) == 11 and not any(found.values())


@pytest.mark.parametrize("probe", [-1, np.nan, "1.4", 1e200])
def test_a_probe_is_a_radius(probe):
    with pytest.raises(AlphaquiltError, match="is not a radius"):
        measure_pores(BCC, 0.1, (1, 1, 1), probe)


@pytest.mark.parametrize("unit", [1e-30, 1e-10, 1e30])
def test_the_unit_of_length_does_not_matter(unit):
    xyz, radii, box = crystal = tilted(1)
    own, found = (
        measure_pores(*crystal, 0.15),
        measure_pores(*(unit * x for x in (xyz, radii, box, 0.15))),
    )
    assert found.spheres.pld / unit == exactly(own.spheres.pld)
    assert found.regions.lcd / unit == exactly(own.regions.lcd)
    assert found.regions.volume / unit**3 == exactly(own.regions.volume)
