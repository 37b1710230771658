"""The boundaries of regions of triangles as simple loops.

A region is connected across edges, so its loops touch like the branches of a tree: two of them
share at most one point, and no ring of them closes. That settles everything without geometry.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.outlines.polygons import simple_loops
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.sorting import run_starts


class BoundaryLoops(NamedTuple):
    """Loops, hole after hole."""

    hole: Ints
    spans: Ints  # where each one's sides start and stop
    lows: Floats  # the corners of the box around it
    highs: Floats

    def take(self, chosen: Ints) -> "BoundaryLoops":
        return BoundaryLoops._make(column[chosen] for column in self)

    def are_outer(self) -> Flags:
        """Only one loop of a hole reaches both its left end and its right end."""
        starts = np.flatnonzero(run_starts(self.hole))
        lefts, rights = self.lows[:, 0], self.highs[:, 0]
        left, right = np.minimum.reduceat(lefts, starts), np.maximum.reduceat(rights, starts)
        return (lefts == left[self.hole]) & (rights == right[self.hole])


def in_loops(hole: Ints, sides: Ints) -> tuple[Ints, Ints]:
    """An order of the sides, by hole and then by loop, and where the loops start and end.

    A side is the numbers of its tail and its head. A loop starts at its least, and loops are in
    the order of their first sides.
    """
    first = hole.astype(np.int64) * (int(sides.max()) + 1)
    points, tails = np.unique(first + sides[:, 0], return_inverse=True)
    heads = np.searchsorted(points, first + sides[:, 1])
    names, chosen = np.unique(tails * len(points) + heads, return_index=True)
    # An edge with the region on both sides is a spike into the hole, and no part of its boundary.
    backs = heads[chosen] * len(points) + tails[chosen]
    chosen = chosen[names.take(np.searchsorted(names, backs), mode="clip") != backs]
    walk, starts = simple_loops(tails[chosen], heads[chosen], len(points))
    return chosen[walk], starts


def boundary_loops(hole: Ints, starts: Ints, xy: Floats) -> BoundaryLoops:
    """Given the hole and the tail of each side, in the order of `in_loops`."""
    lows, highs = (end.reduceat(xy, starts[:-1]) for end in (np.minimum, np.maximum))
    return BoundaryLoops(hole[starts[:-1]], np.column_stack([starts[:-1], starts[1:]]), lows, highs)
