"""Which boxes may hold a point that is in conflict with a cell. In doubt, a box may.

A box is a row of seven: its least x, y and z, its greatest, and the greatest weight within it.
"""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.gluing.geometry import arithmetic, formulas
from alphaquilt.gluing.geometry.predicates import Point, Points, point
from alphaquilt.gluing.geometry.triangulation import GHOSTS, NOTHING, facet, facet_side
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel, signed, unsigned

WEIGHT = 6
# Balls may graze every box, as on a sphere. After so many visits for each point of the cloud, they
# choose all that they come near, since inserting those points is then the quicker way.
_VISITS_A_POINT = 10
# A cell has to be right if the needs of its corners add up to this.
FULL_NEED = 2
# The places in a tree's `counts`: of visits to go, and of blocks and zones that have left it.
_VISITS, _UNSEEN = range(2)
Triple = tuple[float, float, float]

_centre = arithmetic.estimate(formulas.centre)
_close_centre = arithmetic.close_estimate(formulas.centre)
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


class Region(NamedTuple):
    """The places whose dot product with each unit vector is between two bounds."""

    axes: Floats
    low: Floats
    high: Floats
    weight: float  # no point outside is heavier


class _Tree(NamedTuple):
    """Node i bounds nodes 2i and 2i + 1. The second half are the given boxes."""

    boxes: Floats
    is_left: Flags  # whether anything below is still to be taken
    is_point: Flags
    is_chosen: Flags
    stack: Ints
    counts: Ints


class Cells(NamedTuple):
    points: Floats
    cells: Ints
    size: int
    is_doubtful: Flags
    needs: Ints  # of the vertices


@inlined
def is_needed(of: Cells, cell: int) -> bool:
    """Of a cell that is in use."""
    total = 0
    for k in range(4):
        total += of.needs[unsigned(of.cells[cell, k])]
    return total >= FULL_NEED


@inlined
def _corner(of: Cells, vertex: int, origin: Point) -> Point:
    """In the plane, the fourth corner lies straight above."""
    is_above = of.size == 3 and vertex == GHOSTS - 1
    return (origin[0], origin[1], 1.0, origin[3]) if is_above else point(of.points, vertex)


@inner
def _sliver_centre(corners: Points) -> tuple[float, ...]:
    """In doubles, the slivers of a turned lattice could reach anything."""
    x, dx, y, dy, z, dz, volume, dv, x_error, y_error, z_error, error = _close_centre(corners)
    return x, y, z, volume, x_error + abs(dx), y_error + abs(dy), z_error + abs(dz), error + abs(dv)


@inlined
def _orthoball(of: Cells, cell: int) -> _Ball:
    """With any ghost taken for an ordinary point."""
    a, b = point(of.points, of.cells[cell, 0]), point(of.points, of.cells[cell, 1])
    corners = a, b, point(of.points, of.cells[cell, 2]), _corner(of, of.cells[cell, 3], a)
    x, y, z, volume, x_error, y_error, z_error, error = _centre(corners)
    if not error < 2.0**-30 * volume:
        x, y, z, volume, x_error, y_error, z_error, error = _sliver_centre(corners)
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


@inlined
def _greater(a: float, b: float) -> float:
    """One instruction, which `max` is not."""
    return a if a > b else b


@inlined
def _gap(ball: _Ball, boxes: Floats, i: int) -> float:
    """Positive only if no point of the box is in the ball, and less the deeper one could be."""
    lighter = ball.corner[3] - boxes[i, WEIGHT]
    least = lighter * (ball.least_volume if lighter > 0 else ball.most_volume)
    size, scale = abs(least), 1 / (2 * ball.least_volume + 2.0**-1000)
    for axis in range(3):
        low, high = boxes[i, axis] - ball.corner[axis], boxes[i, 3 + axis] - ball.corner[axis]
        pull, far = ball.pull[axis], _greater(-low, high)
        d = -_greater(-_greater(pull * scale, low), -high)
        least += (ball.least_volume * d - pull) * d - ball.pull_errors[axis] * far
        size += (ball.least_volume * far + abs(pull)) * far
    return least - 2.0**-48 * size - 2.0**-1000


@inlined
def _is_within(ball: _Ball, region: Region) -> bool:
    """Whether only a point outside the region could be in conflict."""
    (x, y, z), errors, scale = ball.pull, ball.pull_errors, 0.5 / ball.least_volume
    x, y, z = x * scale, y * scale, z * scale
    radius = math.sqrt(x * x + y * y + z * z + max(region.weight - ball.corner[3], 0))
    is_within = ball.most_volume < 1.00001 * ball.least_volume
    is_within &= (errors[0] + errors[1] + errors[2]) * scale < 0.00001 * radius
    x, y, z = x + ball.corner[0], y + ball.corner[1], z + ball.corner[2]
    for i in range(len(region.low)):
        along = x * region.axes[i, 0] + y * region.axes[i, 1] + z * region.axes[i, 2]
        is_within &= min(along - region.low[i], region.high[i] - along) > 1.001 * radius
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
def _is_behind(of: Cells, cell: int, k: int, ball: _Ball, boxes: Floats, i: int) -> bool:
    return not _is_beyond_hull(of, cell, k, boxes, i) and _gap(ball, boxes, i) > 0


@inlined
def _choose(tree: _Tree, node: int, is_greedy: bool) -> bool:
    """Returns whether it is a point. Any other box stays for all cells to see, unless in greed."""
    given = node - len(tree.is_point)
    tree.is_chosen[given], is_point = True, tree.is_point[given]
    tree.counts[_UNSEEN] += is_greedy and not is_point
    while (is_point or is_greedy) and node > 0:
        tree.is_left[node] = False
        node = 0 if tree.is_left[node ^ 1] else node >> 1
    return is_point


@inner
def _search(of: Cells, cell: int, ball: _Ball, tree: _Tree, quota: int) -> bool:
    """Choose boxes that the cell reaches, the deeper first. Returns whether it stays in doubt.

    It does not if it has seen them all and they are points: it will be gone, or else it is right.
    """
    assert tree.boxes.shape[1] == 7
    k = ghosts = 0
    for j in range(of.size):
        ghosts += of.cells[cell, j] < GHOSTS
        k = j if of.cells[cell, j] < of.cells[cell, k] else k
    is_hull = ghosts == 1 and _is_beyond_hull(of, cell, k, tree.boxes, signed(1))
    reach = _half_space(of, cell, k) if is_hull or ghosts > 1 else ball
    is_greedy = tree.counts[_VISITS] < 0
    has_blocks = tree.counts[_UNSEEN] > 0
    tree.stack[0], height = 1, int(not _gap(reach, tree.boxes, signed(1)) > 0)
    while height and (quota > 0 or is_greedy):
        height -= 1
        node = tree.stack[height]
        if not tree.is_left[node] or (is_hull and _is_behind(of, cell, k, ball, tree.boxes, node)):
            continue
        if node >= len(tree.is_point):
            quota, has_blocks = quota - 1, has_blocks | (not _choose(tree, node, is_greedy))
            continue
        tree.counts[_VISITS] -= 1
        gaps = _gap(reach, tree.boxes, 2 * node), _gap(reach, tree.boxes, 2 * node + 1)
        for child in (int(gaps[1] > gaps[0]), int(not gaps[1] > gaps[0])):
            tree.stack[height] = 2 * node + child
            height += (is_greedy and 2 * node >= len(tree.is_point)) or not gaps[child] > 0
    return height > 0 or has_blocks


@inner
def _bound(boxes: Floats) -> None:
    for node in range(len(boxes) // 2 - 1, 0, -1):
        for j in range(WEIGHT + 1):
            a, b = boxes[2 * node, j], boxes[2 * node + 1, j]
            boxes[node, j] = min(a, b) if j < 3 else max(a, b)


@kernel
def _search_all(of: Cells, tree: _Tree, empty: Region, quota: int) -> None:
    assert of.points.shape[1] == 4 and of.cells.shape[1] == 8 and tree.boxes.shape[1] == 7
    _bound(tree.boxes)
    for cell in range(len(of.cells)):
        if of.is_doubtful[cell] and of.cells[cell, 0] != NOTHING and is_needed(of, cell):
            row = of.cells[cell]
            least = min(row[0], row[1], row[2], row[of.size - 1])
            ball = _orthoball(of, cell)
            is_clear = least >= GHOSTS and _is_within(ball, empty)
            of.is_doubtful[cell] = not is_clear and _search(of, cell, ball, tree, quota)


def reached(
    of: Cells, boxes: Floats, is_point: Flags, empty: Region, quota: int, count: int
) -> Flags:
    """Up to `quota` boxes for each doubtful cell that is needed. With none, its doubt is over.

    Boxes that are close in the list should be close in space. None has a point in `empty`. `count`
    is the size of the cloud.
    """
    nodes = np.empty((2 * len(boxes), WEIGHT + 1))
    nodes[len(boxes) :] = boxes
    is_left, is_chosen = np.ones(len(nodes), np.bool_), np.zeros(len(boxes), np.bool_)
    counts = np.array([_VISITS_A_POINT * count, 0])
    tree = _Tree(nodes, is_left, is_point, is_chosen, np.empty(64, np.int64), counts)
    _search_all(of, tree, empty, quota)
    return is_chosen


@kernel
def need_neighbours(of: Cells, is_own: Flags, offers: Ints) -> None:
    """Give each vertex that shares a doubtful cell with an own one the need that it is offered."""
    assert of.cells.shape[1] == 8
    for cell in range(len(of.cells)):
        if of.is_doubtful[cell] and of.cells[cell, 0] != NOTHING:
            has_own = False
            for k in range(4):
                has_own |= is_own[unsigned(of.cells[cell, k])]
            for k in range(4):
                vertex = unsigned(of.cells[cell, k])
                of.needs[vertex] |= has_own * offers[vertex]
