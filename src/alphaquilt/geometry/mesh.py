"""The edges of a set of triangles, and flooding across them."""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import kernel, unsigned


class Mesh(NamedTuple):
    edges: Ints  # (m, 2), lower vertex first
    boundary: Ints  # (t, 3): side k of a triangle faces its corner k
    named: Ints  # the number of each edge that was asked for by its ends


def mesh(vertex_count: int, triangles: Ints, named: Ints) -> Mesh:
    """Number the sides of the triangles and the named edges, each edge once."""
    triangles = np.ascontiguousarray(triangles, np.int32)
    edges, numbers = _number_edges(vertex_count, triangles, np.ascontiguousarray(named, np.int32))
    return Mesh(edges, numbers[: triangles.size].reshape(-1, 3), numbers[triangles.size :])


@kernel
def _number_edges(vertex_count: int, triangles: Ints, named: Ints) -> tuple[Ints, Ints]:
    """Chain the mentions of edges by their lower end, then match them by their upper end."""
    mentions = triangles.size + len(named)
    latest = np.full(vertex_count, -1, np.int32)
    earlier, numbers = np.empty(mentions, np.int32), np.empty(mentions, np.int32)
    for t in range(len(triangles)):
        b, c, a = triangles[t, 1], triangles[t, 2], triangles[t, 0]
        for i in range(3 * t, 3 * t + 3):
            low = unsigned(min(b, c))
            earlier[i], numbers[i], latest[low] = latest[low], max(b, c), i
            b, c, a = c, a, b
    for k in range(len(named)):
        i, low = triangles.size + k, min(named[k, 0], named[k, 1])
        earlier[i], numbers[i], latest[low] = latest[low], max(named[k, 0], named[k, 1]), i

    edges = np.empty((min(mentions, 3 * vertex_count) + 1, 2), np.int32)
    edge_to = np.full(vertex_count, -1, np.int32)
    count = 0
    for low in range(vertex_count):
        first, i = count, latest[low]
        while i >= 0:
            high = unsigned(numbers[i])
            edges[count, 0], edges[count, 1] = low, high
            new = edge_to[high] < first
            numbers[i] = edge_to[high] = max(edge_to[high], count * new)
            count += new
            i = earlier[i]
    return edges[:count], numbers


@kernel
def left_of_walls(triangles: Ints, sides: Mesh, walls: Ints) -> Flags:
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
