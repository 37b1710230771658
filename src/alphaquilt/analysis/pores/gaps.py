"""The widest gap that a simplex's own spheres leave in it.

The *gap* at a place is its distance to the nearest sphere. Other spheres can only narrow it, so
in any triangulation these bound what fits in a tetrahedron and what passes a triangle.
"""

import math

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel, unsigned

Triple = tuple[float, float, float]


@inlined
def place(points: Floats, vertex: int) -> Triple:
    v = unsigned(vertex)
    return points[v, 0], points[v, 1], points[v, 2]


@inlined
def minus(a: Triple, b: Triple) -> Triple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(a: Triple, by: float) -> Triple:
    return a[0] * by, a[1] * by, a[2] * by


@inlined
def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def combined(a: Triple, b: Triple, c: Triple, by: Triple) -> Triple:
    return dot((a[0], b[0], c[0]), by), dot((a[1], b[1], c[1]), by), dot((a[2], b[2], c[2]), by)


@inner
def _on_edge(u: Triple, v: Triple, radii: Triple) -> float:
    """Along the edge from 0 to u, among spheres at 0, u and v. It is widest where two gaps tie."""
    length, (own, other, third) = math.sqrt(dot(u, u)), radii
    foot, square = dot(u, v) / length, dot(v, v)
    near, far, back = third - own, third - other, square - 2 * foot * length + length * length
    widest = -np.inf
    for tie in (
        (length + own - other) / 2,
        (square - near * near) / (2 * (foot + near)),
        length - (back - far * far) / (2 * (length - foot + far)),
    ):
        if 0 <= tie <= length:
            beside = math.sqrt(max(square + tie * (tie - 2 * foot), 0.0)) - third
            widest = max(widest, min(tie - own, length - tie - other, beside))
    return widest


@inner
def _tangent(u: Triple, v: Triple, w: Triple, wider: Triple, is_flat: bool) -> tuple[float, Triple]:
    """The distance from 0 and the place, within the simplex, at which all its gaps tie.

    Spheres lie at 0, u, v and w, and the last three are `wider` than the first. If the simplex is
    flat, w is not used. The distance is -inf where there is no such place.
    """
    # In this unit, the high powers of lengths below neither overflow nor vanish.
    unit = math.sqrt(dot(u, u))
    u, v, wider = scaled(u, 1 / unit), scaled(v, 1 / unit), scaled(wider, 1 / unit)
    w = cross(u, v) if is_flat else scaled(w, 1 / unit)
    volume = dot(cross(u, v), w)
    a, b, c = cross(v, w), cross(w, u), cross(u, v)
    third = 0.0 if is_flat else dot(w, w) - wider[2] ** 2
    lifts = dot(u, u) - wider[0] ** 2, dot(v, v) - wider[1] ** 2, third
    # At the distance d, the place is (start / 2 - d * drift) / volume.
    start, drift = combined(a, b, c, lifts), combined(a, b, c, wider)
    lead, middle, last = dot(drift, drift) - volume**2, dot(start, drift) / 2, dot(start, start) / 4
    sum_ = middle + math.copysign(math.sqrt(middle * middle - lead * last), middle)
    widest, where = -np.inf, (0.0, 0.0, 0.0)
    for distance in (sum_ / lead, last / sum_):
        at = combined(start, drift, drift, (0.5 / volume, -distance / volume, 0.0))
        s, t, r = dot(at, a) / volume, dot(at, b) / volume, 0.0 if is_flat else dot(at, c) / volume
        if s >= 0 and t >= 0 and r >= 0 and s + t + r <= 1:
            # Measured anew, since a sliver's solution may be mostly rounding.
            at = combined(u, v, w, (s, t, r))
            gap = math.sqrt(dot(at, at))
            for k in range(2 if is_flat else 3):
                arm = minus(at, (u, v, w)[k])
                gap = min(gap, math.sqrt(dot(arm, arm)) - wider[k])
            if gap > widest:
                widest, where = gap, at
    return widest * unit, scaled(where, unit)


@inner
def _in_triangle(points: Floats, radii: Floats, i: int, j: int, k: int) -> float:
    a, b, c = place(points, i), place(points, j), place(points, k)
    u, v, ra, rb, rc = minus(b, a), minus(c, a), radii[i], radii[j], radii[k]
    return max(
        _on_edge(u, v, (ra, rb, rc)),
        _on_edge(v, u, (ra, rc, rb)),
        _on_edge(minus(c, b), minus(a, b), (rb, rc, ra)),
        _tangent(u, v, v, (rb - ra, rc - ra, 0.0), True)[0] - ra,
    )


@kernel
def triangle_gaps(points: Floats, radii: Floats, triangles: Ints) -> Floats:
    gaps = np.empty(len(triangles))
    for t in range(len(triangles)):
        gaps[t] = _in_triangle(points, radii, triangles[t, 0], triangles[t, 1], triangles[t, 2])
    return gaps


@kernel
def inner_gaps(points: Floats, radii: Floats, cells: Ints) -> tuple[Floats, Floats]:
    """Of tetrahedra, and where they are. One that is widest on a facet has -inf, at a corner."""
    gaps, where = np.empty(len(cells)), np.empty((len(cells), 3))
    for t in range(len(cells)):
        i, j, k, m = cells[t, 0], cells[t, 1], cells[t, 2], cells[t, 3]
        a, own = place(points, i), radii[i]
        u, v, w = minus(place(points, j), a), minus(place(points, k), a), minus(place(points, m), a)
        gap, at = _tangent(u, v, w, (radii[j] - own, radii[k] - own, radii[m] - own), False)
        gaps[t] = gap - own
        for axis in range(3):
            where[t, axis] = a[axis] + at[axis]
    return gaps, where
