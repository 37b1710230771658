"""How often noise raises an alarm, how well planted holes are found, and what outlines cost."""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.path import Path as Polygon

import alphaquilt
from alphaquilt.analysis.significance.null_table import SIGNIFICANT
from alphaquilt.artifacts.derived import Loop
from alphaquilt.artifacts.header import read_header
from alphaquilt.numerics.arrays import Flags, Floats
from benchmarks import measure
from benchmarks.chance import INDEPENDENT, ranked

# Clouds of each size: uniform ones, and of each other kind.
_TRIALS = {100: (2000, 1000), 1000: (2000, 500), 30_000: (600, 100)}

# Which offsets from the middle of the unit square lie in each hole.
SHAPES: dict[str, Callable[[Floats, Floats], Flags]] = {
    "disc, radius 0.02": lambda x, y: np.hypot(x, y) < 0.02,
    "disc, radius 0.05": lambda x, y: np.hypot(x, y) < 0.05,
    "ellipse, 0.12 by 0.04": lambda x, y: np.hypot(x / 0.06, y / 0.02) < 1,
    "C, 0.04 wide": lambda x, y: (abs(np.hypot(x, y) - 0.06) < 0.02) & (x < abs(y)),
}
_GRID = np.mgrid[0:1:1001j, 0:1:1001j].reshape(2, -1).T


def false_alarms(kind: str, size: int, trials: int) -> float:
    rng = np.random.default_rng([list(INDEPENDENT).index(kind), size])
    clouds = (INDEPENDENT[kind](size, 2, rng) for _ in range(trials))
    return float(np.mean([ranked(points)[0].standing_out > 0 for points in clouds]))


def planted(shape: str, seed: int) -> tuple[bool, float, float]:
    """Whether the top hole is the planted one and stands out; its outline's and cycle's overlap."""
    points = np.random.default_rng(seed).random((20_000, 2))
    result = alphaquilt.persistence(points[~SHAPES[shape](*(points - 0.5).T)])
    near = result.holes()
    near = near[np.hypot(near["x"] - 0.5, near["y"] - 0.5) < 0.08]
    if not len(near):
        return False, 0, 0
    truth = _GRID[SHAPES[shape](*(_GRID - 0.5).T)]
    outline, cycle = result.outline(near["bar"][0]), result.cycle(near["bar"][0])
    return near["p_value"][0] <= SIGNIFICANT, _overlap(outline, truth), _overlap(cycle, truth)


def _overlap(loops: list[Loop], truth: Floats) -> float:
    """Intersection over union, given the points of the grid that lie in the true shape."""
    inside = np.logical_xor.reduce([Polygon(loop.xy).contains_points(truth) for loop in loops])
    sides = [(*loop.xy.T, *np.roll(loop.xy, -1, axis=0).T) for loop in loops]
    area = sum(x @ next_y - y @ next_x for x, y, next_x, next_y in sides) / 2 * 1000**2
    return inside.sum() / (area + len(truth) - inside.sum())


def significance(scratch: Path, size: int) -> None:
    rows = []
    for points, (many, few) in _TRIALS.items():
        trials = {kind: many if kind == "uniform" else few for kind in INDEPENDENT}
        shares = (f"{false_alarms(kind, points, n):.1%} of {n:,}" for kind, n in trials.items())
        rows.append(measure.progress([f"{points:,}", *shares]))
    measure.table("Clouds with a hole that stands out", ["points", *INDEPENDENT], rows)

    rows = []
    for shape in SHAPES:
        found, outlines, cycles = np.array([planted(shape, seed) for seed in range(100)]).T
        overlaps = (f"{value:.2f}" for value in (outlines.mean(), outlines.min(), cycles.mean()))
        rows.append(measure.progress([shape, f"{found.sum():.0f}", *overlaps]))
    header = ["hole", "found in 100", "outline's mean overlap", "its least", "cycle's mean overlap"]
    measure.table("One hole planted among 20,000 points", header, rows)


def perforated(n: int) -> Floats:
    """A hole for each thousand points, on a grid, each as large as fifty points' share."""
    side, points = math.isqrt(n // 1000), np.random.default_rng(0).random((round(n / 0.95), 2))
    return points[np.hypot(*(points * side % 1 - 0.5).T) > math.sqrt(0.05 / math.pi)]


def holes(scratch: Path, size: int) -> None:
    """The rule's job is timed from the start of its process."""
    cloud = measure.saved(perforated(10 * size), scratch)
    seconds, results = measure.workflow(scratch / "run", points=cloud, report="false")
    started = time.perf_counter()
    job = "import pathlib, sys; "
    job += "from alphaquilt.report.exports.hole_files import write_holes as write; "
    command = [sys.executable, "-c", f"{job}write(pathlib.Path(sys.argv[1]), threads=2)", results]
    subprocess.run(command, check=True)
    added, peak = time.perf_counter() - started, read_header(results / "holes.h5").peak_bytes
    count = len(alphaquilt.open(results).holes())
    cost = f"{added:.1f} s, {peak / 1e9:.2f} GB"
    row = [f"{count:,}", f"{seconds:.1f} s", cost, f"{added / seconds:.0%}"]
    header = ["holes listed", "the run without them", "outlining and writing them", "added"]
    measure.table(f"Holes planted among {10 * size:,} points", header, [row])
