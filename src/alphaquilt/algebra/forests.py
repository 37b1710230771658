"""H0 by union-find: spanning forests, and paths in them."""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, unsigned, with_room


class Forest(NamedTuple):
    """Rooted at the lowest vertex of each tree. A root has -1 for its parent and its edge."""

    parent: Ints
    edge: Ints
    depth: Ints


@inlined
def find(parent: Ints, node: int) -> int:
    # Most roots are this near, and a step too many costs less than a mispredicted branch.
    start = unsigned(node)
    node = parent[start] = parent[parent[parent[start]]]
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def spanning(vertex_count: int, ends: Ints) -> Flags:
    """Which edges, taken in order, join two components."""
    parent = np.arange(vertex_count).astype(np.uint32)
    joins = np.empty(len(ends), np.bool_)
    for i in range(len(ends)):
        a, b = find(parent, ends[i, 0]), find(parent, ends[i, 1])
        joins[i] = a != b
        parent[max(a, b)] = min(a, b)
    return joins


@kernel
def shared_forest(
    vertex_count: int, ends: Ints, edges: Ints, shared: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Kruskal's forest of the edges, which rise, and what is left of it between shared vertices.

    An edge that attaches a component with no shared vertex is in the forest of the whole cloud
    too, so it is contracted. Returns those edges, falling; the rest, rising; the places among the
    rest of the forest's other edges; and their ends as places in `shared`. `edges` is used up.
    """
    # Shared vertices are eldest, so a root is shared if any vertex under it is.
    assert ends.shape[1] == 2
    count = len(shared)
    parent = np.arange(count + vertex_count).astype(np.uint32)
    for place in range(count):
        parent[count + shared[place]] = place
    among_shared = np.arange(count).astype(np.uint32)
    contracted = np.empty(vertex_count + 1, np.int64)
    kept, kept_ends = np.empty(count, np.int64), np.empty((count, 2), np.int64)
    first, rest, found, last = len(contracted), 0, 0, len(edges) - 1
    for i in range(len(edges)):
        # Edges in order of value lie anywhere in memory.
        prefetch(ends, edges[unsigned(min(i + 2 * AHEAD, last))])
        for side in range(2):
            prefetch(parent, count + ends[unsigned(edges[unsigned(min(i + AHEAD, last))]), side])
        e = contracted[unsigned(first - 1)] = edges[unsigned(rest)] = unsigned(edges[i])
        a, b = find(parent, count + ends[e, 0]), find(parent, count + ends[e, 1])
        if max(a, b) >= count:
            parent[max(a, b)] = min(a, b)
            first, rest = first - (a != b), rest + (a == b)
            continue
        c, d = find(among_shared, a), find(among_shared, b)
        if c != d:
            among_shared[max(c, d)] = min(c, d)
            kept[found], kept_ends[found, 0], kept_ends[found, 1] = rest, a, b
            found += 1
        rest += 1
    return contracted[first:], edges[:rest], kept[:found], kept_ends[:found]


@kernel
def shallow(vertex_count: int, ends: Ints) -> Ints:
    """Other ends for a forest's edges, which join the same components in the same order.

    They are the roots of union by size, so no path has more than 2 log2(n) edges.
    """
    parent, size = np.arange(vertex_count).astype(np.uint32), np.ones(vertex_count, np.uint32)
    roots = np.empty_like(ends)
    for i in range(len(ends)):
        a, b = find(parent, ends[i, 0]), find(parent, ends[i, 1])
        if size[a] < size[b]:
            a, b = b, a
        parent[b], size[a] = a, size[a] + size[b]
        roots[i, 0], roots[i, 1] = a, b
    return roots


def rooted(vertex_count: int, ends: Ints) -> Forest:
    return Forest(*_root(vertex_count, ends))


@kernel
def _root(vertex_count: int, ends: Ints) -> tuple[Ints, Ints, Ints]:
    """Pluck leaves, the highest first. A leaf's edge is the XOR of those that it has left."""
    assert ends.shape[1] == 2
    # For each vertex: its degree, and the XOR of its neighbours and of its edges.
    left = np.zeros((vertex_count, 3), np.uint32)
    for e in range(len(ends)):
        for side in range(2):
            prefetch(left, ends[unsigned(min(e + AHEAD, len(ends) - 1)), side])
            _tally(left, ends[e, side], 1, ends[e, 1 - side], e)
    parent, edge = np.full(vertex_count, -1, np.int64), np.full(vertex_count, -1, np.int64)
    plucked, count = np.empty(len(ends), np.uint32), 0
    for highest in range(vertex_count - 1, -1, -1):
        leaf = unsigned(highest)
        while leaf >= highest and left[leaf, 0] == 1:
            above, e = left[leaf, 1], left[leaf, 2]
            parent[leaf], edge[leaf], plucked[count], left[leaf, 0] = above, e, leaf, 0
            _tally(left, above, -1, leaf, e)
            leaf, count = above, count + 1
    depth = np.ones(vertex_count, np.int64)
    for i in range(count - 1, -1, -1):
        depth[plucked[i]] += depth[unsigned(parent[plucked[i]])]
    return parent, edge, depth


@inlined
def _tally(left: Ints, vertex: int, change: int, neighbour: int, edge: int) -> None:
    left[unsigned(vertex), 0] += change
    left[unsigned(vertex), 1] ^= neighbour
    left[unsigned(vertex), 2] ^= edge


def chained(forest: Forest, piece: Ints) -> Forest:
    """With each root hung, by no edge, from the vertex before it in the same piece."""
    later = np.flatnonzero((forest.parent[1:] < 0) & (piece[1:] == piece[:-1])) + 1
    if not len(later):
        return forest
    children = np.flatnonzero(forest.parent >= 0)
    ends = [(children, forest.parent[children]), (later, later - 1)]
    whole = rooted(len(piece), np.concatenate([np.column_stack(pair) for pair in ends]))
    return whole._replace(edge=forest.edge)


def paths(forest: Forest, starts: Ints, stops: Ints) -> Matrix:
    """A column for each path, holding the vertices whose edge to their parent is on it.

    A stop of -1 lies above every root, so a path to it holds the root as well.
    """
    return Matrix(*_walk(forest.parent, forest.depth, starts, stops), len(forest.parent))


@kernel
def _walk(parent: Ints, depth: Ints, starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    indptr, indices = np.zeros(len(starts) + 1, np.int64), np.empty(len(starts), np.int64)
    count = 0
    for i in range(len(starts)):
        a, b = starts[i], stops[i]
        indices = with_room(indices, count + depth[a] + (depth[b] if b >= 0 else 0))
        while a != b:
            if a < 0 or (b >= 0 and depth[b] > depth[a]):
                a, b = b, a
            indices[count] = a
            count += 1
            a = parent[a]
        indptr[i + 1] = count
    return indptr, indices[:count]
