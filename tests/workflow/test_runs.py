"""Whole runs of the job engine."""

import csv
import importlib.util
import sys

import h5py
import numpy as np
import pytest
from workflow.harness import (
    SNAKEMAKE,
    assert_is_barcode_of,
    barcode,
    cloud,
    execute,
    fail,
    planned,
    run,
    stamps,
    write_csv,
)


def test_a_run_leaves_every_file_of_the_contract_and_the_true_barcode(reference):
    results = reference / "results/cells"
    per_zone = ("points", "triangulation", "complex", "first_page", "lifts")
    assert set(stamps(results)) == {
        *(f"zones/{zone}/{name}.h5" for zone in range(4) for name in per_zone),
        *("partition.h5", "seam.h5", "second_page/row0.h5", "second_page/row1.h5"),
        *("extension.h5", "barcode.h5"),
    }
    assert not (results / "report.html").exists()
    assert_is_barcode_of(results, cloud())


def test_the_example_has_seven_holes_and_a_second_run_tells_of_them_again(tmp_path):
    first = execute([*SNAKEMAKE, "--cores", "2"], tmp_path)
    with h5py.File(tmp_path / "results/example/barcode.h5") as file:
        assert np.sum(np.diff(file["H1/bars"][:]) > 0.5) >= 7
    assert (tmp_path / "results/example/zones/3").is_dir()
    assert (tmp_path / "results/example/report.html").exists()

    second = execute([*SNAKEMAKE, "--cores", "1"], tmp_path)
    assert "Nothing to be done" in second
    closing = second.rpartition("\n\n")[2]
    assert "results/example/barcode.h5" in closing
    assert first.endswith(closing)

    for setting, rules in (("unit=nm", {"report"}), ("cycles=3", {"cycles", "report"})):
        assert set(planned(execute([*SNAKEMAKE, "-n", "--config", setting], tmp_path))) == rules


def test_text_and_gudhi_check_are_made_from_a_finished_run(finished):
    output = run(finished, "all", "to_barcode_csv", verify="gudhi")
    assert planned(output) == {"barcode_csv": 1, "verify_gudhi": 1}
    assert (finished / "results/cells/verify/gudhi.txt").read_text()
    with h5py.File(finished / "results/cells/barcode.h5") as file:
        bars = len(file["H0/bars"]) + len(file["H1/bars"])
    assert len((finished / "results/cells/barcode.csv").read_text().splitlines()) == bars + 1


@pytest.mark.skipif(not importlib.util.find_spec("phat"), reason="make phat installs PHAT")
def test_phat_checks_each_zone_in_a_job_of_its_own(finished):
    assert planned(run(finished, verify="phat")) == {"verify_phat": 4}
    assert len(list((finished / "results/cells/verify/phat").glob("*.txt"))) == 4


def test_a_bad_row_ends_the_run_with_its_line_and_spares_the_last_barcode(finished, reference):
    (finished / "cells.csv").write_text("x,y\n0,0\n1,0\n2,\n0,1\n")
    last_line = fail(finished).splitlines()[-1]
    assert last_line.startswith("Error: cells.csv, line 4")
    assert barcode(finished / "results/cells") == barcode(reference / "results/cells")


def test_a_sheet_goes_on_past_bad_files_and_keeps_awkward_text_as_text(fresh):
    name = 'it\'s {zone} "é", $(touch mark) `touch mark`'
    columns = "a: {x} $(touch mark),µ's #2"
    outdir = fresh / "out {sample} $(touch mark)"
    write_csv(fresh / f"{name}.csv", cloud(500, seed=1), header=columns)
    (fresh / "bad.csv").write_text("x,y\n0,0\nnan,1\n")
    with (fresh / "samples.csv").open("w", encoding="utf-8", newline="") as sheet:
        csv.writer(sheet).writerows(
            [
                ["name", "file", "columns", "zones"],
                ["bad", "bad.csv"],
                ["absent", "absent.csv"],
                ["", f"{name}.csv", columns, "2x1"],
                ["plain name", "cells.csv"],
            ]
        )
    settings = {"points": None, "zones": None, "samples": "samples.csv", "outdir": outdir.name}

    output = fail(fresh, "--keep-going", **settings)
    closing = output[output.index("2 of 4 samples have a barcode.") :]
    assert "bad.csv, line 3" in closing
    assert "absent.csv" in closing
    assert_is_barcode_of(outdir / name, cloud(500, seed=1))
    assert_is_barcode_of(outdir / "plain name", cloud())
    assert (outdir / name / "zones/1").is_dir()
    assert not (outdir / "plain name/zones/1").exists()
    assert not list(fresh.rglob("mark"))
    with (outdir / "summary.csv").open(encoding="utf-8", newline="") as table:
        assert [row[0] for row in csv.reader(table)][1:] == ["bad", "absent", name, "plain name"]

    told_of_failures = (outdir / "summary.csv").read_text(encoding="utf-8")
    write_csv(fresh / "bad.csv", cloud(50))
    write_csv(fresh / "absent.csv", cloud(50))
    output = run(fresh, **settings)
    assert planned(output)["partition"] == 2
    assert "4 of 4 samples have a barcode." in output
    assert (outdir / "summary.csv").read_text(encoding="utf-8") != told_of_failures


def test_as_a_module_it_reads_one_rule_and_feeds_another(tmp_path):
    write_csv(tmp_path / "raw.csv", cloud(21_000))
    (tmp_path / "Snakefile").write_text(
        f"""
module holes:
    snakefile: {SNAKEMAKE[-1]!r}
    config: {{"points": "made/cells.csv", "outdir": "holes", "report": False}}

use rule * from holes as holes_*

rule cells:
    input: "raw.csv"
    output: "made/cells.csv"
    shell: "cp {{input}} {{output}}"

rule publish:
    default_target: True
    input: "holes/cells/barcode.h5"
    output: "published/barcode.h5"
    shell: "cp {{input}} {{output}}"
"""
    )
    outer = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy"]
    execute(outer, tmp_path)
    assert_is_barcode_of(tmp_path / "published", cloud(21_000))
    # The file is there now, and large enough for zones=auto to prefer another layout.
    assert "Nothing to be done" in execute(outer, tmp_path)
