"""The rings and clearances of atoms, against published figures and brute force."""

import itertools
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path

import alphaquilt
from alphaquilt.analysis.outlines.bonds import Bonds
from alphaquilt.analysis.outlines.holes import sampled_rings
from alphaquilt.analysis.outlines.ring_sizes import ring_sizes, sizes_in

DATA = Path(__file__).parents[3] / "shared" / "data"
real = pytest.mark.skipif(not DATA.exists(), reason="the public data is not beside the project")
FACES = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])
DIAMOND = np.r_[FACES, FACES + 1] / 4


def sides(result, bar):
    ((_, xyz),) = result.outline(bar)
    return np.linalg.norm(xyz - np.roll(xyz, 1, axis=0), axis=1)


def silicon(folder, repeats=1, symbol="Si"):
    cells = np.indices([repeats] * 3).reshape(3, -1, 1).T
    xyz, side = (DIAMOND + cells.swapaxes(0, 1)).reshape(-1, 3) * 5.431, 5.431 * repeats
    lines = [len(xyz), f'Lattice="{side} 0 0 0 {side} 0 0 0 {side}"']
    lines += [f"{symbol} {x} {y} {z}" for x, y, z in xyz]
    (path := folder / "crystal.xyz").write_text("".join(f"{line}\n" for line in lines))
    return alphaquilt.persistence(path)


@pytest.mark.parametrize("noise", [0, 1e-13, 1e-4, 3e-3])
def test_every_ring_of_diamond_is_a_chair_of_six_bonds(noise):
    points = DIAMOND + np.random.default_rng(0).normal(0, noise, (8, 3))
    result = alphaquilt.persistence(points, box=[1, 1, 1], radii=0.1)
    for ring in result.holes(9):
        np.testing.assert_allclose(sides(result, ring["bar"]), [3**0.5 / 4] * 6, atol=0.03)


def test_the_windows_of_one_atom_in_a_brick_are_its_three_faces():
    result = alphaquilt.persistence([[0, 0, 0]], box=[2, 3, 4], radii=0.5)
    rings = result.holes(rank="radius")
    np.testing.assert_allclose(rings["clearance"], np.hypot([3, 2, 2], [4, 4, 3]) / 2 - 0.5)
    np.testing.assert_allclose(rings["area"], [12, 8, 6])
    assert np.isinf(result.bars(1)[rings["bar"], 1]).all()


@real
@pytest.mark.parametrize(
    ("name", "passes", "atoms"),
    [("LTA", 4.145, 8), ("VFI", 11.333, 18), ("MFI", 4.641, 10), ("FER", 4.629, 10)],
)
def test_a_zeolite_s_first_ring_is_its_main_window(name, passes, atoms):
    result = alphaquilt.persistence(DATA / f"zeolites/{name}.cif", radii=1.35)
    rings = result.holes()
    assert 2 * rings["clearance"][0] == pytest.approx(passes, abs=0.03)
    assert rings["lining"][0] == f"O{atoms} Si{atoms}"
    assert max(sides(result, bar).max() for bar in rings["bar"][:3]) < 1.7
    assert rings.dtype.names[:2] == ("bar", "clearance")


@real
def test_the_glass_s_loops_are_bonded_and_its_diagram_is_sampled():
    result = alphaquilt.persistence(DATA / "space/SiO2_0.xyz", radii="Si=0.375,O=1.275")
    assert max(sides(result, bar).max() for bar in result.holes(100)["bar"]) < 2
    sizes = dict(ring_sizes(result._store).tolist())
    assert {size % 2 for size in sizes} == {0}
    assert max(sizes, key=sizes.get) in (12, 14)
    sample = sampled_rings(result._store, "squared_radius")
    assert 100 < len(sample.bar) < 400
    assert (sample.level < sample.death_radius).all()


@real
def test_a_protein_s_first_cavity_names_its_residues():
    cavity = alphaquilt.persistence(DATA / "space/receptor.pdb", radii="vdw").voids()[0]
    assert (cavity["lining"].split()[0], cavity["lining"].split()[-1]) == ("ILE78", "PHE153")
    assert 60 < cavity["volume"] < 240


@pytest.mark.parametrize("seed", range(3))
def test_a_clearance_is_the_widest_sphere_that_an_optimiser_finds(seed):
    random = np.random.default_rng(seed)
    ways, radii = random.normal(size=(60, 3)), random.uniform(0.5, 2, 60)
    points = ways / np.linalg.norm(ways, axis=1, keepdims=True) * [5, 5.5, 7]
    void = alphaquilt.persistence(points, radii=radii).voids()[0]
    fits = {"type": "ineq", "fun": lambda v: np.linalg.norm(points - v[:3], axis=1) - radii - v[3]}
    box = [(-2.5, 2.5)] * 3 + [(0, 9)]
    starts = np.c_[random.normal(size=(20, 3)), np.zeros(20)]
    best = max(-minimize(lambda v: -v[3], v, constraints=fits, bounds=box).fun for v in starts)
    assert void["clearance"] == pytest.approx(best, abs=1e-5)


def test_a_ring_s_clearance_is_that_of_apollonius():
    radii, turns = np.array([0.9, 1.6, 1.2]), np.array([0, 2.0, 4.2])
    points = (1.25 + radii[:, None]) * np.c_[
        np.cos(turns), 0.6 * np.sin(turns), 0.8 * np.sin(turns)
    ]
    (ring,) = alphaquilt.persistence(points, radii=radii).holes()
    assert ring[["clearance", "x", "y", "z"]].tolist() == pytest.approx((1.25, 0, 0, 0))


@pytest.mark.parametrize(("repeats", "symbol"), [(1, "Si"), (2, "Si"), (1, "1")])
def test_silicon_has_two_rings_of_six_an_atom_in_any_cell(tmp_path, repeats, symbol):
    assert ring_sizes(silicon(tmp_path, repeats, symbol)._store).tolist() == [[6, 16 * repeats**3]]


@pytest.mark.parametrize("seed", range(3))
def test_ring_sizes_are_those_of_all_shortest_paths_round_each_angle(seed):
    bonded = np.triu(np.random.default_rng(seed).random((70, 70)) < 0.04, 1)
    bonded |= bonded.T
    rings = set()
    for apex in range(70):
        rest = bonded & (np.arange(70) != apex) & (np.arange(70) != apex)[:, None]
        steps = shortest_path(rest, unweighted=True)
        for start, end in itertools.combinations(np.flatnonzero(bonded[apex]), 2):
            paths = [[start]] * int(steps[start, end] < 23)
            while paths and paths[0][-1] != end:
                nearer = steps[end] == steps[end, paths[0][-1]] - 1
                paths = [[*p, i] for p in paths for i in np.flatnonzero(rest[p[-1]] & nearer)]
            rings |= {frozenset([apex, *p]) for p in paths if bonded[apex, p].sum() == 2}
    found = sizes_in(Bonds(*np.nonzero(bonded), np.empty((bonded.sum(), 0), np.int64)), 70)
    assert len(found) > 3
    assert dict(found.tolist()) == Counter(map(len, rings))


@pytest.mark.parametrize("repeats", [1, 2])
def test_a_bare_array_in_a_box_has_the_rings_of_its_file(tmp_path, repeats):
    named = silicon(tmp_path, repeats)
    xyz = np.loadtxt(tmp_path / "crystal.xyz", skiprows=2, usecols=(1, 2, 3))
    bare = alphaquilt.persistence(xyz, box=[5.431 * repeats] * 3).holes(100)
    assert len(bare) == 8 * repeats**3 + 1
    assert (
        bare[["bar", "death_radius", "area"]].tolist()
        == named.holes(100)[["bar", "death_radius", "area"]].tolist()
    )
