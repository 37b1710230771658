"""The walls around the triangles that can be reached from some seeds, across any zones.

A zone floods all its holes at once. Where one leaves the zone, its last triangle there is also in
the next zone, and is a seed of that one. Only such shared triangles are remembered.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.outlines import dual_graph
from alphaquilt.analysis.outlines.dual_graph import Levels, Unfilled
from alphaquilt.analysis.outlines.zones import Zones, find, grouped
from alphaquilt.numerics.arrays import Ints, narrowed, pick


class Sides(NamedTuple):
    """Directed edges, each with a hole on its left."""

    hole: Ints
    tail: Ints  # an input row
    head: Ints
    home: Ints  # of the tail

    def take(self, chosen: Ints) -> "Sides":
        return Sides(*(column[chosen] for column in self))


def flood(zones: Zones, triangles: Ints, starts: Ints, levels: Levels) -> Sides:
    """From these triangles, each in its zone of `starts`. Some walls come more than once."""

    def send(holes: Ints, named: Ints, targets: Ints) -> None:
        for target, places in grouped(targets):
            pending[target].append(np.column_stack([holes[places], named[places]]))

    pending: dict[int, list[Ints]] = defaultdict(list)
    wet: dict[int, Ints] = defaultdict(lambda: np.empty(0, np.int64))
    found = []
    send(np.arange(len(triangles)), triangles, starts)
    while pending:
        for zone, sheet in zones.sheets(list(filter(zones.holds, pending)) or sorted(pending)):
            entries = np.concatenate(pending.pop(zone))
            seeds = entries[:, 0] * len(sheet.values) + find(sheet, entries[:, 1:]) // 3
            walls, exits, shared = dual_graph.flood(
                sheet, zone, np.setdiff1d(seeds, wet[zone]), levels
            )
            wet[zone] = np.concatenate([wet[zone], shared])
            hole, _, tail, head = _corners(sheet, walls)
            tails, heads = (narrowed(sheet.rows[end]) for end in (tail, head))
            found.append(Sides(hole.astype(np.int32), tails, heads, sheet.homes[tail]))
            if len(exits):
                hole, apex, tail, head = _corners(sheet, exits)
                # The home of either end of an edge has the triangles on both of its sides.
                if (sheet.homes[[tail, head]] == zone).any():
                    raise RuntimeError(
                        "A hole is open to the outside. This is a fault in alphaquilt; please "
                        "report it."
                    )
                send(hole, sheet.rows[np.column_stack([apex, tail, head])], sheet.homes[tail])
    return Sides(*map(np.concatenate, zip(*found, strict=True)))


def _corners(sheet: Unfilled, sides: Ints) -> tuple[Ints, ...]:
    """The hole of each side that a flood names, and the vertices: its apex, tail and head."""
    hole, side = np.divmod(sides, len(sheet.across))
    corners, each = pick(sheet.corners, side // 3), np.arange(len(side))
    return hole, *(corners[each, (side + step) % 3] for step in range(3))
