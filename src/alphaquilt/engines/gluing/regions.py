"""The top cells of a zone's mesh that are filled late, and how they meet: the regions of holes."""

from typing import NamedTuple

import numpy as np

from alphaquilt.engines.common.gather import signed_root
from alphaquilt.engines.gluing.complexes import complex_of
from alphaquilt.engines.gluing.geometry import predicates
from alphaquilt.engines.gluing.geometry.faces import cofaces
from alphaquilt.engines.gluing.geometry.predicates import point
from alphaquilt.engines.gluing.records import Mesh
from alphaquilt.numerics.arrays import Flags, Floats, Ints, for_kernel, pick
from alphaquilt.numerics.jit import kernel


class LateCells(NamedTuple):
    corners: Ints  # anticlockwise, or with a positive volume
    values: Floats
    gates: Floats  # the value of the facet that faces each corner, if the cell is the zone's own
    across: Ints  # the late cell beyond that facet, or -1
    owners: Ints  # the zone that each belongs to
    is_own: Flags  # whether it is this zone's, and no image


def late_cells(zone: int, mesh: Mesh, radius: float) -> LateCells:
    """Those that are not filled before this signed radius."""
    simplices, boundaries, values = complex_of(mesh)
    points, cells = for_kernel(mesh.points, np.float64), simplices[-1]
    late = np.flatnonzero((signed_root(values[-1]) >= radius) & (cells[:, -1] < len(points)))
    corners, facets, first = pick(cells, late), pick(boundaries[-1], late), cells[late, 0]
    _orient(corners, facets, points)
    sides = pick(cofaces(facets, len(simplices[-2])), facets)
    across = sides[..., 0] + sides[..., 1] - np.arange(len(late), dtype=np.int32)[:, None]
    owners = mesh.zones[first]
    is_own = (owners == zone) & ~mesh.shifts[first].any(axis=1)
    return LateCells(corners, values[-1][late], values[-2][facets], across, owners, is_own)


@kernel
def _orient(cells: Ints, facets: Ints, points: Floats) -> None:
    for i in range(len(cells)):
        a, b, c = point(points, cells[i, 0]), point(points, cells[i, 1]), point(points, cells[i, 2])
        if cells.shape[1] == 3:
            sign = predicates.area((a, b, c))
        else:
            sign = predicates.volume((a, b, c, point(points, cells[i, 3])))
        if sign < 0:
            cells[i, 0], cells[i, 1] = cells[i, 1], cells[i, 0]
            facets[i, 0], facets[i, 1] = facets[i, 1], facets[i, 0]
