"""Clouds in space, with weights or in a box, from settings to files and closing lines."""

import itertools
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from plyfile import PlyData
from workflow.harness import planned, rewritten, run, run_in_parts, stamps, table_of, write_csv

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.analysis.cohort import cloud_features
from alphaquilt.cli.inspection.folders import describe_folder
from alphaquilt.report.text.summary import closing_lines
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.settings import check_config
from alphaquilt.workflow.sheet import list_samples
from alphaquilt.workflow.steps import step_of
from workflow import in_process

CASES = Path(__file__).parents[1] / "reading/cases"
REAL = Path(__file__).parents[3] / "shared/data/space"
TABLE = np.random.default_rng(0).random((400, 4)) * [1, 1, 1, 0.1]
SPACE = {"dimensions": 3, "radii": "r", "box": "1,1,1", "zones": "3x2x2"}


def sample_of(points, outdir, **settings):
    return list_samples(check_config({"points": points, "outdir": outdir} | settings))[0]


def computed(points, outdir, *later, **settings):
    sample = sample_of(points, outdir, **{"zones": "2x1"} | settings)
    for name in (*sample.chosen_method.stages, *later):
        step = step_of(name, sample)
        Job(sample, zones=step.zones(sample.zones) if step.per_zone else range(0)).run(name)
    return sample.folder


def assert_same_bars(found, expected):
    for k in range(expected.top_dimension + 1):
        assert found.bars(k).tobytes() == expected.bars(k).tobytes()


@pytest.fixture
def cells(tmp_path):
    write_csv(tmp_path / "cells.csv", TABLE, "x,y,z,r")
    return tmp_path / "cells.csv"


@pytest.fixture(scope="module")
def expected():
    return alphaquilt.persistence(TABLE[:, :3], radii=TABLE[:, 3], box=[1, 1, 1])


def test_files_agree_with_gudhi_and_the_python_call(cells, tmp_path, expected):
    folder = computed(cells, tmp_path, "verify_gudhi", "barcode_csv", "holes", "voids", **SPACE)
    results = alphaquilt.open(folder)
    assert_same_bars(results, expected)
    np.testing.assert_equal(results.features(), expected.features())
    assert {h5py.File(path).attrs["format_version"] for path in folder.rglob("*.h5")} == {2}
    voids = [row for row in table_of(folder, "barcode.csv") if row["dimension"] == "2"]
    assert [float(row["death"]) for row in voids] == expected.bars(2)[:, 1].tolist()
    named = [[int(row[f"death_row_{i}"] or -1) for i in (1, 2, 3, 4)] for row in voids]
    assert named == expected.H2.death_tetrahedron.tolist()
    told = "\n".join(describe_folder(folder, verify_all=True))
    assert f"{expected.hidden} of them hidden" in told
    assert re.search(r"join1.h5 +2 of 2", told)
    assert results.voids().tobytes() == expected.voids().tobytes()
    assert results.holes().tobytes() == expected.holes().tobytes()
    assert results.clusters(0.03).tolist() == expected.clusters(0.03).tolist()
    assert len(results.plot().axes) == 4


def test_the_ply_files_open_in_a_reader(cells, tmp_path):
    """With radii of 0, no part of a void's volume is inside an atom."""
    folder = computed(cells, tmp_path, "holes", "voids", "rings", **SPACE | {"radii": "0"})
    mesh, loops = (PlyData.read(folder / f"{name}.ply") for name in ("voids", "rings"))
    voids, rings = (table_of(folder, f"{name}.csv") for name in ("voids", "holes"))
    assert voids[0].keys() == {
        *("bar", "birth_radius", "death_radius", "ratio", "p_value", "x", "y", "z"),
        *("volume", "area", "part_of"),
    }
    assert {row["p_value"] for row in voids + rings} == {""}

    def places(data):
        xyz = np.column_stack([data["vertex"][axis] for axis in "xyz"])
        shifts = xyz - TABLE[data["vertex"]["row"].astype(int), :3]
        np.testing.assert_allclose(shifts, shifts.round(), atol=1e-12)
        return xyz

    corners = np.stack(mesh["face"]["vertex_indices"])
    volumes, bars = np.linalg.det(places(mesh)[corners]) / 6, mesh["vertex"]["bar"][corners[:, 0]]
    for void in voids:
        assert volumes[bars == int(void["bar"])].sum() == pytest.approx(float(void["volume"]))
    tails, heads = loops["edge"]["vertex1"], loops["edge"]["vertex2"]
    sides = np.linalg.norm(places(loops)[tails] - places(loops)[heads], axis=1)
    for ring in rings:
        own = sides[loops["vertex"]["bar"][tails] == int(ring["bar"])]
        assert (len(own), own.sum()) == (
            int(ring["points"]),
            pytest.approx(float(ring["perimeter"])),
        )


def test_features_count_negative_births_and_bars_that_never_die():
    expected = alphaquilt.persistence(TABLE[:, :3], radii=TABLE[:, 3], box=[1, 1, 0])
    vectors = cloud_features.vectors_of(expected._hole_test(1), 0.2)
    grid = vectors["radii"][:, None]
    for k in range(3):
        births, deaths = (np.sign(v) * np.sqrt(np.abs(v)) for v in expected.bars(k).T)
        alive = ((births <= grid) & (grid < deaths)).sum(axis=1)
        np.testing.assert_allclose(vectors[f"betti_{k}"], alive)
        tents = np.minimum(grid - births, deaths - grid)[:, deaths < np.inf].clip(0)
        np.testing.assert_allclose(vectors[f"landscape_{k}"][0], 2**0.5 * tents.max(1), atol=1e-12)


def test_the_python_call_cleans_in_space_and_refuses_what_cannot_be():
    points = TABLE[:, :3]
    doubled = alphaquilt.persistence(points.repeat(2, 0), merge=np.arange(800) // 2, thin=1e-9)
    assert_same_bars(doubled, alphaquilt.persistence(points))
    with pytest.raises(AlphaquiltError, match="method=sequence is for plain planar"):
        alphaquilt.persistence(points, method="sequence")
    across = alphaquilt.persistence([[0.01, 0, 0], [0.99, 0, 0]], box=[1, 1, 1], thin=0.1)
    assert across.distinct_points == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "sequence", "columns": "x,y,z"}, "this one is in space"),
        ({"method": "gluing", "verify": "phat"}, "Use verify=gudhi"),
        ({"radii": "r", "rank": "ratio"}, "may have no ratio"),
        ({"cycles": 3}, "Use the outlines"),
        ({"zones": "2x2x2", "dimensions": 2}, "has layers"),
    ],
)
def test_refusals_come_before_any_job(settings, words, cells, tmp_path):
    with pytest.raises(AlphaquiltError, match=words):
        sample_of(cells, tmp_path, **settings)


def test_what_is_taken_is_told_with_its_undo(cells, tmp_path):
    assert "undo: dimensions=2" in "".join(closing_lines(computed(cells, tmp_path)))
    dump = CASES / "dump_hole_across_the_box.lammpstrj"
    assert "box=none" in "".join(closing_lines(computed(dump, tmp_path)))


def test_a_hole_across_the_walls_of_a_dump(tmp_path):
    for name in ("dump_hole_across_the_box", "dump_unwrapped"):
        folder = computed(CASES / f"{name}.lammpstrj", tmp_path, box="file", filtration="radius")
        assert any(b < 3 and 9 < d < 11 for b, d in alphaquilt.open(folder).bars(1))


@pytest.mark.skipif(not REAL.exists(), reason="needs the shared data")
def test_published_bars(tmp_path):
    folder = computed(REAL / "grid_10_10_10_in_0_1.off", tmp_path, dimensions=3, box="1,1,1")
    bars = np.concatenate([alphaquilt.open(folder).bars(k) for k in range(4)])
    births = [0, *[0.0025] * 3, *[0.005] * 3, 0.0075]
    np.testing.assert_allclose(bars[bars[:, 1] == np.inf, 0], births)


@pytest.mark.skipif(not REAL.exists(), reason="needs the shared data")
def test_the_cages_of_a_crystal_and_the_cavity_of_a_protein(tmp_path):
    told = "\n".join(closing_lines(computed(REAL / "IRMOF-1.cif", tmp_path)))
    assert "8 voids: 4 of radius 9.24 Å and 4 of radius 7.22 Å." in told
    assert "17 of radius 5.17 Å" in told
    assert "overstate" not in told
    protein = computed(REAL / "receptor.pdb", tmp_path, radii="vdw", where="element!=H")
    first = alphaquilt.open(protein).voids(1)[0]
    assert (first["birth_radius"] ** 2, first["death_radius"] ** 2) == pytest.approx(
        (4.32, 12.37), abs=0.005
    )
    lines = (REAL / "ligand.pdb").read_text().splitlines()
    ligand = [
        [float(line[i : i + 8]) for i in (30, 38, 46)]
        for line in lines
        if line[:4] in ("ATOM", "HETA")
    ]
    assert (
        np.linalg.norm(np.subtract(ligand, first[["x", "y", "z"]].tolist()), axis=1).min()
        < first["death_radius"]
    )


@pytest.mark.slow
def test_jobs_in_parts_and_reruns(cells, tmp_path, expected):
    folder, settings = tmp_path / "results/cells", SPACE | {"report": None, "keep": "results"}
    assert "the longest-lived has a clearance" in run_in_parts(tmp_path, **settings)
    assert {"voids.ply", "rings.ply", "report.html"} < {path.name for path in folder.iterdir()}
    assert_same_bars(alphaquilt.open(folder), expected)
    assert not list(folder.rglob("mesh.h5"))
    (folder / "zones/8/join1.h5").unlink()
    due = planned(run(tmp_path, "to_join1", "to_barcode", "--dry-run", **settings))
    assert due == dict.fromkeys(("join1", "join2", "join3", "barcode"), 1)


@pytest.mark.slow
def test_mpi(cells, tmp_path, expected):
    pytest.importorskip("mpi4py")
    assert planned(run(tmp_path, engine="mpi", **SPACE)) == {"mpi": 1, "pores": 1}
    assert_same_bars(alphaquilt.open(tmp_path / "results/cells"), expected)


def test_a_sheet_of_frames_with_their_own_boxes_and_a_plain_cloud(cells, tmp_path):
    def write_frames(*sides):
        atoms = "".join(f"Si {x} {y} {z}\n" for x, y, z in TABLE[:50, :3])
        frames = (f'50\nLattice="{s} 0 0 0 {s} 0 0 0 {s}" pbc="T T T"\n{atoms}' for s in sides)
        (tmp_path / "glass.xyz").write_text("".join(frames))

    (tmp_path / "sheet.csv").write_text(
        "file,by,dimensions,radii,box\nglass.xyz,frame,3,Si=0.1,file\ncells.csv,,2,,\n"
    )
    settings, results = (
        {"points": None, "zones": None, "samples": "sheet.csv"},
        tmp_path / "results",
    )
    for sides in ((1, 2), (1, 3)):
        write_frames(*sides)
        before = stamps(results)
        in_process.run(tmp_path, **settings)
        cohort = alphaquilt.open(results)
        for place, side in enumerate(sides):
            expected = alphaquilt.persistence(TABLE[:50, :3], radii=0.1, box=[side] * 3)
            assert_same_bars(cohort[cohort.summary["sample"][place]], expected)
            # By volume, and with the widest void in place of the three bars that never die.
            count = cohort.features["h2_count"][place] * side**3
            assert count == pytest.approx(len(expected.bars(2)) - 2)
    assert len([name for name in rewritten(results, before) if "barcode" in name]) == 1
    assert cohort.summary["dimensions"][:2].tolist() == [3, 3]
    assert alphaquilt.open(results / "features.h5")["betti_2"].shape == (3, 100)


def test_a_trajectory_of_two_conditions_is_compared_and_drawn_against_time(tmp_path):
    rng, lines = np.random.default_rng(1), ["x,y,z,frame,state"]
    for frame, state in itertools.product(range(7), ("cold", "hot")):
        points = rng.random((300, 3))
        kept = points[np.linalg.norm(points - 0.5, axis=1) > 0.33 * (state == "hot")]
        lines += [f"{x},{y},{z},{frame},{state}" for x, y, z in kept]
    (tmp_path / "cells.csv").write_text("\n".join(lines))
    settings = {"dimensions": 3, "box": "1,1,1", "by": "frame,state", "compare": "state"}
    told, folder = (
        in_process.run(tmp_path, **settings, zones=None, report=None),
        tmp_path / "results/cells",
    )
    assert "Voids stand out in 7 of 14 clouds" in told
    found = {row["feature"]: row["finding"] for row in table_of(folder, "compare.csv")}
    assert found["widest_radius"] == found["voids_volume"] == "holds"
    assert "betti_2" in found
    assert "Against frame" in (folder / "report.html").read_text()
    cloud = alphaquilt.open(folder / "0_hot")
    assert not (folder / "0_hot/zones").exists()
    assert cloud.voids(20)[:10].tobytes() == cloud.voids().tobytes()


def test_a_rank_that_is_named_lists_the_voids_without_a_report(cells, tmp_path):
    in_process.run(tmp_path, rank="lifespan", **SPACE)
    rows = table_of(tmp_path / "results/cells", "voids.csv")
    assert sum(not row["part_of"] for row in rows) == 10


def test_a_type_kept_out_of_a_void(tmp_path):
    points = np.random.default_rng(2).random((900, 3))
    is_own = (np.arange(900) % 3 == 0) & (np.linalg.norm(points - 0.5, axis=1) > 0.3)
    write_csv(tmp_path / "cells.csv", np.column_stack([points, is_own]), "x,y,z,type")
    told = in_process.run(tmp_path, dimensions=3, where="type=1", types="type", report=None)
    assert "1 place stands out from chance, with the types shuffled" in told
    folder = tmp_path / "results/cells"
    expected = alphaquilt.persistence(points[is_own]).voids(others=points[~is_own])
    # The rows have other numbers, so sums are taken in another order.
    np.testing.assert_allclose(alphaquilt.open(folder).voids().tolist(), expected.tolist(), 1e-12)
    held = table_of(folder, "contents.csv")[0]
    assert (held["bar"], held["type"]) == (str(expected["bar"][0]), "0")
    # The contents are those of the whole place.
    is_inside = alphaquilt.open(folder).locate(points[~is_own]) == expected["bar"][0]
    others = expected["others"][0]
    assert 0.6 * others < is_inside.sum() <= int(held["count"]) < 1.5 * others
