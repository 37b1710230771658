"""The engines on hard shapes and at both ends of size, as ratios within one run.

Each row is taken at a size, and at ten times it. Those sizes are for the base size of a million.
"""

import io
import multiprocessing
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import alphaquilt
from alphaquilt.artifacts.header import peak_bytes
from alphaquilt.numerics.arrays import Floats
from benchmarks import measure, shapes

# The release that the time for uniform points is set against.
_RELEASE = "10fb315"
_TIMING = """
import hashlib, sys, time, numpy as np, alphaquilt
points = np.random.default_rng(0).random((int(sys.argv[1]), 3))
alphaquilt.persistence(points[:1000], "2x1x1")
started = time.perf_counter()
barcode = alphaquilt.persistence(points, workers=2)
seconds, digest = time.perf_counter() - started, hashlib.sha256()
for dimension in range(3):
    digest.update(np.ascontiguousarray(barcode.bars(dimension)))
print(seconds, digest.hexdigest())
"""


def _processor_seconds(calls: list[Callable[[], Any]], turns: int) -> Floats:
    """The median of each. They take turns, as a machine's speed drifts."""
    seconds = np.empty((turns, len(calls)))
    for turn, i in np.ndindex(seconds.shape):
        started = time.process_time()
        calls[i]()
        seconds[turn, i] = time.process_time() - started
    return np.median(seconds, axis=0)


def _in_a_box(name: str, count: int) -> tuple[float, int]:
    """Its seconds a point, and the peak of this process."""
    cloud = shapes.IN_BOXES[name](count)
    (seconds,) = _processor_seconds([partial(alphaquilt.persistence, workers=1, **cloud)], 5)
    return seconds / len(cloud["points"]), peak_bytes()


def boxes(_: Path, size: int) -> None:
    counts, rows = (size // 500, size // 50), []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in shapes.IN_BOXES:
            costs = np.array([pool.apply(_in_a_box, (name, count)) for count in counts])
            if not rows:
                uniform = costs
            rows.append(measure.progress([name, *(f"{x:.1f}" for x in (costs / uniform).flat)]))
    header = [f"{cost}, {count:,}" for count in counts for cost in ("time", "memory")]
    measure.table("In a periodic box, as times uniform points", ["cloud", *header], rows)


def surfaces(_: Path, size: int) -> None:
    def on_zones(points: Floats, zones: str) -> None:
        barcode = alphaquilt.persistence(points, zones, 1)
        found.append(measure.Result(0, 0, [barcode.bars(k) for k in range(3)]))

    counts, layouts, rows = (6 * size // 100, 6 * size // 10), ("2x1x1", "2x2x2", "4x4x4"), []
    alphaquilt.persistence(shapes.sphere(20_000), "2x1x1")
    for name, make in shapes.SURFACES.items():
        for count in counts:
            points, found = make(count), list[measure.Result]()
            calls = [partial(on_zones, points, zones) for zones in ("1x1x1", *layouts)]
            one, *more = _processor_seconds(calls, 3 if count == counts[0] else 1)
            for other in found:
                measure.require_identity(found[0], other, name)
            ratios = (f"{seconds / one:.1f}" for seconds in more)
            row = [name, f"{count:,}", f"{1e6 * one / len(points):.1f}", *ratios]
            rows.append(measure.progress(row))
    header = ["cloud", "points", "one zone, µs a point", *layouts]
    measure.table("Processor time on several zones, as times one zone", header, rows)


def _gudhi(points: Floats) -> None:
    import gudhi

    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    tree.compute_persistence(homology_coeff_field=2)
    for dimension in range(points.shape[1]):
        tree.persistence_intervals_in_dimension(dimension)


def small(_: Path, __: int) -> None:
    def ours(points: Floats) -> None:
        barcode = alphaquilt.persistence(points)
        for dimension in range(points.shape[1]):
            barcode.bars(dimension)

    rows = []
    for shape in (100, 2), (1000, 2), (10_000, 2), (200, 3), (2000, 3):
        points = np.random.default_rng(0).random(shape)
        calls = [partial(ours, points), partial(_gudhi, points)]
        mine, peer = 1e3 * _processor_seconds(calls, max(50_000 // len(points), 9))
        rows.append([f"{shape[0]:,}", shape[1], f"{mine:.2f}", f"{peer:.2f}", f"{peer / mine:.1f}"])
    header = ["points", "dimensions", "alphaquilt, ms", "GUDHI, ms", "ratio"]
    measure.table("The Python call on few uniform points", header, rows)


def since_release(scratch: Path, size: int) -> None:
    def timed(source: Path, count: int) -> list[str]:
        command = [sys.executable, "-P", "-c", _TIMING, str(count)]
        environment = os.environ | {"PYTHONPATH": str(source / "src")}
        return subprocess.check_output(command, env=environment, text=True).split()

    archive = subprocess.check_output(["git", "archive", _RELEASE, "src"], cwd=measure.ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch, filter="data")
    rows = []
    for count, turns in (size, 5), (10 * size, 1):
        runs = [timed(source, count) for _ in range(turns) for source in (scratch, measure.ROOT)]
        if len({digest for _, digest in runs}) > 1:
            raise SystemExit(f"The bars of {count:,} points are not the bytes of {_RELEASE}.")
        then, now = np.median(np.reshape([float(run[0]) for run in runs], (-1, 2)), axis=0)
        rows.append([f"{count:,}", f"{then:.2f}", f"{now:.2f}", f"{now / then:.2f}"])
    header = ["points", f"{_RELEASE}, s", "today, s", "ratio"]
    measure.table("Uniform points in space, on two threads", header, rows)
