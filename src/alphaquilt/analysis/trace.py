"""A cycle that represents an H1 bar.

When the birth edge enters, the hole is the region that can be reached from the death triangle
across later edges. Its boundary is a cycle then, and bounds once that triangle, the last of the
region, has entered. An island in the hole is filled in unless that would change either moment.
"""

from typing import Any

import numpy as np

from alphaquilt.algebra.simplices import Simplices
from alphaquilt.analysis.blocks import spans
from alphaquilt.analysis.flood import Sides, flood
from alphaquilt.analysis.loops import boundary_loops, outer_loop, squared_diagonals
from alphaquilt.analysis.zones import Zone, Zones
from alphaquilt.artifacts.derived import Loop
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.sorting import run_starts


def trace(
    barcode: Any, bar: int, zones: Zones, longer: Ints | None = None, level: float | None = None
) -> list[Loop]:
    """The outer loop, anticlockwise, then those around the islands that are needed, clockwise.

    Knowing the places of all `longer` bars spares a search of the barcode.
    """
    edge, triangle = barcode.H1.birth_edge[bar][None], barcode.H1.death_triangle[bar][None]
    among = barcode.zones(1, bar)
    # Both values come from the complex, since radii would have lost the exact order.
    zone = zones.holding(edge, among)
    birth = zone.complex.named_edges(zone.find(edge))
    zone = zones.holding(triangle, among)
    start, seed = zone.number, zone.find(triangle)
    death = float(zone.complex.triangle_values[seed[0]])
    del zone

    def seeds(zone: Zone) -> Ints:
        return seed if zone.number == start else np.array([-1])

    hole = flood(
        zones,
        [start],
        seeds,
        lambda zone: (
            _present(zone, birth)
            if level is None
            else zone.complex.edge_values <= max(level, birth.values[0])
        ),
        death,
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
    shores = sides.take(np.isin(loop, suspects))
    if len(suspects) and _has_elder(barcode.H1, bar, zones.near(shores.xy), longer):
        is_needed[suspects] = _outlive(shores.rows, sides.take(starts[suspects]), death, zones)
    stops = np.append(starts[1:], len(loop))
    chosen = sorted(np.flatnonzero(is_needed).tolist(), key=lambda number: number != outer)
    pieces = (sides.take(np.arange(starts[number], stops[number])) for number in chosen)
    return [Loop(piece.rows[:, 0].copy(), piece.xy) for piece in pieces]


def _present(zone: Zone, birth: Simplices) -> Flags:
    """Which edges have entered when the birth edge has."""
    present = zone.complex.edge_values < birth.values[0]
    tied = np.flatnonzero(zone.complex.edge_values == birth.values[0])
    keys = zone.complex.named_edges(tied).tie_keys(np.arange(len(tied)))
    present[tied] = keys <= birth.tie_keys(np.arange(1))
    return present


def _has_elder(h1: Any, bar: int, near: Ints, longer: Ints | None) -> bool:
    """Whether these zones have a hole that is open from this one's birth until after its death."""
    birth, death = h1.bars[bar]
    joined = h1.joined[:]
    joined_near = joined[np.isin(joined[:, 1], near), 0]
    # In standard order such a bar comes earlier.
    earlier = (np.arange(span.start, span.stop) for span in spans(bar))
    for places in earlier if longer is None else [longer]:
        bars = h1.bars[places]
        elders = places[(bars[:, 0] <= birth) & (bars[:, 1] > death)]
        if np.isin(h1.zone[elders], near).any() or np.isin(elders, joined_near).any():
            return True
    return False


def _outlive(shores: Ints, landings: Sides, death: float, zones: Zones) -> Flags:
    """Which islands hold a triangle later than the death, given one side of each one's shore."""

    def walls(zone: Zone) -> Flags:
        is_wall = np.zeros(len(zone.complex.edges) + 1, np.bool_)
        is_wall[zone.find(shores)] = True
        return is_wall[:-1]

    def seeds(zone: Zone) -> Ints:
        return zone.left_of(landings.rows[:, ::-1])

    return flood(zones, landings.home.tolist(), seeds, walls, death).overflows
