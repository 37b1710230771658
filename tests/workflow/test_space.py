"""Clouds in space, with weights or in a box, from settings to files and closing lines."""

import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from workflow.harness import planned, rewritten, run, run_in_parts, stamps, table_of, write_csv

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.analysis import glued
from alphaquilt.cli.inspection.folders import describe_folder
from alphaquilt.report.summary import closing_lines
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.settings import check_config
from alphaquilt.workflow.sheet import list_samples
from alphaquilt.workflow.steps import step_of

CASES = Path(__file__).parents[1] / "reading/cases"
REAL = Path(__file__).parents[3] / "shared/data/space"
TABLE = np.random.default_rng(0).random((400, 4)) * [1, 1, 1, 0.1]
SPACE = {"dimensions": 3, "radii": "r", "box": "1,1,1", "zones": "3x2x2"}


def sample_of(points, outdir, **settings):
    return list_samples(check_config({"points": points, "outdir": outdir} | settings))[0]


def computed(points, outdir, *later, **settings):
    sample = sample_of(points, outdir, **{"zones": "2x1"} | settings)
    for name in (*sample.solver.stages, *later):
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
    folder = computed(cells, tmp_path, "verify_gudhi", "barcode_csv", **SPACE)
    results = alphaquilt.open(folder)
    assert_same_bars(results, expected)
    np.testing.assert_equal(results.features(), expected.features())
    assert {h5py.File(path).attrs["format_version"] for path in folder.rglob("*.h5")} == {2}
    voids = [row for row in table_of(folder, "barcode.csv") if row["dimension"] == "2"]
    assert [float(row["death"]) for row in voids] == expected.bars(2)[:, 1].tolist()
    rows = [[int(row[f"death_row_{i}"] or -1) for i in (1, 2, 3, 4)] for row in voids]
    assert rows == expected.H2.death_tetrahedron.tolist()
    told = "\n".join(describe_folder(folder, verify_all=True))
    assert f"{expected.hidden} of them hidden" in told
    assert re.search(r"join1.h5 +2 of 2", told)
    for result in (results, expected):
        for method, *given in (["holes"], ["plot"], ["outline", 0], ["cycle", 0], ["clusters", 1]):
            with pytest.raises(AlphaquiltError, match="only for plain planar"):
                getattr(result, method)(*given)


def test_features_count_negative_births_and_bars_that_never_die(expected):
    vectors = glued.measures(glued.diagrams_of(expected, "squared_radius"), 0.2)[1]
    grid = np.linspace(0, 0.2, 100)[:, None]
    for k in range(3):
        births, deaths = (np.sign(v) * np.sqrt(np.abs(v)) for v in expected.bars(k).T)
        assert (vectors[f"betti_{k}"] == ((births <= grid) & (grid < deaths)).sum(axis=1)).all()
        tents = np.minimum(grid - births, deaths - grid)[:, deaths < np.inf].clip(0)
        np.testing.assert_allclose(vectors[f"landscape_{k}"][0], 2**0.5 * tents.max(1), atol=1e-12)


def test_the_python_call_cleans_in_space_and_refuses_what_cannot_be():
    points = TABLE[:, :3]
    doubled = alphaquilt.persistence(points.repeat(2, 0), merge=np.arange(800) // 2, thin=1e-9)
    assert_same_bars(doubled, alphaquilt.persistence(points))
    with pytest.raises(AlphaquiltError, match="method=sequence is for plain planar"):
        alphaquilt.persistence(points, method="sequence")
    with pytest.raises(AlphaquiltError, match="periodic box"):
        alphaquilt.persistence(points, box=[1, 1, 1], thin=0.1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "sequence", "columns": "x,y,z"}, "this one is in space"),
        ({"method": "gluing", "verify": "phat"}, "Use verify=gudhi"),
        ({"radii": "r", "rank": "radius"}, "rank cannot be used"),
        ({"box": "1,1", "thin": 0.1}, "periodic box"),
        ({"zones": "2x2x2"}, "has layers"),
    ],
)
def test_refusals_come_before_any_job(settings, words, cells, tmp_path):
    with pytest.raises(AlphaquiltError, match=words):
        sample_of(cells, tmp_path, **settings)


def test_what_is_ignored_is_offered(cells, tmp_path):
    assert "Set dimensions=3" in "".join(closing_lines(computed(cells, tmp_path)))
    dump = CASES / "dump_hole_across_the_box.lammpstrj"
    assert "Set box=file" in "".join(closing_lines(computed(dump, tmp_path)))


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
    lines = closing_lines(computed(REAL / "IRMOF-1.cif", tmp_path))
    assert "widest hole has a radius of 9.238 Å" in lines[0]


def test_jobs_in_parts_and_reruns(cells, tmp_path, expected):
    folder, settings = tmp_path / "results/cells", SPACE | {"report": None, "keep": "results"}
    assert "only for plain planar clouds" in run_in_parts(tmp_path, **settings)
    assert_same_bars(alphaquilt.open(folder), expected)
    assert not list(folder.rglob("mesh.h5"))
    (folder / "zones/8/join1.h5").unlink()
    due = planned(run(tmp_path, "--dry-run", **settings))
    assert due == dict.fromkeys(("join1", "join2", "join3", "barcode"), 1)


def test_mpi(cells, tmp_path, expected):
    pytest.importorskip("mpi4py")
    assert planned(run(tmp_path, engine="mpi", **SPACE)) == {"mpi": 1}
    assert_same_bars(alphaquilt.open(tmp_path / "results/cells"), expected)


def test_a_sheet_of_frames_with_their_own_boxes_and_a_plain_cloud(cells, tmp_path):
    def write_frames(*sides):
        atoms = "".join(f"Si {x} {y} {z}\n" for x, y, z in TABLE[:50, :3])
        frames = (f'50\nLattice="{s} 0 0 0 {s} 0 0 0 {s}" pbc="T T T"\n{atoms}' for s in sides)
        (tmp_path / "glass.xyz").write_text("".join(frames))

    (tmp_path / "sheet.csv").write_text(
        "file,by,dimensions,radii,box\nglass.xyz,frame,3,Si=0.1,file\ncells.csv,,,,\n"
    )
    settings, results = (
        {"points": None, "zones": None, "samples": "sheet.csv"},
        tmp_path / "results",
    )
    for sides in ((1, 2), (1, 3)):
        write_frames(*sides)
        before = stamps(results)
        told = run(tmp_path, **settings)
        cohort = alphaquilt.open(results)
        for place, side in enumerate(sides):
            expected = alphaquilt.persistence(TABLE[:50, :3], radii=0.1, box=[side] * 3)
            assert_same_bars(cohort[cohort.summary["sample"][place]], expected)
            assert cohort.features["h2_count"][place] == len(expected.bars(2))
    assert len([name for name in rewritten(results, before) if "barcode" in name]) == 1
    assert "features of 2 clouds, by gluing" in told
    assert "Set dimensions=3" in told
    assert alphaquilt.open(results / "features.h5")["betti_2"].shape == (3, 100)
