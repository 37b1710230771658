"""A zone's part of the whole cloud's triangulation, from its points and as few others as will do.

Vertices are ordered by image and then by zone, and a simplex belongs to the zone of its first. A
zone needs the values of its simplices and of their faces, and so all cells around their edges, and
with weights around their vertices. It takes in points until none that is left could be in conflict
with any of those cells.

What lies around it is a tree of boxes: whole zones, which open into blocks, which open into points.
"""

import itertools
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry.boxes import (
    CLOSED,
    POINT,
    ROOT,
    WEIGHT,
    empty_tree,
    graft,
    take_out,
)
from alphaquilt.engines.gluing.geometry.curve import distinct_along_curve
from alphaquilt.engines.gluing.geometry.needs import FULL_NEED, Cells, need_neighbours
from alphaquilt.engines.gluing.geometry.periodic import times
from alphaquilt.engines.gluing.geometry.reach import Region, reached, reaching_beyond
from alphaquilt.engines.gluing.geometry.triangulation import GHOSTS, BowyerWatson
from alphaquilt.numerics.arrays import Floats, Ints, offsets, pick
from alphaquilt.numerics.sorting import distinct

BLOCK = 256
# The columns of a box's address. Its place is a block's number, or a point's input row.
_IMAGE, _ZONE, _PLACE, _DEPTH = range(4)
_WHOLE_ZONE, _ONE_BLOCK, _ONE_POINT = range(3)
# The points within so many spacings of a zone are taken unasked, which spares most searches.
_SKIN = 2.5
# A cell takes so many points on its rim in a round. After some rounds it takes twice as many in
# each, which bounds their number.
_QUOTA, _PATIENCE = 16, 4


class ZonedCloud(NamedTuple):
    dimensions: int
    offer: np.uint8  # the need of a zone's later neighbours
    bounds: Floats  # the box of each zone that has points
    zones: Ints  # their numbers
    images: Floats  # translations, ascending by their shifts, so that the middle one is 0
    axes: Floats  # unit vectors across the sides of zones and of the box
    # Gives a zone's `points`, `rows` and `blocks`, which are read only where they are indexed.
    view: Callable[[int], AbstractContextManager[Any]]

    @property
    def extent(self) -> float:
        return np.abs(self.bounds[:, :WEIGHT]).max() + np.abs(self.images).max()

    @property
    def home(self) -> int:
        """The image that is not shifted."""
        return len(self.images) // 2


class Triangulated(NamedTuple):
    """Its cells are the whole cloud's wherever the zone needs them."""

    cells: Cells
    addresses: Ints  # of the vertices after the ghosts: image, zone and input row


def block_boxes(points: Floats) -> Floats:
    starts = np.arange(0, len(points), BLOCK)
    least, most = (extreme.reduceat(points, starts) for extreme in (np.minimum, np.maximum))
    return np.column_stack([least[:, :3], most])


def triangulated(cloud: ZonedCloud, zone: int) -> Triangulated:
    def cells() -> Cells:
        return Cells(triangulation.points, triangulation.cells, triangulation.size, needs)

    with cloud.view(zone) as own:
        points, rows, blocks = own.points[:], own.rows[:], own.blocks[:]
    triangulation = BowyerWatson(cloud.dimensions, cloud.extent)
    home = cloud.home, zone
    taken = [_addresses(*home, rows, _ONE_POINT)]
    ranks = np.append(np.full(GHOSTS, -1), ranks_of(taken[0], home))
    needs = np.uint8(FULL_NEED) * (ranks == 0)
    if len(cloud.images) * len(cloud.zones) == 1:
        triangulation.insert(points)
        return Triangulated(cells(), taken[0][:, :_DEPTH])

    around = _Surroundings(cloud, zone, 3 * len(points))
    empty, skin, addresses = around.skin(points, blocks)
    if len(skin) > len(points):
        # The images of a thin box lie side by side, and are best swept through together.
        along = distinct_along_curve(skin, cloud.dimensions)
        skin, addresses = pick(skin, along), pick(addresses, along)
    points = np.concatenate([points, skin])
    doubtful: Ints = np.empty(0, np.int64)
    # Until its own cells are right, a zone has passing neighbours, whose cells it will not need.
    has_neighbours = False
    for round in itertools.count():
        triangulation.insert(points)
        taken.append(addresses)
        ranks = np.append(ranks, ranks_of(addresses, home))
        needs = np.append(needs, np.zeros(len(addresses), np.uint8))
        new = triangulation.newly_made()
        doubtful = distinct(np.append(doubtful, new) if round else reaching_beyond(cells(), empty))
        quota = _QUOTA << min(max(round - _PATIENCE, 0), 30)
        if not has_neighbours:
            chosen, doubtful = reached(cells(), doubtful, around.tree, quota)
            if has_neighbours := not len(chosen):
                new = np.arange(len(triangulation.cells))
        if has_neighbours:
            need_neighbours(cells(), new, ranks == 0, cloud.offer * (ranks > 0))
            chosen, doubtful = reached(cells(), doubtful, around.tree, quota)
            if not len(chosen):
                break
        points, addresses = around.take(chosen)
    return Triangulated(cells(), np.concatenate(taken)[:, :_DEPTH])


def _spacing(points: Floats) -> float:
    """A middling step along the curve, which suits a volume, a sheet and a rod alike."""
    every = len(points) // 1000 + 1
    steps = np.sort(np.linalg.norm(points[1::every, :3] - points[:-1:every, :3], axis=1))
    return steps[len(steps) // 2] if len(steps) else 0.0


def ranks_of(addresses: Ints, home: tuple[int, int]) -> Ints:
    """0 for the zone's own points, and otherwise in vertex order. Ghosts have -1."""
    return ((addresses[:, _IMAGE] - home[0]) << 32) + addresses[:, _ZONE] - home[1]


def _addresses(images: Any, zones: Any, places: Any, depth: int) -> Ints:
    return np.column_stack(np.broadcast_arrays(images, zones, places, depth))


class _Surroundings:
    """Boxes that hold every point, of every image, that has not been taken."""

    def __init__(self, cloud: ZonedCloud, zone: int, capacity: int) -> None:
        """The tree grows past that many nodes if it must. Those not in use take no memory."""
        self._cloud = cloud
        along = distinct_along_curve(np.pad(cloud.images, [(0, 0), (0, 1)]), cloud.dimensions)
        images = along.repeat(len(cloud.zones))
        places = np.arange(len(images)) % len(cloud.zones)
        is_other = (images != cloud.home) | (cloud.zones[places] != zone)
        images, places = images[is_other], places[is_other]
        self.tree, self._used = empty_tree(capacity), ROOT + 1
        self._addresses: Ints = np.empty((capacity, 4), np.int64)  # of the leaves, by their nodes
        addresses = _addresses(images, cloud.zones[places], 0, _WHOLE_ZONE)
        self._graft(np.array([ROOT]), [len(places)], cloud.bounds[places], addresses)

    def skin(self, points: Floats, blocks: Floats) -> tuple[Region, Floats, Ints]:
        """A region around the zone, and the points in it, unless they far outnumber its own."""
        spacing, axes, weights = _spacing(points), self._cloud.axes, points[:, 3]
        usual = np.partition(weights, rank := 9 * len(weights) // 10)[rank] + spacing**2
        depth, weight = _SKIN * spacing, min(usual, self._cloud.bounds[:, WEIGHT].max())
        along = times(axes, points.T[:3].copy())
        low, high = along.min(axis=1) - depth, along.max(axis=1) + depth

        def leaves() -> Ints:
            return np.flatnonzero(self.tree.is_left & (self.tree.children < 0))

        def meeting() -> Ints:
            least, most = self._spans(left := leaves())
            # A heavy point reaches into the region from afar.
            reach = 1.001 * np.sqrt(np.maximum(self.tree.boxes[left, WEIGHT] - weight, 0))
            is_near = (least - reach <= high[:, None]) & (most + reach >= low[:, None])
            return left[is_near.all(axis=0)]

        def take_within() -> None:
            """Zones, then their blocks, then their points; and any points that are open already."""
            layers.append(self.take(meeting()))
            if len(meeting()) > 64 * len(blocks) + 400:
                low[:], high[:] = np.nan, np.nan
            layers.extend(self.take(meeting()) for _ in range(2))

        def cross_vacuum(both_ways: bool) -> bool:
            """Go on into the first layer beyond any empty space. Returns whether there was any."""
            least, most = self._spans(leaves())
            is_apart = (least > high[:, None]) | (most < low[:, None])
            is_ahead = ~((np.abs(axes @ axes.T) < 0.999) @ is_apart)
            below = most.max(axis=1, where=is_ahead & (least < low[:, None]), initial=-np.inf)
            above = least.min(axis=1, where=is_ahead & (most > high[:, None]), initial=np.inf)
            falls = both_ways & np.isfinite(below) & (below < low - spacing)
            rises = np.isfinite(above) & (above > high + spacing)
            low[falls], high[rises] = below[falls] - spacing / 2, above[rises] + spacing / 2
            return bool(falls.any() or rises.any())

        layers: list[tuple[Floats, Ints]] = []
        take_within()
        # Beyond a lone layer, the cells at its faces reach a second, on the side of later images.
        for both_ways in (True, False) if len(self._cloud.images) > 1 else ():
            if not cross_vacuum(both_ways):
                break
            take_within()
        taken = map(np.concatenate, zip(*layers, strict=True))
        # Dot products are rounded. A side with nothing beyond it is as good as infinitely far.
        slack = 2.0**-46 * self._cloud.extent
        least, most = self._spans(np.array([ROOT])[self.tree.is_left[[ROOT]]])
        low = np.where(low <= least.min(axis=1, initial=np.inf), -np.inf, low + slack)
        high = np.where(high >= most.max(axis=1, initial=-np.inf), np.inf, high - slack)
        return Region(axes, low, high, weight), next(taken), next(taken)

    def take(self, leaves: Ints) -> tuple[Floats, Ints]:
        """The points among them, with their addresses. The others give way to their contents."""
        is_point = self.tree.children[leaves] == POINT
        points, closed = leaves[is_point], leaves[~is_point]
        take_out(self.tree, points)
        _, zones, _, depths = pick(self._addresses, closed).T
        for zone in distinct(zones).tolist():
            with self._cloud.view(zone) as record:
                for depth, opening in enumerate((self._open_zones, self._open_blocks)):
                    if len(some := closed[(zones == zone) & (depths == depth)]):
                        opening(some, record, zone)
        return pick(self.tree.boxes, points)[:, 3:], pick(self._addresses, points)

    def _open_zones(self, leaves: Ints, record: Any, zone: int) -> None:
        count = len(record.blocks)
        images = self._addresses[leaves, _IMAGE].repeat(count)
        places = np.arange(len(images)) % count
        addresses = _addresses(images, zone, places, _ONE_BLOCK)
        self._graft(leaves, [count] * len(leaves), record.blocks[places], addresses)

    def _open_blocks(self, leaves: Ints, record: Any, zone: int) -> None:
        places = self._addresses[leaves, _PLACE, None] * BLOCK + np.arange(BLOCK)
        exists = places < len(record.rows)
        places, counts = places[exists], exists.sum(axis=1)
        images, points = self._addresses[leaves, _IMAGE].repeat(counts), record.points[places]
        addresses = _addresses(images, zone, record.rows[places], _ONE_POINT)
        self._graft(leaves, counts, np.hstack([points[:, :3], points]), addresses)

    def _graft(self, leaves: Ints, counts: Any, boxes: Floats, addresses: Ints) -> None:
        """The boxes are moved to the images that their addresses name."""
        if len(self._cloud.images) > 1:
            boxes[:, :WEIGHT] += pick(np.tile(self._cloud.images, 2), addresses[:, _IMAGE])
        used, self._used = self._used, self._used + 2 * (len(boxes) - len(leaves))
        if self._used > len(self._addresses):
            old = *self.tree, self._addresses
            self.tree = empty_tree(4 * self._used)
            self._addresses = np.empty((4 * self._used, 4), np.int64)
            for before, after in zip(old, (*self.tree, self._addresses), strict=True):
                after[: min(used, len(before))] = before[:used]
        kind = POINT if addresses[0, _DEPTH] == _ONE_POINT else CLOSED
        self._addresses[graft(self.tree, used, leaves, offsets(counts), boxes, kind)] = addresses

    def _spans(self, nodes: Ints) -> tuple[Floats, Floats]:
        """The least and the greatest of each one's box along each of the cloud's axes."""
        rising, falling = np.maximum(self._cloud.axes, 0), np.minimum(self._cloud.axes, 0)
        ends = pick(self.tree.boxes, nodes).T[:WEIGHT].copy()
        return times(np.hstack([rising, falling]), ends), times(np.hstack([falling, rising]), ends)
