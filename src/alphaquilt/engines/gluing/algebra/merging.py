"""Union-find with the elder rule, on a graph of which only a part is at hand.

A node is *open* if links elsewhere may end at it, and a component if it has an open node. Those
links can only make an open component elder. So where the younger of two is not open, its root and
the link are a pair of the whole graph, and where either is not, the link surely merges.
"""

import numpy as np

from alphaquilt.engines.gluing.algebra.roles import BIRTH, DEATH, NONE
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, unsigned


@inlined
def _root(parents: Ints, node: int) -> int:
    root = unsigned(node)
    while parents[root] != root:
        parents[root] = parents[parents[root]]
        root = parents[root]
    return root


@kernel
def merge(ends: Ints, roles: Ints, is_open: Flags, is_dual: bool) -> Ints:
    """The link that is surely each node's partner, or NONE. Both are numbered in order of entry.

    The dual graph is taken in falling order. A link that is done with has its ends set to NONE,
    and any other gets the roots that it joins, which connects the same nodes at every time.
    """
    assert ends.shape[1] == 2
    outside, last = len(is_open), len(ends) - 1
    parents, partners = np.empty(outside + 1, np.uint32), np.full(outside, NONE, np.int32)
    has_open = np.empty(outside + 1, np.bool_)
    for node in range(outside + 1):
        parents[node], has_open[node] = node, node == outside or is_open[node]
    for step in range(len(ends)):
        link = unsigned(last - step if is_dual else step)
        coming = unsigned(max(link - AHEAD, 0) if is_dual else min(link + AHEAD, last))
        prefetch(parents, ends[coming, 0])
        prefetch(parents, ends[coming, 1])
        a = _root(parents, min(unsigned(ends[link, 0]), outside))
        b = _root(parents, min(unsigned(ends[link, 1]), outside))
        ends[link, 0] = ends[link, 1] = NONE
        if a == b:
            continue
        elder, younger = (a, b) if (a > b) == is_dual else (b, a)
        if not (has_open[elder] and has_open[younger]):
            roles[link] = BIRTH if is_dual else DEATH
        if has_open[younger]:
            ends[link, 0], ends[link, 1] = younger, NONE if elder == outside else elder
            has_open[elder] = True
        else:
            partners[younger] = link
        parents[younger] = elder
    return partners


@inlined
def _shifted_root(parents: Ints, shifts: Ints, node: int) -> tuple[int, int]:
    """With the node's shift from it."""
    total = 0
    while parents[node] != node:
        shifts[node] += shifts[parents[node]]
        parents[node] = parents[parents[node]]
        total, node = total + shifts[node], parents[node]
    return node, total


@kernel
def merge_shifted(ends: Ints, steps: Ints, is_open: Flags) -> tuple[Flags, Ints, Ints]:
    """Which links can bear on when a component first reaches its own image.

    A link leads from its first end to an image of its second, shifted by its step. It is rewritten
    to join their roots. The later of two nodes is the elder, and the outside is the last. Also
    returns the link at which each node reaches its image as a root, and that at which it merges.
    """
    count = len(is_open)
    parents, shifts = np.empty(count, np.int64), np.zeros(count, np.int64)
    wraps, merges = np.full(count, NONE, np.int64), np.full(count, NONE, np.int64)
    matters, is_kept = np.empty(count, np.bool_), np.empty(len(ends), np.bool_)
    for node in range(count):
        parents[node], matters[node] = node, is_open[node]
    for link in range(len(ends)):
        a, from_a = _shifted_root(parents, shifts, ends[link, 0])
        b, from_b = _shifted_root(parents, shifts, ends[link, 1])
        gap, elder, younger = from_a + steps[link] - from_b, max(a, b), min(a, b)
        if wraps[elder] == NONE and (gap != 0 if a == b else wraps[younger] != NONE):
            wraps[elder] = link
        ends[link, 0], ends[link, 1], steps[link] = a, b, gap
        is_kept[link] = wraps[elder] == link if a == b else matters[younger]
        matters[elder] |= is_kept[link]
        if a != b:
            parents[younger], shifts[younger] = elder, gap if a == elder else -gap
            merges[younger] = link
    return is_kept, wraps, merges
