"""Which points lie near a place, in the plane or in space, by a tree of boxes.

SciPy's KDTree gives the same answers, but a null's every draw asks again, and it takes five to
ten times as long as the draw's triangulation.

Node 1 is the root, and node k has the children 2k and 2k + 1. The later half are leaves. Planar
points get z = 0, so one set of kernels serves both. All distances are squared.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints, for_kernel
from alphaquilt.numerics.jit import inlined, inner, kernel, unsigned, with_room

_LEAF = 24

Place = tuple[float, float, float]


class Tree(NamedTuple):
    points: Floats  # (n, 3), leaf after leaf
    order: Ints  # where each was among the given points
    spans: Ints  # of each node's points
    boxes: Floats  # each node's least x, y and z, and then its greatest

    def count_inside(self, centres: Floats, squares: Floats) -> Ints:
        """How many points lie strictly inside each ball."""
        return _inside(self, _in_space(centres), for_kernel(squares, np.float64), False)[0]

    def inside(self, centres: Floats, squares: Floats) -> tuple[Ints, Ints]:
        """Each pair of a ball and a point strictly inside it, as two arrays."""
        counts, found = _inside(self, _in_space(centres), for_kernel(squares, np.float64), True)
        return np.arange(len(counts)).repeat(counts), self.order[found]

    def to_neighbour(self, k: int) -> Floats:
        """From each point to the k-th nearest of the others, or inf if they are fewer."""
        return _to_neighbour(self, k)

    def has_earlier(self, square: float) -> Flags:
        """Whether each point is strictly nearer than this to one that was given before it."""
        return _has_earlier(self, float(square))


def tree_of(points: Floats) -> Tree:
    depth = ((max(len(points), 1) - 1) // _LEAF).bit_length()
    spans, boxes = np.zeros((2 << depth, 2), np.int32), np.zeros((2 << depth, 6))
    tree = Tree(_in_space(points), np.arange(len(points), dtype=np.int32), spans, boxes)
    _grow(tree)
    return tree


def _in_space(points: Floats) -> Floats:
    wide = np.zeros((len(points), 3))
    wide[:, : points.shape[1]] = points
    return wide


@inlined
def _place(points: Floats, i: int) -> Place:
    row = unsigned(i)
    return points[row, 0], points[row, 1], points[row, 2]


@inlined
def _apart(a: Place, b: Place) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2


@inlined
def _to_box(boxes: Floats, node: int, p: Place) -> tuple[float, float]:
    """To its nearest place and to its farthest. Rounding keeps every point's distance between."""
    near = far = 0.0
    for axis, x in enumerate(p):
        below, above = boxes[unsigned(node), axis] - x, x - boxes[unsigned(node), axis + 3]
        near += max(below, above, 0.0) ** 2
        far += min(below, above) ** 2
    return near, far


@inlined
def _after(node: int, root: int) -> int:
    """The node to visit once this one and those below it are done, or 0 if that ends the root."""
    while node != root and node & 1:
        node >>= 1
    return 0 if node == root else node + 1


@inner
def _halve(points: Floats, order: Ints, low: int, high: int, axis: int) -> None:
    """Hoare's selection of the middle one of the points from `low` to `high`, both included."""
    assert points.shape[1] == 3
    middle = (low + high + 1) >> 1
    while low < high:
        # No order that points come in, such as round a ring, falls in step with this choice.
        pivot = points[low + ((low + 31 * high) * 40503 & 2**31 - 1) % (high - low + 1), axis]
        i, j = low, high
        while i <= j:
            while points[unsigned(i), axis] < pivot:
                i += 1
            while points[unsigned(j), axis] > pivot:
                j -= 1
            if i <= j:
                a, b = unsigned(i), unsigned(j)
                order[a], order[b] = order[b], order[a]
                for k in range(3):
                    points[a, k], points[b, k] = points[b, k], points[a, k]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high


@kernel
def _grow(tree: Tree) -> None:
    points, order, spans, boxes = tree
    assert points.shape[1] == 3
    spans[1, 1] = len(points)
    for node in range(1, len(boxes)):
        start, stop, longest, length = spans[node, 0], spans[node, 1], 0, 0.0
        for axis in range(3):
            low, high = np.inf, -np.inf
            for i in range(unsigned(start), unsigned(stop)):
                low, high = min(low, points[i, axis]), max(high, points[i, axis])
            boxes[node, axis], boxes[node, axis + 3] = low, high
            if high - low > length:
                longest, length = axis, high - low
        if 2 * node < len(boxes):
            _halve(points, order, start, stop - 1, longest)
            spans[2 * node, 0], spans[2 * node + 1, 1] = start, stop
            spans[2 * node, 1] = spans[2 * node + 1, 0] = (start + stop) >> 1


@inlined
def _next_run(tree: Tree, node: int, root: int, p: Place, square: float) -> tuple[int, bool]:
    """From this node on, the first that is wholly inside the ball, or is a leaf that reaches it."""
    while node:
        near, far = _to_box(tree.boxes, node, p)
        if near >= square:
            node = _after(node, root)
        elif far < square or 2 * node >= len(tree.boxes):
            return node, far < square
        else:
            node *= 2
    return 0, False


@kernel
def _inside(tree: Tree, centres: Floats, squares: Floats, is_listed: bool) -> tuple[Ints, Ints]:
    points, _, spans, boxes = tree
    assert points.shape[1] == 3 and boxes.shape[1] == 6
    counts, found, total = np.zeros(len(squares), np.int64), np.empty(0, np.int32), 0
    for ball in range(len(squares)):
        p, square, before = _place(centres, ball), squares[ball], total
        node, is_whole = _next_run(tree, 1, 1, p, square)
        while node:
            start, stop = spans[node, 0], spans[node, 1]
            if is_listed:
                found = with_room(found, total + stop - start)
                for i in range(start, stop):
                    found[total] = i
                    total += _apart(_place(points, i), p) < square
            elif is_whole:
                total += stop - start
            else:
                for i in range(start, stop):
                    total += _apart(_place(points, i), p) < square
            node, is_whole = _next_run(tree, _after(node, 1), 1, p, square)
        counts[ball] = total - before
    return counts, found[:total]


@inner
def _draw_nearer(tree: Tree, root: int, p: Place, best: Floats) -> None:
    """`best` holds the least distances so far, rising, and takes in those below the root."""
    assert tree.points.shape[1] == 3 and tree.boxes.shape[1] == 6
    last = unsigned(len(best) - 1)
    node = _next_run(tree, root, root, p, best[last])[0]
    while node:
        for i in range(tree.spans[node, 0], tree.spans[node, 1]):
            square = _apart(_place(tree.points, i), p)
            if square < best[last]:
                for k in range(last + 1):
                    best[k], square = min(best[k], square), max(best[k], square)
        node = _next_run(tree, _after(node, root), root, p, best[last])[0]


@kernel
def _to_neighbour(tree: Tree, k: int) -> Floats:
    """A point's own leaf comes first, and then the other half of each node above it."""
    squares, best = np.empty(len(tree.points)), np.empty(k + 1)
    for leaf in range(len(tree.boxes) // 2, len(tree.boxes)):
        for i in range(tree.spans[leaf, 0], tree.spans[leaf, 1]):
            p, node = _place(tree.points, i), leaf
            for place in range(k + 1):
                best[place] = np.inf
            _draw_nearer(tree, leaf, p, best)
            while node > 1:
                if _to_box(tree.boxes, node ^ 1, p)[0] < best[k]:
                    _draw_nearer(tree, node ^ 1, p, best)
                node >>= 1
            squares[tree.order[i]] = best[k]
    return squares


@kernel
def _has_earlier(tree: Tree, square: float) -> Flags:
    """In a random order one is soon found, however many points are near."""
    points, order, spans, boxes = tree
    assert points.shape[1] == 3 and boxes.shape[1] == 6
    has = np.zeros(len(points), np.bool_)
    for i in range(len(points)):
        p, own = _place(points, i), order[i]
        node = _next_run(tree, 1, 1, p, square)[0]
        while node and not has[own]:
            for j in range(spans[node, 0], spans[node, 1]):
                if (order[j] < own) & (_apart(_place(points, j), p) < square):
                    has[own] = True
                    break
            node = _next_run(tree, _after(node, 1), 1, p, square)[0]
    return has
