"""The distinct points of a cloud, halved again and again across their longer side."""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints, for_kernel
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, unsigned
from alphaquilt.numerics.sorting import float_key, lexical_order

LEAF = -1
# A node of so few points is cut across x whatever its shape, which needs neither list to be split.
_FEW = 10


class KdTree(NamedTuple):
    """A node (start, stop, axis) is cut at (start + stop) // 2. A leaf has up to three points."""

    points: Ints  # in tree order, the first occurrence of each distinct point
    ranks: Ints  # (n, 2): their places when sorted by (x, y) and by (y, x)
    nodes: Ints  # parents before children, and the lower child first


def kd_tree(xy: Floats) -> KdTree:
    order = lexical_order(float_key(xy[:, 0]), lambda tied: float_key(xy[tied, 1]))
    first, xs, ys = _distinct(for_kernel(xy, np.float64), order)
    return KdTree(*_halve(first, xs, ys, lexical_order(float_key(ys))))


@kernel
def _distinct(xy: Floats, order: Ints) -> tuple[Ints, Floats, Floats]:
    """The first point at each place, with its x and y. The order is used up."""
    assert xy.shape[1] == 2
    xs, ys, count = np.empty(len(order)), np.empty(len(order)), 0
    for i in range(len(order)):
        prefetch(xy, order[min(i + AHEAD, len(order) - 1)])
        x, y = xy[unsigned(order[i]), 0], xy[unsigned(order[i]), 1]
        if not count or x != xs[count - 1] or y != ys[count - 1]:
            order[count], xs[count], ys[count] = order[i], x, y
            count += 1
    return order[:count], xs[:count], ys[:count]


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
def _halve(first: Ints, xs: Floats, ys: Floats, y_order: Ints) -> tuple[Ints, Ints, Ints]:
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
            axis = int(ys[unsigned(y_list[stop - 1])] - ys[unsigned(y_list[start])] > width)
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
        # The list has served, and its memory is warm.
        y_list[i] = first[unsigned(x_list[i])]
    return y_list, ranks, nodes[:count]
