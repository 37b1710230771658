"""Cycles that represent H1 bars.

At a level between its birth and its death, a hole is the region that can be reached from the death
triangle across later edges. Its boundary is a cycle then, and bounds once that triangle, the last
of the region, has entered. After the birth, this is the stable volume of Obayashi (2023).
An island in the hole is filled in, unless it outlives the hole or its shore has the birth edge.
"""

from typing import Any

import numpy as np

from alphaquilt.algebra.simplices import Simplices
from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.outlines.dual_graph import Levels
from alphaquilt.analysis.outlines.flood import flood
from alphaquilt.analysis.outlines.islands import outlive
from alphaquilt.analysis.outlines.loops import boundary_loops, shores_of
from alphaquilt.analysis.outlines.zones import Zones, find, grouped
from alphaquilt.analysis.significance.ranking import squares
from alphaquilt.artifacts.derived import Loops
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, offsets


def trace(
    store: Store, filtration: str, bars: Picked, at: Floats | None = None, threads: int = 1
) -> Loops:
    """The holes of these bars at these radii, or else at their births.

    Each has its outer loop, anticlockwise, then those around the islands that stay, clockwise.
    """
    if not (count := len(bars.bar)):
        return Loops(offsets([]), offsets([]), np.empty(0, np.int64), np.empty((0, 2)))
    with store.view("barcode") as barcode:
        h1 = barcode.H1
        (births, deaths), triangles = bars.bars.T, bars.death_triangle
        edges = Simplices(births.copy(), bars.birth_edge)
        zones = Zones(store, (radii(births, filtration) if at is None else at).min(), threads)
        if at is None:
            values = _squared_births(zones, h1, bars) if filtration == "radius" else edges.values
            levels = Levels(values, edges.tie_keys(np.arange(count)))
        else:
            levels = Levels(squares(at), np.full(count, 2**64 - 1, np.uint64))
        starts = zones.holding(h1, bars, triangles[:, 0])
        sides, first_point = boundary_loops(flood(zones, triangles, starts, levels))
        xy = zones.xy(sides.tail, sides.home)
        shores = shores_of(sides, first_point, xy)

        is_outer = shores.are_outer()
        low, high = np.minimum(sides.tail, sides.head), np.maximum(sides.tail, sides.head)
        is_birth_edge = (low == edges.rows[sides.hole, 0]) & (high == edges.rows[sides.hole, 1])
        stays = is_outer | np.logical_or.reduceat(is_birth_edge, first_point[:-1])
        islands = shores.take(np.flatnonzero(~stays))
        stays[~stays] = outlive(islands, xy, deaths[islands.hole], h1, filtration, zones)

    order = np.lexsort((~is_outer, shores.hole))
    kept = order[stays[order]]
    every = Loops(offsets(np.bincount(shores.hole)), first_point, sides.tail.astype(np.int64), xy)
    return every.regrouped(kept, offsets(np.bincount(shores.hole[kept])))


def _squared_births(zones: Zones, h1: Any, bars: Picked) -> Floats:
    """From the complexes, since radii have lost the exact order."""
    edges, values = bars.birth_edge, np.empty(len(bars.bar))
    places = dict(grouped(zones.holding(h1, bars, edges[:, 0])))
    for zone, sheet in zones.sheets(list(places)):
        values[places[zone]] = sheet.side_values[find(sheet, edges[places[zone]])]
    return values
