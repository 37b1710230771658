"""The boundary of a region of triangles as simple loops.

The region is connected across edges, so its loops touch like the branches of a tree: two of them
share at most one point, and no ring of them closes. That settles everything without geometry.
"""

import numpy as np

from alphaquilt.analysis.flood import Sides
from alphaquilt.analysis.graphs import components, reachable
from alphaquilt.analysis.zones import numbered
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.sorting import run_starts


def boundary_loops(sides: Sides) -> tuple[Sides, Ints]:
    """The sides in order, loop after loop, and each one's loop. A loop starts at its least row."""
    forth, back = numbered(sides.rows, sides.rows[:, ::-1])
    names, chosen = np.unique(forth, return_index=True)
    # An edge with the region on both sides is a spike into the hole, and no part of its boundary.
    sides = sides.take(chosen[~np.isin(names, back)])
    tails, heads = sides.rows.T

    following = np.empty(len(tails), np.int64)
    following[np.argsort(heads)] = np.arange(len(tails))
    walk, trail = _cycles_of(following)
    # A trail that leaves a point along one loop next returns to it along the same loop.
    leaving = walk[np.lexsort((tails[walk], trail))]
    starts = np.flatnonzero(run_starts(np.sort(trail), tails[leaving]))
    earlier = np.arange(len(walk)) - 1
    earlier[starts] = np.append(starts[1:], len(walk)) - 1
    previous_exit = np.empty(len(walk), np.int64)
    previous_exit[leaving] = leaving[earlier]
    walk, loop = _cycles_of(previous_exit[following])
    return sides.take(walk), loop


def _cycles_of(following: Ints) -> tuple[Ints, Ints]:
    """A permutation's items, cycle after cycle from the least of each, and each one's cycle."""
    count = len(following)
    cycle = components(count, np.arange(count), following)
    firsts = np.unique(cycle, return_index=True)[1]
    # One more node leads to the start of every cycle.
    indices = np.concatenate([following, firsts])
    walk = reachable(np.append(np.arange(count + 1), len(indices)), indices)[1:]
    walk = walk[np.argsort(cycle[walk], kind="stable")]
    return walk, cycle[walk]


def outer_loop(sides: Sides, loop: Ints) -> int:
    """The only loop through both the first and the last point from left to right."""
    order = np.lexsort(sides.xy.T[::-1])
    first, last = (loop[sides.rows[:, 0] == sides.rows[end, 0]] for end in order[[0, -1]])
    return int(np.intersect1d(first, last)[0])


def squared_diagonals(xy: Floats, starts: Ints) -> Floats:
    """Of the box around each loop."""
    return ((np.maximum.reduceat(xy, starts) - np.minimum.reduceat(xy, starts)) ** 2).sum(axis=1)
