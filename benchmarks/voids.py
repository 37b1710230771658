"""How often noise raises an alarm in space and in boxes, and how well a planted void is found."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import alphaquilt
from alphaquilt.analysis.significance.null_table import SIGNIFICANT
from alphaquilt.artifacts.derived import Surface
from alphaquilt.artifacts.ranking import OWN
from alphaquilt.numerics import cache
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.forked import forked
from benchmarks import measure
from benchmarks.chance import ranked

Random = np.random.Generator
_PROCESSES = 2
# Clouds of each size.
_TRIALS = {300: 2000, 3000: 1000, 20_000: 400, 100_000: 200}
_BOXES = {"in space": (0, 0, 0), "in a periodic cube": (1, 1, 1), "in a periodic square": (1, 1)}


def _hard_core(n: int, rng: Random) -> Floats:
    """Of two points nearer than half the usual spacing, the later is dropped."""
    points = rng.random((2 * n, 3))
    pairs = KDTree(points).query_pairs(0.5 / (2 * n) ** (1 / 3), output_type="ndarray")
    return np.delete(points, pairs[:, 1], axis=0)[:n]


def _clumps(n: int, rng: Random, size: int) -> Floats:
    spread = rng.normal(size=(n // size, size, 3)) * 0.25 / (n // size) ** (1 / 3)
    return (rng.random((n // size, 1, 3)) + spread).reshape(-1, 3)


def _sheet(n: int, rng: Random, spacings: float) -> Floats:
    return rng.random((n, 3)) * [1, 1, math.sqrt(spacings**3 / n)]


# Each gives points and a box.
_KINDS: dict[str, Callable[[int, Random], tuple[Floats, Any]]] = {
    "uniform": lambda n, rng: (rng.random((n, 3)), None),
    "Gaussian": lambda n, rng: (rng.normal(size=(n, 3)), None),
    "hard-core": lambda n, rng: (_hard_core(n, rng), None),
    "periodic in x and y": lambda n, rng: (rng.random((n, 3)), (1, 1, 0)),
    "a sheet 6 spacings thick": lambda n, rng: (_sheet(n, rng, 6), None),
    "a sheet 2 spacings thick": lambda n, rng: (_sheet(n, rng, 2), None),
    "clusters of 50 that overlap": lambda n, rng: (_clumps(n, rng, 50), None),
    "each point seen 5 times, blurred": lambda n, rng: (_clumps(n, rng, 5), None),
}


def _shares(
    make: Callable[[Random], tuple[Floats, Any]], seed: list[int], trials: int
) -> list[str]:
    """Of clouds with an H1 hole that stands out, with such a void, and with their own null."""

    def outcome(trial: int) -> list[bool]:
        points, box = make(np.random.default_rng([*seed, trial]))
        found = ranked(points, box)
        return [*(each.standing_out > 0 for each in found), found[0].null == OWN]

    return [f"{share:.1%}" for share in np.mean([*forked(outcome, range(trials), _PROCESSES)], 0)]


def void_alarms(scratch: Path, size: int) -> None:
    cache.warm_up(cache.GLUING)
    rows = []
    for points, trials in _TRIALS.items():
        row = [f"{points:,}", f"{trials:,}"]
        for place, box in enumerate(_BOXES.values()):

            def make(
                rng: Random, shape: tuple[int, int] = (points, len(box)), box: tuple[int, ...] = box
            ) -> tuple[Floats, Any]:
                return rng.random(shape), box if any(box) else None

            row += _shares(make, [3, points, place], trials)[:-1]
        rows.append(measure.progress(row))
    header = [
        "points",
        "clouds",
        "rings",
        "voids",
        "rings, in a box",
        "voids, in a box",
        "holes, in a periodic square",
    ]
    measure.table("Clouds of uniform points in which one stands out", header, rows)

    rows = [
        measure.progress([name, *_shares(lambda rng, make=make: make(3000, rng), [4, place], 300)])
        for place, (name, make) in enumerate(_KINDS.items())
    ]
    measure.table(
        "The same, of 300 clouds of 3,000 points", ["points", "rings", "voids", "own null"], rows
    )


def _overlap(surface: Surface, volume: float, radius: float, rng: Random) -> float:
    """Intersection over union with the ball, by the solid angle that random places in it see."""
    probes = rng.normal(size=(2000, 3))
    probes *= (radius * rng.random(2000) ** (1 / 3) / np.linalg.norm(probes, axis=1))[:, None]
    corners = surface.xyz[surface.triangles.T][:, None] - 0.5 - probes[:, None]
    a, b, c = corners / np.linalg.norm(corners, axis=3, keepdims=True)
    angles = np.arctan2((np.cross(a, b) * c).sum(2), 1 + (a * b + b * c + c * a).sum(2))
    ball = 4 / 3 * math.pi * radius**3
    both = ball * np.mean(angles.sum(axis=1) > math.pi)
    return float(both / (ball + volume - both))


def planted_voids(scratch: Path, size: int) -> None:
    cache.warm_up(cache.GLUING)
    rows = []
    for radius in (0.06, 0.15):

        def outcome(seed: int, radius: float = radius) -> tuple[bool, float]:
            points = (rng := np.random.default_rng([2, seed])).random((30_000, 3))
            result = alphaquilt.persistence(points[np.linalg.norm(points - 0.5, axis=1) > radius])
            first = result.voids(1)[0]
            overlap = _overlap(result.surface(first["bar"]), first["volume"], radius, rng)
            return first["p_value"] <= SIGNIFICANT and overlap > 0, overlap

        found, overlaps = np.array([*forked(outcome, range(30), _PROCESSES)]).T
        rows.append(
            [radius, f"{found.sum():.0f}", f"{overlaps.mean():.2f}", f"{overlaps.min():.2f}"]
        )
    header = ["radius", "stands out, of 30", "surface's mean overlap", "its least"]
    measure.table("One empty ball among 30,000 points in the unit cube", header, rows)
