"""What the defaults come to is settled before any job, and recorded for the next run."""

import shlex
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from workflow.in_process import fail, run

import alphaquilt
from alphaquilt.artifacts.files import read
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.pools import read_typed
from alphaquilt.engines.common.records import Partition
from alphaquilt.workflow import method

X, Y, Z = np.random.default_rng(0).random((3, 60)) * 10
PLAIN = {"points": "a.csv", "zones": None, "report": False}


def save(folder, **columns):
    pd.DataFrame(columns).to_csv(folder / "a.csv", index=False)


def recorded(folder, file="partition.h5"):
    return read_header(folder / "results/a" / file).settings


@pytest.mark.parametrize("more", [{}, {"z": Z}, {"image": np.arange(60) // 30}], ids=str)
def test_a_rerun_does_not_open_the_input_to_settle_it(tmp_path, monkeypatch, more):
    save(tmp_path, x=X, y=Y, **more)
    run(tmp_path, **PLAIN)
    monkeypatch.setattr(method, "open_table", None)
    assert not run(tmp_path, **PLAIN).steps


def test_a_rerun_tells_when_a_default_comes_to_something_else(tmp_path):
    save(tmp_path, x=X, y=Y, z=0)
    assert "Dropped z" in run(tmp_path, **PLAIN)
    assert recorded(tmp_path)["dimensions"] == "2"
    save(tmp_path, x=X, y=Y, z=Z)
    assert "(undo: dimensions=2)" in run(tmp_path, **PLAIN)
    assert recorded(tmp_path)["dimensions"] == "3"
    assert not run(tmp_path, **PLAIN, dimensions=3).steps
    assert "undo" not in run(tmp_path, **PLAIN, dimensions=2)


def test_overlaid_images_are_a_cohort(tmp_path):
    save(tmp_path, x=X, y=Y, image=np.arange(60) // 30)
    assert "2 values of image as a cloud each" in run(tmp_path, **PLAIN)
    assert recorded(tmp_path, "groups.h5")["by"] == "image"
    assert len(pd.read_csv(tmp_path / "results/a/summary.csv")) == 2


def test_a_doubt_stops_before_any_stage_with_commands_to_paste(tmp_path, monkeypatch):
    save(tmp_path, x=X, y=Y, **{"Image name": np.arange(60) // 6})
    monkeypatch.setattr(sys, "argv", ["/bin/alphaquilt", "run", "a.csv", "--cores", "1"])
    commands = list(map(shlex.split, fail(tmp_path, **PLAIN).splitlines()[-2:]))
    typed = ["alphaquilt", "run", "a.csv", "--cores", "1", "--by"]
    assert commands == [[*typed, "Image name"], [*typed, "none"]]
    assert not (tmp_path / "results").exists()


def test_a_doubtful_file_holds_up_no_other(tmp_path):
    save(tmp_path, x=X, y=Y, image=np.arange(60) // 6)
    np.save(tmp_path / "b.npy", np.c_[X, Y])
    (tmp_path / "s.csv").write_text("file\na.csv\nb.npy\n")
    assert "by=none" in fail(tmp_path, **PLAIN | {"points": None, "samples": "s.csv"})
    assert (tmp_path / "results/b/barcode.h5").exists()


@pytest.mark.parametrize("by", [None, "type"])
def test_types_come_with_the_ids_of_traces(tmp_path, by):
    traces = np.arange(60) // 3
    save(tmp_path, x=X, y=Y, photons=9, type=traces % 2, tid=traces)
    run(tmp_path, **PLAIN, types="type", by=by, where=None if by else "type=1")
    folder, origin = (tmp_path / "results/a/1", "[]") if by else (tmp_path / "results/a", "null")
    typed = read_typed(folder, origin, "")
    assert typed.ids.tolist() == traces[typed.rows].tolist()
    save(tmp_path, x=X, y=Y, photons=9, type=traces % 2)
    assert "Set merge" in fail(tmp_path, **PLAIN, types="type", where="type=1")


def test_the_others_of_a_projected_cloud_are_in_its_plane(tmp_path):
    save(tmp_path, lon=X / 9 + 5 * (Z > 5), lat=Y / 9, type=(Z > 5) * 1)
    run(tmp_path, **PLAIN | {"zones": "1x1"}, types="type", where="type=1")
    folder = tmp_path / "results/a"
    with h5py.File(next(folder.rglob("points*.h5"), None) or next(folder.glob("points/*"))) as file:
        own = file["xy"][:]
    typed = read_typed(folder, "null", read(folder / "partition.h5", Partition, "crs"))
    np.testing.assert_allclose(typed.xy[Z[typed.rows] > 5], own, atol=1e-4)


def test_a_box_that_comes_unasked_is_cleaned_across_its_walls(tmp_path):
    rows = [(0.01, 5, 5), (9.99, 5, 5), *zip(X, Y, Z, strict=True)]
    text = f'{len(rows)}\nLattice="10 0 0 0 10 0 0 0 10"\n'
    (tmp_path / "a.xyz").write_text(text + "".join("C {} {} {}\n".format(*row) for row in rows))
    for box, count in ((None, 61), ("none", 62)):
        run(tmp_path, **PLAIN | {"points": "a.xyz"}, thin=0.1, box=box)
        assert len(alphaquilt.open(tmp_path / "results/a").bars(0)) == count


def test_sections_and_thick_tissue_of_one_cohort_are_asked_about(tmp_path):
    (tmp_path / "f").mkdir()
    for name, z in (("thin", Z / 20), ("thick", Z / 5)):
        pd.DataFrame({"x": X, "y": Y, "z": z, "gene": "a"}).to_csv(tmp_path / f"f/{name}.csv")
    settings = PLAIN | {"points": "f"}
    assert "thin is flat or a thin section, and thick is in space" in fail(tmp_path, **settings)
    run(tmp_path, **settings, dimensions=2)
