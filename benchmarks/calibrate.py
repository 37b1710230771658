"""Measure the holes of independent uniform points, and write the table behind every p-value.

    python -m benchmarks.calibrate

It takes some six minutes on one core, and gives the same table each time.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np

import alphaquilt
from alphaquilt.analysis.chance import TABLE

SIZES = (3, 4, 5, 6, 8, 11, 16, 23, 32, 45, 64, 128, 256, 512, 1024, 4096, 16384, 65536, 262144)
SEED = 2**40  # far from any that a test or a benchmark uses
# No row rests on fewer holes than this, so none has a standard error above a tenth.
_FEWEST = 100
_POINTS_AT_ONCE = 2**16
_BINS_PER_UNIT = 10_000


def ratios(size: int, clouds: int, rng: np.random.Generator) -> np.ndarray:
    """Of all the holes of so many clouds, each in a unit square.

    One call serves them all: they lie so far apart that each is filled before any two meet.
    """
    corners = 4.0 * np.column_stack(np.divmod(np.arange(clouds), math.isqrt(clouds)))
    points = rng.random((clouds, size, 2)) + corners[:, None]
    births, deaths = np.sqrt(alphaquilt.persistence(points.reshape(-1, 2)).bars(1)).T
    return (deaths / births)[births < 1]


def rows(size: int) -> Iterator[str]:
    """A row each time that the number of holes beyond the ratio has halved."""
    rng = np.random.default_rng([SEED, size])
    at_once = max(_POINTS_AT_ONCE // size, 1)
    calls = math.ceil(min(100_000, 300_000 / math.sqrt(size)) / at_once)
    counts = np.zeros(9 * _BINS_PER_UNIT, np.int64)
    for _ in range(calls):
        bins = (ratios(size, at_once, rng) - 1) * _BINS_PER_UNIT
        counts += np.bincount(bins.astype(np.int64), minlength=len(counts))
    beyond = counts[::-1].cumsum()[::-1]
    wanted = _FEWEST * 2 ** np.arange(int(math.log2(beyond[0] / _FEWEST)) + 1)
    for place in np.union1d(0, np.searchsorted(-beyond, -wanted, "right") - 1):
        yield f"{size},{1 + place / _BINS_PER_UNIT:.4f},{beyond[place] / (calls * at_once):.4g}"


if __name__ == "__main__":
    lines = ["points,ratio,holes"]
    for size in SIZES:
        lines += rows(size)
        print(lines[-1], file=sys.stderr)
    TABLE.write_text("\n".join(lines) + "\n")
