"""Which boxes may hold a point that is in conflict with a cell. In doubt, a box may.

A box is a row of seven: its least x, y and z, its greatest, and the greatest weight within it.
"""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.gluing.geometry import arithmetic, formulas
from alphaquilt.gluing.geometry.predicates import Point, point
from alphaquilt.gluing.geometry.triangulation import GHOSTS, NOTHING, facet, facet_side
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel, unsigned

WEIGHT = 6
Triple = tuple[float, float, float]

_centre = arithmetic.estimate(formulas.centre)
_normal = arithmetic.estimate(formulas.normal)


class _Ball(NamedTuple):
    """A point at d from the corner is in it if volume (|d|² + corner's weight - its) <= pull · d.

    So with no volume it is a half-space, and a sliver's is known as well as any.
    """

    corner: Point
    pull: Triple
    pull_errors: Triple
    least_volume: float
    most_volume: float


class _Tree(NamedTuple):
    """Node i bounds nodes 2i and 2i + 1. The second half are the given boxes."""

    boxes: Floats
    is_left: Flags  # whether anything below is still to be taken
    is_point: Flags
    is_chosen: Flags
    stack: Ints


class Cells(NamedTuple):
    points: Floats
    cells: Ints
    size: int
    is_doubtful: Flags
    is_needed: Flags  # by vertex: whether the cells around it have to be right


@inlined
def _corner(of: Cells, vertex: int, origin: Point) -> Point:
    """In the plane, the fourth corner lies straight above."""
    is_above = of.size == 3 and vertex == GHOSTS - 1
    return (origin[0], origin[1], 1.0, origin[3]) if is_above else point(of.points, vertex)


@inlined
def _orthoball(of: Cells, cell: int) -> _Ball:
    """With any ghost taken for an ordinary point."""
    a, b = point(of.points, of.cells[cell, 0]), point(of.points, of.cells[cell, 1])
    found = _centre((a, b, point(of.points, of.cells[cell, 2]), _corner(of, of.cells[cell, 3], a)))
    x, y, z, volume, x_error, y_error, z_error, error = found
    if of.size == 3:
        z = z_error = 0.0
    return _Ball(a, (x, y, z), (x_error, y_error, z_error), max(volume - error, 0), volume + error)


@inlined
def _half_space(of: Cells, cell: int, k: int) -> _Ball:
    """On corner k's side of the facet across from it."""
    a, b, c = facet(of.cells, cell, k)
    while a < b or a < c:
        a, b, c = b, c, a
    origin = point(of.points, a)
    found = _normal((origin, _corner(of, c, origin), _corner(of, b, origin)))
    return _Ball(origin, found[:3], found[3:], 0.0, 0.0)


@inner
def _meets(ball: _Ball, boxes: Floats, i: int) -> bool:
    lighter = ball.corner[3] - boxes[i, WEIGHT]
    least = lighter * (ball.least_volume if lighter > 0 else ball.most_volume)
    size = abs(least)
    for axis in range(3):
        low, high = boxes[i, axis] - ball.corner[axis], boxes[i, 3 + axis] - ball.corner[axis]
        pull, far = ball.pull[axis], max(-low, high)
        d = min(max(pull / (2 * ball.least_volume + 2.0**-1000), low), high)
        least += (ball.least_volume * d - pull) * d - ball.pull_errors[axis] * far
        size += (ball.least_volume * far + abs(pull)) * far
    return not least > 2.0**-48 * size + 2.0**-1000


@inlined
def _is_within(ball: _Ball, box: Floats) -> bool:
    """Whether only a point outside the box, or heavier, could be in conflict."""
    (x, y, z), errors, scale = ball.pull, ball.pull_errors, 0.5 / ball.least_volume
    centre = x * scale, y * scale, z * scale
    square = centre[0] ** 2 + centre[1] ** 2 + centre[2] ** 2
    radius = 1.001 * math.sqrt(square + max(box[WEIGHT] - ball.corner[3], 0))
    is_within = ball.most_volume < 1.00001 * ball.least_volume
    is_within &= (errors[0] + errors[1] + errors[2]) * scale < 0.00001 * radius
    for axis in range(3):
        is_within &= box[axis] - ball.corner[axis] < centre[axis] - radius
        is_within &= box[3 + axis] - ball.corner[axis] > centre[axis] + radius
    return is_within


@inner
def _is_beyond_hull(of: Cells, cell: int, k: int, boxes: Floats, i: int) -> bool:
    """Exactly, or else a flat side of the cloud would draw in all that lies on it."""
    for corner in range(1 << (of.size - 1)):
        x, y, z = 3 * (corner & 1), 1 + 3 * (corner >> 1 & 1), 2 + 3 * (corner >> 2)
        p = boxes[i, x], boxes[i, y], boxes[i, z], 0.0
        if facet_side(of.points, of.cells, cell, k, p, of.size) > 0:
            return True
    return False


@inlined
def _distance(p: Point, boxes: Floats, i: int) -> float:
    total = 0.0
    for axis in range(3):
        total += max(boxes[i, axis] - p[axis], p[axis] - boxes[i, 3 + axis], 0) ** 2
    return total


@inlined
def _choose(tree: _Tree, node: int) -> bool:
    """Returns whether it is a point. That leaves the tree, but another box stays for all to see."""
    given = node - len(tree.is_point)
    tree.is_chosen[given] = True
    while tree.is_point[given] and node > 0:
        tree.is_left[node] = False
        node = 0 if tree.is_left[node ^ 1] else node >> 1
    return tree.is_point[given]


@inner
def _search(of: Cells, cell: int, ball: _Ball, near: Point, tree: _Tree, quota: int) -> bool:
    """Choose boxes that the cell reaches, the nearer first. Returns whether there was any."""
    k = ghosts = 0
    for j in range(of.size):
        ghosts += of.cells[cell, j] < GHOSTS
        k = j if of.cells[cell, j] < of.cells[cell, k] else k
    region = _half_space(of, cell, k) if ghosts else ball
    tree.stack[0], height, chosen = 1, 1, 0
    while height and chosen < quota:
        height -= 1
        node = tree.stack[height]
        if not (tree.is_left[node] and _meets(region, tree.boxes, node)):
            continue
        if ghosts == 1 and not (
            _meets(ball, tree.boxes, node) or _is_beyond_hull(of, cell, k, tree.boxes, node)
        ):
            continue
        if node >= len(tree.is_point):
            chosen += 1 if _choose(tree, node) else quota
            continue
        left = 2 * node
        nearer = left + (_distance(near, tree.boxes, left + 1) < _distance(near, tree.boxes, left))
        tree.stack[height], tree.stack[height + 1] = nearer ^ 1, nearer
        height += 2
    return chosen > 0


@inner
def _bound(boxes: Floats) -> None:
    for node in range(len(boxes) // 2 - 1, 0, -1):
        for j in range(WEIGHT + 1):
            a, b = boxes[2 * node, j], boxes[2 * node + 1, j]
            boxes[node, j] = min(a, b) if j < 3 else max(a, b)


@kernel
def _search_all(of: Cells, tree: _Tree, empty: Floats, quota: int) -> None:
    assert of.points.shape[1] == 4 and of.cells.shape[1] == 8 and tree.boxes.shape[1] == 7
    _bound(tree.boxes)
    for cell in range(len(of.cells)):
        if not of.is_doubtful[cell] or of.cells[cell, 0] == NOTHING:
            continue
        needed, least = 0, len(of.points)
        for k in range(of.size):
            vertex = unsigned(of.cells[cell, k])
            needed, least = vertex if of.is_needed[vertex] else needed, min(least, vertex)
        if needed:
            ball = _orthoball(of, cell)
            is_clear = least >= GHOSTS and _is_within(ball, empty)
            near = point(of.points, needed)
            of.is_doubtful[cell] = not is_clear and _search(of, cell, ball, near, tree, quota)


def reached(of: Cells, boxes: Floats, is_point: Flags, empty: Floats, quota: int) -> Flags:
    """Up to `quota` boxes for each doubtful cell at a needed vertex. With none, its doubt is over.

    Boxes that are close in the list should be close in space. None is within `empty`, or heavier.
    """
    nodes = np.empty((2 * len(boxes), WEIGHT + 1))
    nodes[len(boxes) :] = boxes
    is_left, is_chosen = np.ones(len(nodes), np.bool_), np.zeros(len(boxes), np.bool_)
    tree = _Tree(nodes, is_left, is_point, is_chosen, np.empty(64, np.int64))
    _search_all(of, tree, empty, quota)
    return is_chosen


@kernel
def need_neighbours(of: Cells, is_own: Flags, is_later: Flags) -> None:
    """Mark as needed each later vertex that shares a doubtful cell with an own one."""
    assert of.cells.shape[1] == 8
    for cell in range(len(of.cells)):
        if of.is_doubtful[cell] and of.cells[cell, 0] != NOTHING:
            has_own = False
            for k in range(4):
                has_own |= is_own[unsigned(of.cells[cell, k])]
            for k in range(4):
                vertex = unsigned(of.cells[cell, k])
                of.is_needed[vertex] |= has_own & is_later[vertex]
