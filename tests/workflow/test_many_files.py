"""A folder, or several files, as a cohort."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest
from workflow.harness import ALPHAQUILT, cloud, execute, table_of, versions, write_csv
from workflow.in_process import fail, run

import alphaquilt
from alphaquilt.cli.run import snakemake_arguments
from alphaquilt.workflow.point_files import names_for


@pytest.fixture
def images(tmp_path):
    (tmp_path / "images").mkdir()
    for seed, name in enumerate(("a.csv", "007 it's.csv", "b.CSV.gz")):
        write_csv(tmp_path / "images" / name, cloud(30 + seed, seed))
    for name in ("README.txt", ".DS_Store", "map.png"):
        (tmp_path / "images" / name).write_text("not points")
    return tmp_path


def test_a_bad_file_in_a_folder_holds_up_no_other(images):
    (images / "images/bad.csv").write_text("x,y\n0,0\n1,\n")
    (images / "images/empty.csv").touch()
    (images / "images/gone.csv").symlink_to("nowhere")
    assert "images/bad.csv, line 3" in fail(images, points="images/", zones=None)
    assert [(row["sample"], row["distinct_points"]) for row in table_of(images / "results")] == [
        *(("007 it's", "31"), ("a", "30"), ("b", "32"), ("bad", ""), ("empty", ""), ("gone", ""))
    ]


def test_files_of_several_kinds_are_a_choice_and_parts_of_parquet_one_table(images):
    write_csv(images / "images/c.txt", cloud(9))
    told = fail(images, points="images")
    assert "alphaquilt run images/*.csv*  # 3 of them\n  alphaquilt run images/*.txt " in told
    table = pd.DataFrame(cloud(40), columns=["x", "y"]).assign(g=["a", "b"] * 20)
    table.to_parquet(images / "hive", partition_cols=["g"])
    (images / "hive/notes.txt").write_text("mine")
    run(images, points="hive", by="none")
    assert len(alphaquilt.open(images / "results/hive").bars(0)) == 40


def test_the_tables_are_not_taken_for_input(images):
    run(images / "images", points=".", outdir=".", zones=None)
    assert not run(images / "images", points=".", outdir=".", zones=None).steps


def test_of_many_files_each_keeps_only_its_results(images, monkeypatch):
    monkeypatch.setattr("alphaquilt.workflow.sheet._FEW_FILES", 2)
    settings = {"points": "images", "zones": None, "report": None}
    run(images, **settings)
    folder = images / "results/a"
    assert set(versions(folder)) == {"partition.h5", "zones/0/points.h5", "barcode.h5", "holes.h5"}
    assert not (folder / "report.html").exists()
    assert not run(images, **settings).steps
    assert alphaquilt.open(folder).cycle(0)
    run(images, "results/a/report.html", **settings)
    assert (folder / "report.html").exists()


@pytest.mark.parametrize(
    ("files", "names"),
    [
        ("a/x.cif a/y.cif.gz", "x y"),
        ("r/a/x.cif r/b/X.cif r/b/y.cif", "a_x b_X y"),
        ("x.cif x.xyz", "x.cif x.xyz"),
    ],
)
def test_each_file_has_a_name_of_its_own(files, names):
    assert names_for(list(map(Path, files.split()))) == names.split()


@pytest.mark.parametrize(
    ("typed", "points", "left"),
    [
        ("--cores 1 si.cif", "si.cif", "--cores 1"),
        ("-n -c1 cifs to_seam", "cifs", "-n -c1 to_seam"),
        ("-c1 mistyped.cif", "mistyped.cif", "-c1"),
        ("si.cif b.cif -c1 c.cif", ["si.cif", "b.cif", "c.cif"], "-c1"),
        ("-c1 --configfile my.yaml -k si.cif", "si.cif", "-c1 --configfile my.yaml -k"),
        ("-c1 -C unit=nm si.cif", "si.cif", "-c1 -C unit=nm"),
        ("si.cif -c1 out/si/zones/3/mesh.h5 report", "si.cif", "-c1 out/si/zones/3/mesh.h5 report"),
        ("si.cif -c1 results/summary.csv", "si.cif", "-c1 results/summary.csv"),
        ("[a] -c1", ["[a]"], "-c1"),
        ("-c1 results/example/report.html", None, "-c1 results/example/report.html"),
    ],
)
def test_a_file_is_told_from_a_target(typed, points, left, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "si.cif").touch()
    (tmp_path / "cifs").mkdir()
    words = snakemake_arguments(typed.split())
    given = [word.removeprefix("points=") for word in words if word.startswith("points=")]
    assert given == ([json.dumps(points) if type(points) is list else points] if points else [])
    others = [word for word in words if not word.startswith(("points=", "--config", "--sna", "/"))]
    assert others == [word for word in left.split() if word != "--configfile"]


@pytest.mark.slow
def test_the_command_takes_a_shells_list(images):
    files = ["images/a.csv", "images/007 it's.csv"]
    execute([*ALPHAQUILT, "--cores", "1", *files, "--report", "false"], images)
    assert [row["sample"] for row in table_of(images / "results")] == ["a", "007 it's"]


@pytest.mark.slow
@pytest.mark.parametrize("due", ["partition", "barcode"])
def test_the_reason_of_sbatch_is_the_last_line(due, finished):
    """The barcode is a group of jobs, of whose failure Snakemake tells nothing."""
    reason = "Batch job submission failed: Invalid account or account/partition combination"
    tools = dict.fromkeys(("squeue", "scontrol", "sacct", "sacctmgr", "scancel", "sinfo"), "")
    (finished / "bin").mkdir()
    for name, text in (tools | {"sbatch": f"echo 'sbatch: error: {reason}' >&2; exit 1"}).items():
        (finished / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (finished / "bin" / name).chmod(0o700)
    (finished / f"results/cells/{due.replace('barcode', 'extension')}.h5").unlink()
    flags = [
        "cells.csv",
        "--zones",
        "2x2",
        "--report",
        "false",
        "--profile",
        "slurm",
        "--retries",
        "0",
    ]
    path = {"PATH": f"{finished / 'bin'}:{os.environ['PATH']}"}
    told = execute([*ALPHAQUILT, *flags], finished, succeeds=False, env=path)
    assert told.splitlines()[-1].startswith(f"Error: sbatch refused a job: {reason}. An account")
