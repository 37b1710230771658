"""Runs on a real Slurm. .ci/slurm starts one and names this file, which pytest otherwise skips."""

import re

import numpy as np
from workflow.harness import ROOT, barcode, cloud, execute, fail, run, write_csv

from alphaquilt.workflow.resources import Size, memory_mb

PROFILE = ("--profile", str(ROOT / "slurm"))


def submissions(output):
    """What Slurm knows of each job that a run submitted, in order."""
    numbers = re.findall(r"submitted with SLURM jobid (\d+)", output)
    records = (execute(["scontrol", "show", "job", number], ROOT) for number in numbers)
    return [dict(re.findall(r"(\w+)=(\S+)", record)) for record in records]


def test_the_job_engine_groups_zones_and_gives_the_bytes_of_a_local_run(fresh, reference):
    name, columns = "it's {a} $(touch mark)", 'x "1" `touch mark`,µ\'s $(touch mark)'
    write_csv(fresh / f"{name}.csv", cloud(), header=columns)
    output = run(fresh, *PROFILE, points=f"{name}.csv", columns=columns, zones="6x3")
    assert barcode(fresh / "results" / name) == barcode(reference / "results/cells")
    assert not list(fresh.rglob("mark"))
    # 18 zones are two groups, twice. The others: partition, seam, second page, and the last two.
    assert [job["JobState"] for job in submissions(output)] == ["COMPLETED"] * 8


def test_the_mpi_engine_is_one_job_and_gives_the_bytes_of_a_local_run(fresh, reference):
    output = run(fresh, "--default-resources", "slurm_partition=other", *PROFILE, engine="mpi")
    assert barcode(fresh / "results/cells") == barcode(reference / "results/cells")
    (job,) = submissions(output)
    assert (job["NumTasks"], job["NumCPUs"], job["Partition"]) == ("2", "2", "other")


def test_a_group_asks_for_memory_by_the_true_size_of_its_zones(tmp_path):
    points = np.random.default_rng(0).random((500_000, 2))
    points[0] = 10, 0
    np.save(tmp_path / "cells.npy", points)
    settings = {"points": "cells.npy", "zones": "2x1", "partition": "grid", "zone": 0}
    partition, job = submissions(run(tmp_path, "to_triangulation", *PROFILE, **settings))
    assert partition["NumCPUs"] == "2"
    assert job["MinMemoryNode"] == f"{memory_mb('triangulation', Size(500_000, 499_999, 2))}M"


def test_a_failure_is_retried_with_more_and_then_told_on_the_terminal(fresh):
    (fresh / "cells.csv").write_text("x,y\n0,0\n1,\n")
    output = fail(fresh, "--retries", "1", *PROFILE)
    assert output.splitlines()[-1].startswith("Error: cells.csv, line 3")
    first, second = submissions(output)
    assert int(second["MinMemoryNode"][:-1]) == 2 * int(first["MinMemoryNode"][:-1])
    assert second["TimeLimit"] > first["TimeLimit"]
