"""The Python call on points in space: beside Oineus and GUDHI, and on harder clouds."""

import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import alphaquilt
from alphaquilt.artifacts.header import peak_bytes
from alphaquilt.numerics.arrays import Floats
from benchmarks import measure
from benchmarks.measure import Result

Bars = Callable[[int], Floats]


def uniform(n: int) -> Floats:
    return np.random.default_rng(0).random((n, 3))


def _lattice(n: int) -> Floats:
    return np.indices([round(n ** (1 / 3))] * 3, float).reshape(3, -1).T.copy()


def _clusters(n: int) -> Floats:
    """A thousand points to a cluster, each a ten-thousandth of the cloud across."""
    rng, centres = np.random.default_rng(1), uniform(n // 1000 + 1)
    return centres[rng.integers(0, len(centres), n)] + rng.normal(0, 1e-4, (n, 3))


def _sphere(n: int) -> Floats:
    points = np.random.default_rng(0).normal(size=(n, 3))
    return points / np.linalg.norm(points, axis=1)[:, None]


def _radii(n: int) -> Floats:
    """Up to half the spacing."""
    return np.random.default_rng(1).random(n) / 2 / n ** (1 / 3)


# The arguments of the call, for a number of points.
CLOUDS: dict[str, Callable[[int], dict[str, Any]]] = {
    "uniform": lambda n: {"points": uniform(n)},
    "with radii": lambda n: {"points": uniform(n), "radii": _radii(n)},
    "in a periodic cube": lambda n: {"points": uniform(n), "box": (1, 1, 1)},
    "integer lattice": lambda n: {"points": _lattice(n)},
    "tight clusters": lambda n: {"points": _clusters(n)},
    "a sphere's surface": lambda n: {"points": _sphere(n)},
}


def _ours(**cloud: Any) -> Bars:
    return alphaquilt.persistence(workers=2, **cloud).bars


def _oineus(points: Floats) -> Bars:
    import oineus

    return oineus.compute_diagrams_alpha(
        points, params=oineus.ReductionParams(n_threads=2)
    ).in_dimension


def _gudhi(points: Floats) -> Bars:
    import gudhi

    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    tree.compute_persistence(homology_coeff_field=2)
    return tree.persistence_intervals_in_dimension


def _timed(tool: Callable[..., Bars], name: str, size: int) -> Result:
    cloud = CLOUDS[name](size)
    tool(**CLOUDS[name](1000))
    started = time.perf_counter()
    bars = tool(**cloud)
    return Result(time.perf_counter() - started, peak_bytes(), [bars(k) for k in range(3)])


def _apart(tool: Callable[..., Bars], name: str, size: int) -> Result:
    """In a new process, from points in memory to bars in memory."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_timed, (tool, name, size))


def space(_: Path, size: int) -> None:
    usual = measure.median([_apart(_ours, "uniform", size) for _ in range(3)])
    rows = [["uniform", usual, "1.0"]]
    for name in list(CLOUDS)[1:]:
        found = _apart(_ours, name, size)
        rows.append(measure.progress([name, found, f"{found.seconds / usual.seconds:.2f}"]))
    if measure.has_oineus():
        peer = _apart(_oineus, "uniform", size)
        measure.require_agreement(usual, peer, "Oineus, in space", 1e-5)
        rows.append(["uniform, by Oineus", peer, f"{peer.seconds / usual.seconds:.1f}"])
    measure.table(
        f"{size:,} points in space, on two threads", ["cloud", "cost", "times uniform"], rows
    )
    few = size // 10
    ours, peer = (_apart(tool, "uniform", few) for tool in (_ours, _gudhi))
    measure.require_agreement(ours, peer, "GUDHI, in space", 1e-5)
    row = [ours, peer, f"{peer.seconds / ours.seconds:.1f}"]
    measure.table(f"{few:,} uniform points in space", ["two threads", "GUDHI", "ratio"], [row])
