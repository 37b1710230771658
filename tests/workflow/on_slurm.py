"""Runs on a real Slurm. .ci/slurm starts one and names this file, which pytest otherwise skips."""

import contextlib
import os
import re
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from workflow.harness import (
    IN_PARTS,
    ROOT,
    SNAKEMAKE,
    barcode,
    cloud,
    command,
    contents,
    execute,
    fail,
    run,
    run_in_parts,
    running,
    versions,
    write_csv,
)

import alphaquilt
from alphaquilt.workflow.resources import Size, memory_mb

PROFILE = ("--profile", str(ROOT / "slurm"))
SUBMITTED = re.compile(r"submitted with SLURM jobid (\d+)")


def on(partition):
    return ("--default-resources", f"slurm_partition={partition}", *PROFILE)


def record(job):
    return dict(re.findall(r"(\w+)=(\S+)", execute(["scontrol", "show", "job", job], ROOT)))


def submissions(output):
    """What Slurm knows of each job that a run submitted, in order."""
    return list(map(record, SUBMITTED.findall(output)))


def processes_on(node, folder):
    """Those of the jobs that the run in this folder has on the node."""
    return [
        process
        for process in psutil.process_iter(["environ", "cwd", "cmdline"])
        if (process.info["environ"] or {}).get("SLURMD_NODENAME") == node
        and process.info["cwd"] == str(folder)
    ]


def with_a_node_killed(arguments, folder, step, once):
    """The output of a run that loses node2 while it works on the step, once a file exists."""

    def is_at_work():
        return any(step in (p.info["cmdline"] or []) for p in processes_on("node2", folder))

    with running(arguments, folder) as process:
        while not (any(folder.glob(once)) and is_at_work()):
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.05)
        jobs = processes_on("node2", folder)
        shepherds = {p for job in jobs for p in job.parents() if p.name() == "slurmstepd"}
        daemon = int(Path(os.environ["SLURM_CONF"]).with_name("node2.pid").read_text())
        for victim in (psutil.Process(daemon), *shepherds, *jobs):
            with contextlib.suppress(psutil.NoSuchProcess):
                victim.kill()
        # Slurm would take five minutes to notice.
        execute(["scontrol", "update", "nodename=node2", "state=down", "reason=killed"], ROOT)
        output = process.communicate(timeout=400)[0]
    assert process.returncode == 0, output
    return output


@contextlib.contextmanager
def node2_restarted():
    with running(["slurmd", "-D", "-N", "node2"], ROOT):
        while (
            execute(["sinfo", "--noheader", "--format=%t", "--partition=three"], ROOT) != "idle\n"
        ):
            time.sleep(0.2)
        yield


def assert_the_parts_write_the_barcode_though_one_is_killed(folder):
    """With enough bars for chunks, and so for gaps to fill."""
    np.save(folder / "many.npy", np.random.default_rng(0).random((80_000, 2)))
    settings, results = {"points": "many.npy", "method": "gluing"}, folder / "results/many"
    run(folder, **settings)
    expected = contents(results)
    (results / "barcode.h5").unlink()
    # A job has a node to itself, so each step spans the three.
    flags = "--set-resources", "barcode_write:mem_mb=5000", *on("three")
    arguments = command(*flags, **settings)[SNAKEMAKE.index("--snakefile") :]
    arguments = [sys.executable, "-c", IN_PARTS, *arguments]
    once = "results/many/.parts/.barcode.*"
    jobs = submissions(with_a_node_killed(arguments, folder, "barcode_write", once))
    assert sorted(job["JobState"] for job in jobs) == ["COMPLETED"] * 11 + ["NODE_FAIL"]
    assert {job["NodeList"] for job in jobs} == {"node1", "node2", "node3"}
    assert contents(results) == expected


def test_both_engines_span_three_nodes_and_outlast_the_loss_of_one(fresh, reference):
    """No other test may use these nodes: its jobs would keep ours off node2, or die with it."""
    expected = barcode(reference / "results/cells")
    name, columns = "it's {a} $(touch mark)", 'x "1" `touch mark`,µ\'s $(touch mark)'
    write_csv(fresh / f"{name}.csv", cloud(), header=columns)
    arguments = command(*on("three"), points=f"{name}.csv", columns=columns, zones="7x5")
    jobs = submissions(with_a_node_killed(arguments, fresh, "complex", once="results/*/seam.h5"))
    assert barcode(fresh / "results" / name) == expected
    assert not list(fresh.rglob("mark"))
    # 35 zones are three batches, twice. The others: partition, seam, second page, and the last two.
    assert sorted(job["JobState"] for job in jobs) == ["COMPLETED"] * 10 + ["NODE_FAIL"]
    assert {job["NodeList"] for job in jobs} == {"node1", "node2", "node3"}

    with node2_restarted():
        flags = ("--set-resources", "mpi:tasks=4", *on("three"))
        arguments = command(*flags, engine="mpi", zones="7x5")
        output = with_a_node_killed(arguments, fresh, "mpi", once="results/cells/partition.h5")
    assert barcode(fresh / "results/cells") == expected
    assert [(job["JobState"], job["NumNodes"]) for job in submissions(output)] == [
        *(("NODE_FAIL", "2"), ("COMPLETED", "2"))
    ]

    with node2_restarted():
        assert_the_parts_write_the_barcode_though_one_is_killed(fresh)


def test_the_mpi_job_gets_the_memory_and_the_ranks_that_the_user_sets(fresh, reference):
    flags = ("--set-resources", "mpi:mem_mb=16000", "mpi:tasks_per_node=4", *PROFILE)
    (job,) = submissions(run(fresh, *flags, engine="mpi"))
    assert barcode(fresh / "results/cells") == barcode(reference / "results/cells")
    assert (job["NumTasks"], job["MinMemoryNode"]) == ("4", "16000M")


def test_a_job_left_over_from_a_killed_run_changes_nothing(fresh):
    with running(command(*on("closed")), fresh) as process:
        orphan = next(filter(None, map(SUBMITTED.search, process.stdout)))[1]
    run(fresh)
    before = versions(fresh)
    execute(["scontrol", "update", f"jobid={orphan}", "partition=main"], ROOT)
    while record(orphan)["JobState"] in ("PENDING", "RUNNING", "COMPLETING"):
        time.sleep(0.2)
    assert "left over from an earlier run" in Path(record(orphan)["StdOut"]).read_text()
    assert versions(fresh) == before
    assert "Nothing to be done" in run(fresh)


def test_a_cohort_of_small_groups_is_three_jobs(tmp_path):
    rows = np.column_stack([cloud(), np.arange(3000) % 30])
    write_csv(tmp_path / "cells.csv", rows, header="x,y,image")
    output = run(tmp_path, *PROFILE, by="image", zones=None, report="true")
    assert [job["JobState"] for job in submissions(output)] == ["COMPLETED"] * 3
    assert (tmp_path / "results/cells/summary.csv").read_text().count(",ok,") == 30
    assert (tmp_path / "results/cells/report.html").exists()


def test_the_parts_of_what_follows_the_barcode_are_jobs_of_their_own(finished):
    jobs = submissions(run_in_parts(finished, *PROFILE, report="true"))
    # Five steps in two parts, and then holes, cycles and report together.
    assert [job["JobState"] for job in jobs] == ["COMPLETED"] * 11
    holes = (finished / "results/cells/holes.geojson").read_text()
    run(finished, "--forcerun", "holes", report="true")
    assert (finished / "results/cells/holes.geojson").read_text() == holes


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


def test_a_cloud_in_space_is_glued(tmp_path):
    points = np.random.default_rng(0).random((500, 3))
    write_csv(tmp_path / "cells.csv", points, "x,y,z")
    run(tmp_path, *PROFILE, dimensions=3, box="1,1,1", zones="2x1x2")
    results = alphaquilt.open(tmp_path / "results/cells")
    expected = alphaquilt.persistence(points, box=[1, 1, 1])
    assert all(np.array_equal(results.bars(k), expected.bars(k)) for k in range(4))


def test_the_reason_for_which_sbatch_refuses_a_job_is_told(fresh):
    last_line = fail(fresh, "--retries", "0", *on("absent")).splitlines()[-1]
    assert last_line.startswith("Error: sbatch refused a job: invalid partition specified: absent")
