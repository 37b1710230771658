"""Delaunay triangulation by divide and conquer (Guibas and Stolfi 1985; cuts after Dwyer 1987).

It takes O(n log n) on any input, and points on a line need no case of their own.

Half-edges h and h ^ 1 are the two directions of an edge. Row h of `rings` holds the vertex that h
leaves and its neighbours in the ring of half-edges around that vertex:

        LEFT    h
            \\   |   / RIGHT
             \\  |  /
              ORIGIN
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.kdtree import LEAF, kd_tree
from alphaquilt.geometry.predicates import Angle, angle, in_circle, orientation, point, turn
from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick
from alphaquilt.numerics.jit import inlined, inner, kernel, unsigned
from alphaquilt.numerics.sorting import inverse

ORIGIN, LEFT, RIGHT = 0, 1, 2


class Delaunay(NamedTuple):
    """Vertices are numbered so that neighbours in the plane are mostly neighbours in memory."""

    points: Ints  # for each vertex, the first input point that is there
    xy: Floats
    triangles: Ints  # anticlockwise
    on_hull: Flags
    line: Ints  # the edges, if all points are on a line


def delaunay(xy: Floats) -> Delaunay:
    tree = kd_tree(xy)
    xy = pick(xy, tree.points)
    triangles, on_hull = _triangulate(xy, tree.ranks, tree.nodes)
    if len(triangles):
        return Delaunay(tree.points, xy, triangles, on_hull, np.empty((0, 2), np.int32))
    along = inverse(tree.ranks[:, 0]).astype(np.int32)
    return Delaunay(tree.points, xy, triangles, on_hull, np.column_stack([along[:-1], along[1:]]))


@inlined
def _twin(h: int) -> int:
    return unsigned(h ^ 1)


@inlined
def _target(rings: Ints, h: int) -> int:
    return rings[_twin(h), ORIGIN]


@inlined
def _new_edge(rings: Ints, free: Ints, a: int, b: int) -> int:
    """A half-edge from a to b, in no ring. free[0] counts the unused edges listed after it."""
    h = free[free[0]]
    free[0] -= 1
    rings[h, ORIGIN], rings[h, LEFT], rings[h, RIGHT] = a, h, h
    back = _twin(h)
    rings[back, ORIGIN], rings[back, LEFT], rings[back, RIGHT] = b, back, back
    return h


@inlined
def _insert_left_of(rings: Ints, anchor: int, h: int) -> None:
    beyond = rings[anchor, LEFT]
    rings[h, RIGHT], rings[h, LEFT] = anchor, beyond
    rings[anchor, LEFT] = rings[beyond, RIGHT] = h


@inlined
def _connect(rings: Ints, free: Ints, before: int, after: int) -> int:
    """A half-edge from the end of `before` to the start of `after`, with the same left face."""
    h = _new_edge(rings, free, _target(rings, before), rings[after, ORIGIN])
    _insert_left_of(rings, rings[_twin(before), RIGHT], h)
    _insert_left_of(rings, after, _twin(h))
    return h


@inlined
def _delete(rings: Ints, free: Ints, edge: int) -> None:
    for h in (edge, _twin(edge)):
        left, right = rings[h, LEFT], rings[h, RIGHT]
        rings[left, RIGHT], rings[right, LEFT] = right, left
    free[0] += 1
    free[free[0]] = edge


@inlined
def _leaf(xy: Floats, rings: Ints, free: Ints, start: int, stop: int) -> int:
    """Join two or three points, sorted by (x, y). Returns an anticlockwise hull half-edge."""
    first = _new_edge(rings, free, start, start + 1)
    if stop - start == 2:
        return first
    second = _new_edge(rings, free, start + 1, start + 2)
    _insert_left_of(rings, _twin(first), second)
    side = orientation(point(xy, start), point(xy, start + 1), point(xy, start + 2))
    if side != 0:
        _connect(rings, free, second, first)
    return _twin(first) if side < 0 else first


@inlined
def _extreme(rings: Ints, ranks: Ints, hull: int, axis: int, sign: int) -> int:
    """The anticlockwise hull half-edge that leaves the vertex of greatest sign * rank."""
    best = sign * ranks[rings[hull, ORIGIN], axis]
    while sign * ranks[_target(rings, hull), axis] > best:
        hull = rings[_twin(hull), LEFT]
        best = sign * ranks[rings[hull, ORIGIN], axis]
    while sign * ranks[_target(rings, rings[hull, RIGHT]), axis] > best:
        hull = _twin(rings[hull, RIGHT])
        best = sign * ranks[rings[hull, ORIGIN], axis]
    return hull


@inlined
def _lower_tangent(xy: Floats, rings: Ints, free: Ints, left: int, right: int) -> int:
    """Join two hulls from right to left, given half-edges that run down their facing sides."""
    while True:
        a, b = point(xy, rings[left, ORIGIN]), point(xy, rings[right, ORIGIN])
        if orientation(b, a, point(xy, _target(rings, left))) > 0:
            left = rings[_twin(left), RIGHT]
        elif orientation(a, point(xy, _target(rings, right)), b) > 0:
            right = rings[_twin(right), LEFT]
        else:
            return _connect(rings, free, _twin(right), left)


@inlined
def _candidate(
    xy: Floats, rings: Ints, free: Ints, a: Point, b: Point, pivot: int, way: int
) -> tuple[int, Angle]:
    """The first edge round from `pivot` that stays Delaunay, or `pivot` if there is none.

    With it comes the angle that the base, from a to b, subtends at its far end.
    """
    h = rings[pivot, way]
    c = angle(a, b, point(xy, _target(rings, h)))
    if turn(a, b, c) <= 0:
        return pivot, c
    while rings[h, way] != pivot:
        following = rings[h, way]
        d = angle(a, b, point(xy, _target(rings, following)))
        if not in_circle(a, b, c, d):
            break
        _delete(rings, free, h)
        h, c = following, d
    return h, c


@inlined
def _stitch(xy: Floats, rings: Ints, free: Ints, base: int) -> None:
    """Fill the gap between two triangulations, from their lower tangent upwards."""
    a, b = point(xy, _target(rings, base)), point(xy, rings[base, ORIGIN])
    while True:
        back = _twin(base)
        left, c = _candidate(xy, rings, free, a, b, back, LEFT)
        right, d = _candidate(xy, rings, free, a, b, base, RIGHT)
        if left == back and right == base:
            return
        if left == back or (right != base and in_circle(a, b, c, d)):
            base, b = _connect(rings, free, right, back), d.apex
        else:
            base, a = _connect(rings, free, back, _twin(left)), c.apex


@inner
def _merge_all(xy: Floats, ranks: Ints, nodes: Ints, rings: Ints, free: Ints, hulls: Ints) -> int:
    """Work up the tree, with a hull half-edge of each finished subtree on the stack `hulls`."""
    assert xy.shape[1] == ranks.shape[1] == 2 and rings.shape[1] == 3
    depth = 0
    for i in range(len(nodes) - 1, -1, -1):
        axis = nodes[i, 2]
        if axis == LEAF:
            hulls[depth] = _leaf(xy, rings, free, nodes[i, 0], nodes[i, 1])
            depth += 1
            continue
        depth -= 1
        left = rings[_extreme(rings, ranks, hulls[depth], axis, 1), RIGHT]
        right = _extreme(rings, ranks, hulls[depth - 1], axis, -1)
        base = _lower_tangent(xy, rings, free, left, right)
        _stitch(xy, rings, free, base)
        hulls[depth - 1] = _twin(base)
    return hulls[0]


@kernel
def _triangulate(xy: Floats, ranks: Ints, nodes: Ints) -> tuple[Ints, Flags]:
    n = len(xy)
    triangles = np.empty((2 * n + 1, 3), np.int32)
    if n < 3:
        return triangles[:0], np.ones(n, np.bool_)
    rings = np.empty((6 * n, 3), np.uint32)
    free = np.empty(3 * n + 1, np.uint32)
    for i in range(1, 3 * n + 1):
        free[i] = 6 * n - 2 * i
    free[0] = 3 * n
    hull = _merge_all(xy, ranks, nodes, rings, free, np.empty(64, np.uint32))

    no_face = np.zeros(6 * n, np.bool_)
    for i in range(1, free[0] + 1):
        no_face[free[i]] = no_face[_twin(free[i])] = True
    on_hull = np.zeros(n, np.bool_)
    while not no_face[_twin(hull)]:
        no_face[_twin(hull)] = on_hull[rings[hull, ORIGIN]] = True
        hull = rings[_twin(hull), LEFT]
    count = 0
    for edge in range(3 * n):
        # A triangle is listed by the side that leaves its least vertex, and that side rises.
        h = unsigned(2 * edge)
        h = unsigned(h + (rings[h, ORIGIN] > _target(rings, h)))
        if not no_face[h]:
            a, b, c = rings[h, ORIGIN], _target(rings, h), _target(rings, rings[h, LEFT])
            t = unsigned(count)
            triangles[t, 0], triangles[t, 1], triangles[t, 2] = a, b, c
            count += a < c
    return triangles[:count], on_hull
