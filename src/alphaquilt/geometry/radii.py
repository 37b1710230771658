"""Alpha values: squared radii, each the double nearest to its exact value."""

import numpy as np

from alphaquilt.arrays import Floats, Ints
from alphaquilt.geometry import doubledouble as wide
from alphaquilt.geometry import exact
from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.predicates import point, spread
from alphaquilt.jit import inlined, kernel

_SMALLEST_NORMAL = 2.0**-1022


@inlined
def _nearest(value: wide.Wide, error: float, scale: float) -> float:
    """The value over scale^2, if all within the error round alike and it is normal; else 0."""
    low, high = value[0] + (value[1] - error), value[0] + (value[1] + error)
    shrink = 1.0 / scale
    result = low * shrink * shrink
    return result if low == high and result > _SMALLEST_NORMAL else 0.0


@inlined
def edge_radius(a: Point, b: Point) -> float:
    """The squared radius of the smallest circle through two distinct points."""
    scale = wide.unit_scale(spread(a, b))
    half = 0.5 * scale
    value = wide.squared_length(
        wide.difference(a[0], b[0], half), wide.difference(a[1], b[1], half)
    )
    result = _nearest(value, wide.RELATIVE_ERROR, scale)
    if result == 0.0 and wide.grain(a, b) * scale > 2.0**-46:
        # Coordinates of few bits often land halfway between two doubles, but the sum is exact.
        result = _nearest(value, 0.0, scale)
    return result if result > 0.0 else exact.edge_radius(a, b)


@inlined
def triangle_radius(a: Point, b: Point, c: Point) -> float:
    """The squared circumradius of three points that are not on a line."""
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
    if result > 0.0 and abs(area[0]) > 2.0**-200:
        return result
    return exact.triangle_radius(a, b, c)


@inlined
def _is_obtuse(a: Point, b: Point, apex: Point) -> bool:
    along_x = (a[0] - apex[0]) * (b[0] - apex[0])
    along_y = (a[1] - apex[1]) * (b[1] - apex[1])
    if abs(along_x + along_y) > 2.0**-51 * (abs(along_x) + abs(along_y)) + 2.0**-1000:
        return along_x + along_y < 0
    return exact.cosine_sign(a, b, apex) < 0


@kernel
def alpha_values(xy: Floats, edges: Ints, triangles: Ints, boundary: Ints) -> tuple[Floats, Floats]:
    """The values of the edges and of the triangles of part of a Delaunay triangulation.

    An edge that faces an obtuse angle is not Gabriel, and enters with that triangle.
    """
    edge_values = np.empty(len(edges))
    for e in range(len(edges)):
        edge_values[e] = edge_radius(point(xy, edges[e, 0]), point(xy, edges[e, 1]))
    triangle_values = np.empty(len(triangles))
    for t in range(len(triangles)):
        a, b, c = point(xy, triangles[t, 0]), point(xy, triangles[t, 1]), point(xy, triangles[t, 2])
        value = triangle_values[t] = triangle_radius(a, b, c)
        for k in range(3):
            e = boundary[t, k]
            # At a right angle the two values agree, which spares the test its slow case.
            obtuse = edge_values[e] != value and _is_obtuse(b, c, a)
            edge_values[e] = value if obtuse else edge_values[e]
            a, b, c = b, c, a
    return edge_values, triangle_values
