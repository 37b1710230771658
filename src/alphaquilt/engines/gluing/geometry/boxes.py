"""A tree of boxes, in which a leaf can be taken out or can give way to its contents.

A box is a row of seven: its least x, y and z, its greatest, and the greatest weight within it.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel, leading_zeros

WEIGHT = 6
ROOT = 1
# In place of a leaf's first child.
POINT, CLOSED = -1, -2


class BoxTree(NamedTuple):
    """A node bounds those of its children that are left. They are an even node and the next."""

    boxes: Floats
    children: Ints
    parents: Ints  # 0 for the root
    is_left: Flags  # whether anything below is still to be taken


def empty_tree(capacity: int) -> BoxTree:
    """With nothing left in it."""
    children, parents = np.zeros((2, capacity), np.int64)
    return BoxTree(np.empty((capacity, WEIGHT + 1)), children, parents, np.zeros(capacity, bool))


@inlined
def _bound(tree: BoxTree, node: int) -> bool:
    """Returns whether that changes it."""
    first = tree.children[node]
    a, b = first + (not tree.is_left[first]), first + tree.is_left[first + 1]
    changes = tree.is_left[node] != tree.is_left[a]
    tree.is_left[node] = tree.is_left[a]
    for j in range(WEIGHT + 1):
        ends = tree.boxes[a, j], tree.boxes[b, j]
        end = min(ends) if j < 3 else max(ends)
        changes |= tree.boxes[node, j] != end
        tree.boxes[node, j] = end
    return changes


@inner
def set_left(tree: BoxTree, node: int, is_left: bool) -> None:
    tree.is_left[node] = is_left
    while node != ROOT and _bound(tree, tree.parents[node]):
        node = tree.parents[node]


@kernel
def take_out(tree: BoxTree, leaves: Ints) -> None:
    for leaf in leaves:
        set_left(tree, leaf, False)


@kernel
def graft(tree: BoxTree, used: int, leaves: Ints, starts: Ints, boxes: Floats, kind: int) -> Ints:
    """Put a run of the boxes under each leaf, in nodes from `used` on. Returns the node of each.

    A run of n boxes takes 2 (n - 1) nodes. Those that are close in it should be close in space.
    """
    assert tree.boxes.shape[1] == boxes.shape[1] == WEIGHT + 1
    nodes = np.empty(len(boxes), np.int64)
    for run, leaf in enumerate(leaves):
        count = starts[run + 1] - starts[run]
        # As in a heap, whose place 1 is the leaf. Its lowest row takes the first boxes.
        lowest = 1 << 63 - leading_zeros(2 * count - 1)
        for place in range(2 * count - 1, 0, -1):
            node, first = used + place - 2 if place > 1 else leaf, used + 2 * place - 2
            if place < count:
                tree.children[node], tree.parents[first : first + 2] = first, node
                _bound(tree, node)
                continue
            given = starts[run] + place - lowest + count * (place < lowest)
            nodes[given], tree.children[node], tree.is_left[node] = node, kind, True
            for j in range(WEIGHT + 1):
                tree.boxes[node, j] = boxes[given, j]
        set_left(tree, leaf, True)
        used += 2 * count - 2
    return nodes
