"""Changes that no time of a file gives away, and failures that must leave no old answer."""

import os
import shutil
import signal

import numpy as np
import pandas as pd
import pytest
import zarr
from workflow.harness import (
    cloud,
    command,
    fail,
    run,
    running,
    table_of,
    versions,
    write_csv,
)

import alphaquilt
from alphaquilt.engines.common.layout import Layout
from alphaquilt.workflow import files, groups
from alphaquilt.workflow.freshness import compare_input
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from workflow import in_process

BY = {"by": "g", "zones": None}


def write_groups(path, names, header="x,y,g", more=""):
    rows = (f"{x},{y},{name}\n" for name in names for x, y in cloud(60, seed=ord(name)))
    path.write_text(f"{header}\n{''.join(rows)}{more}")


def partitioned(points, **settings):
    sample = Sample("cloud", points, points.with_name("results"), Layout(1, 1), **settings)
    Job(sample).run("partition")
    assert compare_input(sample) == ("", Layout(1, 1))
    return sample


def test_partitions_of_a_parquet_folder_that_swap_names_are_another_input(tmp_path):
    table = pd.DataFrame(cloud(40), columns=["x", "y"]).assign(g=["a", "b"] * 20)
    table.to_parquet(tmp_path / "hive", partition_cols=["g"])
    # The hardest case: the parts have one name, size and time.
    for part in tmp_path.glob("hive/*/*"):
        os.utime(part, (1e9, 1e9))
    sample = partitioned(tmp_path / "hive", where="g=a")
    for old, new in (("a", "c"), ("b", "a"), ("c", "b")):
        (tmp_path / f"hive/g={old}").rename(tmp_path / f"hive/g={new}")
    assert compare_input(sample) == ("the input", None)


@pytest.mark.parametrize("array", ["X", "obs/labels"])
def test_a_rewritten_zarr_array_is_another_input(array, tmp_path):
    stored = zarr.open_group(tmp_path / "a.zarr").create_array(array, data=cloud(40))
    sample = partitioned(tmp_path / "a.zarr", dataset=array)
    stored[:] = cloud(40, seed=1)
    assert compare_input(sample) == ("the input", None)


@pytest.mark.slow
def test_results_in_the_working_folder_follow_their_settings(tmp_path):
    write_groups(tmp_path / "cells.csv", "ab")
    assert "./" not in run(tmp_path, outdir=".", zones="1x1", by="none")
    assert "60 left out" in run(tmp_path, outdir=".", zones="1x1", where="g=a")


def test_groups_follow_their_table(tmp_path):
    table, results = tmp_path / "cells.csv", tmp_path / "results/cells"
    settings = BY | {"missing": "drop", "where": "g!=z"}
    write_groups(table, "zab", "x [nm],y [nm],g", more=",1,a\n")
    in_process.run(tmp_path, **settings)
    before = versions(results / "a") | versions(results / "b")

    write_groups(table, "zab", "x [nm],y [nm],g", more=",1,a\n0,0,c\n1,1,z\n,1,d\n2,,d\n")
    assert "No point is left: missing=drop skipped 2 rows." in in_process.run(tmp_path, **settings)
    assert versions(results / "a") | versions(results / "b") == before
    rows = table_of(results)
    assert [(r["g"], r["status"], r["rows_read"], r["rows_dropped"]) for r in rows] == [
        *(("a", "ok", "61", "1"), ("b", "ok", "60", "0"), ("c", "ok", "1", "0")),
        ("d", "empty", "2", "2"),
    ]
    assert "Left out 61 of the file's 185 rows" in rows[1]["notes"]
    assert len(alphaquilt.open(results / "b").clusters(1)) == 185

    write_groups(table, "zab", "x [um],y [um],g", more=",1,a\n0,0,\n")
    in_process.run(tmp_path, **settings)
    assert [row["length_unit"] for row in table_of(results)] == ["µm"] * 3
    assert [row["g"] for row in table_of(results) if "an empty g" in row["warnings"]] == [""]

    in_process.run(tmp_path, zones=None, missing="drop", by="none")
    left = {path.name for path in results.glob("[!.]*")} - {"logs", "zones", "second_page"}
    assert left == {"partition.h5", "seam.h5", "extension.h5", "barcode.h5"}


def test_a_kill_cannot_leave_a_removed_group_for_good(tmp_path, monkeypatch):
    write_groups(tmp_path / "cells.csv", "ab")
    table = Sample("cells", tmp_path / "cells.csv", tmp_path / "cells", Layout(1, 1), by="g")
    groups.split(table)
    for group in groups.groups_of(table):
        Job(group).run("partition")
    shutil.copytree(table.folder / "b", table.folder / "b, saved")
    write_groups(table.points, "a")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(files, "remove", lambda *_: 1 / 0)
        groups.split(table)
    assert compare_input(table)[1] is None
    groups.split(table)
    assert sorted(path.name for path in table.folder.iterdir()) == ["a", "b, saved", "groups.h5"]


def test_a_copied_cohort_takes_a_new_unit_or_colour(tmp_path):
    write_groups(tmp_path / "cells.csv", "ab")
    in_process.run(tmp_path, report="true", **BY)
    for setting in ({"unit": "mm"}, {"color_by": "g"}):
        shutil.rmtree(tmp_path / ".snakemake")
        due = in_process.run(tmp_path, dry=True, report="true", **BY, **setting).steps
        assert due == {"cohort_report"}


@pytest.mark.slow
def test_an_interrupted_summary_gives_no_earlier_answer(tmp_path):
    write_groups(tmp_path / "cells.csv", "ab")
    assert "in 2 clouds" in in_process.run(tmp_path, **BY).replace("of 2", "in 2")
    write_groups(tmp_path / "cells.csv", "abc")
    with running(command(**BY), tmp_path) as process:
        next(line for line in process.stdout if "summary of all clouds" in line)
        os.killpg(process.pid, signal.SIGINT)
        output = process.stdout.read()
    assert "2 clouds" not in output
    summary = tmp_path / "results/cells/summary.csv"
    assert not summary.exists() or len(table_of(summary.parent)) == 3


@pytest.mark.slow
def test_two_sheets_cannot_write_the_same_tables_at_once(tmp_path):
    for name in "ab":
        write_csv(tmp_path / f"{name}.csv", np.eye(2))
        (tmp_path / f"sheet_{name}.csv").write_text(f"file\n{name}.csv\n")
    with running(command(points=None, samples="sheet_a.csv"), tmp_path) as first:
        next(line for line in first.stdout if "of small clouds" in line)
        os.killpg(first.pid, signal.SIGSTOP)
        output = fail(tmp_path, points=None, samples="sheet_b.csv")
    assert "Another run is writing to results." in output
