"""A batch's small clouds take turns, and are handed over to the cohort's tables and report."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

from alphaquilt.artifacts import atomic
from alphaquilt.artifacts.authorship import is_group, made_with
from alphaquilt.engines.common.layout import Layout
from alphaquilt.engines.common.run import Run
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.pages import cards
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from workflow import in_process

BY = {"by": "g", "zones": None, "report": "true"}


def write_table(folder, dimensions=2):
    points = np.random.default_rng(0).random((450, dimensions))
    table = pd.DataFrame(points, columns=[*"xyz"][:dimensions]).assign(g=[*"abc"] * 150)
    table.to_csv(folder / "cells.csv", index=False)
    return folder / "results/cells"


def turns_of(folder, rows, failing=None):
    def work(sample):
        for turn in range(3):
            if (sample.name, turn) == failing:
                raise AlphaquiltError("It went wrong.")
            taken.append(f"{sample.name}{turn}")
            yield

    named, taken = zip("abc", rows, strict=True), []
    clouds = [Sample(name, folder, folder / name, Layout(1, 1), rows=n) for name, n in named]
    try:
        return Job(clouds[0], clouds).abreast(work), " ".join(taken)
    finally:
        atomic.guard(None)


def test_only_small_clouds_are_held_at_once(tmp_path):
    assert turns_of(tmp_path, [10, 10, 500_000]) == (True, "a0 b0 a1 b1 a2 b2 c0 c1 c2")


def test_a_cloud_that_fails_in_a_later_turn_holds_up_no_other(tmp_path):
    assert turns_of(tmp_path, [10] * 3, ("b", 1)) == (False, "a0 b0 c0 a1 c1 a2 c2")
    assert [log.parts[-3] for log in tmp_path.glob("*/logs/batch.log")] == ["b"]
    assert "It went wrong." in (tmp_path / "b/logs/batch.log").read_text()


def test_each_file_has_the_receipt_of_its_own_cloud(tmp_path):
    results = write_table(tmp_path, 3)
    in_process.run(tmp_path, **BY, dimensions=3)
    for group in "abc":
        paths = list((results / group).glob("[!.]*.*"))
        assert len(paths) == 11
        assert {made_with(path)["group"] for path in paths} == {group}


def test_a_group_whose_later_stage_fails_is_still_known_to_be_ours(tmp_path):
    def perform(run, stage, zone=None):
        if stage == "first_page" and run.name.endswith("b"):
            raise AlphaquiltError("It went wrong.")
        real(run, stage, zone)

    results, real = write_table(tmp_path), Run.perform
    with mock.patch.object(Run, "perform", perform):
        in_process.fail(tmp_path, **BY)
    assert is_group(results / "b")
    assert [(results / group / "barcode.h5").exists() for group in "abc"] == [True, False, True]


@pytest.mark.parametrize(
    ("settings", "is_handed_over"),
    [
        ({"dimensions": 2}, True),
        ({"dimensions": 3}, True),
        ({"dimensions": 3, "box": "1,1,1", "thin": 0.05}, True),
        ({"dimensions": 2, "zones": "2x2", "strays": 2}, True),
        ({"dimensions": 2, "zones": "2x2", "keep": "results"}, False),
    ],
)
def test_the_report_is_the_one_that_the_clouds_files_give(settings, is_handed_over, tmp_path):
    report = write_table(tmp_path, settings["dimensions"]) / "report.html"
    with mock.patch.object(cards, "sketch_of", wraps=cards.sketch_of) as from_files:
        in_process.run(tmp_path, **BY | settings)
        first = report.read_bytes()
        assert from_files.call_count == (0 if is_handed_over else 3)
        from_files.reset_mock()
        report.unlink()
        assert in_process.run(tmp_path, **BY | settings).steps == {"cohort_report"}
        assert from_files.call_count == 3
    assert report.read_bytes() == first
