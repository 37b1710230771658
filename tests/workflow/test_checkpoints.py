"""Runs that are killed or run out of disk, and files that cannot be trusted."""

import os
import random
import re
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from workflow.harness import (
    ALPHAQUILT,
    assert_no_traceback,
    barcode,
    cloud,
    command,
    execute,
    fail,
    flip_a_coordinate,
    run,
    running,
    stamps,
)

import alphaquilt
from alphaquilt.engines.common.layout import Layout
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.workflow.files import names_of
from alphaquilt.workflow.sample import Sample
from workflow import in_process

NEW_MOUNTS = ["unshare", "--map-root-user", "--mount"]


def await_job(process, stages):
    """The stage and zone of the first job of these stages that the run announces."""
    seen = ""
    for line in process.stdout:
        seen += line
        match = re.fullmatch(r"Job \d+: cells: ([a-z ]+?)(?: of zone (\d+))?\n", line)
        if match and (stage := match[1].replace(" ", "_")) in stages:
            return stage, match[2] and int(match[2])
    assert process.wait() == 0, seen
    return None, None


def assert_same_bars(folder, points):
    expected = alphaquilt.persistence(points, zones="1x1")
    with h5py.File(folder / "barcode.h5") as file:
        for dimension in (0, 1):
            np.testing.assert_array_equal(file[f"H{dimension}/bars"], expected.bars(dimension))


@pytest.mark.slow
def test_killed_in_every_stage_the_same_command_keeps_finished_work(tmp_path):
    points = cloud(200_000)
    np.save(tmp_path / "cells.npy", points)
    results = tmp_path / "results/cells"
    sample = Sample("cells", tmp_path, results, Layout(2, 2))
    moments = random.Random(0)
    finished, stages = {}, list(SEQUENCE.stages)
    for place in range(len(stages)):
        with running(command(points="cells.npy"), tmp_path) as process:
            stage, zone = await_job(process, stages[place:])
            if stage is None:
                break
            time.sleep(moments.uniform(0.02, 0.6 if stage == "partition" else 0.15))
        on_disk = stamps(results)
        for name in on_disk:
            h5py.File(results / name).close()
        for kind in SEQUENCE.stages[stage].reads:
            for name in names_of(kind, sample, None if zone is None else [zone]):
                finished.setdefault(name, on_disk[name])

    run(tmp_path, points="cells.npy")
    assert "seam.h5" in finished
    assert finished.items() <= stamps(results).items()
    assert_same_bars(results, points)


@pytest.mark.slow
def test_a_profile_of_the_users_own_leaves_nothing_to_unlock(fresh):
    (fresh / "profiles/default").mkdir(parents=True)
    (fresh / "profiles/default/profile.yaml").write_text("scheduler: greedy\n")
    with running(command(), fresh) as process:
        assert await_job(process, ["triangulation"])[0]
    run(fresh)
    assert_same_bars(fresh / "results/cells", cloud())


@pytest.mark.slow
def test_a_second_run_is_turned_away_while_the_first_lives(fresh):
    with running(command(), fresh) as first:
        await_job(first, ["partition"])
        os.killpg(first.pid, signal.SIGSTOP)
        assert "Another run is writing to results/cells" in fail(fresh)


@pytest.mark.slow
def test_after_a_full_disk_the_same_command_keeps_finished_work(tmp_path):
    if not shutil.which("unshare") or subprocess.run([*NEW_MOUNTS, "true"]).returncode:
        pytest.skip("needs a mount namespace, for a small file system")
    points = cloud(50_000)
    np.save(tmp_path / "cells.npy", points)
    script = """
        mkdir results && mount -t tmpfs -o size=5m tmpfs results
        ! "$@" > first.txt 2>&1 || exit 1
        cp -a results full
        mount -o remount,size=100m results
        "$@"
        cp -a results mended
    """
    execute([*NEW_MOUNTS, "sh", "-ec", script, "-", *command(points="cells.npy")], tmp_path)

    first = (tmp_path / "first.txt").read_text()
    assert re.search(r"^Error: .*(full|space)", first, re.M), first
    assert_no_traceback(first)
    kept = stamps(tmp_path / "full")
    assert "cells/partition.h5" in kept
    assert kept.items() <= stamps(tmp_path / "mended").items()
    assert_same_bars(tmp_path / "mended/cells", points)


def test_each_faulty_file_is_named_with_the_command_that_mends_it(finished, reference):
    results = finished / "results/cells"
    in_process.run(finished, "to_triangulation", zones="1x4", outdir="other")
    shutil.copy2(finished / "other/cells/zones/0/triangulation.h5", results / "zones/0")
    shutil.copy2(results / "zones/2/lifts.h5", results / "zones/3")
    os.truncate(results / "seam.h5", 1000)
    with h5py.File(results / "extension.h5", "r+") as file:
        file.attrs["format_version"] = 99

    mends = re.findall(r"`(rm [^`]+)`", in_process.fail(finished))
    faulty = ("zones/0/triangulation.h5", "seam.h5", "zones/3/lifts.h5", "extension.h5")
    assert mends == [f"rm results/cells/{name}" for name in faulty]
    execute(["sh", "-ec", "\n".join(mends)], finished)
    in_process.run(finished)
    assert barcode(results) == barcode(reference / "results/cells")


def test_a_changed_byte_is_caught_by_the_job_that_reads_it(finished):
    flip_a_coordinate(finished / "results/cells/zones/1/points.h5")
    (finished / "results/cells/zones/1/triangulation.h5").unlink()
    last_line = in_process.fail(finished).splitlines()[-1]
    assert "rm results/cells/zones/1/points.h5" in last_line


@pytest.mark.slow
def test_a_full_disk_under_the_tables_is_told_in_place_of_the_last_answer(tmp_path):
    if not shutil.which("unshare") or subprocess.run([*NEW_MOUNTS, "true"]).returncode:
        pytest.skip("needs a mount namespace, for a small file system")
    rows = "".join(f"{x},{y},{i % 70}\n" for i, (x, y) in enumerate(cloud(700)))
    (tmp_path / "cells.csv").write_text(f"x,y,g\n{rows}")
    script = """
        mkdir results && mount -t tmpfs tmpfs results
        "$@" > /dev/null 2>&1
        mount -o remount,size=$(du -sk results | cut -f1)k results
        rm results/cells/features.h5 && head -c 600k /dev/zero > results/filler
        ! "$@" feature_radius=2
    """
    arguments = [*NEW_MOUNTS, "sh", "-ec", script, "-", *command(by="g", zones=None)]
    output = execute(arguments, tmp_path)
    # features.h5 fills the disk, and either other table may then be the one that is told of.
    told = r"(features|summary)\.\w+ could not be written: the disk is full"
    assert re.search(told, output.splitlines()[-1])
    assert "Summary:" not in output


@pytest.mark.slow
def test_a_read_only_working_folder_needs_only_a_writable_outdir(fresh, tmp_path_factory):
    if not shutil.which("unshare") or subprocess.run([*NEW_MOUNTS, "true"]).returncode:
        pytest.skip("needs a mount namespace, for a read-only folder")
    outdir = tmp_path_factory.mktemp("outdir")
    (fresh / "sheet.csv").write_text("file\ncells.csv\n")
    script = f"""
        mount --bind -o ro . "$PWD" && cd "$PWD"
        ! "$@"
        "$@" --outdir {os.path.relpath(outdir, fresh)}
    """
    arguments = [*ALPHAQUILT, "--samples", "sheet.csv", "--report", "false"]
    output = execute([*NEW_MOUNTS, "sh", "-ec", script, "-", *arguments], fresh)
    assert output.splitlines()[0].endswith("is read-only. Set --outdir to a folder that is not.")
    assert_same_bars(outdir / "cells", cloud())
