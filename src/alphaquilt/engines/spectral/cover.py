"""A zone's filtered complex: its final triangles and its share of the seam."""

from collections.abc import Callable

import numpy as np

from alphaquilt.algebra.complexes import Complex, Family
from alphaquilt.algebra.sparse import Matrix, no_columns
from alphaquilt.engines.common.records import ZonePoints
from alphaquilt.engines.spectral.records import Seam, Triangulation, ZoneCover
from alphaquilt.geometry.mesh import mesh
from alphaquilt.geometry.radii import alpha_values
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.hashing import places

_NO_GUESTS = np.empty(0, np.int32), np.empty((0, 2))
_NO_PAIRS, _NO_TRIPLES = np.empty((0, 2), np.int64), np.empty((0, 3), np.int64)


def zone_cover(zone: int, points: ZonePoints, local: Triangulation, seam: Seam) -> ZoneCover:
    """The seam is only ever indexed here, so a job reads no more of its file than this zone's."""
    if not len(seam.home):
        return _lone_cover(points, local)
    share = seam.zones
    vertices, edges, triangles = (
        part.column(zone) for part in (share.vertices, share.edges, share.triangles)
    )
    home, own = seam.home[vertices], len(local.points)
    is_guest = home != zone
    guests = vertices[is_guest]
    number = np.where(is_guest, own - 1 + np.cumsum(is_guest), seam.home_vertex[vertices])
    vertex_of = _lookup(vertices, number.astype(np.int32))

    guest_xy = seam.xy[guests]
    xy = np.concatenate([pick(points.xy, local.points), guest_xy])
    rows = np.concatenate([points.rows.take(local.points), seam.complex.rows[guests]])
    corners = np.concatenate([local.final, vertex_of(seam.complex.triangles[triangles])])
    complex, named = _filtered(xy, rows, corners, vertex_of(seam.complex.edges[edges]))
    # A critical non-Gabriel edge owes its value to a triangle that this zone does not have.
    complex.edge_values[named] = seam.complex.edge_values[edges]

    edge_of = _lookup(edges, named)
    triangle_of = _lookup(triangles, np.arange(len(local.final), len(corners)))

    def intersections(family: Family) -> Family:
        mine = family.pieces((family.zones[:] == zone).nonzero()[0])
        return Family(
            mine.zones,
            _renumbered(mine.vertices, vertex_of, len(rows)),
            _renumbered(mine.edges, edge_of, len(complex.edges)),
            _renumbered(mine.triangles, triangle_of, len(corners)),
        )

    pairs, triples = intersections(seam.pairs), intersections(seam.triples)
    return ZoneCover(complex, home[is_guest], guest_xy, pairs, triples)


def _lone_cover(points: ZonePoints, local: Triangulation) -> ZoneCover:
    xy, rows = pick(points.xy, local.points), points.rows.take(local.points)
    complex, _ = _filtered(xy, rows, local.final, np.empty((0, 2), np.int32))
    none = no_columns(len(rows)), no_columns(len(complex.edges)), no_columns(len(local.final))
    return ZoneCover(complex, *_NO_GUESTS, Family(_NO_PAIRS, *none), Family(_NO_TRIPLES, *none))


def _filtered(xy: Floats, rows: Ints, triangles: Ints, edges: Ints) -> tuple[Complex, Ints]:
    """The alpha complex of the triangles and these further edges, and their numbers in it."""
    sides = mesh(len(rows), triangles, edges)
    edge_values, triangle_values = alpha_values(xy, sides.edges, triangles, sides.boundary)
    complex = Complex(rows, sides.edges, edge_values, triangles, triangle_values, sides.boundary)
    return complex, sides.named


def _lookup(keys: Ints, numbers: Ints) -> Callable[[Ints], Ints]:
    return lambda wanted: numbers.take(places(keys, wanted))


def _renumbered(members: Matrix, number_of: Callable[[Ints], Ints], height: int) -> Matrix:
    """Entries keep the seam's order, so that all zones choose the same basis for a piece."""
    return Matrix(members.indptr, number_of(members.indices).astype(np.int64), height)
