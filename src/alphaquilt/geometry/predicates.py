"""Exact orientation and in-circle tests, with one rule for cocircular ties.

Each test tries doubles with an error bound (after Shewchuk 1997). In doubt it takes machine
integers if the coordinates fit them, as those of lattices and pixels do; else double-doubles scaled
to unit size, and then exact arithmetic of any length.
"""

from typing import NamedTuple

from alphaquilt.geometry import doubledouble as wide
from alphaquilt.geometry import exact
from alphaquilt.geometry.exact import Point
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.jit import inlined, inner, products, sign

_UNDERFLOW = 2.0**-940


class Angle(NamedTuple):
    """That which a chord from a to b subtends at the apex, by products of the vectors to them."""

    apex: Point
    dot: float
    cross: float
    size: float  # of the terms of `cross`, which bounds its error


@inlined
def point(xy: Floats, vertex: int) -> Point:
    return xy[vertex, 0], xy[vertex, 1]


@inlined
def spread(a: Point, b: Point) -> float:
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]))


@inlined
def angle(a: Point, b: Point, apex: Point) -> Angle:
    ux, uy, vx, vy = a[0] - apex[0], a[1] - apex[1], b[0] - apex[0], b[1] - apex[1]
    left, right = ux * vy, uy * vx
    return Angle(apex, ux * vx + uy * vy, left - right, abs(left) + abs(right) + _UNDERFLOW)


@inlined
def turn(a: Point, b: Point, c: Angle) -> int:
    """1 if a, b and the apex turn left, -1 if they turn right, 0 if they are on a line."""
    if abs(c.cross) > 2.0**-51 * c.size:
        return 1 if c.cross > 0 else -1
    return _close_orientation(a, b, c.apex)


@inlined
def orientation(a: Point, b: Point, c: Point) -> int:
    return turn(a, b, angle(a, b, c))


@inlined
def in_circle(a: Point, b: Point, c: Angle, d: Angle) -> bool:
    """Whether d is inside the circle through a, b, c. They turn left, and all four are distinct.

    It is if its angle is the wider, so cotangents are compared, and one angle serves many tests.
    """
    value = c.dot * d.cross - d.dot * c.cross
    # The terms of `dot` are no larger than |dot| + size, and the value's error is ten roundings.
    size = (abs(c.dot) + c.size) * d.size + (abs(d.dot) + d.size) * c.size
    if abs(value) > 2.0**-49 * size + _UNDERFLOW:
        return value > 0
    return _close_in_circle(a, b, c.apex, d.apex)


@inner
def _close_in_circle(a: Point, b: Point, c: Point, d: Point) -> bool:
    side = _close_circle_side(a, b, c, d)
    if side != 0:
        return side > 0
    # The tie rule (Devillers and Teillaud 2011): of four points on a circle, the last by (x, y)
    # counts as just outside it. No three of them are on a line, so that always decides.
    if _later(b, a) and _later(b, c):
        a, b, c = b, c, a
    elif _later(c, a) and _later(c, b):
        a, b, c = c, a, b
    return _later(a, d) and orientation(d, b, c) > 0


@inlined
def _later(a: Point, b: Point) -> bool:
    return a[0] > b[0] or (a[0] == b[0] and a[1] > b[1])


@inlined
def _unit(a: Point, b: Point, c: Point, d: Point) -> float:
    """The least power of two in terms of which every coordinate is under 2^61."""
    origin = 0.0, 0.0
    size = max(spread(a, origin), spread(b, origin), spread(c, origin), spread(d, origin))
    return 2.0**-60 / wide.unit_scale(max(size, _UNDERFLOW))


@inlined
def _whole(a: Point, unit: float) -> tuple[int, int, bool]:
    """A point in whole units, and whether that is exact."""
    x, y = int(a[0] * (1 / unit)), int(a[1] * (1 / unit))
    return x, y, (x * unit == a[0]) & (y * unit == a[1])


@inner
def _close_orientation(a: Point, b: Point, c: Point) -> int:
    if (a[0] == c[0] or b[1] == c[1]) and (a[1] == c[1] or b[0] == c[0]):
        return 0
    unit = _unit(a, b, c, c)
    p, q, r = _whole(a, unit), _whole(b, unit), _whole(c, unit)
    if p[2] & q[2] & r[2]:
        return sign(products(p[0] - r[0], q[1] - r[1], r[1] - p[1], q[0] - r[0]))
    return _wide_orientation(a, b, c)


@inlined
def _close_circle_side(a: Point, b: Point, c: Point, d: Point) -> int:
    unit = _unit(a, b, c, d)
    p, q, r, s = _whole(a, unit), _whole(b, unit), _whole(c, unit), _whole(d, unit)
    if not p[2] & q[2] & r[2] & s[2]:
        return 0 if _is_upright_rectangle(a, b, c, d) else _wide_circle_side(a, b, c, d)
    ux, uy, vx, vy = p[0] - r[0], p[1] - r[1], q[0] - r[0], q[1] - r[1]
    c_dot, minus_c_cross = products(ux, vx, uy, vy), products(uy, vx, -ux, vy)
    ux, uy, vx, vy = p[0] - s[0], p[1] - s[1], q[0] - s[0], q[1] - s[1]
    d_dot, d_cross = products(ux, vx, uy, vy), products(ux, vy, -uy, vx)
    return sign(products(c_dot, d_cross, d_dot, minus_c_cross))


@inlined
def _is_upright_rectangle(a: Point, b: Point, c: Point, d: Point) -> bool:
    """Four distinct points that use only two x and two y."""
    x = b[0] if b[0] != a[0] else c[0]
    y = b[1] if b[1] != a[1] else c[1]
    return (
        (c[0] == a[0] or c[0] == x)
        and (d[0] == a[0] or d[0] == x)
        and (c[1] == a[1] or c[1] == y)
        and (d[1] == a[1] or d[1] == y)
    )


@inner
def _wide_orientation(a: Point, b: Point, c: Point) -> int:
    scale = wide.unit_scale(max(spread(a, c), spread(b, c)))
    ax, ay = wide.difference(a[0], c[0], scale), wide.difference(a[1], c[1], scale)
    bx, by = wide.difference(b[0], c[0], scale), wide.difference(b[1], c[1], scale)
    value = wide.cross(ax, ay, bx, by)[0]
    error = wide.RELATIVE_ERROR * (abs(ax[0] * by[0]) + abs(ay[0] * bx[0])) + wide.ABSOLUTE_ERROR
    if abs(value) > error:
        return 1 if value > 0 else -1
    return exact.orientation(a, b, c)


@inner
def _wide_circle_side(a: Point, b: Point, c: Point, d: Point) -> int:
    scale = wide.unit_scale(max(spread(a, d), spread(b, d), spread(c, d)))
    ax, ay = wide.difference(a[0], d[0], scale), wide.difference(a[1], d[1], scale)
    bx, by = wide.difference(b[0], d[0], scale), wide.difference(b[1], d[1], scale)
    cx, cy = wide.difference(c[0], d[0], scale), wide.difference(c[1], d[1], scale)
    aa, bb = wide.squared_length(ax, ay), wide.squared_length(bx, by)
    cc = wide.squared_length(cx, cy)
    first = wide.multiply(aa, wide.cross(bx, by, cx, cy))
    second = wide.multiply(bb, wide.cross(cx, cy, ax, ay))
    third = wide.multiply(cc, wide.cross(ax, ay, bx, by))
    value = wide.add(wide.add(first, second), third)[0]
    size = (
        aa[0] * (abs(bx[0] * cy[0]) + abs(by[0] * cx[0]))
        + bb[0] * (abs(cx[0] * ay[0]) + abs(cy[0] * ax[0]))
        + cc[0] * (abs(ax[0] * by[0]) + abs(ay[0] * bx[0]))
    )
    if abs(value) > wide.RELATIVE_ERROR * size + wide.ABSOLUTE_ERROR:
        return 1 if value > 0 else -1
    return exact.circle_side(a, b, c, d)
