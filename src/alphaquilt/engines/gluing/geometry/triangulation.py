"""The weighted Delaunay triangulation, by Bowyer-Watson insertion in flat arrays.

The first vertices are *ghosts*: the corners of a simplex around everything, of infinitely negative
weight. The simplices without them are the triangulation of the points, so the hull needs no case of
its own, and nor do points on a plane or a line. In the plane every cell has the last ghost as a
fourth corner, which no test looks at.

Ties are broken as if each point were infinitesimally lighter than all before it by (x, y, z)
(Devillers and Teillaud 2011). That is the planar engine's rule, and holds for every zone and image.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry import predicates
from alphaquilt.engines.gluing.geometry.predicates import Point, point
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import (
    inlined,
    inner,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    unsigned,
)

GHOSTS = 4
# As the first corner of a cell that is not in use, and as what lies beyond the ghosts.
NOTHING = -1
# A row of `cells` has four corners, and from this column on what lies across from each of them:
# four times that cell, plus the place of its far corner.
ACROSS = 4
# The places in `counts`: of cells in use and free, the latest, and how many came with that.
_USED, _FREE, _LATEST, _FAN = range(4)
# The facet across from each corner, in the order in which that corner sees it as positive.
FACETS = np.array([[1, 2, 3], [2, 0, 3], [0, 1, 3], [1, 0, 2]], np.uint32)

# A cavity is small if a byte can number four facets for each of its walls.
_FEW_WALLS = 64

# Uniform points have under 7 cells each, but points on two skew lines have a quadratic number.
MOST_CELLS, MOST_CELLS_A_POINT = 10_000_000, 20

Corners = tuple[int, int, int, int]


class TooManyCells(Exception):
    pass


class _Room(NamedTuple):
    cells: Ints
    marks: Ints  # the last vertex whose cavity had each cell
    is_new: Flags
    free: Ints  # the cells that are not in use
    cavity: Ints
    layer: Ints  # facets of the cavity's latest cells, beyond which the cells are to be tested
    sure: Ints  # for each four of those, bits for the sure conflicts, and then for the surely clear
    walls: Ints  # the facets around the cavity, and then the new cells
    ridges: Ints  # a hash table of (directed edge, new facet), empty between insertions
    aliases: Ints  # of each vertex on the walls of a small cavity, a number that fits in a byte
    small_ridges: Ints  # the new facet at each directed edge, by those numbers
    counts: Ints


class BowyerWatson:
    """Of points whose coordinates are within the extent. A hidden point is in no cell."""

    def __init__(self, dimensions: int, extent: float) -> None:
        self.size = dimensions + 1
        self.points = self._all_points = np.zeros((GHOSTS, 4))
        self.points[:, :dimensions] = max(extent, 2.0**-100) * (16 * np.eye(4, dimensions, -1) - 2)
        self._room = _room(1)
        self._room.cells[0] = 0, 1, 2, 3, *[NOTHING] * 4
        self._room.is_new[0], self._room.counts[_USED] = True, 1

    @property
    def cells(self) -> Ints:
        """The first four columns are the corners."""
        return self._room.cells[: self._room.counts[_USED]]

    def newly_made(self) -> Ints:
        """The cells since the last call, of which some are gone again."""
        made = np.flatnonzero(self._room.is_new[: self._room.counts[_USED]])
        self._room.is_new[made] = False
        return made

    def insert(self, points: Floats) -> None:
        """New points, of which neighbours in the list are mostly close."""
        order = len(self.points) + _in_rounds(len(points))
        count = len(self.points) + len(points)
        if count > len(self._all_points):
            self._all_points = np.empty((count + count // 8, 4))
            self._all_points[: len(self.points)] = self.points
        self._all_points[len(self.points) : count], self.points = points, self._all_points[:count]
        wanted = (7 if self.size == 4 else 2) * len(self.points) + 64
        while len(order):
            limit = MOST_CELLS + MOST_CELLS_A_POINT * (len(self.points) - len(order))
            if len(self.cells) > limit:
                raise TooManyCells
            if wanted > len(self._room.cells):
                self._enlarge(wanted + wanted // 8)
            order = order[_insert_all(self.points, self._room, order, self.size, limit) :]
            wanted = 3 * len(self._room.cells) // 2

    def _enlarge(self, capacity: int) -> None:
        old, self._room = self._room, _room(capacity)
        used, free = old.counts[[_USED, _FREE]]
        self._room.cells[:used], self._room.is_new[:used] = old.cells[:used], old.is_new[:used]
        self._room.free[:free], self._room.counts[:] = old.free[:free], old.counts
        self._room.counts[_FAN] = 0


def _room(capacity: int) -> _Room:
    """Memory is only taken where it is touched, and the lists and the table hardly are."""
    return _Room(
        np.empty((capacity, 8), np.int32),
        np.zeros(capacity, np.int32),
        np.empty(capacity, np.bool_),
        np.empty(capacity, np.int32),
        np.empty(capacity, np.int32),
        np.empty(4 * capacity, np.int32),
        np.empty(capacity, np.uint8),
        np.empty(4 * capacity, np.int32),
        np.zeros((1 << max(capacity // 4, 2**10).bit_length(), 2), np.int64),
        np.empty(capacity + GHOSTS, np.uint8),
        np.empty(2**16, np.uint8),
        np.zeros(4, np.int64),
    )


def _in_rounds(count: int) -> Ints:
    """Random rounds, each in order and 16 times the last (Amenta, Choi and Rote 2003)."""
    rounds = np.random.default_rng(0).geometric(15 / 16, count).astype(np.int8)
    return np.argsort(-rounds, kind="stable")


@inlined
def facet(cells: Ints, cell: int, k: int) -> tuple[int, int, int]:
    return cells[cell, FACETS[k, 0]], cells[cell, FACETS[k, 1]], cells[cell, FACETS[k, 2]]


@inlined
def facet_side(points: Floats, cells: Ints, cell: int, k: int, p: Point, size: int) -> int:
    """1 if p is on the same side as corner k of the facet across from it, and 0 if it is on it."""
    a, b, c = facet(cells, cell, k)
    if size == 3:
        return predicates.area((p, point(points, a), point(points, b)))
    return predicates.volume((p, point(points, a), point(points, b), point(points, c)))


@inlined
def _power_side(points: Floats, cells: Ints, cell: int, p: Point, size: int) -> int:
    a, b = point(points, cells[cell, 0]), point(points, cells[cell, 1])
    c = point(points, cells[cell, 2])
    if size == 3:
        return predicates.in_circle((p, a, b, c))
    return predicates.in_sphere((p, a, b, c, point(points, cells[cell, 3])))


@inner
def _perturbed_conflict(points: Floats, cells: Ints, cell: int, p: Point, size: int) -> bool:
    """A lighter corner draws the ball to its side of the far facet, and ghosts are lightest."""
    for ghost in range(GHOSTS):
        for k in range(size):
            side = facet_side(points, cells, cell, k, p, size) if cells[cell, k] == ghost else 0
            if side:
                return side > 0
    side = _power_side(points, cells, cell, p, size)
    return side > 0 if side else _tied_conflict(points, cells, cell, p, size)


@inner
def _tied_conflict(points: Floats, cells: Ints, cell: int, p: Point, size: int) -> bool:
    last, is_conflict = p, False
    for k in range(size):
        corner = point(points, cells[cell, k])
        side = facet_side(points, cells, cell, k, p, size) if corner > last else 0
        if side:
            last, is_conflict = corner, side > 0
    return is_conflict


@inlined
def _is_conflict(points: Floats, cells: Ints, cell: int, p: Point, size: int) -> bool:
    if min(cells[cell, 0], cells[cell, 1], cells[cell, 2], cells[cell, size - 1]) < GHOSTS:
        return _perturbed_conflict(points, cells, cell, p, size)
    side = _power_side(points, cells, cell, p, size)
    return side > 0 if side else _tied_conflict(points, cells, cell, p, size)


@inlined
def _locate(points: Floats, cells: Ints, start: int, p: Point, size: int) -> int:
    """A cell that holds p. In a Delaunay triangulation this walk never runs in a circle."""
    cell, entrance, k = unsigned(start), size, 0
    while k < size:
        if k != entrance and facet_side(points, cells, cell, k, p, size) < 0:
            beyond = cells[cell, ACROSS + k]
            cell, entrance, k = unsigned(beyond >> 2), beyond & 3, 0
        else:
            k += 1
    return cell


@inlined
def _beyond(room: _Room, side: int) -> int:
    """The cell beyond a facet, which is four times its cell plus the corner that it faces."""
    return unsigned(room.cells[unsigned(side >> 2), unsigned(ACROSS + (side & 3))] >> 2)


@inlined
def _corners(cells: Ints, cell: int) -> Corners:
    row = unsigned(cell)
    return cells[row, 0], cells[row, 1], cells[row, 2], cells[row, 3]


@inlined
def _ahead(room: _Room, place: int, count: int) -> Corners:
    """The corners of the cell beyond a facet of the layer, whose last serves past its end."""
    return _corners(room.cells, _beyond(room, room.layer[unsigned(min(place, count - 1))]))


@inlined
def _sure_signs(points: Floats, p: Point, four: tuple[Corners, Corners, Corners, Corners]) -> int:
    """A bit for each cell that is surely in conflict, and then for each that surely is not."""
    inside, outside = predicates.in_spheres(points, p, four)
    return (inside | outside << 4) * (min(four[0] + four[1] + four[2] + four[3]) >= GHOSTS)


@inlined
def _first_conflict(points: Floats, room: _Room, p: Point, size: int) -> int:
    """NOTHING if the point is hidden. Mostly the last point has made one, which spares the walk."""
    cells, fan = room.cells, room.walls
    for i in range(0, room.counts[_FAN] - 3 if size == 4 else 0, 4):
        a, b = _corners(cells, fan[unsigned(i)]), _corners(cells, fan[unsigned(i + 1)])
        c, d = _corners(cells, fan[unsigned(i + 2)]), _corners(cells, fan[unsigned(i + 3)])
        inside = _sure_signs(points, p, (a, b, c, d)) & 15
        if inside:
            return signed(fan[unsigned(i + 63 - leading_zeros(inside))])
    cell = _locate(points, cells, room.counts[_LATEST], p, size)
    return signed(cell) if _is_conflict(points, cells, cell, p, size) else NOTHING


@inlined
def _dig(points: Floats, room: _Room, first: int, vertex: int, size: int) -> tuple[int, int]:
    """List the cells in conflict with the vertex, and their walls. Returns how many of each.

    It goes layer by layer, and no branch waits for a test, so the tests of a layer overlap.
    """
    cells, marks, cavity, layer = room.cells, room.marks, room.cavity, room.layer
    cavity[0], marks[first], p = first, vertex, point(points, vertex)
    done, dug, walls = 0, 1, 0
    while done < dug:
        count = 0
        for i in range(done, dug):
            cell = unsigned(cavity[unsigned(i)])
            for k in range(size):
                if cells[cell, ACROSS + k] == NOTHING:
                    room.walls[unsigned(walls)], walls = 4 * cell + k, walls + 1
                    continue
                other = unsigned(cells[cell, ACROSS + k] >> 2)
                prefetch(cells, other)
                layer[unsigned(count)] = 4 * cell + k
                count += marks[other] != vertex
        done = dug
        for i in range(0, count if size == 4 else 0, 4):
            a, b = _ahead(room, i, count), _ahead(room, i + 1, count)
            c, d = _ahead(room, i + 2, count), _ahead(room, i + 3, count)
            room.sure[unsigned(i >> 2)] = _sure_signs(points, p, (a, b, c, d))
        for i in range(count):
            side = layer[i]
            cell, sure = _beyond(room, side), room.sure[unsigned(i >> 2)] >> (i & 3)
            if size == 4 and sure & 17:
                is_conflict = sure & 1 == 1
            else:
                is_conflict = _is_conflict(points, cells, cell, p, size)
            cavity[unsigned(dug)], room.walls[unsigned(walls)] = cell, side
            dug, walls = dug + (is_conflict & (marks[cell] != vertex)), walls + (not is_conflict)
            marks[cell] = vertex * is_conflict
    return dug, walls


@inlined
def hashed(key: int, bits: int) -> int:
    return unsigned(np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - bits))


@inlined
def _slot(ridges: Ints, bits: int, edge: int, content: int) -> int:
    """The first slot with this content, from where the edge belongs."""
    slot = hashed(edge, bits)
    while ridges[slot, 0] != content:
        slot = unsigned((slot + 1) & ((1 << bits) - 1))
    return slot


@inlined
def _new_cell(room: _Room) -> int:
    if room.counts[_FREE]:
        room.counts[_FREE] -= 1
        return unsigned(room.free[unsigned(room.counts[_FREE])])
    room.counts[_USED] += 1
    return unsigned(room.counts[_USED] - 1)


@inlined
def _fill(room: _Room, walls: int, vertex: int) -> None:
    """Join the vertex to each wall, whose place in the list the new cell then takes."""
    cells = room.cells
    for i in range(walls):
        old, k, cell = unsigned(room.walls[i] >> 2), unsigned(room.walls[i] & 3), _new_cell(room)
        corners, beyond = facet(cells, old, k), cells[old, ACROSS + k]
        cells[cell, 0], cells[cell, ACROSS], room.is_new[cell] = vertex, beyond, True
        cells[cell, 1], cells[cell, 2], cells[cell, 3] = corners
        room.walls[i] = cell
        if beyond != NOTHING:
            cells[unsigned(beyond >> 2), unsigned(ACROSS + (beyond & 3))] = 4 * cell
        for j in range(3):
            room.aliases[unsigned(corners[j])] = 4 * i + j
    room.counts[_LATEST], room.counts[_FAN] = room.walls[0], min(walls, _FEW_WALLS)


@inlined
def _link_few(room: _Room, walls: int, size: int) -> None:
    """New cells meet where an edge runs in both directions."""
    cells, aliases, ridges = room.cells, room.aliases, room.small_ridges
    for i in range(walls):
        cell = unsigned(room.walls[i])
        a, b = aliases[unsigned(cells[cell, 1])], aliases[unsigned(cells[cell, 2])]
        ends = a, b, aliases[unsigned(cells[cell, 3])]
        for j in range(1, size):
            start, stop = ends[j % 3], ends[(j + 1) % 3]
            ridges[unsigned(start << 8 | stop)] = 4 * i + j
            cells[cell, ACROSS + j] = stop << 8 | start
    for i in range(walls):
        cell = unsigned(room.walls[i])
        for j in range(1, size):
            twin = ridges[unsigned(cells[cell, ACROSS + j])]
            cells[cell, ACROSS + j] = 4 * room.walls[unsigned(twin >> 2)] + (twin & 3)


@inner
def _link_many(room: _Room, walls: int, size: int) -> None:
    """Likewise, by a hash table."""
    cells, ridges = room.cells, room.ridges
    bits = min(68 - leading_zeros(walls), 63 - leading_zeros(len(ridges)))
    for cell in room.walls[:walls]:
        for j in range(1, size):
            edge = cells[cell, 1 + j % 3] << 32 | cells[cell, 1 + (j + 1) % 3]
            slot = _slot(ridges, bits, edge, signed(0))
            ridges[slot, 0], ridges[slot, 1] = edge, 4 * cell + j
    for cell in room.walls[:walls]:
        for j in range(1, size):
            edge = cells[cell, 1 + (j + 1) % 3] << 32 | cells[cell, 1 + j % 3]
            slot = _slot(ridges, bits, edge, edge)
            ridges[slot, 0], cells[cell, ACROSS + j] = 0, ridges[slot, 1]


@inlined
def _insert(points: Floats, room: _Room, vertex: int, size: int) -> bool:
    """Returns whether there was room. If not, only the marks have changed."""
    cells, counts, p = room.cells, room.counts, point(points, vertex)
    first = _first_conflict(points, room, p, size)
    if first == NOTHING:
        return True
    dug, walls = _dig(points, room, unsigned(first), vertex, size)
    if counts[_USED] + walls >= len(cells) or 4 * walls > len(room.ridges):
        return False
    _fill(room, walls, vertex)
    if walls <= _FEW_WALLS:
        _link_few(room, walls, size)
    else:
        _link_many(room, walls, size)
    for i in range(dug):
        cells[unsigned(room.cavity[i]), 0] = NOTHING
        room.free[unsigned(counts[_FREE] + i)] = room.cavity[i]
    counts[_FREE] += dug
    return True


@kernel
def _insert_all(points: Floats, room: _Room, order: Ints, size: int, limit: int) -> int:
    """Returns how many vertices went in before the room ran out or the cells passed the limit."""
    assert points.shape[1] == 4 and room.cells.shape[1] == 8 and room.ridges.shape[1] == 2
    for i, vertex in enumerate(order):
        if room.counts[_USED] > limit + MOST_CELLS_A_POINT * i:
            return i
        # With a constant size, the loops over corners are unrolled.
        if size == 4:
            is_in = _insert(points, room, vertex, signed(4))
        else:
            is_in = _insert(points, room, vertex, signed(3))
        if not is_in:
            return i
    return len(order)
