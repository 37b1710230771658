"""Every polynomial of the geometry, written once for any kind of number.

A formula takes the weight of one point, the origin, and then each other point as its difference
from the origin: (x, y, z, weight). The power of a place from a point is their squared distance less
the weight. A simplex's orthoball is the smallest ball from whose centre all its corners have the
same power, and that power is its squared radius.
"""

from collections.abc import Sequence
from typing import Any

Number = Any
Vector = Sequence[Number]
Ratio = tuple[Number, Number]


def _dot(u: Vector, v: Vector) -> Number:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def _cross(u: Vector, v: Vector) -> Vector:
    return [u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1))]


def _lift(u: Vector) -> Number:
    """Twice the dot product of u with any place of equal power from it and the origin."""
    return _dot(u, u) - u[3]


def _pencil(u: Vector, v: Vector) -> Vector:
    u_lift, v_lift = _lift(u), _lift(v)
    return [u_lift * v[i] - v_lift * u[i] for i in range(3)]


def area(_: Number, u: Vector, v: Vector) -> Number:
    return _cross(u, v)[2]


def volume(_: Number, u: Vector, v: Vector, w: Vector) -> Number:
    return _dot(_cross(u, v), w)


def in_circle(_: Number, a: Vector, b: Vector, c: Vector) -> Number:
    """Positive if the origin is in conflict with a triangle of positive area."""
    return _cross(_pencil(a, b), c)[2] + _lift(c) * area(_, a, b)


def in_sphere(_: Number, a: Vector, b: Vector, c: Vector, d: Vector) -> Number:
    """Positive if the origin is in conflict with a tetrahedron of positive volume."""
    return _dot(_pencil(a, b), _cross(c, d)) + _dot(_pencil(c, d), _cross(a, b))


def vertex_clearance(_: Number, q: Vector) -> Number:
    """Like the next two, negative if q is in conflict with the orthoball of the other points."""
    return _lift(q)


def edge_clearance(_: Number, u: Vector, q: Vector) -> Number:
    return _dot(u, u) * _lift(q) - _lift(u) * _dot(u, q)


def triangle_clearance(_: Number, u: Vector, v: Vector, q: Vector) -> Number:
    normal = _cross(u, v)
    return _dot(normal, normal) * _lift(q) - _dot(_cross(_pencil(u, v), normal), q)


def normal(_: Number, u: Vector, v: Vector) -> tuple[Number, ...]:
    return tuple(_cross(u, v))


def centre(_: Number, u: Vector, v: Vector, w: Vector) -> tuple[Number, ...]:
    """Of a tetrahedron's orthoball: the first three numbers over twice the last."""
    lift = _lift(w)
    sums = (a + lift * b for a, b in zip(_cross(_pencil(u, v), w), _cross(u, v), strict=True))
    return *sums, volume(_, u, v, w)


def _radius(weight: Number, top: Number, quarter_bottom: Number) -> Ratio:
    half = quarter_bottom + quarter_bottom
    bottom = half + half
    return top - weight * bottom, bottom


def edge_radius(weight: Number, u: Vector) -> Ratio:
    """Like the next two, the squared radius of the orthoball."""
    lift = _lift(u)
    return _radius(weight, lift * lift, _dot(u, u))


def triangle_radius(weight: Number, u: Vector, v: Vector) -> Ratio:
    pencil, normal = _pencil(u, v), _cross(u, v)
    return _radius(weight, _dot(pencil, pencil), _dot(normal, normal))


def tetrahedron_radius(weight: Number, u: Vector, v: Vector, w: Vector) -> Ratio:
    *top, bottom = centre(weight, u, v, w)
    return _radius(weight, _dot(top, top), bottom * bottom)
