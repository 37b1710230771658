"""Which boxes may hold a point that is in conflict with a cell. In doubt, a box may."""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry import arithmetic, formulas
from alphaquilt.engines.gluing.geometry.boxes import POINT, ROOT, WEIGHT, BoxTree, set_left
from alphaquilt.engines.gluing.geometry.needs import Cells, is_needed
from alphaquilt.engines.gluing.geometry.predicates import Point, Points, point
from alphaquilt.engines.gluing.geometry.triangulation import (
    ACROSS,
    GHOSTS,
    NOTHING,
    facet,
    facet_side,
)
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, inner, kernel, prefetch, signed

# Balls may graze every box, as on a tube. Once the searches have taken so many visits each, those
# that take more are greedy: they choose a leaf at each dead end, as inserting it is quicker.
_PATIENCE = 256
# One that has a leaf clearly in its ball looks for a nearer one for no longer than this.
_MOST_VISITS = 4096
# The places in `state`: of visits to spare, of blocks and zones that have left the tree, and of the
# leaf that was last found nearest.
_SPARE, _UNSEEN, _LATEST = range(3)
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
    weight: float  # no point outside is heavier than this and its squared distance from the region


class _Findings(NamedTuple):
    is_chosen: Flags  # of the tree's nodes
    stack: Ints
    met: Ints  # the leaves that one cell's search has come to
    state: Ints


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
def _orthoball(of: Cells, cell: int, k: int) -> _Ball:
    """From corner k, with any ghost taken for an ordinary point."""
    a, (b, c, d) = point(of.points, of.cells[cell, k]), facet(of.cells, cell, k)
    corners = a, point(of.points, b), point(of.points, c), _corner(of, d, a)
    x, y, z, volume, x_error, y_error, z_error, error = _centre(corners)
    if not error < 2.0**-30 * volume:
        x, y, z, volume, x_error, y_error, z_error, error = _sliver_centre(corners)
    if of.size == 3:
        z = z_error = 0.0
    return _Ball(a, (x, y, z), (x_error, y_error, z_error), max(volume - error, 0), volume + error)


@inlined
def _half_space(of: Cells, cell: int, k: int, vertex: int) -> _Ball:
    """On corner k's side of the facet across from it, from a vertex of that facet."""
    a, b, c = facet(of.cells, cell, k)
    while a != vertex:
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
def _is_beyond_hull(of: Cells, cell: int, k: int, half: _Ball, boxes: Floats, i: int) -> bool:
    """Exactly, or else a flat side of the cloud would draw in all that lies on it."""
    farthest = in_doubt = 0
    for axis in range(3):
        is_level = not abs(half.pull[axis]) > half.pull_errors[axis]
        farthest |= (half.pull[axis] > 0) << axis
        in_doubt |= (is_level and boxes[i, axis] < boxes[i, 3 + axis]) << axis
    for turned in range(8):
        if turned & in_doubt == turned:
            corner = farthest ^ turned
            x, y, z = 3 * (corner & 1), 1 + 3 * (corner >> 1 & 1), 2 + 3 * (corner >> 2)
            p = boxes[i, x], boxes[i, y], boxes[i, z], 0.0
            if facet_side(of.points, of.cells, cell, k, p, of.size) > 0:
                return True
    return False


@inlined
def _meets(ball: _Ball, tree: BoxTree, node: int) -> bool:
    return tree.is_left[node] & (not _gap(ball, tree.boxes, node) > 0)


@inlined
def _distance(ball: _Ball, boxes: Floats, i: int) -> float:
    """The least power of the ball's corner from a point of the box."""
    total = -boxes[i, WEIGHT]
    for axis in range(3):
        place = ball.corner[axis]
        total += _greater(_greater(boxes[i, axis] - place, place - boxes[i, 3 + axis]), 0.0) ** 2
    return total


@inlined
def _shrunk_volume(ball: _Ball, boxes: Floats, i: int) -> float:
    """With which the box's middle is on the ball's rim. It is 0 unless that is clearly inside."""
    lift, pull = ball.corner[3] - boxes[i, WEIGHT], 0.0
    for axis in range(3):
        d = (boxes[i, axis] + boxes[i, 3 + axis]) / 2 - ball.corner[axis]
        lift += d * d
        pull += ball.pull[axis] * d - 4 * ball.pull_errors[axis] * abs(d)
    if not pull - 2.0**-30 * abs(pull) > ball.most_volume * lift:
        return 0.0
    return pull / lift if lift > 0 else np.inf


@inlined
def _with_volume(ball: _Ball, volume: float) -> _Ball:
    return _Ball(ball.corner, ball.pull, ball.pull_errors, volume, volume)


@inlined
def _choose(tree: BoxTree, search: _Findings, leaf: int, is_greedy: bool) -> bool:
    """Returns whether it is a point. Any other box stays for all cells to see, unless in greed."""
    search.is_chosen[leaf], is_point = True, tree.children[leaf] == POINT
    search.state[_UNSEEN] += is_greedy and not is_point
    if is_point or is_greedy:
        set_left(tree, leaf, False)
    return is_point


@inlined
def _any_leaf(tree: BoxTree, node: int) -> int:
    while tree.children[node] >= 0:
        node = tree.children[node] + (not tree.is_left[tree.children[node]])
    return signed(node)


@inlined
def _ghost_and_anchor(of: Cells, cell: int) -> tuple[int, int, int]:
    """How many corners are ghosts, which is the lightest, and which is needed most."""
    ghosts = k = anchor = 0
    for j in range(of.size):
        vertex = of.cells[cell, j]
        ghosts += vertex < GHOSTS
        k = j if vertex < of.cells[cell, k] else k
        anchor = j if of.needs[vertex] > of.needs[of.cells[cell, anchor]] else anchor
    return ghosts, k, anchor


@inner
def _search(of: Cells, cell: int, tree: BoxTree, search: _Findings, quota: int) -> bool:
    """Choose leaves that the cell reaches. Returns whether it stays in doubt.

    A ball in a vacuum holds countless points, of which few matter. So it shrinks towards a needed
    corner whenever a leaf is clearly inside, and what it touches last is that corner's neighbour.
    If none is, all that it may reach are chosen. If those are points, it is right or will be gone.
    """
    assert of.points.shape[1] == 4 and of.cells.shape[1] == 8 and tree.boxes.shape[1] == 7
    (_, stack, met, state), boxes = search, tree.boxes
    ghosts, k, anchor = _ghost_and_anchor(of, cell)
    ball = _orthoball(of, cell, anchor)
    half = _half_space(of, cell, k, of.cells[cell, anchor]) if ghosts else ball
    is_hull = ghosts == 1 and _is_beyond_hull(of, cell, k, half, boxes, signed(ROOT))
    # With nothing beyond a facet of the hull, a point in conflict is in its plane and in its ball.
    reach, is_flush = half if is_hull or ghosts > 1 else ball, ghosts == 1 and not is_hull
    stack[0], height = ROOT, int(_meets(reach, tree, signed(ROOT)))
    # The cell before this one is mostly beside it, and its leaf a good first guess.
    nearest, count, visits = state[_LATEST], 0, 0
    volume = _shrunk_volume(reach, boxes, nearest) if nearest != NOTHING else 0.0
    if 0 < volume < np.inf:
        reach = _with_volume(reach, volume)
    else:
        nearest = NOTHING
    state[_SPARE] += _PATIENCE
    patience = _PATIENCE + max(state[_SPARE], 0)
    while height and (quota > 0 if nearest == NOTHING else visits < min(_MOST_VISITS, patience)):
        height -= 1
        node = stack[height]
        is_missed = is_flush and _gap(half, boxes, node) > 0
        if nearest != NOTHING:
            is_missed |= _gap(reach, boxes, node) > 0
        elif is_hull and _gap(ball, boxes, node) > 0:
            is_missed = not _is_beyond_hull(of, cell, k, half, boxes, node)
        first = tree.children[node]
        if first >= 0 and not is_missed:
            visits += 2
            meets = _meets(reach, tree, first), _meets(reach, tree, first + 1)
            stack[height] = first + (not meets[0])
            if meets[0] & meets[1]:
                farther = _distance(reach, boxes, first + 1) > _distance(reach, boxes, first)
                stack[height], stack[height + 1] = first + farther, first + 1 - farther
            height += signed(meets[0]) + meets[1]
            is_missed = not (meets[0] | meets[1])
        if is_missed or first >= 0:
            if visits > patience and is_missed and nearest == NOTHING:
                _choose(tree, search, _any_leaf(tree, node), visits > patience)
        else:
            volume = _shrunk_volume(reach, boxes, node)
            if volume > 0:
                nearest, reach = node, _with_volume(reach, volume)
                height = height if volume < np.inf else 0
            else:
                met[count], count, quota = node, count + 1, quota - (first == POINT)
    state[_SPARE] -= visits
    if nearest != NOTHING:
        # They stay in the tree, or the next cell would take what lies behind them.
        search.is_chosen[nearest], state[_LATEST] = True, nearest
        for leaf in met[:count]:
            search.is_chosen[leaf] |= _gap(reach, boxes, leaf) <= 0
        return True
    stays = height > 0 or state[_UNSEEN] > 0
    for leaf in met[:count]:
        stays |= not _choose(tree, search, leaf, visits > patience)
    return stays


@kernel
def _search_all(of: Cells, doubtful: Ints, tree: BoxTree, search: _Findings, quota: int) -> int:
    """Returns how many stay in doubt, which it lists first. One that is not needed may yet be."""
    count = 0
    for i, cell in enumerate(doubtful):
        prefetch(of.cells, doubtful[min(i + AHEAD, len(doubtful) - 1)])
        if of.cells[cell, 0] != NOTHING:
            doubtful[count] = cell
            count += not is_needed(of, cell) or _search(of, cell, tree, search, quota)
    return count


def reached(of: Cells, doubtful: Ints, tree: BoxTree, quota: int) -> tuple[Ints, Ints]:
    """Leaves for each doubtful cell that is needed, and the cells that are still in doubt.

    A cell takes up to `quota` points that lie on its rim.
    """
    # Each search brings its own visits. Some are lent ahead, in case the long ones come first.
    nodes, state = len(tree.is_left), np.array([_PATIENCE // 8 * len(doubtful), 0, NOTHING])
    is_chosen = np.zeros(nodes, np.bool_)
    search = _Findings(is_chosen, np.empty(128, np.int64), np.empty(nodes, np.int64), state)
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
                count += not _is_within(_orthoball(of, other, signed(0)), empty)
        done += 1
    return found[:count]
