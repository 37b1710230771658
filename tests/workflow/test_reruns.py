"""Single stages, and what a change makes due."""

import os

import h5py
import numpy as np
import pytest
from workflow.harness import (
    assert_is_barcode_of,
    barcode,
    cloud,
    fail,
    planned,
    rewritten,
    run,
    stamps,
    versions,
    write_csv,
)

from alphaquilt.artifacts.header import read_header
from workflow import in_process

FROM_SECOND_PAGE = {"second_page": 1, "lifts": 4, "extension": 1, "barcode": 1}


@pytest.mark.slow
def test_a_run_can_be_taken_a_stage_or_a_zone_at_a_time(fresh, reference):
    results = fresh / "results/cells"
    assert planned(run(fresh, "--until", "seam")) == {"partition": 1, "triangulation": 4, "seam": 1}
    before = stamps(results)
    run(fresh, "to_first_page", zone=2)
    assert rewritten(results, before) == {"zones/2/complex.h5", "zones/2/first_page.h5"}
    assert planned(run(fresh, "to_barcode")) == {"complex": 3, "first_page": 3} | FROM_SECOND_PAGE
    assert barcode(results) == barcode(reference / "results/cells")
    assert "use 0 to 3" in fail(fresh, "to_first_page", zone=4)


@pytest.mark.slow
def test_forcerun_makes_a_stage_and_what_follows_again(finished, reference):
    assert (
        planned(run(finished, "--forcerun", "first_page")) == {"first_page": 4} | FROM_SECOND_PAGE
    )
    assert barcode(finished / "results/cells") == barcode(reference / "results/cells")


@pytest.mark.slow
def test_a_dry_run_tells_what_a_setting_would_do_and_changes_nothing(finished):
    before = stamps(finished)
    output = run(finished, "--dry-run", zones="3x2")
    assert "zones changed" in output
    assert planned(output)["triangulation"] == 6
    assert "Nothing to be done" in run(finished, "--cores", "1")
    assert stamps(finished) == before


def test_fewer_zones_leave_no_stale_file(finished, reference):
    results = finished / "results/cells"
    in_process.run(finished, "to_triangulation", zones="2x1")
    assert set(stamps(results)) == {
        "partition.h5",
        *(f"zones/{zone}/{name}.h5" for zone in (0, 1) for name in ("points", "triangulation")),
    }
    assert sorted(path.name for path in (results / "zones").iterdir()) == ["0", "1"]


def test_the_layout_that_auto_chose_for_a_long_cloud_is_recorded_and_kept(tmp_path):
    points, results = cloud(21_000) * (1e-3, 1), tmp_path / "results/cells"
    write_csv(tmp_path / "cells.csv", points)
    in_process.run(tmp_path, zones=None)
    assert_is_barcode_of(results, points)
    assert {read_header(path).settings["zones"] for path in results.rglob("*.h5")} == {"1x2"}
    for same in (None, "1x2"):
        assert not in_process.run(tmp_path, dry=True, zones=same).steps
    assert "zones changed" in in_process.run(tmp_path, dry=True, zones="2x1")


@pytest.mark.slow
def test_the_filtration_bears_on_the_barcode_alone(finished, reference):
    assert planned(run(finished, filtration="radius")) == {"barcode": 1}
    with (
        h5py.File(finished / "results/cells/barcode.h5") as radii,
        h5py.File(reference / "results/cells/barcode.h5") as squares,
    ):
        np.testing.assert_allclose(
            np.sort(radii["H1/bars"], 0) ** 2, np.sort(squares["H1/bars"], 0)
        )


def test_an_input_replaced_by_an_older_file_is_read_again(finished):
    write_csv(finished / "cells.csv", cloud(seed=5))
    os.utime(finished / "cells.csv", (1e9, 1e9))
    in_process.run(finished)
    assert_is_barcode_of(finished / "results/cells", cloud(seed=5))


@pytest.mark.slow
def test_a_deleted_file_is_made_again(finished):
    (finished / "results/cells/zones/1/lifts.h5").unlink()
    assert planned(run(finished)) == {"lifts": 1, "extension": 1, "barcode": 1}
    (finished / "results/cells/zones/1/points.h5").unlink()
    assert planned(run(finished, "--dry-run"))["partition"] == 1


@pytest.mark.slow
def test_dropped_files_stay_dropped_until_something_needs_them(finished, reference):
    results = finished / "results/cells"
    assert planned(run(finished, keep="results")) == {"drop_intermediates": 1}
    assert {path.name for path in results.glob("zones/*/*")} == {"first_page.h5", "lifts.h5"}
    assert "Nothing to be done" in run(finished, keep="results")

    (results / "zones/0/first_page.h5").unlink()
    run(finished, keep="results")
    assert {path.name for path in results.glob("zones/*/*")} == {"first_page.h5", "lifts.h5"}
    assert barcode(results) == barcode(reference / "results/cells")


@pytest.mark.slow
def test_with_no_report_the_bulky_files_go_before_the_barcode_is_written(fresh, reference):
    results = fresh / "results/cells"
    run(fresh, "--cores", "1", keep="results")
    assert (results / ".dropped").stat().st_mtime_ns <= stamps(results)["second_page/row0.h5"]
    (results / "extension.h5").unlink()
    assert planned(run(fresh, keep="results")) == {"extension": 1, "barcode": 1}
    assert barcode(results) == barcode(reference / "results/cells")


@pytest.mark.slow
def test_touch_vouches_for_an_input_whose_time_has_changed(finished):
    before = versions(finished / "results/cells/zones")
    (finished / "cells.csv").touch()
    run(finished, "--touch")
    assert "Nothing to be done" in run(finished)
    assert versions(finished / "results/cells/zones") == before


@pytest.mark.slow
def test_snakemake_knows_every_file(fresh):
    run(fresh, report="true")
    run(fresh, "--delete-all-output", report="true")
    left = {path for path in fresh.glob("results/cells/**/[!.]*") if path.is_file()}
    assert {path.suffix for path in left} == {".log"}


@pytest.mark.slow
def test_zones_share_jobs_yet_each_file_stays_a_target(fresh, reference):
    results = fresh / "results/cells"
    assert planned(run(fresh, zones="6x4"))["first_page"] == 4
    assert barcode(results) == barcode(reference / "results/cells")
    before = stamps(results)
    run(fresh, "results/cells/zones/7/complex.h5", "--force", zones="6x4")
    assert rewritten(results, before) == {"zones/7/complex.h5"}
    (results / "zones/20/first_page.h5").unlink()
    run(fresh, "to_first_page", zones="6x4")
    assert rewritten(results, before) == {
        *("zones/7/complex.h5", "zones/7/first_page.h5", "zones/20/first_page.h5")
    }
