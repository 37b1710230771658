"""H1 by union-find on the dual graph, with the edges in falling order.

Triangles are the nodes, and all other faces are one eldest node, the outside, numbered after
them. Of two components that an edge joins, the one whose latest triangle is earlier ends: that
edge and that triangle are a bar. In space, triangles and tetrahedra give H2 in the same way.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.forests import find
from alphaquilt.algebra.ties import is_earlier
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, signed, unsigned


@inlined
def _link(
    boundary: Ints,
    size: int,
    values: tuple[Floats, Floats],
    is_shared: Flags,
    beside: Ints,
    parent: Ints,
    used: Flags,
) -> None:
    """Fill in the last three, for cells with so many sides."""
    assert boundary.shape[1] == size
    outside, (edge_values, triangle_values) = len(boundary), values
    for t in range(outside):
        for k in range(size):
            e = unsigned(boundary[t, k])
            beside[e, 1], beside[e, 0] = beside[e, 0], t
    for t in range(outside):
        ties, tied = 0, 0
        for k in range(size):
            tie = edge_values[unsigned(boundary[t, k])] == triangle_values[t]
            ties, tied = ties + tie, max(tied, boundary[t, k] * tie)
        # Half of the triangles pair so, at random: arithmetic is quicker here than branches.
        e = unsigned(tied)
        other = signed(beside[e, 0] + beside[e, 1]) - t
        is_later = triangle_values[min(unsigned(other), unsigned(outside - 1))] > triangle_values[t]
        pairs = (ties == 1) & (not is_shared[e]) & ((other == outside) | is_later)
        parent[t] = t + (other - t) * pairs
        used[e] |= pairs


@kernel
def dual_graph(
    boundary: Ints, edge_values: Floats, triangle_values: Floats, is_shared: Flags
) -> tuple[Ints, Ints, Ints]:
    """The two nodes beside each edge, a union-find forest of nodes, and the edges not yet used.

    An edge that enters with just one triangle, whose other sides are earlier, makes an empty bar
    with it (an apparent pair, Bauer 2021). A third of the edges go this way and are never sorted.
    """
    outside = len(boundary)
    beside = np.full((len(edge_values), 2), outside, np.uint32)
    parent = np.full(outside + 1, outside, np.uint32)
    used = np.zeros(len(edge_values), np.bool_)
    values = edge_values, triangle_values
    if boundary.shape[1] == 3:
        _link(boundary, signed(3), values, is_shared, beside, parent, used)
    else:
        _link(boundary, signed(4), values, is_shared, beside, parent, used)
    unused = np.empty(len(used) + 1, np.int64)
    count = 0
    for e in range(len(used)):
        unused[unsigned(count)] = e
        count += not used[e]
    return beside, parent, unused[:count]


class Steps(NamedTuple):
    """Edges in rising order, and what is known of all edges of the complex."""

    edges: Ints
    in_forest: Flags  # of each step
    values: Floats
    beside: Ints
    is_shared: Flags


@inlined
def _send_for(steps: Steps, i: int, parent: Ints, values: Floats, is_open: Flags) -> None:
    """Edges in order of value lie anywhere in memory. What step i needs comes in three stages."""
    far = steps.edges[unsigned(max(i - 2 * AHEAD, 0))]
    prefetch(steps.beside, far)
    prefetch(steps.values, far)
    prefetch(steps.is_shared, far)
    for side in range(2):
        prefetch(parent, steps.beside[unsigned(steps.edges[unsigned(max(i - AHEAD, 0))]), side])
        near = unsigned(steps.edges[unsigned(max(i - AHEAD // 2, 0))])
        above = parent[steps.beside[near, side]]
        prefetch(parent, above)
        prefetch(values, above)
        prefetch(is_open, above)


@kernel
def settle_interior(
    parent: Ints, steps: Steps, values: Floats, triangles: Ints, rows: Ints
) -> tuple[Floats, Ints, Ints]:
    """Pair what no other zone can affect, and contract the dual graph to the rest.

    A component is open once a shared edge has met it; a closed one that ends is a bar of the whole
    cloud. Returns those bars that are not empty, rising, with their edges and their triangles as
    two rows; and the other steps that join components as (step, node, node), falling. Edges of the
    H0 forest join nothing that H1 counts, and are listed only to trace holes across zones.
    """
    edges, in_forest, births, beside, is_shared = steps
    assert beside.shape[1] == 2
    is_open = np.zeros(len(parent), np.bool_)
    touching = np.arange(len(parent)).astype(np.uint32)
    bars, pairs = np.empty((len(edges), 2)), np.empty((2, len(edges)), np.int64)
    remaining = np.empty((len(edges), 3), np.int64)
    outside, first, count = len(values), len(edges), 0
    for i in range(len(edges) - 1, -1, -1):
        _send_for(steps, i, parent, values, is_open)
        e = unsigned(edges[unsigned(i)])
        a, b = find(parent, beside[e, 0]), find(parent, beside[e, 1])
        if is_shared[e]:
            is_open[a] = is_open[b] = True
        elif a == b:
            continue
        else:
            if a == outside or (b != outside and is_earlier(values, triangles, rows, b, a)):
                a, b = b, a
            if not in_forest[i]:
                parent[a] = b
            if not is_open[a]:
                last = unsigned(first - 1)
                bars[last, 0], bars[last, 1] = births[e], values[a]
                pairs[0, last], pairs[1, last] = e, a
                first -= births[e] < values[a]
                continue
            is_open[b] = True
            c, d = find(touching, a), find(touching, b)
            if c == d and in_forest[i]:
                continue
            touching[c] = d
        remaining[count, 0], remaining[count, 1], remaining[count, 2] = i, a, b
        count += 1
    return bars[first:], pairs[:, first:], remaining[:count]
