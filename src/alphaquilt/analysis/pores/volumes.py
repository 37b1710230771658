"""The volume that spheres leave free in weighted Delaunay tetrahedra, and the area that they show.

A tetrahedron is 24 signed orthoschemes. Each runs from a corner to the orthocentres of an edge, a
facet and the whole by three perpendicular legs, and only that corner's sphere bears on it. Summed
over all cells of a region of the alpha complex's complement, the measures are those of the region.
"""

import math

import numpy as np

from alphaquilt.analysis.pores.gaps import combined, cross, dot, minus, place
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import inner, kernel

# A cell that is flatter than this adds nothing, and rounding would decide its orthocentre.
_FLAT = 1e-13


@inner
def _orthoscheme(x: float, y: float, z: float, weight: float) -> tuple[float, float]:
    """In the plane at distance x, the sphere cuts a disc from the right triangle of legs y, z."""
    sign = math.copysign(1.0, x) * math.copysign(1.0, y) * math.copysign(1.0, z)
    x, y, z, radius = abs(x), abs(y), abs(z), math.sqrt(weight)
    disc = max(weight - x * x, 0.0)
    cut = math.sqrt(max(disc - y * y, 0.0))
    if cut >= z or y == 0:
        return 0.0, 0.0
    # Of the triangle beyond the cut: its angle at the foot of x, and that at the sphere's centre.
    turn = math.atan2(y * (z - cut), y * y + z * cut)
    fold = math.atan2(x * z, y * math.sqrt(x * x + y * y + z * z))
    if cut:
        fold -= math.atan2(x * cut, y * radius)
    covered, solid_angle = (y * cut + turn * disc) / 2, turn * (x / radius if disc else 1.0) - fold
    volume = x * y * z / 6 - (x * covered + radius * weight * solid_angle) / 3
    return sign * volume, sign * weight * solid_angle


@kernel
def free_measures(points: Floats, cells: Ints) -> tuple[Floats, Floats]:
    """Each cell's volume, and (n, 4) areas by corner. A point is x, y, z and a weight from 0 up."""
    volumes, areas = np.zeros(len(cells)), np.zeros((len(cells), 4))
    arms = np.empty((4, 4))
    for t in range(len(cells)):
        for k in range(4):
            for axis in range(3):
                arms[k, axis] = points[cells[t, k], axis] - points[cells[t, 0], axis]
            arms[k, 3] = points[cells[t, k], 3]
        _measure(arms, volumes[t : t + 1], areas[t])
    return volumes, areas


@inner
def _measure(corners: Floats, volume: Floats, areas: Floats) -> None:
    """The first corner is at 0."""
    u, v, w, own = place(corners, 1), place(corners, 2), place(corners, 3), corners[0, 3]
    twice = 2 * dot(cross(u, v), w)
    if abs(twice) <= _FLAT * max(dot(u, u), dot(v, v), dot(w, w)) ** 1.5:
        return
    lifts = dot(u, u) - corners[1, 3], dot(v, v) - corners[2, 3], dot(w, w) - corners[3, 3]
    shares = (lifts[0] + own) / twice, (lifts[1] + own) / twice, (lifts[2] + own) / twice
    # A sliver's last legs are inexact, but cancel since they all end at this one place.
    centre = combined(cross(v, w), cross(w, u), cross(u, v), shares)
    for apex in range(4):
        for turn in range(3):
            i, j = (apex + 1 + turn) % 4, (apex + 1 + (turn + 1) % 3) % 4
            k = 6 - apex - i - j
            start = place(corners, i)
            edge, side = minus(place(corners, j), start), minus(place(corners, k), start)
            normal, length = cross(edge, side), math.sqrt(dot(edge, edge))
            span = math.sqrt(dot(normal, normal))
            x = (length + (corners[i, 3] - corners[j, 3]) / length) / 2
            lift = (dot(side, side) + corners[i, 3] - corners[k, 3]) / 2
            y = (lift * length - x * dot(edge, side)) / span
            inward = math.copysign(span, dot(normal, minus(place(corners, apex), start)))
            z = dot(normal, minus(centre, start)) / inward
            for corner, leg in ((i, x), (j, length - x)):
                free, area = _orthoscheme(leg, y, z, corners[corner, 3])
                volume[0] += free
                areas[corner] += area
