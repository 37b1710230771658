"""A barcode basis of H1 on a contracted dual graph: its cocycles, and the cycles dual to them.

Nodes are numbered as their triangles are, so that a path stays in one part of memory. The outside
comes after them. A node's age is its place from the youngest to the eldest.
"""

import numpy as np

from alphaquilt.algebra.forests import find
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, signed, unsigned, with_room

# The columns of the dual forest, each of whose trees hangs from its eldest node.
_UP, _VIA, _AGE = 0, 1, 2


@inlined
def _note(indices: Ints, count: int, label: int) -> int:
    indices[np.uint64(count)] = label
    return count + (label >= 0)


@kernel
def cocycles(ages: Ints, ends: Ints, labels: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The edges come in falling order. Cocycles list their labels, except those that are -1.

    A node's cocycle is the dual-forest path from it to the first elder node, its target; that of an
    edge that closes a loop, and so never dies, is the loop. Returns the bar that each edge starts
    (a node's age, or a number after them for a loop), each node's target, and that bar's cocycle
    as the edge's column.
    """
    outside = len(ages)
    parent, forest = np.arange(outside + 1).astype(np.uint32), np.empty((outside + 1, 3), np.int32)
    for node in range(outside + 1):
        forest[node, _UP], forest[node, _AGE] = -1, ages[node] if node < outside else outside
    bar_of, target = np.empty(len(ends), np.int64), np.empty(outside, np.int64)
    indptr, indices = np.zeros(len(ends) + 1, np.int64), np.empty(len(ends), np.int64)
    count, loops = 0, 0
    for e in range(len(ends)):
        for side in range(2):
            prefetch(parent, ends[min(e + AHEAD, len(ends) - 1), side])
            prefetch(forest, ends[min(e + AHEAD, len(ends) - 1), side])
        if count + outside + 2 > len(indices):
            indices = with_room(indices, count + outside + 2)
        a, b = ends[e, 0], ends[e, 1]
        young, old = find(parent, a), find(parent, b)
        if forest[young, _AGE] > forest[old, _AGE]:
            a, b, young, old = b, a, old, young
        node, above, label, age = a, b, labels[e], forest[young, _AGE]
        while node >= 0:
            count = _note(indices, count, label)
            following, along = forest[unsigned(node), _UP], forest[unsigned(node), _VIA]
            if young != old:
                forest[unsigned(node), _UP], forest[unsigned(node), _VIA] = above, label
            node, above, label = signed(following), node, signed(along)
        while forest[unsigned(b), _AGE] < age:
            count = _note(indices, count, forest[unsigned(b), _VIA])
            b = forest[unsigned(b), _UP]
        if young == old:
            bar_of[e] = outside + loops
            loops += 1
        else:
            parent[young], target[young], bar_of[e] = old, b, age
        indptr[e + 1] = count
    return bar_of, target, indptr, indices[:count]


@kernel
def volumes(by_age: Ints, target: Ints, bars: Floats) -> tuple[Ints, Ints]:
    """For each bar, by columns, the nodes whose targets lead to its own and are open at its birth.

    Their boundaries are the cycles dual to `cocycles`.
    """
    count = len(target)
    child, sibling = np.full(count + 1, -1, np.int32), np.empty(count, np.int32)
    deaths = np.empty(count)
    for age, node in enumerate(by_age):
        sibling[node], child[target[node]], deaths[node] = child[target[node]], node, bars[age, 1]
    indptr, indices = np.zeros(count + 1, np.int64), np.empty(count, np.int64)
    for age in range(count):
        prefetch(child, by_age[min(age + AHEAD, count - 1)])
        done = indptr[age]
        if done + count > len(indices):
            indices = with_room(indices, done + count)
        indices[done], end = by_age[age], done + 1
        while done < end:
            node = child[unsigned(indices[np.uint64(done)])]
            done += 1
            # Children are listed eldest first.
            while node >= 0 and deaths[unsigned(node)] >= bars[age, 0]:
                indices[np.uint64(end)] = node
                end += 1
                node = sibling[unsigned(node)]
        indptr[age + 1] = end
    return indptr, indices[: indptr[count]]
