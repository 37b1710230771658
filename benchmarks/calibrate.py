"""Measure the holes of independent uniform points, and write the tables behind every p-value.

    python -m benchmarks.calibrate [plane plane_box space space_box]

Each takes up to twenty minutes on one core, and gives the same tables each time.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np

import alphaquilt
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.significance.null_table import PLANE, Law

SIZES = (3, 4, 5, 6, 8, 11, 16, 23, 32, 45, 64, 128, 256, 512, 1024, 4096, 16384, 65536, 262144)
# A glued cloud takes a call of its own, and in space ten times as long. So many of each size:
CLOUDS = {16: 3000, 32: 3000, 64: 3000, 256: 3000, 1024: 2500, 4096: 2000, 16384: 800, 65536: 300}
LAWS = {
    "plane": [PLANE],
    "plane_box": [Law(2, 1, True)],
    "space": [Law(3, 1), Law(3, 2)],
    "space_box": [Law(3, 1, True), Law(3, 2, True)],
}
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


def glued_ratios(size: int, laws: list[Law], rng: np.random.Generator) -> list[np.ndarray]:
    """Of one cloud, for each law."""
    dimensions, _, is_boxed = laws[0]
    points, box = rng.random((size, dimensions)), [1] * dimensions if is_boxed else None
    with alphaquilt.persistence(points, workers=1, box=box)._barcode() as barcode:
        radii = [Candidates(barcode, "squared_radius", law.dimension).all()[1] for law in laws]
    return [deaths / births for births, deaths in map(np.transpose, radii)]


def holes_beyond(size: int, laws: list[Law]) -> tuple[np.ndarray, int]:
    """For each law and ratio, in so many clouds."""
    is_plain, counts = laws == [PLANE], np.zeros((len(laws), 9 * _BINS_PER_UNIT), np.int64)
    rng = np.random.default_rng([SEED, size, *(() if is_plain else laws[0])])
    at_once = max(_POINTS_AT_ONCE // size, 1) if is_plain else 1
    calls = math.ceil(min(1e5, 3e5 / math.sqrt(size)) / at_once) if is_plain else CLOUDS[size]
    for _ in range(calls):
        found = [ratios(size, at_once, rng)] if is_plain else glued_ratios(size, laws, rng)
        for own, some in zip(counts, found, strict=True):
            bins = ((some - 1) * _BINS_PER_UNIT).astype(np.int64)
            np.add.at(own, np.minimum(bins, len(own) - 1), 1)
    return counts[:, ::-1].cumsum(axis=1)[:, ::-1], calls * at_once


def rows(size: int, beyond: np.ndarray, clouds: int) -> Iterator[str]:
    """A row each time that the number of holes beyond the ratio has halved."""
    wanted = _FEWEST * 2 ** np.arange(int(math.log2(beyond[0] / _FEWEST)) + 1)
    for place in np.union1d(0, np.searchsorted(-beyond, -wanted, "right") - 1):
        yield f"{size},{1 + place / _BINS_PER_UNIT:.4f},{beyond[place] / clouds:.4g}"


def calibrate(laws: list[Law]) -> None:
    tables = [["points,ratio,holes"] for _ in laws]
    for size in SIZES if laws == [PLANE] else CLOUDS:
        counts, clouds = holes_beyond(size, laws)
        for law, lines, beyond in zip(laws, tables, counts, strict=True):
            lines += rows(size, beyond, clouds)
            print(law.table.name, lines[-1], file=sys.stderr)
    for law, lines in zip(laws, tables, strict=True):
        law.table.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    for name in sys.argv[1:] or LAWS:
        calibrate(LAWS[name])
