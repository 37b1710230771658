"""Where a cloud lies: in the plane or in space, and perhaps in a box whose walls are joined."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.geometry.periodic import wrap
from alphaquilt.engines.gluing.records import Blocks, GluingPartition
from alphaquilt.numerics.arrays import Floats, Ints, offsets

if TYPE_CHECKING:
    from alphaquilt.geometry.neighbours import Tree

# Wrapped points may lie this far outside the cell, in its own terms.
_MARGIN = 1e-6
# What `space_of` needs of a partition.
SPACE_FIELDS = "bounding_box", "cell", "walls", "corner", "weights"


class Points(NamedTuple):
    xy: Floats  # with z in space
    rows: Ints
    weights: Floats


class Space(NamedTuple):
    """Without a box, the arrays have no rows."""

    cell: Floats  # the vectors that the stored points are wrapped by
    walls: Floats  # those of the box in which all is shown,
    corner: Floats  # and where that starts along them
    is_weighted: bool = False
    rounding: float = 0.0  # how long a bar may last that is only the rounding of an offset

    @property
    def dimensions(self) -> int:
        return self.cell.shape[1]

    @property
    def is_boxed(self) -> bool:
        return bool(len(self.cell))

    @property
    def is_plain(self) -> bool:
        """Planar, with no weights and no box: components are born at 0, and every hole dies."""
        return self.dimensions == 2 and not (self.is_weighted or self.is_boxed)

    @property
    def box(self) -> Floats | None:
        """As the engine takes it."""
        missing = self.dimensions - len(self.walls)
        return np.pad(self.walls, [(0, missing), (0, 0)]) if len(self.walls) else None

    @property
    def volume(self) -> float:
        """Or area. It is 0 unless the box is periodic in every direction."""
        return abs(float(np.linalg.det(self.walls))) if len(self.walls) == self.dimensions else 0.0

    def all_points(self, store: Store) -> Points:
        """Those of every zone, in the order of their rows."""
        zones = np.flatnonzero(store.load("partition", part="counts")).tolist()
        xy, rows, weights = map(
            np.concatenate, zip(*(self.points(store, z) for z in zones), strict=True)
        )
        order = np.argsort(rows)
        return Points(xy[order], rows[order], weights[order])

    def places(self, store: Store, zone: int) -> Floats:
        found = store.load("points", zone, only=["xy", "points"])
        return found.points[:, : self.dimensions] if isinstance(found, Blocks) else found.xy

    def points(self, store: Store, zone: int) -> Points:
        """Those that a zone stores. Rows that repeat a place may be among them."""
        found = store.load("points", zone)
        if isinstance(found, Blocks):
            return Points(found.points[:, : self.dimensions], found.rows, found.points[:, 3])
        return Points(found.xy, found.rows, np.zeros(len(found.rows)))

    def every_row(self, store: Store, zone: int) -> tuple[Floats, Ints]:
        """The places and the rows, repeats included."""
        found = store.load("points", zone)
        if not isinstance(found, Blocks):
            return found.xy, found.rows
        xy, (again, places) = found.points[:, : self.dimensions], found.repeats.T
        return np.concatenate([xy, xy[places]]), np.append(found.rows, again)

    def wrapped(self, xy: Floats) -> Floats:
        if not (len(self.cell) and len(xy)):
            return xy
        xyz, cell = (np.pad(each, [(0, 0), (0, 3 - self.dimensions)]) for each in (xy, self.cell))
        return wrap(xyz, cell, "others")[:, : self.dimensions]

    def homeward(self, xy: Floats) -> Ints:
        """The shifts that bring each place into the box."""
        turns = np.floor(xy @ np.linalg.pinv(self.walls) - self.corner + _MARGIN)
        return -np.rint(turns @ self.walls @ np.linalg.pinv(self.cell)).astype(np.int64)

    def shown(self, xy: Floats) -> Floats:
        return xy + self.homeward(xy) @ self.cell if len(self.cell) else xy

    def images(self, centres: Floats, radii: Floats) -> tuple[Ints, Floats]:
        """Each ball with each translation of the cell that it may meet."""
        balls, shifts = np.arange(len(centres)), np.empty((len(centres), 0))
        for across in np.linalg.pinv(self.cell).T:
            place, reach = centres[balls] @ across, radii[balls] * np.linalg.norm(across) + _MARGIN
            least = np.floor(place - reach)
            counts = (np.floor(place + reach) - least).astype(np.int64) + 1
            steps = np.arange(counts.sum()) + (least - offsets(counts)[:-1]).repeat(counts)
            balls, shifts = balls.repeat(counts), np.c_[shifts.repeat(counts, axis=0), steps]
        return balls, shifts @ self.cell

    def count_inside(self, tree: "Tree", centres: Floats, squares: Floats) -> Ints:
        """Like the tree's own, with the images of its points, which are wrapped."""
        if not len(self.cell):
            return tree.count_inside(centres, squares)
        balls, moves = self.images(centres, np.sqrt(squares))
        counts = tree.count_inside(centres[balls] - moves, squares[balls])
        return np.bincount(balls, counts, len(centres)).astype(np.int64)

    def inside(self, tree: "Tree", centres: Floats, squares: Floats) -> tuple[Ints, Ints, Floats]:
        """Likewise: a ball, a point, and the translation that puts it there."""
        balls, moves = self.images(centres, np.sqrt(squares))
        image, points = tree.inside(centres[balls] - moves, squares[balls])
        return balls[image], points, moves[image]


def space_of(partition: Partition) -> Space:
    # By how far the whole cloud is from the origin, which one stray point cannot raise.
    low, high = partition.bounding_box.reshape(-1, 2).T
    rounding = 8 * float(np.spacing(max(low.max(), -high.min(), 0.0)))
    if not isinstance(partition, GluingPartition):
        return Space(np.empty((0, 2)), np.empty((0, 2)), np.empty(0), rounding=rounding)
    axes = slice(partition.dimensions)
    cell, walls = partition.cell[:, axes], partition.walls[:, axes]
    return Space(cell, walls, partition.corner, any(partition.weights), rounding)


def space_in(store: Store) -> Space:
    return space_of(store.load("partition", only=SPACE_FIELDS))
