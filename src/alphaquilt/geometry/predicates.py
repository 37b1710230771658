"""Exact orientation and in-circle tests, with one rule for cocircular ties.

Each test tries doubles with an error bound (after Shewchuk 1997), then double-doubles scaled to
unit size, then exact arithmetic. A determinant is a multiple of a power of its inputs' grain, so
one that is certainly smaller than that is zero: lattices seldom reach the exact arithmetic.
"""

from alphaquilt.geometry import doubledouble as wide
from alphaquilt.geometry import exact
from alphaquilt.geometry.exact import Point
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.jit import inlined, inner

_UNDERFLOW = 2.0**-1000


@inlined
def point(xy: Floats, vertex: int) -> Point:
    return xy[vertex, 0], xy[vertex, 1]


@inlined
def spread(a: Point, b: Point) -> float:
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]))


@inner
def _close_orientation(a: Point, b: Point, c: Point) -> int:
    if (a[0] == c[0] or b[1] == c[1]) and (a[1] == c[1] or b[0] == c[0]):
        return 0
    scale = wide.unit_scale(max(spread(a, c), spread(b, c)))
    ax, ay = wide.difference(a[0], c[0], scale), wide.difference(a[1], c[1], scale)
    bx, by = wide.difference(b[0], c[0], scale), wide.difference(b[1], c[1], scale)
    value = wide.cross(ax, ay, bx, by)[0]
    error = wide.RELATIVE_ERROR * (abs(ax[0] * by[0]) + abs(ay[0] * bx[0])) + wide.ABSOLUTE_ERROR
    if abs(value) > error:
        return 1 if value > 0 else -1
    if 4 * error < (wide.grain(a, c) * scale) * (wide.grain(b, c) * scale):
        return 0
    return exact.orientation(a, b, c)


@inlined
def orientation(a: Point, b: Point, c: Point) -> int:
    """1 if a, b, c turn left, -1 if they turn right, 0 if they are on a line."""
    left = (a[0] - c[0]) * (b[1] - c[1])
    right = (a[1] - c[1]) * (b[0] - c[0])
    if abs(left - right) > 2.0**-51 * (abs(left) + abs(right)) + _UNDERFLOW:
        return 1 if left > right else -1
    return _close_orientation(a, b, c)


@inner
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
def _close_circle_side(a: Point, b: Point, c: Point, d: Point) -> int:
    if _is_upright_rectangle(a, b, c, d):
        return 0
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
    error = wide.RELATIVE_ERROR * size + wide.ABSOLUTE_ERROR
    if abs(value) > error:
        return 1 if value > 0 else -1
    step = min(wide.grain(a, d), wide.grain(b, d), wide.grain(c, d)) * scale
    if 4 * error < (step * step) * (step * step):
        return 0
    return exact.circle_side(a, b, c, d)


@inlined
def _later(a: Point, b: Point) -> bool:
    return a[0] > b[0] or (a[0] == b[0] and a[1] > b[1])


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
def in_circle(a: Point, b: Point, c: Point, d: Point) -> bool:
    """Whether d is inside the circle through a, b, c. They turn left, and all four are distinct."""
    ax, ay = a[0] - d[0], a[1] - d[1]
    bx, by = b[0] - d[0], b[1] - d[1]
    cx, cy = c[0] - d[0], c[1] - d[1]
    aa, bb, cc = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
    value = aa * (bx * cy - by * cx) + bb * (cx * ay - cy * ax) + cc * (ax * by - ay * bx)
    # |bx cy| + |by cx| is at most (bb + cc) / 2, so this bounds the size of the terms.
    size = aa * bb + (aa + bb) * cc
    if abs(value) > 2.0**-49 * size + (aa + bb + cc + 1.0) * _UNDERFLOW:
        return value > 0
    return _close_in_circle(a, b, c, d)
