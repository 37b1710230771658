"""Edges that give way to a detour, and so need no place in the order of entry.

Half of the edges in space enter together with one triangle, whose other edges are earlier. Those
two are a pair with an empty bar. Both can go if every other boundary takes the triangle's other
edges in place of the one, since that only adds an earlier column to a later.
"""

import numpy as np

from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import (
    AHEAD,
    allocating,
    inlined,
    kernel,
    prefetch,
    signed,
    unsigned,
    with_room,
)

# An edge of a detour may have a detour in turn. One that would be longer in all is not taken.
_LONGEST, _PASSES = 12, 3


@allocating
def _tied_cofaces(boundary: Ints, values: tuple[Floats, ...], is_held: Flags) -> Ints:
    """For each edge, the sum of the triangles that enter with it, and from bit 32 their count.

    One that enters with more of its edges counts more than once.
    """
    edges, triangles = values
    found = np.zeros(len(edges), np.int64)
    for t in range(len(boundary)):
        coming = boundary[unsigned(min(t + 2 * AHEAD, len(boundary) - 1)), 0]
        prefetch(edges, coming)
        prefetch(found, coming)
        a, b, c = unsigned(boundary[t, 0]), unsigned(boundary[t, 1]), unsigned(boundary[t, 2])
        x, y, z = edges[a] == triangles[t], edges[b] == triangles[t], edges[c] == triangles[t]
        term = ((signed(x) + y + z) << 32 | t) * is_held[t]
        found[a] += x * term
        found[b] += y * term
        found[c] += z * term
    return found


@kernel
def take_detours(
    boundary: Ints, values: tuple[Floats, ...], is_held: tuple[Flags, ...], levels: Ints
) -> Ints:
    """Let go of such pairs whose edges are not open. Returns the two edges in place of each.

    The tuples are of the edges and of the triangles. One that starts a void need not be held.
    """
    assert boundary.shape[1] == 3
    tied, count = _tied_cofaces(boundary, values, is_held[1]), 0
    listed, lengths = np.empty(len(tied) + 1, np.uint32), np.empty(len(tied), np.uint8)
    for edge in range(len(tied)):
        has_detour = (tied[edge] >> 32 == 1) & (levels[edge] == 0)
        listed[count], lengths[edge] = edge, 1 + _LONGEST * has_detour
        count += has_detour
    detours = np.empty((len(tied), 2), np.int32)
    for edge in listed[:count]:
        for k in range(2):
            other = boundary[unsigned(tied[edge]), k]
            detours[edge, k] = other + (other == edge) * (boundary[unsigned(tied[edge]), 2] - other)
    for _ in range(_PASSES):
        for edge in listed[:count]:
            length = lengths[unsigned(detours[edge, 0])] + lengths[unsigned(detours[edge, 1])]
            lengths[edge] = min(length, _LONGEST + 1)
    for edge in listed[:count]:
        is_held[0][edge] = is_held[1][unsigned(tied[edge])] = lengths[edge] > _LONGEST
    return detours


@inlined
def _put_down(
    edges: tuple[int, ...], places: Ints, rows: Ints, count: int, stack: Ints, height: int
) -> tuple[int, int]:
    """Each edge goes among the rows if it has a place, and otherwise on the stack."""
    for edge in edges:
        row = places[unsigned(edge)]
        stack[unsigned(height)], rows[unsigned(count)] = edge, row
        height, count = height + (row == NONE), count + (row != NONE)
    return count, height


@kernel
def boundaries_of(boundary: Ints, chosen: Ints, places: Ints, detours: Ints) -> tuple[Ints, Ints]:
    """The starts and the rows of some triangles' columns. An edge with no place has a detour."""
    assert boundary.shape[1] == 3 and detours.shape[1] == 2
    starts, rows = np.zeros(len(chosen) + 1, np.int64), np.empty(5 * len(chosen), np.int32)
    stack, count, i = np.empty(_LONGEST + 4, np.uint32), signed(0), 0
    while i < len(chosen):
        rows = with_room(rows, count + 3 * _LONGEST + 1)
        while i < len(chosen) and count + 3 * _LONGEST < len(rows):
            t, i = unsigned(chosen[unsigned(i)]), i + 1
            coming = unsigned(chosen[unsigned(min(i + AHEAD, len(chosen) - 1))])
            for k in range(3):
                prefetch(places, boundary[coming, k])
                prefetch(detours, boundary[coming, k])
            edges = boundary[t, 0], boundary[t, 1], boundary[t, 2]
            count, height = _put_down(edges, places, rows, count, stack, signed(0))
            while height:
                edge = stack[unsigned(height - 1)]
                detour = detours[edge, 0], detours[edge, 1]
                count, height = _put_down(detour, places, rows, count, stack, height - 1)
            starts[i] = count
    return starts, rows[:count]
