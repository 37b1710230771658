"""Alpha values: squared radii, each the double nearest to its exact value."""

import numpy as np

from alphaquilt.geometry import doubledouble as wide
from alphaquilt.geometry import exact
from alphaquilt.geometry.blocks import BLOCK, ROOM, corner, corners, load
from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.predicates import spread
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import bits_of, float_of, inlined, inner, kernel, unsigned

_SMALLEST_NORMAL = 2.0**-1022
# In place of the number of a corner.
_ACUTE, _IN_DOUBT = 3, 4


@inlined
def _nearest(value: wide.Wide, error: float, scale: float) -> float:
    """The value over scale^2, if all within the error round alike and it is normal; else 0."""
    low, high = value[0] + (value[1] - error), value[0] + (value[1] + error)
    shrink = 1.0 / scale
    result = low * shrink * shrink
    return result if (low == high) & (result > _SMALLEST_NORMAL) else 0.0


@inlined
def _quick_edge_radius(a: Point, b: Point, error: float) -> float:
    """The squared radius of the smallest circle through two distinct points, or 0 if in doubt."""
    scale = wide.unit_scale(spread(a, b))
    x, y = wide.difference(a[0], b[0], 0.5 * scale), wide.difference(a[1], b[1], 0.5 * scale)
    return _nearest(wide.squared_length(x, y), error, scale)


@inner
def _doubtful_edge_radius(a: Point, b: Point) -> float:
    # Coordinates of few bits often land halfway between two doubles, but then the sum is exact.
    is_exact = wide.grain(a, b) * wide.unit_scale(spread(a, b)) > 2.0**-46
    result = _quick_edge_radius(a, b, 0.0) if is_exact else 0.0
    return result if result > 0.0 else exact.edge_radius(a, b)


@inlined
def _quick_triangle_radius(a: Point, b: Point, c: Point) -> float:
    """The squared circumradius of three points that are not on a line, or 0 if in doubt."""
    scale = wide.unit_scale(max(spread(a, b), spread(a, c)))
    ux, uy = wide.difference(b[0], a[0], scale), wide.difference(b[1], a[1], scale)
    vx, vy = wide.difference(c[0], a[0], scale), wide.difference(c[1], a[1], scale)
    wx, wy = wide.difference(c[0], b[0], scale), wide.difference(c[1], b[1], scale)
    sides = wide.multiply(wide.squared_length(ux, uy), wide.squared_length(vx, vy))
    sides = wide.multiply(sides, wide.squared_length(wx, wy))
    area = wide.cross(ux, uy, vx, vy)
    value = wide.divide(sides, wide.multiply(area, area))
    cancellation = (abs(ux[0] * vy[0]) + abs(uy[0] * vx[0])) / abs(area[0])
    result = _nearest(value, wide.RELATIVE_ERROR * value[0] * (1.0 + cancellation), 2.0 * scale)
    # Every side is long enough, and so nothing underflowed, if the area is not minute.
    return result if abs(area[0]) > 2.0**-200 else 0.0


@inlined
def _quick_cosine(a: Point, b: Point, apex: Point) -> float:
    """A number with the sign of the cosine at the apex, or 0 if in doubt."""
    along_x = (a[0] - apex[0]) * (b[0] - apex[0])
    along_y = (a[1] - apex[1]) * (b[1] - apex[1])
    is_sure = abs(along_x + along_y) > 2.0**-51 * (abs(along_x) + abs(along_y)) + 2.0**-1000
    return along_x + along_y if is_sure else 0.0


@inlined
def _quick_obtuse_corner(a: Point, b: Point, c: Point) -> int:
    x, y, z = _quick_cosine(b, c, a), _quick_cosine(c, a, b), _quick_cosine(a, b, c)
    otherwise = _ACUTE if min(x, y, z) > 0 else _IN_DOUBT
    return 0 if x < 0 else 1 if y < 0 else 2 if z < 0 else otherwise


@inner
def _doubtful_obtuse_corner(
    a: Point, b: Point, c: Point, value: float, sides: Ints, edge_values: Floats
) -> int:
    for k in range(3):
        # At a right angle the two values agree, which spares the exact test.
        is_open = _quick_cosine(b, c, a) == 0 and edge_values[sides[k]] != value
        if is_open and exact.cosine_sign(b, c, a) < 0:
            return k
        a, b, c = b, c, a
    return _ACUTE


@inner
def _edge_block(xy: Floats, edges: Ints, values: Floats, block: Floats) -> None:
    load(block, xy, edges, 2)
    for i in range(len(edges)):
        a, b = corner(block, 0, i), corner(block, 1, i)
        values[i] = _quick_edge_radius(a, b, wide.RELATIVE_ERROR)
    for i in range(len(edges)):
        if values[i] == 0.0:
            values[i] = _doubtful_edge_radius(corner(block, 0, i), corner(block, 1, i))


@inner
def _triangle_block(block: Floats, values: Floats, obtuse: Ints) -> None:
    for i in range(len(values)):
        a, b, c = corners(block, i)
        values[i], obtuse[i] = _quick_triangle_radius(a, b, c), _quick_obtuse_corner(a, b, c)
    for i in range(len(values)):
        if values[i] == 0.0:
            a, b, c = corners(block, i)
            values[i] = exact.triangle_radius(a, b, c)


@inner
def _delay_edges(
    block: Floats, values: Floats, obtuse: Ints, boundary: Ints, edge_values: Floats
) -> None:
    for i in range(len(values)):
        k = obtuse[i]
        if k == _IN_DOUBT:
            a, b, c = corners(block, i)
            k = _doubtful_obtuse_corner(a, b, c, values[i], boundary[i], edge_values)
        e = unsigned(boundary[i, unsigned(min(k, 2))])
        edge_values[e] = max(edge_values[e], _only_if(k != _ACUTE, values[i]))


@inlined
def _only_if(condition: bool, value: float) -> float:
    """The value or 0, with no branch to mispredict."""
    return float_of(bits_of(value) * condition)


@kernel
def alpha_values(xy: Floats, edges: Ints, triangles: Ints, boundary: Ints) -> tuple[Floats, Floats]:
    """The values of the edges and of the triangles of part of a Delaunay triangulation.

    An edge that faces an obtuse angle is not Gabriel, and enters with that triangle.
    """
    edge_values, values = np.empty(len(edges)), np.empty(len(triangles))
    block, obtuse = np.empty(ROOM), np.empty(BLOCK, np.int64)
    for start in range(0, len(edges), BLOCK):
        part = slice(start, start + BLOCK)
        _edge_block(xy, edges[part], edge_values[part], block)
    for start in range(0, len(triangles), BLOCK):
        part = slice(start, start + BLOCK)
        load(block, xy, triangles[part], 3)
        _triangle_block(block, values[part], obtuse)
        _delay_edges(block, values[part], obtuse, boundary[part], edge_values)
    return edge_values, values
