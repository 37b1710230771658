"""The holes of the clouds that a null draws, with the least work: no H0, no names and no order."""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra import dual
from alphaquilt.analysis.barcode.barcode import barcode_of
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.barcode.complexes import whole_mesh
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.engines.common.layout import automatic_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.gluing.arrays import glue
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.geometry.delaunay import delaunay
from alphaquilt.geometry.mesh import mesh
from alphaquilt.geometry.radii import alpha_values
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick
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
    is_boxed, is_few = bool(space and space.is_boxed), len(points) <= IN_ONE_PIECE
    if points.shape[1] == 2 and not is_boxed:
        radii, corners = _whole(points) if is_few else _by_zones(points, threads)
    elif dimension == 2 and is_few and not is_boxed:
        radii, corners = _voids(points)
    else:
        assert space
        barcode = barcode_of(glue(points, workers=threads, box=space.box), space)
        holes = Candidates(barcode, "", dimension)
        bars, radii = holes.all()
        return Drawn(radii, *holes.filling(bars))
    return Drawn(radii, corners, np.empty((*corners.shape, 0), np.int8))


def _whole(points: Floats) -> tuple[Floats, Ints]:
    local = delaunay(points)
    if not len(local.triangles):
        return np.empty((0, 2)), np.empty((0, 3), np.int64)
    sides = mesh(len(local.xy), local.triangles, local.line)
    births, deaths = alpha_values(local.xy, sides.edges, local.triangles, sides.boundary)
    return _filled(local.triangles, local.points, sides.boundary, births, deaths)


def _voids(points: Floats) -> tuple[Floats, Ints]:
    # Imported here, so that a plain planar cloud does not load the other method's geometry.
    from alphaquilt.engines.gluing.geometry.alpha import alpha_complex

    whole = whole_mesh(points)
    simplices, boundaries, values = alpha_complex(whole.points, whole.cells)
    # The vertices past the points lie at infinity.
    finite = np.flatnonzero(simplices[3][:, 3] < len(whole.rows))
    cells, boundary, deaths = (pick(each[3], finite) for each in (simplices, boundaries, values))
    radii, corners = _filled(cells, for_kernel(whole.rows, np.int64), boundary, values[2], deaths)
    # As the barcode has them, since the last digits of a centre follow the order of its corners.
    return radii, np.sort(corners)


def _filled(
    cells: Ints, rows: Ints, boundary: Ints, births: Floats, deaths: Floats
) -> tuple[Floats, Ints]:
    """The holes that top cells fill. `births` are the values of their facets."""
    none = np.zeros(len(births), np.bool_)
    beside, parent, facets = dual.dual_graph(boundary, births, deaths, none)
    # Facets of one value may enter in any order, since only the values of the bars are wanted.
    steps = dual.Steps(facets[births[facets].argsort()], none[: len(facets)], births, beside, none)
    bars, (_, filling), _ = dual.settle_interior(parent, steps, deaths, cells, rows)
    return np.sqrt(bars), rows.take(pick(cells, filling))


def _by_zones(points: Floats, threads: int) -> tuple[Floats, Ints]:
    layout = automatic_layout(len(points), len(points) // _POINTS_PER_ZONE)
    store, source = MemoryStore(), array_points(points)
    run_all(
        Run(SEQUENCE, store, "a draw", lambda: source, layout, "balanced", "radius", None, threads)
    )
    h1 = store.load("barcode").H1
    return h1.bars, h1.death_triangle
