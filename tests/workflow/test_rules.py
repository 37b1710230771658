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
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.files import in_reach, jobs_of, paths_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.plan import stamped
from alphaquilt.workflow.settings import check_config
from alphaquilt.workflow.sheet import list_samples
from alphaquilt.workflow.steps import (
    INPUT,
    OWN_RULES,
    SHARING,
    TABLE,
    TABLES,
    sharing_steps,
    step_of,
    steps_of,
)
from alphaquilt.workflow.wanted import wanted_kinds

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


def planned(points, **settings):
    config = {"points": points, "outdir": points.parent, "verify": "gudhi"} | settings
    return list_samples(check_config(config))[0]


def compute(sample, root, parts=1):
    """Every step that a run would take, with each zone and part in a job of its own."""
    targets = frozenset(["to_report", "to_barcode_csv", "all"])
    command = Command("run", targets, frozenset(), False, frozenset(), 1, False, False)
    wanted = wanted_kinds(sample, command, in_cohort=False, is_batched=False)
    if "verify_phat" in steps_of(sample) and importlib.util.find_spec("phat"):
        wanted.append("phat")
    sample = replace(sample, wanted=wanted, parts=parts, later_parts=parts)
    for name, step in steps_of(sample).items():
        if step.writes[0] not in wanted:
            continue
        jobs = [(other, part) for other in sharing_steps(name) for part in jobs_of(other, sample)]
        jobs += [(name, zone) for zone in (step.zones(sample.zones) if step.per_zone else [0])]
        for job, unit in jobs:
            zones = range(unit, unit + 1)
            assert_reads_only(declared(job, sample, zones), Job(sample, zones=zones), job, root)
    return sample


@pytest.mark.parametrize("parts", [1, 2])
def test_the_steps_of_a_cloud(parts, tmp_path):
    np.save(tmp_path / "cloud.npy", cloud(400))
    compute(planned(tmp_path / "cloud.npy", zones="2x1"), tmp_path, parts)


def test_the_steps_of_a_glued_cloud(tmp_path):
    np.save(tmp_path / "cloud.npy", np.random.default_rng(0).random((300, 3)))
    sample = planned(tmp_path / "cloud.npy", zones="3x1x3", dimensions=3, box="1,1,0")
    compute(sample, tmp_path, parts=2)


def test_the_steps_of_a_structure(tmp_path):
    atoms = "".join(
        f"Si {x} {y} {z}\n" for x, y, z in np.random.default_rng(0).random((40, 3)) * 14
    )
    (tmp_path / "si.xyz").write_text(f'40\nLattice="14 0 0 0 14 0 0 0 14" pbc="T T T"\n{atoms}')
    assert "atoms" in compute(planned(tmp_path / "si.xyz", zones="2x1", probe=1), tmp_path).wanted


def test_the_steps_of_a_cloud_with_types(tmp_path):
    rows = "".join(f"{x},{y},{i % 2}\n" for i, (x, y) in enumerate(cloud(300)))
    (tmp_path / "cells.csv").write_text(f"x,y,g\n{rows}")
    compute(
        planned(tmp_path / "cells.csv", zones="2x1", where="g=0", types="g", thin=0.01), tmp_path
    )


@pytest.mark.parametrize("types", [None, "g"])
def test_the_steps_of_a_cohort(types, tmp_path):
    rows = "".join(f"{x},{y},a\n" for x, y in clouds.noisy_circle(300, noise=0.01))
    (tmp_path / "cells.csv").write_text(f"x,y,g\n{rows}")
    table = planned(tmp_path / "cells.csv", zones="2x1", by="g", holes=0, types=types)
    assert_reads_only({table.points}, Job(table), "groups", tmp_path)
    (group,) = groups.groups_of(table)
    group = compute(group, tmp_path)
    job = Job(stamped(table, [group]), [group])
    for name, more in (("summary", ()), ("cohort_report", TABLES)):
        allowed = {*paths_of(OWN_RULES[name].reads, group), *paths_of(more, table)}
        allowed |= {table.folder / "groups.h5"} if TABLE in OWN_RULES[name].reads else set()
        assert_reads_only(allowed, job, name, tmp_path)
