"""Only what a run of ours wrote is ever replaced or removed."""

import clouds
import h5py
import pytest
from workflow.harness import cloud, write_csv
from workflow.in_process import fail, run

from alphaquilt.engines.common.layout import Layout
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow import claims
from alphaquilt.workflow.files import clear
from alphaquilt.workflow.freshness import changes_in
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import KINDS


def put(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")


def files_in(folder):
    return {str(p.relative_to(folder)) for p in folder.rglob("*") if p.is_file()}


def test_a_study_beside_its_own_folder_loses_nothing(tmp_path):
    rows = "".join(f"{x},{y},{'ab'[i % 2]}\n" for i, (x, y) in enumerate(cloud(80)))
    (tmp_path / "study.csv").write_text(f"x,y,g\n{rows}")
    mine = {"plots/figure1.svg", "zones/tumour.geojson", "second_page/draft.txt", "b/notes.txt"}
    mine |= {"zones/7/roi.txt", "holes.csv", "logs/lab.log", "verify/phat/list.txt"}
    put(tmp_path / "study", mine)
    run(tmp_path, points="study.csv", outdir=".", by="g", zones=None)
    run(tmp_path, points="study.csv", outdir=".", by="none", zones="1x1")
    assert {(tmp_path / "study" / name).read_text() for name in mine} == {"mine"}
    assert files_in(tmp_path / "study/b") == {"notes.txt"}


def test_a_file_in_the_way_is_refused_before_anything_runs(fresh):
    write_csv(fresh / "cells.csv", cloud(20))
    (fresh / "summary.csv").write_text("file\ncells.csv\n")
    output = fail(fresh, points=None, samples="summary.csv", outdir=".")
    assert output.splitlines()[-1].startswith("Error: summary.csv is in the way of a result")
    assert (fresh / "summary.csv").read_text() == "file\ncells.csv\n"
    assert not list(fresh.rglob("*.h5"))


@pytest.fixture
def done(tmp_path):
    sample = clouds.sample_of(cloud(200), tmp_path, "2x2", wanted=list(KINDS))
    for step in (*sample.chosen_method.stages, "holes", "cycles", "barcode_csv"):
        Job(sample, zones=range(4)).run(step)
    assert changes_in(sample) == {}
    return sample


@pytest.mark.parametrize(
    ("name", "step"),
    [("holes.csv", "holes"), ("barcode.csv", "barcode_csv"), ("seam.h5", "seam")],
)
def test_an_edited_or_foreign_file_is_neither_replaced_nor_removed(name, step, done):
    if name.endswith(".h5"):
        with h5py.File(done.folder / name, "w") as foreign:
            foreign.attrs["format_version"] = 1
    else:
        with (done.folder / name).open("a") as file:
            file.write("my remark\n")
    content = (done.folder / name).read_bytes()
    for attempt in (lambda: changes_in(done), lambda: Job(done).run(step)):
        with pytest.raises(AlphaquiltError, match=f"{name} is in the way"):
            attempt()
    clear(done.folder)
    assert {file for file in files_in(done.folder) if file[0] != "."} == {name}
    assert (done.folder / name).read_bytes() == content


@pytest.mark.parametrize("by", ["none", "g"], ids=["by rules", "in a batch"])
@pytest.mark.parametrize("left", [b"", bytes(5000)], ids=["empty", "zeros"])
def test_a_file_that_a_power_cut_tore_is_made_again(by, left, tmp_path):
    (tmp_path / "cells.csv").write_text("x,y,g\n" + "".join(f"{x},{y},a\n" for x, y in cloud(80)))
    settings = {"by": by, "zones": None, "rank": "radius"}
    run(tmp_path, **settings)
    (torn,) = tmp_path.rglob("holes.csv")
    whole = torn.read_bytes()
    torn.write_bytes(left)
    run(tmp_path, **settings)
    assert torn.read_bytes() == whole
    torn.write_bytes(whole[:100])
    assert "holes.csv is in the way" in fail(tmp_path, **settings)


def test_clearing_leaves_nothing_of_ours_even_if_it_is_damaged(done):
    (done.folder / "seam.h5").write_bytes((done.folder / "seam.h5").read_bytes()[:500])
    (done.folder / "zones/3/.lifts.h5.0123abcd.part").touch()
    clear(done.folder)
    assert list(done.folder.iterdir()) == []


def test_a_log_of_the_users_is_not_taken_for_ours(tmp_path):
    put(tmp_path, ["logs/summary.log"])
    with pytest.raises(AlphaquiltError, match=r"summary\.log is in the way"):
        claims.claim([Sample("", tmp_path, tmp_path, Layout(1, 1))])
