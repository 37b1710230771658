"""The triangles between zones, and with them the nerve and every intersection."""

import functools
from collections.abc import Sequence

import numpy as np

from alphaquilt.algebra.complexes import Complex
from alphaquilt.algebra.nerve import closed_stars, family
from alphaquilt.algebra.sparse import Matrix, no_columns
from alphaquilt.engines.spectral.records import Border, Seam
from alphaquilt.errors import AlphaquiltError
from alphaquilt.geometry.delaunay import Delaunay, delaunay
from alphaquilt.geometry.mesh import left_of_walls, mesh
from alphaquilt.geometry.radii import alpha_values
from alphaquilt.numerics.arrays import Floats, Ints, offsets
from alphaquilt.numerics.sorting import inverse

# A point with neighbours in more zones lies in over five million double intersections.
_MAX_ZONES_AT_A_POINT = 3162


def seam(borders: Sequence[Border]) -> Seam:
    sizes = [len(border.vertices) for border in borders]
    if sizes == [0]:
        return _no_seam()
    whole = delaunay(np.concatenate([border.xy for border in borders]))
    rims = [border.rim + first for border, first in zip(borders, offsets(sizes), strict=False)]
    complex = _between_rims(
        whole,
        np.concatenate([border.rows for border in borders])[whole.points],
        inverse(whole.points)[np.concatenate(rims)].astype(np.int32),
        np.concatenate([border.rim_values for border in borders]),
    )
    home = np.repeat(np.arange(len(borders), dtype=np.int32), sizes)[whole.points]
    home_vertex = np.concatenate([border.vertices for border in borders])[whole.points]
    stars = closed_stars(complex, home, len(borders))
    _refuse_a_vast_nerve(stars[0], complex.rows)
    return Seam(complex, whole.xy, home, home_vertex, *(family(stars, size) for size in (1, 2, 3)))


@functools.cache
def _no_seam() -> Seam:
    """That of a lone zone."""
    none, values = np.empty(0, np.int32), np.empty(0)
    edges, triangles = none.reshape(0, 2), none.reshape(0, 3)
    complex = Complex(np.empty(0, np.int64), edges, values, triangles, values, triangles)
    stars = no_columns(1), no_columns(1), no_columns(1)
    families = (family(stars, size) for size in (1, 2, 3))
    return Seam(complex, np.empty((0, 2)), none, none, *families)


def _between_rims(whole: Delaunay, rows: Ints, rim: Ints, rim_values: Floats) -> Complex:
    """Rim edges are Delaunay for the whole cloud, so they wall off the zones' final regions."""
    sides = mesh(len(rows), whole.triangles, np.concatenate([rim, whole.line]))
    between = ~left_of_walls(whole.triangles, sides, rim)
    triangles = whole.triangles.compress(between, axis=0)
    boundary = sides.boundary.compress(between, axis=0)
    used = np.full(len(sides.edges), len(whole.line) > 0)
    used[boundary] = True
    number = np.cumsum(used, dtype=np.int32) - 1
    edges, boundary = sides.edges.compress(used, axis=0), number[boundary]
    edge_values, triangle_values = alpha_values(whole.xy, edges, triangles, boundary)
    walls = sides.named[: len(rim)]
    on_seam = np.flatnonzero(used[walls])
    beside = number[walls[on_seam]]
    edge_values[beside] = np.maximum(edge_values[beside], rim_values[on_seam])
    return Complex(rows, edges, edge_values, triangles, triangle_values, boundary)


def _refuse_a_vast_nerve(zones_at_vertices: Matrix, rows: Ints) -> None:
    counts = zones_at_vertices.lengths
    hub = counts.argmax()
    if counts[hub] > _MAX_ZONES_AT_A_POINT:
        raise AlphaquiltError(
            f"The point in input row {rows[hub]} has neighbours in {counts[hub]:,} zones, each two "
            f"of which meet there, and the limit is {_MAX_ZONES_AT_A_POINT:,}. Use 56x56 zones or "
            "fewer."
        )
