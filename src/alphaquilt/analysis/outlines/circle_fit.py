"""The circle or sphere that the points around a hole lie on, if they lie on one."""

import math

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel

# In radii of the hole: the points that are looked at, and the first and the greatest ring tried.
REACH = 5.0
_FIRST, _GREATEST = 1.15, 3.0
# In radii of the ring: how far from it a point's weight fades, and the half-width of its band.
_FADE, BAND = 0.25, 0.3
_FEWEST = 8
_UNSHARED = 0.6
_STEPS = 200


@inlined
def _from_centre(points: Floats, i: int, ring: Floats) -> tuple[float, float, float, float]:
    x, y, z = points[i, 0] - ring[0], points[i, 1] - ring[1], points[i, 2] - ring[2]
    return x, y, z, math.sqrt(x * x + y * y + z * z)


@inner
def _step(points: Floats, ring: Floats) -> float:
    """Towards the least squares of the distances from the ring, with Welsch's weights."""
    total = widening = east = north = up = 0.0
    for i in range(len(points)):
        x, y, z, distance = _from_centre(points, i, ring)
        off = distance - ring[3]
        if abs(off) < 3 * _FADE * ring[3]:
            weight = math.exp(-0.5 * (off / (_FADE * ring[3])) ** 2)
            total, widening, pull = total + weight, widening + weight * off, weight * off / distance
            east, north, up = east + pull * x, north + pull * y, up + pull * z
    moved = 0.0
    for k, change in enumerate((east, north, up, widening)):
        ring[k] += change / total
        moved += abs(change / total)
    return moved


@inner
def _stands_clear(points: Floats, ring: Floats) -> bool:
    """Whether its band has far more points than lie inside it and just outside it.

    Of uniform points, it would have two in five.
    """
    on = off = 0
    for i in range(len(points)):
        share = _from_centre(points, i, ring)[3] / ring[3]
        on += abs(share - 1) < BAND
        off += abs(share - 1) >= BAND and share < 1.7
    return on >= _FEWEST + 2.5 * off


@kernel
def fitted_rings(points: Floats, starts: Ints) -> Floats:
    """The x, y and z of the centre and the radius, for each run of points; NaN if it has no ring.

    The points are (n, 3), from the centre of the hole's largest empty ball and in its radii.
    """
    rings = np.zeros((len(starts) - 1, 4))
    for hole in range(len(rings)):
        near, ring = points[starts[hole] : starts[hole + 1]], rings[hole]
        ring[3] = _FIRST
        for _ in range(_STEPS):
            if not (_step(near, ring) > 1e-4 and ring[3] < _GREATEST):
                break
        is_around = ring[0] ** 2 + ring[1] ** 2 + ring[2] ** 2 < ring[3] ** 2
        if not (is_around and ring[3] < _GREATEST and _stands_clear(near, ring)):
            for k in range(4):
                ring[k] = np.nan
    return rings


@kernel
def unshared(points: Ints, starts: Ints, order: Ints, point_count: int) -> Flags:
    """Which runs of points, taken in this order, are mostly free. Those then take their points."""
    is_taken, is_free = np.zeros(point_count, np.bool_), np.zeros(len(order), np.bool_)
    for run in order:
        own, free = points[starts[run] : starts[run + 1]], 0
        for point in own:
            free += not is_taken[point]
        is_free[run] = free > _UNSHARED * len(own)
        for point in own:
            is_taken[point] |= is_free[run]
    return is_free
