"""The holes of the clouds that a null draws, with the least work: no H0, no names and no order."""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra import dual
from alphaquilt.analysis.barcode.barcode import barcode_of
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.engines.common.layout import automatic_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.gluing.arrays import glue
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.geometry.delaunay import delaunay
from alphaquilt.geometry.mesh import mesh
from alphaquilt.geometry.radii import alpha_values
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.reading import array_points

# A larger cloud goes through the stages, which hold a few zones' triangles at a time.
IN_ONE_PIECE = 400_000
_POINTS_PER_ZONE = 200_000


class Drawn(NamedTuple):
    radii: Floats  # the birth and death of each hole
    corners: Ints  # the points of the simplex that fills it
    shifts: Ints  # of each of those, in a box


def holes_among(
    points: Floats, threads: int = 1, space: Space | None = None, dimension: int = 1
) -> Drawn:
    """Those of the barcode, in any order."""
    if space and (space.dimensions == 3 or len(space.cell)):
        barcode = barcode_of(glue(points, workers=threads, box=space.box), space)
        holes = Candidates(barcode, "", dimension)
        bars, radii = holes.all()
        return Drawn(radii, *holes.filling(bars))
    radii, corners = _by_zones(points, threads) if len(points) > IN_ONE_PIECE else _whole(points)
    return Drawn(radii, corners, np.empty((len(corners), 3, 0), np.int8))


def _whole(points: Floats) -> tuple[Floats, Ints]:
    local = delaunay(points)
    if not len(local.triangles):
        return np.empty((0, 2)), np.empty((0, 3), np.int64)
    sides = mesh(len(local.xy), local.triangles, local.line)
    births, deaths = alpha_values(local.xy, sides.edges, local.triangles, sides.boundary)
    none = np.zeros(len(births), np.bool_)
    beside, parent, edges = dual.dual_graph(sides.boundary, births, deaths, none)
    # Edges of one value may enter in any order, since only the values of the bars are wanted.
    steps = dual.Steps(edges[births[edges].argsort()], none[: len(edges)], births, beside, none)
    bars, (_, filling), _ = dual.settle_interior(
        parent, steps, deaths, local.triangles, local.points
    )
    return np.sqrt(bars), local.points.take(local.triangles.take(filling, axis=0))


def _by_zones(points: Floats, threads: int) -> tuple[Floats, Ints]:
    layout = automatic_layout(len(points), len(points) // _POINTS_PER_ZONE)
    store, source = MemoryStore(), array_points(points)
    run_all(
        Run(SEQUENCE, store, "a draw", lambda: source, layout, "balanced", "radius", None, threads)
    )
    h1 = store.load("barcode").H1
    return h1.bars, h1.death_triangle
