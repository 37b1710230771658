"""Saving into a run's folder: who may, and the time that is recorded."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from alphaquilt.artifacts import atomic, folder
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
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
    run = RunFolder(sample.folder)
    lifts = run.load("lifts", 0)
    run.save("lifts", lifts, 0)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(run.save, "lifts", lifts, 1).result()
    run.save("lifts", lifts, 2)
    run.save("lifts", lifts, 3, seconds=100)
    seconds = [read_header(path_of(run.path, "lifts", zone)).seconds for zone in range(4)]
    assert seconds == [1, 2, 2, 101]


def test_artifacts_need_nothing_that_windows_lacks():
    code = "import sys; sys.modules['resource'] = None; import alphaquilt.artifacts.folder"
    subprocess.run([sys.executable, "-c", code], check=True)
