"""Directed edges as simple loops, and what lies inside a loop."""

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import allocating, inner, kernel, with_room


@kernel
def simple_loops(tails: Ints, heads: Ints, point_count: int) -> tuple[Ints, Ints]:
    """The sides loop after loop, each loop from its least side, and where the loops start.

    The tails ascend, and as many sides leave each point as reach it.
    """
    following = _following(tails, heads, point_count)
    walk, starts = np.empty(len(tails), np.int64), np.zeros(len(tails) // 3 + 1, np.int64)
    loops = length = 0
    for side in range(len(tails)):
        while following[side] >= 0:
            walk[length], side = side, following[side]
            following[walk[length]] = -1
            length += 1
        if length > starts[loops]:
            loops += 1
            starts[loops] = length
    return walk, starts[: loops + 1]


@allocating
def _following(tails: Ints, heads: Ints, point_count: int) -> Ints:
    """Walk along unused sides, and cut off a loop whenever the path meets itself."""
    unused, place_on_path = np.full(point_count, -1), np.full(point_count, -1)
    for side in range(len(tails) - 1, -1, -1):
        unused[tails[side]] = side
    path, following = np.empty(len(tails) + 1, np.int64), np.full(len(tails), -1)
    for start in range(len(tails)):
        point, length = tails[start], 0
        while length or following[start] < 0:
            place_on_path[point], path[length] = length, unused[point]
            unused[point] += 1
            point = heads[path[length]]
            length += 1
            first = place_on_path[point]
            if first >= 0:
                path[length] = path[first]
                for i in range(first, length):
                    following[path[i]], place_on_path[tails[path[i]]] = path[i + 1], -1
                length = first
    return following


@kernel
def hold_later(
    xy: Floats,
    loops: Ints,
    moves: Floats,
    ceilings: Floats,
    marks: Floats,
    values: Floats,
    spans: Ints,
) -> Flags:
    """Which loops are around a mark that is above their ceiling, once it has made their move.

    A loop is a start and a stop in `xy`, and its span those in the marks that are worth trying.
    """
    holds = np.zeros(len(loops), np.bool_)
    for i in range(len(loops)):
        for mark in range(spans[i, 0], spans[i, 1]):
            if values[mark] > ceilings[i] and _is_inside(
                marks[mark, 0] + moves[i, 0],
                marks[mark, 1] + moves[i, 1],
                xy,
                loops[i, 0],
                loops[i, 1],
            ):
                holds[i] = True
                break
    return holds


@inner
def _is_inside(x: float, y: float, xy: Floats, start: int, stop: int) -> bool:
    """Whether a ray to the right crosses the loop an odd number of times."""
    inside, tail = False, stop - 1
    for head in range(start, stop):
        if (xy[tail, 1] > y) != (xy[head, 1] > y):
            share = (y - xy[tail, 1]) / (xy[head, 1] - xy[tail, 1])
            inside ^= x - xy[tail, 0] < share * (xy[head, 0] - xy[tail, 0])
        tail = head
    return inside


@kernel
def enclosed(marks: Floats, sides: Floats, bands: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """The marks strictly inside each polygon, and where each polygon's start among them.

    A side is the x and y of both its ends, and a polygon's sides begin at its entry in `starts`.
    The marks rise in y, and a side's band is the start and stop of those that are level with it.
    """
    # Bit 0 is whether a ray to the right has crossed an odd number of sides; bit 1, being on one.
    state = np.zeros(len(marks), np.uint8)
    inside, firsts, count = np.empty(0, np.int32), np.zeros(len(starts), np.int64), 0
    for polygon in range(len(starts) - 1):
        first, last = len(marks), 0
        for side in range(starts[polygon], starts[polygon + 1]):
            ax, ay, bx, by = sides[side, 0], sides[side, 1], sides[side, 2], sides[side, 3]
            first, last = min(first, bands[side, 0]), max(last, bands[side, 1])
            for mark in range(bands[side, 0], bands[side, 1]):
                x, y = marks[mark, 0], marks[mark, 1]
                turn = (bx - ax) * (y - ay) - (by - ay) * (x - ax)
                state[mark] ^= ((ay > y) != (by > y)) & ((turn > 0) == (by > ay))
                state[mark] |= 2 * ((turn == 0) & (min(ax, bx) <= x <= max(ax, bx)))
        inside = with_room(inside, count + max(last - first, 0))
        for mark in range(first, last):
            inside[count] = mark
            count += state[mark] == 1
            state[mark] = 0
        firsts[polygon + 1] = count
    return inside[:count], firsts
