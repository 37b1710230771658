"""The null that a cloud gets, what then stands out, and how that is told."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation
from workflow.in_process import run

import alphaquilt
from alphaquilt.analysis.significance import null_table, own_null
from alphaquilt.analysis.significance.criteria import criteria_of
from alphaquilt.analysis.significance.ranking import rank
from benchmarks import chance
from benchmarks.chance import ranked

CLUMPS = chance.FINE["clumps of 5 by 0.25"]


def clouds(kind, points=5000, axes=2, count=6):
    return [kind(points, axes, np.random.default_rng([3, seed])) for seed in range(count)]


def test_independent_points_keep_the_p_values_of_the_table():
    for points in clouds(chance.uniform) + clouds(chance.hard_core):
        (found,) = ranked(points)
        assert found.null == "independent"
        assert np.array_equal(found.p_value, null_table.p_values(found.ratio, len(points)))


@pytest.mark.parametrize("name", ["clumps of 5 by 0.5", "field 0.5, 1", "field 1, 1"])
def test_clumps_fool_the_table_and_not_their_own_null(name):
    found = [ranked(points)[0] for points in clouds(chance.FINE[name], 10_000)]
    assert {(each.null, each.standing_out) for each in found} == {("own", 0)}
    assert sum(each.greatest_ratio > null_table.threshold(10_000) for each in found) >= 3


@pytest.mark.parametrize(
    ("kind", "null", "is_flat"),
    [
        (chance.uniform, "independent", False),
        (CLUMPS, "own", False),
        (partial(chance.thin_box, spacings=2), "own", True),
    ],
)
def test_rings_in_space_get_their_own_null_among_clumps_and_in_a_sheet(kind, null, is_flat):
    rings = ranked(clouds(kind, 3000, 3, 1)[0])[0]
    assert (rings.null, rings.is_flat, rings.standing_out) == (null, is_flat, 0)


def test_pixels_planes_and_thin_boxes_raise_no_alarm():
    (pixels,) = clouds(chance.GRIDDED["pixels of 1 spacings"], count=1)
    (planes,) = clouds(chance.GRIDDED["the last axis on 7 planes"], axes=3, count=1)
    sides = chance.box_sides(2000, 3, 1)
    thin = ranked(np.random.default_rng(0).random((2000, 3)) * sides, sides)
    for found, points, law in (
        (ranked(pixels)[0], len(np.unique(pixels, axis=0)), null_table.PLANE),
        (ranked(planes)[0], 5000, null_table.Law(3, 1)),
        (thin[0], 2000, null_table.Law(3, 1, True)),
    ):
        assert found.greatest_ratio > null_table.threshold(points, law)
        assert not found.standing_out
    assert thin[0].null == "none" and np.isnan(thin[0].p_value).all()


@pytest.mark.parametrize("name", chance.PLANTED)
def test_planted_holes_stand_out_and_come_first(name):
    for points in clouds(chance.PLANTED[name], count=2):
        (found,) = ranked(points)
        assert found.standing_out
        assert np.array_equal(found.p_value <= 0.05, np.arange(len(found.bar)) < found.standing_out)


def test_a_gap_with_a_mouth_stands_out_though_its_ratio_is_common():
    holes = [alphaquilt.persistence(p).holes(2) for p in clouds(chance.with_a_mouth, count=12)]
    first = [each for each in holes if each["death_radius"][0] == pytest.approx(0.2, abs=0.01)]
    assert len(first) >= 11
    assert np.median([null_table.p_values(each["ratio"][0], 4200) for each in first]) > 0.05


def test_one_gap_of_exponential_values_is_as_rare_as_its_p_value_says():
    tails = np.sort(np.random.default_rng(0).exponential(3, (4000, 200)))[:, ::-1]
    least = np.array([own_null._p_values(tail, tail[:1], 0)[0] for tail in tails])
    assert np.mean(least <= 0.05) == pytest.approx(0.05, abs=0.012)


def test_the_answer_is_the_same_for_any_zones_method_unit_and_count():
    (points,) = clouds(chance.PLANTED["9 spacings, in field 1, 1"], count=1)
    whole = alphaquilt.persistence(points).holes()
    assert whole["p_value"][0] < 0.05 < whole["p_value"][1]
    for other in (
        alphaquilt.persistence(points, "3x2").holes(),
        alphaquilt.persistence(points, method="gluing").holes(),
        alphaquilt.persistence(points * 1e-9).holes(),
        alphaquilt.persistence(points).holes(50)[:10],
    ):
        assert other["p_value"] == pytest.approx(whole["p_value"], rel=1e-6)


def test_atoms_are_not_tested_and_the_widest_void_is_first():
    result = alphaquilt.persistence(np.random.default_rng(1).random((300, 3)), box=[1, 1, 1])
    with result._barcode() as barcode:
        tested, atoms = (rank(barcode, "squared_radius", 300, 2, kind) for kind in ("", "atoms"))
    assert (tested.null, atoms.null, atoms.standing_out) == ("independent", "none", 0)
    assert np.isnan(atoms.p_value).all()
    assert atoms.bar[0] == -1 and atoms.death_radius.argmax() == 0
    assert (np.diff((atoms.death_radius - atoms.birth_radius)[1:]) <= 0).all()


def test_a_lattice_gets_no_test_and_the_rounding_of_its_places_makes_no_holes():
    cells = np.indices((8, 8, 8)).reshape(3, -1).T
    turned = 0.1 * cells[cells.sum(axis=1) % 2 == 0] @ Rotation.random(rng=0).as_matrix()
    exact, rounded = (alphaquilt.persistence(p).bars(2) for p in (turned, turned.round(6)))
    voids = ranked(turned.round(6))[1]
    assert voids.counted == len(exact) < len(rounded)
    assert voids.null == "none"


def test_ranges_of_births_and_deaths_pick_a_region_of_the_diagram():
    result = alphaquilt.persistence(clouds(chance.uniform, 500, count=1)[0])
    births, deaths = np.sqrt(result.bars(1)).T
    picked = result.holes(hole_radius="0.04..", birth_radius="..0.035")
    inside = np.flatnonzero((births <= 0.035) & (deaths >= 0.04))
    assert sorted(picked["bar"]) == inside.tolist() != []
    assert criteria_of(birth_radius="-1.5..-0.5").birth_radius == "-1.5..-0.5"


def test_the_workflow_says_what_python_does_and_leads_with_sizes(tmp_path):
    (points,) = clouds(CLUMPS, count=1)
    np.save(tmp_path / "clumps.npy", points)
    told = run(tmp_path, "to_holes", points="clumps.npy", zones="2x2")
    stored = pd.read_csv(tmp_path / "results/clumps/holes.csv")
    assert np.allclose(stored["p_value"], alphaquilt.persistence(points).holes()["p_value"])
    assert "holes, the most prominent has a radius of" in told and "none stands apart" in told
    assert "blink" not in told


def test_types_that_are_given_to_whole_traces_are_shuffled_so(tmp_path):
    least = []
    for seed in range(4):
        random = np.random.default_rng(seed)
        table = pd.DataFrame(chance.clumps(1200, 2, random, 12, 0.1, "fixed") * 1000)
        table.columns = "x [nm]", "y [nm]"
        table["tid"], table["channel"] = (
            np.arange(1200) // 12,
            random.integers(2, size=100).repeat(12),
        )
        table["uncertainty [nm]"], table["frame"] = 10.0, np.arange(1200)
        table.to_csv(tmp_path / f"{seed}.csv", index=False)
        run(tmp_path, "to_holes", points=f"{seed}.csv", where="channel=0", types="channel")
        least.append(alphaquilt.open(tmp_path / f"results/{seed}").holes()["p_value"][0])
        xy, is_own = table.to_numpy()[:, :2], table["channel"] == 0
        assert alphaquilt.persistence(xy[is_own]).holes(others=xy[~is_own])["p_value"][0] <= 0.01
    assert np.median(least) > 0.1


def test_an_opened_lattice_answers_as_one_in_memory_does(tmp_path):
    points = np.indices((9, 9)).reshape(2, -1).T * 1.0
    np.save(tmp_path / "lattice.npy", points)
    told = run(tmp_path, "to_holes", points="lattice.npy")
    assert "The cloud has 64 holes, all of radius 0.707." in told
    opened, fresh = alphaquilt.open(tmp_path / "results/lattice"), alphaquilt.persistence(points)
    assert opened.holes(20).dtype == fresh.holes(20).dtype
    assert np.isnan(opened.holes()["p_value"]).all()
    assert opened.features() == pytest.approx(fresh.features(), nan_ok=True)


def test_the_advice_for_blinks_works(tmp_path):
    points = chance.clumps(5000, 2, np.random.default_rng(2), 10, 0.1, "fixed") * 5000
    table = pd.DataFrame(points, columns=["x [nm]", "y [nm]"])
    table["uncertainty [nm]"], table["frame"], table["tid"] = 22.0, range(5000), table.index // 10
    table.to_csv(tmp_path / "a.csv", index=False)
    assert "molecule once, set merge=tid." in run(tmp_path, points="a.csv")
    told = run(tmp_path, points="a.csv", merge="tid")
    assert "No hole stands out from chance." in told and "blink" not in told


def test_atoms_with_no_radii_get_sizes_and_are_told_of_the_probe(tmp_path):
    lines = [f"C {x} {y} {z}" for x, y, z in 12 * np.random.default_rng(0).random((150, 3))]
    (tmp_path / "a.xyz").write_text("\n".join(["150", "", *lines, ""]))
    told = run(tmp_path, points="a.xyz")
    assert "Sizes are between the atoms' centres." in told and "probe=1.4" in told
    assert "p =" not in told and "stand" not in told


def test_a_missing_point_of_a_lattice_is_first_and_gets_no_p_value():
    grid = np.indices((20, 20)).reshape(2, -1).T + np.random.default_rng(0).random((400, 2)) / 100
    holes = alphaquilt.persistence(np.delete(grid, 210, axis=0)).holes()
    assert holes["death_radius"][:2] == pytest.approx([1, 0.5**0.5], abs=0.01)
    assert np.isnan(holes["p_value"]).all()
