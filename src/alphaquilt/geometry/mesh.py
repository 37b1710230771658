"""The edges of a set of triangles, and flooding across them."""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import inlined, kernel, signed, unsigned

# For each vertex, which has three edges on average.
_SLOTS = 8
_EMPTY = 2**32 - 1


class TriangleMesh(NamedTuple):
    edges: Ints  # (m, 2), lower vertex first
    boundary: Ints  # (t, 3): side k of a triangle faces its corner k
    named: Ints  # the number of each edge that was asked for by its ends


def mesh(vertex_count: int, triangles: Ints, named: Ints) -> TriangleMesh:
    """Number the sides of the triangles and the named edges, each edge once."""
    triangles = np.ascontiguousarray(triangles, np.int32)
    edges, numbers = _number_edges(vertex_count, triangles, np.ascontiguousarray(named, np.int32))
    return TriangleMesh(edges, numbers[: triangles.size].reshape(-1, 3), numbers[triangles.size :])


@inlined
def _number(slots: Ints, edges: Ints, count: int, a: int, b: int) -> int:
    """That of the edge from a to b, which is `count` if it is new, by a hash table.

    The search starts among its lower end's own slots, which are near those last used. It then
    leaps ever further, so that a vertex with very many edges does not make it long.
    """
    low, high = min(a, b), max(a, b)
    edges[unsigned(count), 0], edges[unsigned(count), 1] = low, high
    slot, noise, shift = np.uint64(_SLOTS * low + (high & _SLOTS - 1)), np.uint64(high), 60
    while True:
        edge = min(slots[slot], unsigned(count))
        if (edges[edge, 0] == low) & (edges[edge, 1] == high):
            slots[slot] = edge
            return signed(edge)
        noise = (noise + slot) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
        slot += noise >> np.uint64(shift)
        if slot >= len(slots):
            slot %= np.uint64(len(slots))
        shift = max(shift - 4, 24)


@kernel
def _number_edges(vertex_count: int, triangles: Ints, named: Ints) -> tuple[Ints, Ints]:
    assert triangles.shape[1] == 3
    numbers = np.empty(triangles.size + len(named), np.int32)
    edges = np.empty((min(len(numbers), 3 * vertex_count) + 1, 2), np.int32)
    slots = np.full(_SLOTS * vertex_count, _EMPTY, np.uint32)
    count = 0
    for t in range(len(triangles)):
        for k in range(3):
            edge = _number(
                slots, edges, count, triangles[t, (k + 1) % 3], triangles[t, (k + 2) % 3]
            )
            numbers[3 * t + k], count = edge, count + (edge == count)
    for i in range(len(named)):
        edge = _number(slots, edges, count, named[i, 0], named[i, 1])
        numbers[triangles.size + i], count = edge, count + (edge == count)
    return edges[:count], numbers


@kernel
def left_of_walls(triangles: Ints, sides: TriangleMesh, walls: Ints) -> Flags:
    """The triangles reached from the left of the walls, which are the mesh's named edges."""
    # beside[e, 0] is to the left of e as it runs from its lower end, beside[e, 1] to the right.
    beside = np.full((len(sides.edges), 2), -1, np.int32)
    for t in range(len(triangles)):
        for k in range(3):
            falling = triangles[t, (k + 1) % 3] > triangles[t, (k + 2) % 3]
            beside[sides.boundary[t, k], int(falling)] = t
    is_wall = np.zeros(len(sides.edges), np.bool_)
    pending = np.empty(len(walls) + 2 * len(triangles) + 1, np.int32)
    for i in range(len(walls)):
        is_wall[sides.named[i]] = True
        pending[i] = beside[sides.named[i], int(walls[i, 0] > walls[i, 1])]
    reached = np.zeros(len(triangles), np.bool_)
    depth = len(walls)
    while depth:
        depth -= 1
        t = pending[depth]
        if t < 0 or reached[t]:
            continue
        reached[t] = True
        for e in sides.boundary[t]:
            if not is_wall[e]:
                pending[depth] = beside[e, 0] + beside[e, 1] - t
                depth += 1
    return reached
