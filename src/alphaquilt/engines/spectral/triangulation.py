"""A zone's own Delaunay triangulation, and the border that it cannot settle alone."""

import math

import numpy as np

from alphaquilt.engines.common.records import ZonePoints
from alphaquilt.engines.spectral.records import Border, Triangulation
from alphaquilt.geometry.border import final_triangles, rim_sides
from alphaquilt.geometry.delaunay import delaunay
from alphaquilt.geometry.mesh import mesh
from alphaquilt.geometry.radii import alpha_values
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.sorting import distinct

_NO_BORDER = Border(
    np.empty(0, np.int32),
    np.empty((0, 2)),
    np.empty(0, np.int64),
    np.empty((0, 2), np.int32),
    np.empty(0),
)


def triangulation(points: ZonePoints, box: Floats) -> Triangulation:
    local = delaunay(points.xy)
    # A zone that is the whole plane has no border. But only the seam has edges with no triangle.
    if len(local.triangles) and all(map(math.isinf, box.tolist())):
        triangles = local.triangles
        return Triangulation(local.points.astype(np.int32), triangles, triangles[:0], _NO_BORDER)
    final, provisional = final_triangles(local.xy, local.triangles, box)
    is_border = local.on_hull
    is_border[provisional] = True
    vertices = np.flatnonzero(is_border)
    rim = rim_sides(final, is_border, len(vertices))
    border = Border(
        vertices.astype(np.int32),
        pick(local.xy, vertices),
        points.rows[local.points[vertices]],
        np.searchsorted(vertices, rim[:, :2]).astype(np.int32),
        _rim_values(local.xy, rim),
    )
    return Triangulation(local.points.astype(np.int32), final, provisional, border)


def _rim_values(xy: Floats, rim: Ints) -> Floats:
    """A rim edge may be non-Gabriel by the final triangle beside it, which the seam never sees."""
    vertices = distinct(rim)
    triangles = np.searchsorted(vertices, rim).astype(np.int32)
    sides = mesh(len(vertices), triangles, triangles[:0, :2])
    values, _ = alpha_values(pick(xy, vertices), sides.edges, triangles, sides.boundary)
    return values[sides.boundary[:, 2]]
