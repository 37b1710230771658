"""A cycle that represents an H1 bar.

When the birth edge enters, the hole is the region that can be reached from the death triangle
across later edges. Its boundary is a cycle then, and bounds once that triangle, the last of the
region, has entered. An island in the hole is filled in unless that would change either moment.
"""

from typing import Any

import numpy as np

from alphaquilt.algebra.simplices import Simplices
from alphaquilt.arrays import Flags, Ints
from alphaquilt.cycle_record import Loop
from alphaquilt.holes.flood import Sides, flood
from alphaquilt.holes.loops import boundary_loops, outer_loop, squared_diagonals
from alphaquilt.holes.zones import Zone, Zones
from alphaquilt.outputs.blocks import spans
from alphaquilt.sorting import run_starts


def trace(barcode: Any, bar: int, zones: Zones) -> list[Loop]:
    """The outer loop, anticlockwise, then those around the islands that are needed, clockwise."""
    edge, triangle = barcode.H1.birth_edge[bar][None], barcode.H1.death_triangle[bar][None]
    birth, death, start = _ends(edge, triangle, barcode.zones(1, bar), zones)
    hole = flood(
        zones, [start], lambda zone: zone.find(triangle), lambda zone: _present(zone, birth), death
    )
    if hole.overflows.any():
        raise RuntimeError(
            f"The hole of bar {bar} outlives it. This is a fault in alphaquilt; please report it."
        )
    sides, loop = boundary_loops(hole.sides)
    starts = np.flatnonzero(run_starts(loop))
    outer = outer_loop(sides, loop)
    is_needed = np.zeros(len(starts), np.bool_)
    is_needed[outer] = is_needed[loop[(np.sort(sides.rows) == edge).all(axis=1)]] = True

    # The last triangle of an island is not obtuse, so a side is at least sqrt(3) times its radius.
    suspects = np.flatnonzero(~is_needed & (squared_diagonals(sides.xy, starts) > 2.9 * death))
    if len(suspects) and _is_outlived(barcode.H1.bars, bar):
        shores = sides.rows[np.isin(loop, suspects)]
        is_needed[suspects] = _outlive(shores, sides.take(starts[suspects]), death, zones)
    stops = np.append(starts[1:], len(loop))
    chosen = sorted(np.flatnonzero(is_needed).tolist(), key=lambda number: number != outer)
    pieces = (sides.take(np.arange(starts[number], stops[number])) for number in chosen)
    return [Loop(piece.rows[:, 0].copy(), piece.xy) for piece in pieces]


def _ends(
    edge: Ints, triangle: Ints, among: list[int], zones: Zones
) -> tuple[Simplices, float, int]:
    """The birth, the death, and a zone with the triangle. Radii would have lost the exact order."""
    zone = zones.holding(edge, among)
    birth = zone.complex.named_edges(zone.find(edge))
    if zone.find(triangle)[0] < 0:
        zone = zones.holding(triangle, among)
    return birth, float(zone.complex.triangle_values[zone.find(triangle)[0]]), zone.number


def _present(zone: Zone, birth: Simplices) -> Flags:
    """Which edges have entered when the birth edge has."""
    present = zone.complex.edge_values < birth.values[0]
    tied = np.flatnonzero(zone.complex.edge_values == birth.values[0])
    keys = zone.complex.named_edges(tied).tie_keys(np.arange(len(tied)))
    present[tied] = keys <= birth.tie_keys(np.arange(1))
    return present


def _is_outlived(bars: Any, bar: int) -> bool:
    """Whether any other hole, anywhere, may be open from this one's birth until after its death.

    Radii that are equal may be the roots of squares that are not, so ties count.
    """
    birth, death = bars[bar]
    count = 0
    for span in spans(len(bars)):
        block = bars[span]
        count += int(np.sum((block[:, 0] <= birth) & (block[:, 1] >= death)))
        if count > 1 or block[-1, 0] > birth:
            break
    return count > 1


def _outlive(shores: Ints, landings: Sides, death: float, zones: Zones) -> Flags:
    """Which islands hold a triangle later than the death, given one side of each one's shore."""

    def walls(zone: Zone) -> Flags:
        is_wall = np.zeros(len(zone.complex.edges) + 1, np.bool_)
        is_wall[zone.find(shores)] = True
        return is_wall[:-1]

    def seeds(zone: Zone) -> Ints:
        return zone.left_of(landings.rows[:, ::-1])

    return flood(zones, landings.home.tolist(), seeds, walls, death).overflows
