"""Kernels compile once, whoever asks, and every later process loads them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from llvmlite import binding

from alphaquilt.numerics import cache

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

DIGEST = """
import hashlib, alphaquilt, clouds
digest = hashlib.sha256()
for points in (clouds.clustered(3000), clouds.circle(300), clouds.lattice(30) * 0.1 + 1e6):
    barcode = alphaquilt.persistence(points, "2x2")
    for array in (*vars(barcode.H0).values(), *vars(barcode.H1).values()):
        digest.update(array)
print(digest.hexdigest())
"""

# The libraries come first, as they choose their own way by the platform's name.
WITHOUT_POSIX = """
import os, sys, numba, numpy, subprocess, tempfile
for module in ("fcntl", "grp", "pwd", "resource", "termios"):
    sys.modules[module] = None
for name in "fork getuid geteuid pread preadv pwrite pwritev sched_getaffinity sysconf".split():
    vars(os).pop(name, None)
def refuse_proc(event, arguments):
    assert not (event == "open" and str(arguments[0]).startswith("/proc"))
sys.addaudithook(refuse_proc)
"""

ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}


def output(script, env=ENVIRONMENT):
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def test_cold_jobs_share_one_compilation_that_covers_every_input(tmp_path):
    """For a generic processor, which has no fused multiply-add and must give the same bytes."""
    cache = tmp_path / "cache"
    env = ENVIRONMENT | {"ALPHAQUILT_CACHE": str(cache), "NUMBA_CPU_NAME": "generic"}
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
    assert output(DIGEST, env) == output(DIGEST)


def test_the_python_call_needs_nothing_of_posix():
    assert output(WITHOUT_POSIX + DIGEST) == output(DIGEST)


def test_nor_does_a_first_run(tmp_path):
    first_run = """
from alphaquilt.numerics import cache
cache._compile_into = lambda folder, family: folder.mkdir()
cache.warm_up()
print(*cache._roots())
"""
    output(WITHOUT_POSIX + first_run, ENVIRONMENT | {"ALPHAQUILT_CACHE": str(tmp_path)})
    assert [path.name[:8] for path in tmp_path.iterdir() if path.is_dir()] == ["kernels-"]


@pytest.mark.parametrize(
    ("settings", "is_portable"),
    [
        ({"NUMBA_CPU_NAME": "generic"}, True),
        ({"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}, True),
        # Numba then takes the features from the processor.
        ({"NUMBA_CPU_NAME": "x86-64-v3"}, False),
        ({"NUMBA_CPU_FEATURES": "+fma"}, False),
        ({"NUMBA_ENABLE_AVX": "0"}, False),
        ({"NUMBA_OPT": "1"}, False),
    ],
)
def test_each_target_has_its_own_folder(monkeypatch, settings, is_portable):
    for name in cache._SETTINGS:
        monkeypatch.delenv(f"NUMBA_{name}", raising=False)
    native = cache._key()
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    here = cache._key()
    monkeypatch.setattr(binding, "get_host_cpu_name", lambda: "another")
    monkeypatch.setattr(binding, "get_host_cpu_features", lambda: binding.FeatureMap(new=True))
    assert here != native
    assert (cache._key() == here) == is_portable
