"""engine=mpi under the real mpiexec."""

import pytest
from workflow.harness import barcode, fail, flip_a_coordinate, planned, run, stamps, versions

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_any_number_of_ranks_leaves_the_files_and_bytes_of_the_job_engine(ranks, fresh, reference):
    output = run(fresh, "-p", "--cores", str(ranks), engine="mpi")
    assert planned(output) == {"mpi": 1}
    assert f"mpiexec -n {ranks} " in output
    assert stamps(fresh / "results").keys() == stamps(reference / "results").keys()
    assert barcode(fresh / "results/cells") == barcode(reference / "results/cells")


def test_the_engines_take_over_from_each_other(finished):
    results = finished / "results/cells"
    assert "Nothing to be done" in run(finished, engine="mpi")
    run(finished, engine="mpi", zones="3x3")
    assert "Nothing to be done" in run(finished, zones="3x3")
    assert planned(run(finished, "--forcerun", "extension", zones="3x3", engine="mpi")) == {
        "extension": 1,
        "barcode": 1,
    }
    # Snakemake's own records still describe the 2x2 files of the first run.
    assert planned(run(finished, "to_barcode"))["partition"] == 1
    assert not (results / "zones/4").exists()


def test_a_failing_rank_ends_the_job_and_the_next_one_resumes(fresh, reference):
    results = fresh / "results/cells"
    run(fresh, "--until", "seam")
    # Only rank 1 reads this file, so rank 0 is left waiting at the barrier.
    flip_a_coordinate(results / "zones/1/points.h5")
    assert "zones/1/points.h5" in fail(fresh, engine="mpi").splitlines()[-1]

    flip_a_coordinate(results / "zones/1/points.h5")
    before = versions(results)
    run(fresh, engine="mpi")
    assert before.items() <= versions(results).items()
    assert barcode(results) == barcode(reference / "results/cells")


def test_intermediates_are_dropped_after_the_report(fresh):
    settings = {"engine": "mpi", "keep": "results", "report": "true"}
    run(fresh, **settings)
    assert (fresh / "results/cells/report.html").exists()
    assert {path.name for path in fresh.glob("results/cells/zones/*/*")} == {
        "first_page.h5",
        "lifts.h5",
    }
    assert "Nothing to be done" in run(fresh, **settings)


def test_until_stops_at_its_stage_and_forcerun_makes_everything_again(fresh):
    results = fresh / "results/cells"
    run(fresh, "--until", "seam", engine="mpi")
    assert (results / "seam.h5").exists()
    assert not list(results.glob("zones/*/complex.h5"))
    before = versions(results)
    assert planned(run(fresh, "--forcerun", "mpi", engine="mpi")) == {"mpi": 1}
    assert before.items().isdisjoint(versions(results).items())
