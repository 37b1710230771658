"""Edges that give way to a detour, and so need no place in the order of entry.

Half of the edges in space enter together with one triangle, whose other edges are earlier. Those
two are a pair with an empty bar. Both can go if every other boundary takes the triangle's other
edges in place of the one, since that only adds an earlier column to a later.
"""

import numpy as np

from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import AHEAD, allocating, kernel, prefetch, signed, unsigned, with_room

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


@kernel
def boundaries_of(boundary: Ints, chosen: Ints, places: Ints, detours: Ints) -> tuple[Ints, Ints]:
    """Some triangles' columns, as `reduce` takes them. An edge with no place has a detour."""
    assert boundary.shape[1] == 3 and detours.shape[1] == 2
    starts, rows = np.zeros(len(chosen) + 1, np.int64), np.empty(6 * len(chosen), np.int32)
    stack, count = np.empty(_LONGEST + 3, np.uint32), 0
    for i in range(len(chosen)):
        prefetch(boundary, chosen[unsigned(min(i + AHEAD, len(chosen) - 1))])
        coming = unsigned(chosen[unsigned(min(i + AHEAD // 2, len(chosen) - 1))])
        for k in range(3):
            prefetch(places, boundary[coming, k])
            prefetch(detours, boundary[coming, k])
            stack[k] = boundary[unsigned(chosen[i]), k]
        if count + 3 * _LONGEST > len(rows):
            rows = with_room(rows, count + 3 * _LONGEST)
        height, seen = 3, 0
        while height:
            height -= 1
            row = places[stack[height]]
            if row == NONE:
                stack[height], stack[height + 1] = detours[stack[height]]
                height += 2
                continue
            # An edge that comes twice cancels. A word of their low bits spares most searches.
            twin = starts[i] if seen >> (row & 63) & 1 else count
            rows[count], seen = row, seen | 1 << (row & 63)
            while rows[twin] != row:
                twin += 1
            if twin < count:
                rows[twin] = rows[count - 1]
            count += 1 if twin == count else -1
        starts[i + 1] = count
    return starts, rows[:count]
