"""A job opens only what its rule declares, as the kernel sees it."""

import contextlib
import ctypes
import importlib.util
import os
import struct
import sys
from dataclasses import replace

import clouds
import numpy as np
import pytest
from workflow.harness import cloud

from alphaquilt.workflow import groups
from alphaquilt.workflow.files import in_reach, jobs_of, paths_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.plan import stamped
from alphaquilt.workflow.steps import (
    INPUT,
    KINDS,
    OWN_RULES,
    SHARING,
    TABLE,
    TABLES,
    sharing_steps,
    step_of,
    steps_of,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs inotify")

IN_ACCESS, IN_CLOSE_NOWRITE, IN_ISDIR = 0x1, 0x10, 0x40000000


@contextlib.contextmanager
def watching(root):
    """Gives a set, which in the end has every file below the root that was opened to be read."""
    libc, opened = ctypes.CDLL(None), set()
    watcher = libc.inotify_init1(os.O_NONBLOCK)
    folders = {
        libc.inotify_add_watch(watcher, bytes(folder), IN_ACCESS | IN_CLOSE_NOWRITE): folder
        for folder in root.glob("**/")
    }
    yield opened
    with contextlib.suppress(BlockingIOError), os.fdopen(watcher, "rb", buffering=0) as events:
        data = events.read(2**22) or b""
    while data:
        folder, mask, _, size = struct.unpack_from("iIII", data)
        if size and not mask & IN_ISDIR:
            opened.add(folders[folder] / data[16 : 16 + size].rstrip(b"\0").decode())
        data = data[16 + size :]


def declared(name, sample, zones):
    step = step_of(name, sample)
    parts = [SHARING[last].writes[0] for last in sharing_steps(name)[-1:]]
    paths = set(
        paths_of(
            [*step.reads, *parts], sample, in_reach(step, sample, zones) if step.per_zone else None
        )
    )
    if INPUT in step.reads or (TABLE in step.reads and sample.group):
        paths.add(sample.folder.with_name("groups.h5") if sample.group else sample.points)
    return paths


def assert_reads_only(allowed, job, name, root):
    """Hidden files are drafts and receipts. Before a file is replaced, it is asked whose it is."""
    with watching(root) as opened:
        job.run(name)
    own = paths_of(step_of(name, job.sample).writes, job.sample)
    read = {path for path in opened if path.name[0] != "." and path not in own}
    assert read
    assert read - allowed == set(), name


def compute(sample, root):
    for name, step in steps_of(sample).items():
        is_checked = not name.startswith("verify_") or importlib.util.find_spec(name[7:])
        is_asked = {"types": sample.types and not sample.group, "contents": sample.types}
        if name == "drop_intermediates" or not (is_checked and is_asked.get(name, True)):
            continue
        jobs = [
            (shared, part) for shared in sharing_steps(name) for part in jobs_of(shared, sample)
        ]
        jobs += [(name, zone) for zone in (step.zones(sample.zones) if step.per_zone else [0])]
        for job, unit in jobs:
            zones = range(unit, unit + 1)
            assert_reads_only(declared(job, sample, zones), Job(sample, zones=zones), job, root)


@pytest.mark.parametrize("parts", [1, 2])
def test_the_steps_of_a_cloud(parts, tmp_path):
    sample = clouds.sample_of(cloud(400), tmp_path, "2x1", parts=parts, later_parts=parts)
    compute(sample, tmp_path)


def test_the_steps_of_a_glued_cloud(tmp_path):
    points = np.random.default_rng(0).random((300, 3))
    settings = {"dimensions": "3", "box": "1,1,0", "method": "gluing", "parts": 2}
    compute(clouds.sample_of(points, tmp_path, "3x1x3", **settings), tmp_path)


def test_the_steps_of_a_cloud_with_types(tmp_path):
    rows = "".join(f"{x},{y},{i % 2}\n" for i, (x, y) in enumerate(cloud(300)))
    (tmp_path / "cells.csv").write_text(f"x,y,g\n{rows}")
    settings = {"where": "g=0", "types": "g", "thin": 0.01, "wanted": list(KINDS)}
    sample = clouds.sample_of(cloud(3), tmp_path, "2x1", **settings)
    compute(replace(sample, points=tmp_path / "cells.csv"), tmp_path)


@pytest.mark.parametrize("types", [None, "g"])
def test_the_steps_of_a_cohort(types, tmp_path):
    rows = "".join(f"{x},{y},a\n" for x, y in clouds.noisy_circle(300, noise=0.01))
    (tmp_path / "cells.csv").write_text(f"x,y,g\n{rows}")
    table = clouds.sample_of(cloud(3), tmp_path, "2x1", by="g", holes=0, types=types)
    wanted = [kind for kind in KINDS if kind != "types"]
    table = replace(table, points=tmp_path / "cells.csv", wanted=wanted)
    assert_reads_only({table.points}, Job(table), "groups", tmp_path)
    (group,) = groups.groups_of(table)
    compute(group, tmp_path)
    job = Job(stamped(table, [group]), [group])
    for name, more in (("summary", ()), ("cohort_report", TABLES)):
        allowed = {*paths_of(OWN_RULES[name].reads, group), *paths_of(more, table)}
        allowed |= {table.folder / "groups.h5"} if TABLE in OWN_RULES[name].reads else set()
        assert_reads_only(allowed, job, name, tmp_path)
