"""The alpha complex of some cells of a weighted Delaunay triangulation.

A simplex enters at the squared radius of its orthoball, unless a neighbour is in conflict with
that ball. Then it is *attached*, and enters with the first simplex that it is a facet of.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.gluing.geometry import predicates
from alphaquilt.gluing.geometry.faces import facets
from alphaquilt.gluing.geometry.predicates import point
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, kernel, unsigned


class AlphaComplex(NamedTuple):
    """Lists by dimension. A value is right if all cells around its simplex were given.

    Vertices past the points are ghosts, and a simplex that has one never enters.
    """

    simplices: list[Ints]  # rows of ascending vertices
    boundaries: list[Ints]  # the facet across from each corner
    values: list[Floats]


def alpha_complex(points: Floats, cells: Ints) -> AlphaComplex:
    vertices = np.arange(len(points) + cells.shape[1], dtype=np.int32)[:, None]
    simplices = [cells]
    boundaries: list[Ints] = []
    while simplices[0].shape[1] > 2:
        faces, boundary = facets(simplices[0], len(vertices))
        simplices, boundaries = [faces, *simplices], [boundary, *boundaries]
    boundaries = [vertices[:, :0], simplices[0][:, ::-1], *boundaries]
    simplices = [vertices, *simplices]
    values = [np.full(len(table), np.inf) for table in simplices]
    is_attached = np.zeros(len(cells), np.bool_)
    for k in range(len(simplices) - 1, 0, -1):
        _set_radii(points, simplices[k], is_attached, values[k])
        is_attached = np.zeros(len(simplices[k - 1]), np.bool_)
        # With equal weights, no point covers another.
        if k > 1 or (points[1:, 3] != points[:1, 3]).any():
            boundary = np.ascontiguousarray(boundaries[k])
            _pass_down(points, simplices[k], boundary, values[k], values[k - 1], is_attached)
    np.copyto(values[0][: len(points)], 0.0 - points[:, 3], where=~is_attached[: len(points)])
    return AlphaComplex(simplices, boundaries, values)


@kernel
def _set_radii(points: Floats, simplices: Ints, is_attached: Flags, values: Floats) -> None:
    assert points.shape[1] == 4
    size = simplices.shape[1]
    for s in range(len(simplices)):
        if is_attached[s] or simplices[s, size - 1] >= len(points):
            continue
        a, b = point(points, simplices[s, 0]), point(points, simplices[s, 1])
        if size == 2:
            values[s] = predicates.edge_radius((a, b))
        elif size == 3:
            values[s] = predicates.triangle_radius((a, b, point(points, simplices[s, 2])))
        else:
            c, d = point(points, simplices[s, 2]), point(points, simplices[s, 3])
            values[s] = predicates.tetrahedron_radius((a, b, c, d))


@inlined
def _clearance(points: Floats, simplices: Ints, s: int, k: int) -> int:
    """Of corner k from the facet across from it."""
    q, a = point(points, simplices[s, k]), point(points, simplices[s, int(k == 0)])
    if simplices.shape[1] == 2:
        return predicates.vertex_clearance((a, q))
    b = point(points, simplices[s, 1 + (k <= 1)])
    if simplices.shape[1] == 3:
        return predicates.edge_clearance((a, b, q))
    return predicates.triangle_clearance((a, b, point(points, simplices[s, 2 + (k <= 2)]), q))


@kernel
def _pass_down(
    points: Floats, simplices: Ints, boundary: Ints, values: Floats, below: Floats, attached: Flags
) -> None:
    """Give each facet the least value around it, and mark those that are attached."""
    assert points.shape[1] == 4
    size = simplices.shape[1]
    for s in range(len(simplices)):
        for k in range(size if simplices[s, size - 1] < len(points) else 0):
            f = unsigned(boundary[s, k])
            below[f] = min(below[f], values[s])
            attached[f] |= _clearance(points, simplices, s, k) < 0
