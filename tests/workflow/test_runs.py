"""Whole runs of the job engine."""

import importlib.util
import re
import sys

import h5py
import numpy as np
import pytest
from workflow.harness import (
    ALPHAQUILT,
    SNAKEMAKE,
    assert_is_barcode_of,
    cloud,
    execute,
    fail,
    planned,
    run,
    stamps,
    write_csv,
)

from workflow import in_process


def test_a_run_leaves_every_file_of_the_contract_and_the_true_barcode(fresh):
    run(fresh)
    results = fresh / "results/cells"
    per_zone = ("points", "triangulation", "complex", "first_page", "lifts")
    assert set(stamps(results)) == {
        *(f"zones/{zone}/{name}.h5" for zone in range(4) for name in per_zone),
        *("partition.h5", "seam.h5", "second_page/row0.h5", "second_page/row1.h5"),
        *("extension.h5", "barcode.h5"),
    }
    assert not (results / "report.html").exists()
    assert_is_barcode_of(results, cloud())


@pytest.mark.slow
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

    for setting, rules in (("unit=nm", {"report"}), ("holes=3", {"holes", "report"})):
        assert set(planned(execute([*SNAKEMAKE, "-n", "--config", setting], tmp_path))) == rules


@pytest.mark.slow
def test_text_and_gudhi_check_are_made_from_a_finished_run(finished):
    output = run(finished, "all", "to_barcode_csv", verify="gudhi")
    assert planned(output) == {"barcode_csv": 1, "verify_gudhi": 1}
    assert (finished / "results/cells/verify/gudhi.txt").read_text()
    with h5py.File(finished / "results/cells/barcode.h5") as file:
        bars = len(file["H0/bars"]) + len(file["H1/bars"])
    assert len((finished / "results/cells/barcode.csv").read_text().splitlines()) == bars + 1


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("phat"), reason="make phat installs PHAT")
def test_phat_checks_each_zone_in_a_job_of_its_own(finished):
    assert planned(run(finished, verify="phat")) == {"verify_phat": 4}
    assert len(list((finished / "results/cells/verify/phat").glob("*.txt"))) == 4


def test_a_bad_row_ends_the_run_with_its_line_and_spares_the_last_barcode(finished, reference):
    (finished / "cells.csv").write_text("x,y\n0,0\n1,0\n2,\n0,1\n")
    last_line = in_process.fail(finished).splitlines()[-1]
    assert last_line.startswith("Error: cells.csv, line 4")
    assert stamps(finished) == stamps(reference)


def test_the_command_shows_little_but_progress_the_answer_and_a_fault(fresh):
    lines = execute([*ALPHAQUILT, "cells.csv", "--zones", "2x2"], fresh).splitlines()
    assert len(lines) < 40
    assert any(re.fullmatch(r"first page +4 jobs +[\d.]+ s", line) for line in lines)
    assert "results/cells/report.html" in "".join(lines)
    (log,) = fresh.glob(".snakemake/log/*.log")
    assert "first page of zone 3" in log.read_text()

    (fresh / "cells.csv").write_text("x,y\n0,0\n1,\n")
    lines = execute([*ALPHAQUILT, "cells.csv"], fresh, succeeds=False).splitlines()
    assert len(lines) <= 3
    assert lines[-1].startswith("Error: cells.csv, line 3")


@pytest.mark.slow
def test_a_storage_provider_is_refused_as_such(fresh):
    output = fail(fresh, "--default-storage-provider", "fs", "--default-storage-prefix", "stored")
    assert output.splitlines()[-1].startswith("Error: --default-storage-provider is not supported")


@pytest.mark.slow
def test_as_a_module_it_reads_a_temporary_file_and_feeds_the_first_rule(tmp_path):
    write_csv(tmp_path / "raw.csv", cloud(21_000))
    (tmp_path / "Snakefile").write_text(
        f"""
module holes:
    snakefile: {SNAKEMAKE[-1]!r}
    config: {{"points": "made/cells.csv", "outdir": "holes", "report": False}}

use rule * from holes as holes_*

rule publish:
    input: "holes/cells/barcode.h5", "7.txt"
    output: "published/barcode.h5"
    shell: "cp {{input[0]}} {{output}}"

rule odd_wildcards:
    output: "{{every_zone}}.txt"
    shell: "echo {{wildcards.every_zone}} > {{output}}"

rule cells:
    input: "raw.csv"
    output: temp("made/cells.csv")
    shell: "cp {{input}} {{output}}"
"""
    )
    outer = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy"]
    execute(outer, tmp_path)
    assert_is_barcode_of(tmp_path / "published", cloud(21_000))
    assert not (tmp_path / "made/cells.csv").exists()
    assert (tmp_path / "7.txt").read_text() == "7\n"
    assert "Nothing to be done" in execute(outer, tmp_path)
    write_csv(tmp_path / "raw.csv", cloud(500))
    execute(outer, tmp_path)
    assert_is_barcode_of(tmp_path / "published", cloud(500))
