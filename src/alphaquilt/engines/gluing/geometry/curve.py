"""Points in the order of a Hilbert curve, which is refined wherever they crowd."""

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick
from alphaquilt.numerics.jit import inlined, inner, kernel
from alphaquilt.numerics.radix import sort_runs
from alphaquilt.numerics.sorting import float_key

_BITS = 10


def distinct_along_curve(points: Floats, dimensions: int) -> Ints:
    order, starts = along_curve(points, dimensions)
    return pick(order, np.flatnonzero(starts))


def along_curve(points: Floats, dimensions: int) -> tuple[Ints, Flags]:
    """The order, and which in it are at a new place. There the first of the heaviest leads."""
    order, starts = np.arange(len(points), dtype=np.uint64), np.arange(len(points)) == 0
    keys = np.empty(len(points), np.uint64)
    while _place_on_curve(points, dimensions, order, starts, keys):
        sort_runs(keys, order, starts)
    if not starts.all():
        sort_runs(float_key(-points[:, 3]), order, starts.copy())
    return order.view(np.int64), starts


@inlined
def _turned(x: int, other: int, bit: int) -> tuple[int, int]:
    """Skilling's step (2004): reflect x below the bit if the other has it, or else swap there."""
    reflected = (bit - 1) * (other & bit != 0)
    swapped = (x ^ other) & (bit - 1 - reflected)
    return x ^ reflected ^ swapped, other ^ swapped


@inlined
def _hilbert(x: int, y: int, z: int, dimensions: int) -> int:
    for level in range(_BITS - 1, 0, -1):
        x = _turned(x, x, 1 << level)[0]
        x, y = _turned(x, y, 1 << level)
        if dimensions == 3:
            x, z = _turned(x, z, 1 << level)
    gray = 0
    for level in range(_BITS - 1, -1, -1):
        digit = (x >> level & 1) << 2 | (y >> level & 1) << 1 | z >> level & 1
        gray = gray << 3 | digit
    for shift in (1, 2, 4, 8, 16):
        gray ^= gray >> shift
    return gray


@inner
def _place_run(points: Floats, dimensions: int, run: Ints, keys: Ints) -> bool:
    """On a curve through the run's own bounding cube. Returns whether that is more than a point."""
    x0 = y0 = z0 = np.inf
    for p in run:
        x0, y0, z0 = min(x0, points[p, 0]), min(y0, points[p, 1]), min(z0, points[p, 2])
    side = 0.0
    for p in run:
        side = max(side, points[p, 0] - x0, points[p, 1] - y0, points[p, 2] - z0)
    last, unit = (1 << _BITS) - 1, side if side else 1.0
    for p in run:
        x, y, z = (points[p, 0] - x0) / unit, (points[p, 1] - y0) / unit, (points[p, 2] - z0) / unit
        keys[p] = _hilbert(int(x * last), int(y * last), int(z * last), dimensions)
    return side > 0


@kernel
def _place_on_curve(
    points: Floats, dimensions: int, order: Ints, starts: Flags, keys: Ints
) -> bool:
    """Give keys to the points of each run. Returns whether they tell any apart."""
    start, is_finer = 0, False
    for stop in range(1, len(order) + 1):
        if stop == len(order) or starts[stop]:
            if stop - start > 1:
                is_finer |= _place_run(points, dimensions, order[start:stop], keys)
            start = stop
    return is_finer
