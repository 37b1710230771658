"""Which triangles of a zone no point outside it can disturb."""

import math

import numpy as np

from alphaquilt.geometry.blocks import BLOCK, ROOM, corners, load
from alphaquilt.geometry.doubledouble import unit_scale
from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.predicates import spread
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, kernel, unsigned

# Some hundred times the rounding of any step below. Doubt only makes the border larger.
_SLACK = 2.0**-44


@inlined
def _disc_is_inside(a: Point, b: Point, c: Point, box: tuple[float, ...]) -> bool:
    scale = unit_scale(max(spread(a, b), spread(a, c)))
    ux, uy = (b[0] - a[0]) * scale, (b[1] - a[1]) * scale
    vx, vy = (c[0] - a[0]) * scale, (c[1] - a[1]) * scale
    uu, vv = ux * ux + uy * uy, vx * vx + vy * vy
    area = ux * vy - uy * vx
    per_area = 0.5 / area
    x, y = (vy * uu - uy * vv) * per_area, (ux * vv - vx * uu) * per_area
    radius = math.sqrt(x * x + y * y)
    # The scaled coordinates are under 2, so each error above is a bounded multiple of per_area.
    reach = radius + 16 * _SLACK * (1 + radius) * (1 + per_area)
    shrunk = scale * (1 - _SLACK)
    return (
        (area >= 2.0**-40)
        & ((a[0] - box[0]) * shrunk > reach - x)
        & ((box[1] - a[0]) * shrunk > reach + x)
        & ((a[1] - box[2]) * shrunk > reach - y)
        & ((box[3] - a[1]) * shrunk > reach + y)
    )


@kernel
def final_triangles(xy: Floats, triangles: Ints, box: Floats) -> tuple[Ints, Ints]:
    """Those whose closed circumdisc is certainly inside the box, and the others.

    The box is left, right, bottom, top. The final triangles take the place of the given ones.
    """
    block, is_final, others = np.empty(ROOM), np.empty(BLOCK, np.int64), np.empty_like(triangles)
    sides, finals, count = (box[0], box[1], box[2], box[3]), 0, 0
    for start in range(0, len(triangles), BLOCK):
        part = triangles[start : start + BLOCK]
        load(block, xy, part, 3)
        for i in range(len(part)):
            a, b, c = corners(block, i)
            is_final[i] = _disc_is_inside(a, b, c, sides)
        for i in range(len(part)):
            if is_final[i]:
                _copy(part, i, triangles, finals)
                finals += 1
            else:
                _copy(part, i, others, count)
                count += 1
    return triangles[:finals], others[:count].copy()


@inlined
def _copy(source: Ints, s: int, target: Ints, t: int) -> None:
    for k in range(3):
        target[unsigned(t), k] = source[s, k]


@kernel
def rim_sides(triangles: Ints, is_border: Flags, border_size: int) -> Ints:
    """(from, to, apex) for each side of the triangles that joins two border points."""
    found = np.empty((6 * border_size, 3), np.int32)
    count = 0
    for t in range(len(triangles)):
        a, b, c = unsigned(triangles[t, 0]), unsigned(triangles[t, 1]), unsigned(triangles[t, 2])
        for _ in range(3):
            if is_border[a] and is_border[b]:
                found[count, 0], found[count, 1], found[count, 2] = a, b, c
                count += 1
            a, b, c = b, c, a
    return found[:count]
