"""Which boxes may hold a point that is in conflict with a cell. In doubt, a box may."""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry import arithmetic, formulas
from alphaquilt.engines.gluing.geometry.boxes import POINT, ROOT, WEIGHT, BoxTree, set_left
from alphaquilt.engines.gluing.geometry.predicates import Point, Points, point
from alphaquilt.engines.gluing.geometry.triangulation import (
    ACROSS,
    GHOSTS,
    NOTHING,
    facet,
    facet_side,
)
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, inner, kernel, prefetch, signed, unsigned

# Balls may graze every box, as on a sphere. After so many visits for each point of the cloud, they
# choose all that they come near, since inserting those points is then the quicker way. Clouds that
# fill a volume take under half as many.
_VISITS_A_POINT = 3
# A cell has to be right if the needs of its corners add up to this.
FULL_NEED = 2
# The places in `counts`: of visits to go, and of blocks and zones that have left the tree.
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


class _Search(NamedTuple):
    is_chosen: Flags  # of the tree's nodes
    stack: Ints
    counts: Ints


class Cells(NamedTuple):
    points: Floats
    cells: Ints
    size: int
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
def _choose(tree: BoxTree, search: _Search, leaf: int, is_greedy: bool) -> bool:
    """Returns whether it is a point. Any other box stays for all cells to see, unless in greed."""
    search.is_chosen[leaf], is_point = True, tree.children[leaf] == POINT
    search.counts[_UNSEEN] += is_greedy and not is_point
    if is_point or is_greedy:
        set_left(tree, leaf, False)
    return is_point


@inner
def _search(of: Cells, cell: int, tree: BoxTree, search: _Search, quota: int) -> bool:
    """Choose boxes that the cell reaches, the deeper first. Returns whether it stays in doubt.

    It does not if it has seen them all and they are points: it will be gone, or else it is right.
    """
    assert of.points.shape[1] == 4 and of.cells.shape[1] == 8 and tree.boxes.shape[1] == 7
    k = ghosts = 0
    for j in range(of.size):
        ghosts += of.cells[cell, j] < GHOSTS
        k = j if of.cells[cell, j] < of.cells[cell, k] else k
    is_hull = ghosts == 1 and _is_beyond_hull(of, cell, k, tree.boxes, signed(ROOT))
    ball, (_, stack, counts) = _orthoball(of, cell), search
    half = _half_space(of, cell, k) if ghosts else ball
    # With nothing beyond a facet of the hull, a point in conflict is in its plane and in its ball.
    reach, is_flush = half if is_hull or ghosts > 1 else ball, ghosts == 1 and not is_hull
    is_greedy, has_blocks = counts[_VISITS] < 0, counts[_UNSEEN] > 0
    stack[0], height = ROOT, int(not _gap(reach, tree.boxes, signed(ROOT)) > 0)
    while height and (quota > 0 or is_greedy):
        height -= 1
        node = stack[height]
        if not tree.is_left[node] or (is_hull and _is_behind(of, cell, k, ball, tree.boxes, node)):
            continue
        if is_flush and _gap(half, tree.boxes, node) > 0:
            continue
        first = tree.children[node]
        if first < 0:
            quota, has_blocks = quota - 1, has_blocks | (not _choose(tree, search, node, is_greedy))
            continue
        counts[_VISITS] -= 1
        gaps = _gap(reach, tree.boxes, first), _gap(reach, tree.boxes, first + 1)
        for child in (int(gaps[1] > gaps[0]), int(not gaps[1] > gaps[0])):
            stack[height] = first + child
            height += (is_greedy and tree.children[first + child] < 0) or not gaps[child] > 0
    return height > 0 or has_blocks


@kernel
def _search_all(of: Cells, doubtful: Ints, tree: BoxTree, search: _Search, quota: int) -> int:
    """Returns how many stay in doubt, which it lists first. One that is not needed may yet be."""
    count = 0
    for i, cell in enumerate(doubtful):
        prefetch(of.cells, doubtful[min(i + AHEAD, len(doubtful) - 1)])
        if of.cells[cell, 0] != NOTHING:
            doubtful[count] = cell
            count += not is_needed(of, cell) or _search(of, cell, tree, search, quota)
    return count


def reached(of: Cells, doubtful: Ints, tree: BoxTree, quota: int, count: int) -> tuple[Ints, Ints]:
    """Up to `quota` leaves for each doubtful cell that is needed, and the cells still in doubt.

    The points among the leaves leave the tree. `count` is the size of the cloud.
    """
    is_chosen, counts = (
        np.zeros(len(tree.is_left), np.bool_),
        np.array([_VISITS_A_POINT * count, 0]),
    )
    search = _Search(is_chosen, np.empty(128, np.int64), counts)
    staying = _search_all(of, doubtful, tree, search, quota)
    return np.flatnonzero(is_chosen), doubtful[:staying]


@kernel
def reaching_beyond(of: Cells, empty: Region) -> Ints:
    """The cells that could be in conflict with a point outside the region.

    Each lies in its ball, and the way out from there leads through such cells to a ghost.
    """
    assert of.points.shape[1] == 4 and of.cells.shape[1] == 8
    is_seen, found = np.empty(len(of.cells), np.bool_), np.empty(len(of.cells) + 1, np.int64)
    done = count = 0
    for cell in range(len(of.cells)):
        a, b, c, d = (
            of.cells[cell, 0],
            of.cells[cell, 1],
            of.cells[cell, 2],
            of.cells[cell, of.size - 1],
        )
        found[count], is_seen[cell] = cell, (a != NOTHING) & (min(a, b, c, d) < GHOSTS)
        count += is_seen[cell]
    while done < count:
        for beyond in of.cells[found[done], ACROSS : ACROSS + of.size]:
            other = beyond >> 2
            if beyond != NOTHING and not is_seen[other]:
                is_seen[other], found[count] = True, other
                count += not _is_within(_orthoball(of, other), empty)
        done += 1
    return found[:count]


@kernel
def need_neighbours(of: Cells, new: Ints, is_own: Flags, offers: Ints) -> None:
    """Give each vertex that shares a new cell with an own one the need that it is offered."""
    assert of.cells.shape[1] == 8
    for i, cell in enumerate(new):
        prefetch(of.cells, new[min(i + AHEAD, len(new) - 1)])
        if of.cells[cell, 0] != NOTHING:
            has_own = False
            for k in range(4):
                has_own |= is_own[unsigned(of.cells[cell, k])]
            for k in range(4):
                vertex = unsigned(of.cells[cell, k])
                of.needs[vertex] |= has_own * offers[vertex]
