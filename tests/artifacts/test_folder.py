"""Saving into a run's folder: who may, and the time that is recorded."""

import dataclasses
import itertools
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import alphaquilt
from alphaquilt.artifacts import atomic, folder, writing
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.writing import amend_settings
from alphaquilt.errors import AlphaquiltError


def contents(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


def refuse():
    raise AlphaquiltError("left over")


@pytest.fixture
def guard():
    yield atomic.guard
    atomic.guard(None)


def test_a_job_that_is_left_over_touches_nothing(sample, guard):
    run = RunFolder(sample.folder)
    (sample.folder / ".seam.h5.12345678.part").write_text("the live job's draft")
    before = contents(sample.folder)
    guard(refuse)
    with pytest.raises(AlphaquiltError, match="left over"):
        run.save("seam", run.load("seam"))
    with pytest.raises(AlphaquiltError, match="left over"):
        run.start_afresh(run.load("partition"))
    assert contents(sample.folder) == before


def test_a_job_that_is_displaced_while_it_writes_replaces_nothing(tmp_path, guard):
    path = tmp_path / "result"
    path.write_bytes(b"good")
    with pytest.raises(AlphaquiltError, match="left over"), atomic.whole_file(path) as draft:
        draft.write_bytes(b"stale")
        guard(refuse)
    assert contents(tmp_path) == {path: b"good"}


def test_each_thread_has_its_own_clock(sample, monkeypatch):
    monkeypatch.setattr(folder, "perf_counter", itertools.count().__next__)
    monkeypatch.setattr(writing, "perf_counter", itertools.count(step=0.5).__next__)
    run = RunFolder(sample.folder)
    lifts = run.load("lifts", 0)
    run.save("lifts", lifts, 0)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(run.save, "lifts", lifts, 1).result()
    run.save("lifts", lifts, 2)
    run.save("lifts", lifts, 3, seconds=100)
    seconds = [read_header(path_of(run.path, "lifts", zone)).seconds for zone in range(4)]
    assert seconds == [1.5, 3.5, 3.5, 100.5]


def test_amending_settings_changes_nothing_else(sample, tmp_path):
    old = Path(__file__).parents[1] / "release/d7fb461/results/cells"
    for original in (old / "partition.h5", sample.folder / "partition.h5"):
        path, header = Path(shutil.copy(original, tmp_path)), read_header(original)
        amend_settings(path, {"points": "moved.csv"})
        settings = header.settings | {"points": "moved.csv"}
        assert read_header(path) == dataclasses.replace(header, settings=settings)
        assert repr(dict(alphaquilt.open(path))) == repr(dict(alphaquilt.open(original)))


def test_artifacts_need_nothing_that_windows_lacks():
    code = "import sys; sys.modules['resource'] = None; import alphaquilt.artifacts.folder"
    subprocess.run([sys.executable, "-c", code], check=True)
