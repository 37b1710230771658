"""Jobs or ranks that share partition and barcode leave the files that one job would."""

import dataclasses
import json
from pathlib import Path

import clouds
import h5py
import numpy as np
import pytest
from workflow.harness import cloud, contents, planned, run_in_parts, stamps, write_csv

from alphaquilt.analysis.barcode.overview import overview
from alphaquilt.artifacts import datasets
from alphaquilt.engines.common.layout import Layout
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.pages.costs import stage_costs
from alphaquilt.workflow.batches import zones_in_a_job
from alphaquilt.workflow.claims import RUN
from alphaquilt.workflow.files import jobs_of
from alphaquilt.workflow.parts import finish_stage
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.sharing import run_part
from alphaquilt.workflow.steps import SHARING, sharing_steps

HELPERS = dict.fromkeys([*sharing_steps("partition"), *sharing_steps("barcode")], 3)
HELPERS["barcode_layout"] = 1


def compute(sample):
    for stage in sample.chosen_method.stages:
        if not sharing_steps(stage):
            clouds.run_to_files(sample, [stage])
            continue
        for step in sharing_steps(stage):
            for part in jobs_of(step, sample):
                run_part(step, sample, part)
        finish_stage(stage, sample, threads=2)
    return contents(sample.folder)


WITH_GAPS = np.where(np.arange(3000)[:, None] % 700 == 699, np.nan, cloud())
LINE = np.column_stack([np.arange(900.0), np.zeros(900)])
# In order of x, so that no share tells where the box lies.
SPHERES = np.random.default_rng(0).random((900, 4)) / (900, 1, 1, 50) + (0, 0.4, 0, 0)
SPHERES[:, 0] += np.arange(900) / 900 + 5.3
IN_SPACE = {"method": "gluing", "axes": 3, "dimensions": "3", "columns": "0,1,2"}


@pytest.mark.parametrize(
    ("points", "file", "zones", "parts", "settings"),
    [
        (clouds.uniform(70_000), "npy", "2x1", 3, {}),
        (WITH_GAPS, "csv", "3x2", 4, {"missing": "drop", "where": "x>-2"}),
        (cloud(), "csv.gz", "2x1", 2, {"filtration": "radius"}),
        (np.tile(clouds.lattice(45), (2, 1)), "npy", "2x2", 7, {"partition": "grid"}),
        (LINE, "npy", "1x1", 2, {}),
        (clouds.uniform(2), "csv", "2x1", 5, {}),
        (
            SPHERES,
            "npy",
            "2x2x2",
            3,
            IN_SPACE | {"radii": "column 3", "box": "1,0,0,0.3,1,0,0,0,0"},
        ),
        (SPHERES[:2, :3], "npy", "2x1x1", 5, IN_SPACE | {"box": "2,2,2"}),
        (cloud(), "csv.gz", "2x1", 2, {"method": "gluing"}),
    ],
    ids=[
        *("sampled", "rows skipped", "packed", "ties", "no holes", "two points"),
        *("radii and a box", "two points in space", "packed and glued"),
    ],
)
def test_any_number_of_parts(points, file, zones, parts, settings, tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "CHUNK_ROWS", 2**13 if len(points) > 10_000 else 256)
    one = clouds.sample_of(points, tmp_path, zones, **settings)
    if file != "npy":
        one = dataclasses.replace(one, points=tmp_path / f"cloud.{file}")
        write_csv(one.points, points)
    several = dataclasses.replace(one, folder=tmp_path / "several", parts=parts)
    assert compute(several) == compute(one)


def test_a_barcode_appears_only_once_every_part_has_written_its_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "CHUNK_ROWS", 2**11)
    one = clouds.sample_of(clouds.uniform(20_000), tmp_path, "2x1")
    two = dataclasses.replace(one, folder=tmp_path / "two", parts=2)
    expected = compute(one)
    assert compute(two) == expected
    (two.folder / "barcode.h5").unlink()
    for part in (two.folder / ".parts").glob("barcode_write.*"):
        part.unlink()
    run_part("barcode_layout", two, 0)
    run_part("barcode_write", two, 1)
    (unfinished,) = (two.folder / ".parts").glob(".barcode.*")
    with h5py.File(unfinished) as file, pytest.raises(OSError):
        file["H1/bars"][:]
    with pytest.raises(AlphaquiltError):
        finish_stage("barcode", two, threads=1)
    assert not (two.folder / "barcode.h5").exists()
    run_part("barcode_write", two, 0)
    finish_stage("barcode", two, threads=1)
    assert contents(two.folder) == expected


def test_an_input_that_changes_between_the_shares_is_read_again(tmp_path):
    one = clouds.sample_of(cloud(seed=1), tmp_path, "2x1")
    two = dataclasses.replace(one, folder=tmp_path / "two", parts=2)
    run_part("partition_read", two, 0)
    np.save(one.points, cloud(2000))
    run_part("partition_read", two, 1)
    for step in sharing_steps("partition")[1:]:
        for part in range(2):
            run_part(step, two, part)
    for sample in (one, two):
        finish_stage("partition", sample, threads=1)
    assert contents(two.folder) == contents(one.folder)


def test_a_part_that_is_short_or_of_another_run_is_refused(tmp_path, monkeypatch):
    sample = dataclasses.replace(clouds.sample_of(cloud(), tmp_path, "2x1"), parts=2)
    for part in range(2):
        monkeypatch.setenv(RUN, f"run {part}")
        run_part("partition_read", sample, part)
    with pytest.raises(AlphaquiltError, match=r"partition_read\.0\.raw .* another run"):
        run_part("partition_sample", sample, 0)
    run_part("partition_read", sample, 0)
    path = sample.folder / SHARING["partition_read"].writes[0].file.format(part=1)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(AlphaquiltError, match=r"partition_read\.1\.raw is cut short"):
        run_part("partition_sample", sample, 0)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["jobs", "mpi"])
def test_through_the_workflow(engine, fresh, reference):
    results = fresh / "results/cells"
    (results / ".parts").mkdir(parents=True)
    (results / ".parts/partition_read.1.raw").write_text("left by a killed run")
    jobs = planned(run_in_parts(fresh, engine=engine))
    assert jobs == {"mpi": 1} if engine == "mpi" else jobs.items() > HELPERS.items()
    assert contents(results) == contents(reference / "results/cells")
    assert not (results / ".parts").exists()
    with h5py.File(results / "barcode.h5") as file:
        recorded = json.loads(file.attrs["parts"])
    assert {step: len(jobs) for step, jobs in recorded.items()}.items() < HELPERS.items()
    costs = stage_costs(results, overview(results))
    assert (costs["partition"].jobs, costs["barcode"].jobs) == (13, 11)
    assert "Nothing to be done" in run_in_parts(fresh, engine=engine)


@pytest.mark.slow
def test_only_what_is_due_is_shared_and_a_bad_row_costs_no_results(finished):
    results = finished / "results/cells"
    jobs = planned(run_in_parts(finished, "--dry-run", filtration="radius"))
    shared = {step: HELPERS[step] for step in sharing_steps("barcode")}
    assert jobs == shared | {"all_parts": 4, "barcode": 1}
    before = stamps(results)
    with (finished / "cells.csv").open("a") as file:
        file.write("1,\n")
    assert "cells.csv, line 3002: y is empty" in run_in_parts(finished, succeeds=False)
    assert stamps(results) == before
    assert not (results / ".parts").exists()


@pytest.mark.parametrize(
    ("rows", "side", "partition", "zones"),
    [
        (10**7, 4, "balanced", 8),
        (10**7, 4, "grid", 4),
        (10**8, 10, "balanced", 6),
        (3 * 10**8, 4, "balanced", 1),
        (10**5, 2, "balanced", 1),
        (0, 1, "balanced", 1),
    ],
)
def test_a_job_takes_as_many_large_zones_as_leave_both_cores_busy(rows, side, partition, zones):
    sample = Sample("a", Path("a"), Path("a"), Layout(side, side), partition=partition, rows=rows)
    assert zones_in_a_job(sample, cores=2, on_cluster=False) == zones
