"""The distinct points of a cloud, halved again and again across their longer side."""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.jit import inlined, kernel, unsigned
from alphaquilt.numerics.sorting import float_key, lexical_order, run_starts

LEAF = -1
# A node of so few points is cut across x whatever its shape, which needs neither list to be split.
_FEW = 10


class KdTree(NamedTuple):
    """A node (start, stop, axis) is cut at (start + stop) // 2. A leaf has up to three points."""

    points: Ints  # in tree order, the first occurrence of each distinct point
    ranks: Ints  # (n, 2): their places when sorted by (x, y) and by (y, x)
    nodes: Ints  # parents before children, and the lower child first


def kd_tree(xy: Floats) -> KdTree:
    first = lexical_order(float_key(xy[:, 0]), lambda tied: float_key(xy[tied, 1]))
    xs, ys = pick(xy, first).T
    new = run_starts(xs, ys)
    if not new.all():
        first, xs, ys = first[new], xs[new], ys[new]
    y_order = lexical_order(float_key(ys))
    ranks, nodes = _halve(xs.copy(), ys[y_order], y_order)
    return KdTree(first.take(ranks[:, 0]), ranks, nodes)


@inlined
def _split(items: Ints, start: int, stop: int, shift: int, cut: int, spare: Ints) -> None:
    """Move the items whose rank is under the cut to the front, keeping both parts in order."""
    low, high = np.uint64(start), np.uint64(0)
    for i in range(np.uint64(start), np.uint64(stop)):
        item = items[i]
        items[low] = spare[high] = item
        below = np.uint64(unsigned(item >> shift) < cut)
        low += below
        high += np.uint64(1) - below
    for i in range(high):
        items[low + i] = spare[i]


@kernel
def _halve(xs: Floats, ys: Floats, y_order: Ints) -> tuple[Ints, Ints]:
    """Both sorted lists are split at every node, so no median is ever searched for."""
    n = len(xs)
    # An item is a point's x rank, and above it its y rank.
    x_list, y_list, spare = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for rank in range(n):
        x_list[y_order[rank]] = y_list[rank] = rank << 32 | y_order[rank]
    nodes, stops = np.empty((n + 1, 3), np.int32), np.empty(64, np.int64)
    start, stop, count, depth = 0, n, 0, 0
    while True:
        middle = (start + stop) >> 1
        axis = 0 if stop - start > 3 else LEAF
        if stop - start > _FEW:
            width = xs[unsigned(x_list[stop - 1])] - xs[unsigned(x_list[start])]
            axis = int(ys[y_list[stop - 1] >> 32] - ys[y_list[start] >> 32] > width)
            if axis:
                _split(x_list, start, stop, 32, y_list[middle] >> 32, spare)
            else:
                _split(y_list, start, stop, 0, unsigned(x_list[middle]), spare)
        nodes[count, 0], nodes[count, 1], nodes[count, 2] = start, stop, axis
        count += 1
        if axis != LEAF:
            stops[depth], stop = stop, middle
            depth += 1
        elif depth:
            depth -= 1
            start, stop = stop, stops[depth]
        else:
            break
    ranks = np.empty((n, 2), np.int32)
    for i in range(n):
        ranks[i, 0], ranks[i, 1] = x_list[i] & 0xFFFFFFFF, x_list[i] >> 32
    return ranks, nodes[:count]
