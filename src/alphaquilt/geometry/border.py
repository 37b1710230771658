"""Which triangles of a zone no point outside it can disturb."""

import math

import numpy as np

from alphaquilt.geometry.doubledouble import unit_scale
from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.predicates import point, spread
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, kernel

# Some hundred times the rounding of any step below. Doubt only makes the border larger.
_SLACK = 2.0**-44


@inlined
def _disc_is_inside(a: Point, b: Point, c: Point, box: Floats) -> bool:
    scale = unit_scale(max(spread(a, b), spread(a, c)))
    ux, uy = (b[0] - a[0]) * scale, (b[1] - a[1]) * scale
    vx, vy = (c[0] - a[0]) * scale, (c[1] - a[1]) * scale
    uu, vv = ux * ux + uy * uy, vx * vx + vy * vy
    area = ux * vy - uy * vx
    if area < 2.0**-40:
        return False
    per_area = 0.5 / area
    x, y = (vy * uu - uy * vv) * per_area, (ux * vv - vx * uu) * per_area
    radius = math.sqrt(x * x + y * y)
    # The scaled coordinates are under 2, so each error above is a bounded multiple of per_area.
    reach = radius + 16 * _SLACK * (1 + radius) * (1 + per_area)
    shrunk = scale * (1 - _SLACK)
    return (
        (a[0] - box[0]) * shrunk > reach - x
        and (box[1] - a[0]) * shrunk > reach + x
        and (a[1] - box[2]) * shrunk > reach - y
        and (box[3] - a[1]) * shrunk > reach + y
    )


@kernel
def final_triangles(xy: Floats, triangles: Ints, box: Floats) -> Flags:
    """Those whose closed circumdisc is certainly inside the box (left, right, bottom, top)."""
    final = np.empty(len(triangles), np.bool_)
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        final[t] = _disc_is_inside(point(xy, a), point(xy, b), point(xy, c), box)
    return final


@kernel
def rim_sides(triangles: Ints, is_border: Flags, border_size: int) -> Ints:
    """(from, to, apex) for each side of the triangles that joins two border points."""
    found = np.empty((6 * border_size, 3), np.int32)
    count = 0
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        for _ in range(3):
            if is_border[a] and is_border[b]:
                found[count, 0], found[count, 1], found[count, 2] = a, b, c
                count += 1
            a, b, c = b, c, a
    return found[:count]
