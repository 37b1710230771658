"""Many clouds in one run: the rows of a sample sheet, and the groups of `by`."""

import csv
import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from workflow.harness import (
    ALPHAQUILT,
    assert_is_barcode_of,
    cloud,
    command,
    execute,
    fail,
    planned,
    run,
    running,
    table_of,
    versions,
    write_csv,
)

import alphaquilt
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import Layout
from alphaquilt.workflow.batches import cloud_batches
from alphaquilt.workflow.files import UNFINISHED
from alphaquilt.workflow.safe_names import group_names
from alphaquilt.workflow.sample import Sample
from workflow import in_process

BY = {"by": "image", "zones": None}


def write_table(path, sizes):
    """Rows of all groups, shuffled. Returns the points and the group of each."""
    random = np.random.default_rng(0)
    groups = random.permutation(np.repeat(list(sizes), list(sizes.values())))
    points = random.random((len(groups), 2))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [["x", "y", "image"], *zip(*points.T.tolist(), groups, strict=True)]
        )
    return points, groups


def assert_has_bars_of(folder, points, rows):
    """With the rows of the whole file."""
    found, expected = (
        alphaquilt.open(Path(folder, "barcode.h5")),
        alphaquilt.persistence(points[rows]),
    )
    np.testing.assert_array_equal(found["H0/bars"], expected.bars(0))
    np.testing.assert_array_equal(found["H1/bars"], expected.bars(1))
    np.testing.assert_array_equal(found["H1/death_triangle"], rows[expected.H1.death_triangle])


def test_tables_are_the_same_from_a_batch_and_from_the_clouds_files(fresh):
    write_table(fresh / "cells.csv", {"a": 300, "b": 2, "c": 40})
    folder, names = fresh / "results/cells", ("summary.csv", "features.csv")
    in_process.run(fresh, report=False, **BY)
    handed_over = [(folder / name).read_bytes() for name in names]
    assert not list(folder.rglob(".parts"))
    (folder / "features.csv").unlink()
    in_process.run(fresh, report=False, **BY)
    assert [(folder / name).read_bytes() for name in names] == handed_over


@pytest.mark.slow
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

    output = fail(fresh, **settings)
    closing = output[output.index("2 more failed") :]
    assert "bad.csv, line 3" in closing
    assert "absent.csv" in closing
    assert_is_barcode_of(outdir / name, cloud(500, seed=1))
    assert_is_barcode_of(outdir / "plain name", cloud())
    assert (outdir / name / "zones/1").is_dir()
    assert not (outdir / "plain name/zones/1").exists()
    assert not list(fresh.rglob("mark"))
    assert [(row["sample"], row["status"]) for row in table_of(outdir)] == [
        *(("bad", "failed"), ("absent", "failed"), (name, "ok"), ("plain name", "ok"))
    ]

    write_csv(fresh / "bad.csv", cloud(50))
    write_csv(fresh / "absent.csv", cloud(50))
    before = versions(outdir)
    run(fresh, **settings)
    assert {path.partition("/")[0] for path, _ in versions(outdir).items() - before.items()} == {
        *("bad", "absent", "features.h5")
    }
    assert {row["status"] for row in table_of(outdir)} == {"ok"}

    # The rules of the stages reach the same folders.
    assert planned(run(fresh, "--forcerun", "extension", **settings))["extension"] == 4
    assert_is_barcode_of(outdir / name, cloud(500, seed=1))
    assert not list(fresh.rglob("mark"))


def test_a_damaged_file_fails_its_own_sample_alone(fresh):
    (fresh / "sheet.csv").write_text("name,file,patient\na,cells.csv,007\n")
    settings = {"points": None, "samples": "sheet.csv"}
    in_process.run(fresh, **settings)
    os.truncate(fresh / "results/a/seam.h5", 1000)
    with (fresh / "sheet.csv").open("a") as sheet:
        sheet.write("b,cells.csv,=1+1\n")
    assert "`rm results/a/seam.h5`" in in_process.fail(fresh, **settings).splitlines()[-1]
    assert [(row["status"], row["patient"]) for row in table_of(fresh / "results")] == [
        *(("failed", "007"), ("ok", "'=1+1"))
    ]
    assert_is_barcode_of(fresh / "results/b", cloud())


def test_each_group_has_the_bars_of_its_rows_in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sizes = {"a": 300, "A": 200, "../up": 50, "a b": 40, "a_b": 30, "": 20, "one": 1, "two": 2}
    points, groups = write_table(tmp_path / "cells.csv", sizes | {"summary.csv": 25_000})
    # As its owner would: first as one cloud.
    in_process.run(tmp_path, zones=None, by="none")
    lines = execute([*ALPHAQUILT, "cells.csv", "--by", "image"], tmp_path).splitlines()
    assert len(lines) < 40
    results = Path("results/cells")
    assert not (results / "barcode.h5").exists()
    rows = {row["image"]: row for row in table_of(results)}
    assert rows.keys() == set(groups)
    assert [row["image"] for row in table_of(results, "features.csv")] == list(rows)
    for value, row in rows.items():
        assert Path(row["folder"]).parent == results
        assert_has_bars_of(row["folder"], points, np.flatnonzero(groups == value))
    assert rows["summary.csv"]["zones"] == "2x1"
    assert len({row["folder"].casefold() for row in rows.values()}) == len(rows)
    lean = Path(rows["a"]["folder"])
    assert set(versions(lean)) == {"partition.h5", "barcode.h5", "holes.h5"}
    assert (alphaquilt.open(lean).clusters(10) >= 0).tolist() == (groups == "a").tolist()
    assert (results / "report.html").exists()
    assert not in_process.run(tmp_path, report="true", **BY).steps

    in_process.run(tmp_path, lean / "report.html", report="true", **BY)
    assert (lean / "report.html").exists()
    in_process.run(tmp_path, keep="all", where="image=two|a b", **BY)
    assert [row["image"] for row in table_of(results)] == ["a b", "two"]
    assert {path.parent.name for path in results.glob("*/seam.h5")} == {"a_b", "two"}
    assert not lean.exists()


@pytest.mark.slow
def test_a_huge_group_gets_jobs_of_its_own_and_a_bad_table_holds_up_no_other(tmp_path):
    import pyarrow.parquet

    points = np.random.default_rng(0).random((1_000_301, 2))
    groups = (np.arange(len(points)) % 3400 == 0).astype(int)
    table = pyarrow.table({"x": points[:, 0], "y": points[:, 1], "image": groups})
    pyarrow.parquet.write_table(table, tmp_path / "good.parquet")
    write_csv(tmp_path / "bad.csv", points[:9])
    (tmp_path / "sheet.csv").write_text("file,by\nbad.csv,image\ngood.parquet,image\n")
    output = fail(tmp_path, points=None, zones=None, samples="sheet.csv")
    assert "good/0: triangulation of zone 1" in output
    assert output.splitlines()[-1].startswith("Error: bad.csv")
    rows = table_of(tmp_path / "results")
    assert [row["status"] for row in rows] == ["failed", "ok", "ok"]
    assert rows[1]["h0_bars"] == str(np.sum(groups == 0))
    assert_has_bars_of(tmp_path / rows[2]["folder"], points, np.flatnonzero(groups))


@pytest.mark.slow
def test_after_a_kill_finished_clouds_are_kept(tmp_path):
    write_table(tmp_path / "cells.csv", {f"g{i}": 50 for i in range(150)})
    results = tmp_path / "results/cells"
    with running(command(**BY), tmp_path) as process:
        while len(list(results.glob("*/barcode.h5"))) < 5 and process.poll() is None:
            time.sleep(0.01)
    begun = [path.parent for path in results.glob("*/barcode.h5")]
    done = {folder: versions(folder) for folder in begun if not (folder / UNFINISHED).exists()}
    # Each of the two jobs may have been just past a cloud's barcode.
    assert 3 <= len(begun) - 2 <= len(done) < 150
    run(tmp_path, **BY)
    assert {folder: versions(folder) for folder in done} == done
    assert [row["status"] for row in table_of(results)] == ["ok"] * 150


def test_a_group_that_was_killed_after_its_barcode_gets_its_voids(tmp_path, monkeypatch):
    points = np.random.default_rng(0).normal(size=(400, 3))
    shell = points / np.linalg.norm(points, axis=1)[:, None] + points[::-1] / 100
    write_csv(tmp_path / "cells.csv", np.column_stack([shell, np.zeros(400)]), "x,y,z,image")
    save = RunFolder.save

    def save_or_die(folder, kind, *more, **options):
        return sys.exit(9) if kind == "voids" else save(folder, kind, *more, **options)

    with monkeypatch.context() as patch:
        patch.setattr(RunFolder, "save", save_or_die)
        in_process.fail(tmp_path, **BY)
    assert set(versions(tmp_path / "results/cells/0")) == {"partition.h5", "barcode.h5"}
    in_process.run(tmp_path, **BY)
    assert (tmp_path / "results/cells/0/voids.h5").exists()
    assert not in_process.run(tmp_path, **BY).steps


@pytest.mark.parametrize(
    "values",
    [
        [("a",), ("A",), ("a.",), ("a ",), ("a/",), ("a_",)],
        [("..",), (".",), ("",), ("empty",), ("/etc",), ("logs",), ("Zones",), ("groups.h5",)],
        [
            ("a", "b_c"),
            ("a_b", "c"),
            ("é", ""),
            ("e\u0301", ""),
            ("😀" * 99, "x"),
            ("語" * 99, "y"),
        ],
    ],
)
def test_no_two_groups_share_a_folder_and_none_leads_out(values):
    names = group_names(values)
    assert len({name.casefold() for name in names}) == len(values)
    for name in names:
        assert Path(name).name == name
        assert name[0] not in ".-"
        assert name.lower() not in ("logs", "zones", "groups.h5")
        assert len(name.encode()) < 255


def test_a_cluster_gets_a_few_dozen_even_batches_however_many_clouds_there_are():
    one = Sample("a", Path("a"), Path("a"), Layout(1, 1))
    clouds = [replace(one, name=str(i), rows=i * 7 % 9000) for i in range(5000)]
    batches = cloud_batches(clouds, cores=2, on_cluster=True)
    assert len(batches) == 32
    assert sorted(int(cloud.name) for batch in batches for cloud in batch) == list(range(5000))
    loads = [sum(cloud.rows for cloud in batch) for batch in batches]
    assert max(loads) < 1.05 * min(loads)
