"""One tool on one cloud, in a process of its own: `once.py TOOL CLOUD RESULT SETTINGS_AS_JSON`.

The clock runs from points in memory to bars in memory, with libraries already loaded.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from alphaquilt.artifacts.header import peak_bytes
from alphaquilt.numerics.arrays import Floats


def _alphaquilt(points: Floats, **settings: Any) -> Callable[[int], Floats]:
    import alphaquilt

    return alphaquilt.persistence(points, **{"workers": 1} | settings).bars


def _gudhi(points: Floats, **settings: Any) -> Callable[[int], Floats]:
    import gudhi

    tree = gudhi.AlphaComplex(points=points, **settings).create_simplex_tree()
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=tree.dimension() < 2)
    return tree.persistence_intervals_in_dimension


def _oineus(points: Floats) -> Callable[[int], Floats]:
    import oineus

    return oineus.compute_diagrams_alpha(points).in_dimension


def main(tool: str, cloud: str, result: str, settings: str) -> None:
    compute: Any = {"alphaquilt": _alphaquilt, "gudhi": _gudhi, "oineus": _oineus}[tool]
    points = np.load(cloud)
    compute(np.random.default_rng(0).random((100, 2)))
    started = time.perf_counter()
    bars = compute(points, **json.loads(settings))
    seconds, peak = time.perf_counter() - started, peak_bytes()
    np.savez(result, seconds=seconds, peak=peak, H0=bars(0), H1=bars(1))


if __name__ == "__main__":
    main(*sys.argv[1:])
