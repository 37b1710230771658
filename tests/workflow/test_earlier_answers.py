"""A new question sets the last answer aside."""

import os
import re

import pytest
from workflow.harness import cloud, table_of, versions, write_csv
from workflow.in_process import fail, run

import alphaquilt

STUDY = {"by": "person,dose", "compare": "dose", "zones": None}


@pytest.fixture
def study(tmp_path):
    rows = (f"{x},{y},{i % 4},{'ab'[i % 2]}\n" for i, (x, y) in enumerate(cloud(160)))
    (tmp_path / "cells.csv").write_text(f"x,y,person,dose\n{''.join(rows)}")
    return tmp_path


def aside_in(output, folder):
    (name,) = re.findall(r"set aside as (.*)", output)
    return folder / name


def everything_in(folder):
    files = (path for path in folder.rglob("[!.]*.*") if path.suffix != ".log")
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_comparison_outlasts_a_look_at_one_person(has_links, study, monkeypatch):
    if not has_links:
        monkeypatch.setattr(os, "link", lambda *_: os.stat(""))  # noqa: PTH116
    run(study, **STUDY)
    before = everything_in(study / "results/cells")
    (study / "results/cells/notes.txt").write_text("mine")
    told = run(study, where="person=1", zones=None)
    assert told.startswith('The answer for by="person,dose" is set aside as results/earlier/cells_')
    aside = aside_in(told, study)
    assert everything_in(aside) == before
    cohort = alphaquilt.open(aside)
    assert [len(cohort[name].clusters(1)) for name in cohort] == [160] * 4
    assert len(alphaquilt.open(study / "results/cells").bars(0)) == 40
    assert (study / "results/cells/notes.txt").read_text() == "mine"

    told = run(study, where="person=2", zones=None)
    assert "The answer for where=person=1 is" in told
    assert (alphaquilt.open(aside_in(told, study)).clusters(9) >= 0).nonzero()[0][0] == 1
    assert not list(aside_in(told, study).rglob("complex.h5"))
    assert everything_in(aside) == before


def test_the_same_cloud_is_rerun_in_place(study):
    run(study, by="none")
    for change in ({"zones": "2x1"}, {"method": "gluing"}, {"holes": 3}, {"rank": "radius"}):
        assert "aside" not in run(study, by="none", **change)
    write_csv(study / "cells.csv", cloud(50))
    assert "aside" not in run(study, by="none")
    (study / "other").mkdir()
    write_csv(study / "other/cells.csv", cloud(60))
    assert "The answer for by=none points=cells.csv is" in run(
        study, by="none", points="other/cells.csv"
    )


def test_a_dry_run_and_a_mistyped_column_leave_the_answer_in_place(study):
    run(study, **STUDY)
    before = versions(study / "results/cells")
    assert "would be set aside" in run(study, dry=True, where="person=1")
    assert not (study / "results/earlier").exists()
    fail(study, where="persn=1")
    assert versions(study / "results/cells") == before
    assert not run(study, **STUDY).steps
    run(study, where="person=1")
    assert len(list(study.glob("results/earlier/*"))) == 1


def test_a_run_that_stopped_before_any_barcode_left_no_answer(study):
    fail(study, **STUDY | {"compare": "absent"})
    assert (study / "results/cells/groups.h5").exists()
    assert "aside" not in run(study, where="person=1")


def test_the_tables_of_a_sheet_are_set_aside_with_all_their_clouds(study):
    def run_sheet(*persons):
        rows = (f"p{i},cells.csv,person={person}\n" for i, person in enumerate(persons))
        (study / "sheet.csv").write_text(f"name,file,where\n{''.join(rows)}")
        return run(study, points=None, samples="sheet.csv", zones=None)

    run_sheet(0, 1)
    assert "aside" not in run_sheet(0, 1, 2)
    kept, rows = versions(study / "results/p0"), table_of(study / "results")
    aside = aside_in(run_sheet(0, 1, 3), study)
    assert table_of(aside) == rows != table_of(study / "results")
    assert [len(cloud.bars(0)) for cloud in alphaquilt.open(aside).values()] == [40] * 3
    assert versions(study / "results/p0") == kept
    assert "The answer with p2 is set aside" in run_sheet(0, 1)
