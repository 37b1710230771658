"""The distinct points of a cloud, halved again and again across their longer side."""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.jit import inner, kernel
from alphaquilt.numerics.sorting import float_key, lexical_order, run_starts

LEAF = -1


class KdTree(NamedTuple):
    """A node (start, stop, axis) is cut at (start + stop) // 2. A leaf has up to three points."""

    points: Ints  # in tree order, the first occurrence of each distinct point
    ranks: Ints  # (n, 2): their places when sorted by (x, y) and by (y, x)
    nodes: Ints  # parents before children


def kd_tree(xy: Floats) -> KdTree:
    first = lexical_order(float_key(xy[:, 0]), lambda tied: float_key(xy[tied, 1]))
    by_x = pick(xy, first)
    new = run_starts(by_x[:, 0], by_x[:, 1])
    if not new.all():
        first, by_x = first[new], by_x[new]
    ranks, nodes = _halve(by_x, lexical_order(float_key(by_x[:, 1])))
    return KdTree(first[ranks[:, 0]], ranks, nodes)


@inner
def _split(items: Ints, start: int, stop: int, shift: int, cut: int, spare: Ints) -> None:
    """Move the items whose rank is under the cut to the front, keeping both parts in order."""
    low, high = np.uint64(start), np.uint64(0)
    for i in range(np.uint64(start), np.uint64(stop)):
        item = items[i]
        items[low] = spare[high] = item
        below = np.uint64((item >> shift) & 0xFFFFFFFF < cut)
        low += below
        high += np.uint64(1) - below
    for i in range(high):
        items[low + i] = spare[i]


@kernel
def _halve(by_x: Floats, y_order: Ints) -> tuple[Ints, Ints]:
    """Both sorted lists are split at every node, so no median is ever searched for."""
    n = len(by_x)
    # An item is a point's x rank, and above it its y rank.
    x_list, y_list, spare = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    ys = np.empty(n)
    for rank in range(n):
        x_list[y_order[rank]] = y_list[rank] = rank << 32 | y_order[rank]
        ys[rank] = by_x[y_order[rank], 1]
    nodes = np.empty((n + 1, 3), np.int32)
    pending = np.zeros((64, 2), np.int64)
    pending[0, 1] = n
    count, depth = 0, 1
    while depth:
        depth -= 1
        start, stop = pending[depth, 0], pending[depth, 1]
        axis = LEAF
        if stop - start > 3:
            middle = (start + stop) // 2
            width = by_x[x_list[stop - 1] & 0xFFFFFFFF, 0] - by_x[x_list[start] & 0xFFFFFFFF, 0]
            axis = int(ys[y_list[stop - 1] >> 32] - ys[y_list[start] >> 32] > width)
            cut = y_list[middle] >> 32 if axis else x_list[middle] & 0xFFFFFFFF
            _split(x_list if axis else y_list, start, stop, 32 * axis, cut, spare)
            pending[depth, 1] = pending[depth + 1, 0] = middle
            pending[depth + 1, 1] = stop
            depth += 2
        nodes[count, 0], nodes[count, 1], nodes[count, 2] = start, stop, axis
        count += 1
    ranks = np.empty((n, 2), np.int32)
    for i in range(n):
        ranks[i, 0], ranks[i, 1] = x_list[i] & 0xFFFFFFFF, x_list[i] >> 32
    return ranks, nodes[:count]
