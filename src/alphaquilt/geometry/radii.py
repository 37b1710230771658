"""Alpha values: squared radii, each the double nearest to its exact value."""

import numpy as np

from alphaquilt.geometry import doubledouble as wide
from alphaquilt.geometry import exact
from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.predicates import point, spread
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import bits_of, float_of, inlined, inner, kernel, unsigned

_SMALLEST_NORMAL = 2.0**-1022
_BLOCK = 256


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
def _is_obtuse(a: Point, b: Point, apex: Point) -> bool:
    along_x = (a[0] - apex[0]) * (b[0] - apex[0])
    along_y = (a[1] - apex[1]) * (b[1] - apex[1])
    if abs(along_x + along_y) > 2.0**-51 * (abs(along_x) + abs(along_y)) + 2.0**-1000:
        return along_x + along_y < 0
    return exact.cosine_sign(a, b, apex) < 0


@inlined
def _corner(block: Floats, k: int, i: int) -> Point:
    return block[2 * k * _BLOCK + i], block[(2 * k + 1) * _BLOCK + i]


@inlined
def _load(block: Floats, xy: Floats, simplices: Ints, size: int) -> None:
    """Lay out the corners coordinate by coordinate, so that a loop over them is vectorised."""
    for i in range(len(simplices)):
        for k in range(size):
            x, y = point(xy, unsigned(simplices[i, k]))
            block[2 * k * _BLOCK + i], block[(2 * k + 1) * _BLOCK + i] = x, y


@inner
def _edge_block(xy: Floats, edges: Ints, values: Floats, block: Floats) -> None:
    _load(block, xy, edges, 2)
    for i in range(len(edges)):
        a, b = _corner(block, 0, i), _corner(block, 1, i)
        values[i] = _quick_edge_radius(a, b, wide.RELATIVE_ERROR)
    for i in range(len(edges)):
        if values[i] == 0.0:
            values[i] = _doubtful_edge_radius(_corner(block, 0, i), _corner(block, 1, i))


@inner
def _triangle_block(
    xy: Floats, triangles: Ints, boundary: Ints, values: Floats, edge_values: Floats, block: Floats
) -> None:
    _load(block, xy, triangles, 3)
    for i in range(len(triangles)):
        a, b, c = _corner(block, 0, i), _corner(block, 1, i), _corner(block, 2, i)
        values[i] = _quick_triangle_radius(a, b, c)
    for i in range(len(triangles)):
        a, b, c = _corner(block, 0, i), _corner(block, 1, i), _corner(block, 2, i)
        if values[i] == 0.0:
            values[i] = exact.triangle_radius(a, b, c)
        for k in range(3):
            e = unsigned(boundary[i, k])
            # At a right angle the two values agree, which spares the test its slow case.
            if edge_values[e] != values[i]:
                edge_values[e] = max(edge_values[e], _only_if(_is_obtuse(b, c, a), values[i]))
            a, b, c = b, c, a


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
    block = np.empty(6 * _BLOCK)
    for start in range(0, len(edges), _BLOCK):
        part = slice(start, start + _BLOCK)
        _edge_block(xy, edges[part], edge_values[part], block)
    for start in range(0, len(triangles), _BLOCK):
        part = slice(start, start + _BLOCK)
        _triangle_block(xy, triangles[part], boundary[part], values[part], edge_values, block)
    return edge_values, values
