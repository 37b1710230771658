"""The alpha complex of some cells of a weighted Delaunay triangulation.

A simplex enters at the squared radius of its orthoball, unless a neighbour is in conflict with
that ball. Then it is *attached*, and enters with the first simplex that it is a facet of.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry import predicates
from alphaquilt.engines.gluing.geometry.faces import facets
from alphaquilt.engines.gluing.geometry.predicates import Point, point
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel, prefetch, signed, unsigned

# So many simplices are laid out number by number in a block, so that their loops are vectorised.
# After their corners come their radii, and then their corners' clearances.
_BLOCK = 104
_RADII, _SIGNS = 16 * _BLOCK, 17 * _BLOCK


class _Level(NamedTuple):
    values: Floats  # at first, the least of the simplices that each is a facet of
    is_attached: Flags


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
    boundaries = [vertices[:, :0], np.column_stack([*simplices[0].T[::-1]]), *boundaries]
    simplices = [vertices, *simplices]
    levels = [_Level(np.full(len(s), np.inf), np.zeros(len(s), np.bool_)) for s in simplices]
    for k in range(len(simplices) - 1, 0, -1):
        _set_values(points, simplices[k], boundaries[k], levels[k], levels[k - 1])
    free = np.flatnonzero(~levels[0].is_attached[: len(points)])
    levels[0].values[free] = 0.0 - points[free, 3]
    return AlphaComplex(simplices, boundaries, [level.values for level in levels])


@inlined
def _load(block: Floats, points: Floats, simplices: Ints, size: int) -> None:
    """A ghost is given the last point's place, and whatever comes of that is not used."""
    for i in range(len(simplices)):
        for k in range(size):
            corner = point(points, min(simplices[unsigned(i), k], len(points) - 1))
            for axis in range(4):
                block[unsigned((4 * k + axis) * _BLOCK + i)] = corner[axis]


@inlined
def _corner(block: Floats, k: int, i: int) -> Point:
    at = 4 * k * _BLOCK + i
    return block[at], block[at + _BLOCK], block[at + 2 * _BLOCK], block[at + 3 * _BLOCK]


@inlined
def _estimate(block: Floats, count: int, size: int) -> None:
    """Each simplex's radius, and each corner's clearance from the facet across from it."""
    for i in range(count):
        a, b, c, d = (
            _corner(block, 0, i),
            _corner(block, 1, i),
            _corner(block, 2, i),
            _corner(block, 3, i),
        )
        if size == 2:
            block[_RADII + i] = predicates.quick_edge_radius((a, b))
            block[_SIGNS + i] = predicates.quick_vertex_clearance((b, a))
            block[_SIGNS + _BLOCK + i] = predicates.quick_vertex_clearance((a, b))
        elif size == 3:
            block[_RADII + i] = predicates.quick_triangle_radius((a, b, c))
            block[_SIGNS + i] = predicates.quick_edge_clearance((b, c, a))
            block[_SIGNS + _BLOCK + i] = predicates.quick_edge_clearance((a, c, b))
            block[_SIGNS + 2 * _BLOCK + i] = predicates.quick_edge_clearance((a, b, c))
        else:
            block[_RADII + i] = predicates.quick_tetrahedron_radius((a, b, c, d))
            block[_SIGNS + i] = predicates.quick_triangle_clearance((b, c, d, a))
            block[_SIGNS + _BLOCK + i] = predicates.quick_triangle_clearance((a, c, d, b))
            block[_SIGNS + 2 * _BLOCK + i] = predicates.quick_triangle_clearance((a, b, d, c))
            block[_SIGNS + 3 * _BLOCK + i] = predicates.quick_triangle_clearance((a, b, c, d))


@inner
def _radius(block: Floats, i: int, size: int) -> float:
    a, b, c = _corner(block, 0, i), _corner(block, 1, i), _corner(block, 2, i)
    if size == 2:
        return predicates.edge_radius((a, b))
    if size == 3:
        return predicates.triangle_radius((a, b, c))
    return predicates.tetrahedron_radius((a, b, c, _corner(block, 3, i)))


@inner
def _clearance(block: Floats, i: int, k: int, size: int) -> int:
    q, a, b = _corner(block, k, i), _corner(block, int(k == 0), i), _corner(block, 1 + (k <= 1), i)
    if size == 2:
        return predicates.vertex_clearance((a, q))
    if size == 3:
        return predicates.edge_clearance((a, b, q))
    return predicates.triangle_clearance((a, b, _corner(block, 2 + (k <= 2), i), q))


@inlined
def _set_all(
    block: Floats,
    points: Floats,
    simplices: Ints,
    boundary: Ints,
    own: _Level,
    below: _Level,
    size: int,
) -> None:
    assert points.shape[1] == 4 and simplices.shape[1] == boundary.shape[1] == size
    for start in range(0, len(simplices), _BLOCK):
        part = simplices[start : start + _BLOCK]
        _load(block, points, part, size)
        for i in range(len(part)):
            prefetch(below.values, boundary[unsigned(start + i), 0])
            prefetch(below.is_attached, boundary[unsigned(start + i), 0])
            coming = unsigned(min(start + i + _BLOCK, len(simplices) - 1))
            prefetch(points, simplices[coming, size - 1])
            prefetch(points, simplices[coming, size - 2])
        _estimate(block, len(part), size)
        for i in range(len(part)):
            s = unsigned(start + i)
            if part[i, size - 1] >= len(points):
                continue
            value = (block[_RADII + i], own.values[s])[own.is_attached[s] & 1]
            own.values[s] = value = value if value == value else _radius(block, i, size)
            for k in range(size):
                f, sign = unsigned(boundary[s, k]), block[_SIGNS + k * _BLOCK + i]
                below.values[f] = min(below.values[f], value)
                below.is_attached[f] |= (sign if sign else _clearance(block, i, k, size)) < 0


@kernel
def _set_values(
    points: Floats, simplices: Ints, boundary: Ints, own: _Level, below: _Level
) -> None:
    """Give the simplices that are not attached their radii, and fill in the level below."""
    block = np.zeros(_SIGNS + 4 * _BLOCK)
    if simplices.shape[1] == 2:
        _set_all(block, points, simplices, boundary, own, below, signed(2))
    elif simplices.shape[1] == 3:
        _set_all(block, points, simplices, boundary, own, below, signed(3))
    else:
        _set_all(block, points, simplices, boundary, own, below, signed(4))
