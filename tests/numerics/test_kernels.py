"""Kernels compile once, whoever asks, and every later process loads them."""

import os
import subprocess
import sys
from pathlib import Path

EVERY_PATH = """
import pathlib, sys, numpy as np, numba.core.event, alphaquilt, clouds
with numba.core.event.install_recorder("numba:compile") as compiled:
    frozen = clouds.uniform(50)
    frozen.flags.writeable = False
    kinds = [[[1, 2]], [[0, 0], [1, 1]], clouds.lattice(9), clouds.SIXTEEN, frozen]
    for i, points in enumerate(kinds):
        for zones in ("1x1", "2x2"):
            alphaquilt.persistence(points, zones, partition="grid")
            folder = pathlib.Path(sys.argv[1], f"{i}-{zones}")
            clouds.run_to_files(clouds.sample_of(points, folder, zones))
print([event.data for _, event in compiled.buffer])
"""


def test_cold_jobs_share_one_compilation_that_covers_every_input(tmp_path):
    cache = tmp_path / "cache"
    env = os.environ | {"ALPHAQUILT_CACHE": str(cache), "PYTHONPATH": os.pathsep.join(sys.path)}
    jobs = [
        subprocess.Popen(
            [sys.executable, "-c", EVERY_PATH, tmp_path / str(job)],
            env=env,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        for job in range(3)
    ]
    drafts = set()
    while all(job.poll() is None for job in jobs):
        drafts |= set(cache.glob("draft-*"))
        try:
            jobs[0].wait(0.2)
        except subprocess.TimeoutExpired:
            continue
    for job in jobs:
        compiled, told = job.communicate()
        assert (job.returncode, compiled) == (0, "[]\n"), told
        assert "Compiling alphaquilt's kernels" in told
    assert len(drafts) == 1
    assert [path.name[:8] for path in Path(cache).iterdir() if path.is_dir()] == ["kernels-"]
