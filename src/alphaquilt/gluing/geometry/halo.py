"""A zone's part of the whole cloud's triangulation, from its points and as few others as will do.

Vertices are ordered by image and then by zone, and a simplex belongs to the zone of its first. A
zone needs the values of its simplices and of their faces, and so all cells around their edges, and
with weights around their vertices. It takes in points until none that is left could be in conflict
with any of those cells.

What lies around it is a list of boxes: whole zones, which open into blocks, which open into points.
"""

import itertools
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.gluing.geometry.faces import needed_cells, renumbered_cells
from alphaquilt.gluing.geometry.periodic import times
from alphaquilt.gluing.geometry.reach import (
    FULL_NEED,
    WEIGHT,
    Cells,
    Region,
    need_neighbours,
    reached,
)
from alphaquilt.gluing.geometry.triangulation import GHOSTS, Triangulation
from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick
from alphaquilt.numerics.sorting import distinct

BLOCK = 256
# The columns of a box's address. Its place is a block's number, or a point's input row.
_IMAGE, _ZONE, _PLACE, _DEPTH = range(4)
_WHOLE_ZONE, _ONE_BLOCK, _ONE_POINT = range(3)
# The points within so many spacings of a zone are taken unasked, which spares most searches.
_SKIN = 2.5
# After so many rounds a cell takes twice as many points in each, which bounds their number.
_PATIENCE = 4


class Cloud(NamedTuple):
    dimensions: int
    size: int
    is_weighted: bool
    bounds: Floats  # the box of each zone that has points
    zones: Ints  # their numbers
    images: Floats  # translations, ascending by their shifts, so that the middle one is 0
    axes: Floats  # unit vectors across the sides of zones and of the box
    # Gives a zone's `points`, `rows` and `blocks`, which are read only where they are indexed.
    view: Callable[[int], AbstractContextManager[Any]]

    @property
    def extent(self) -> float:
        return np.abs(self.bounds[:, :WEIGHT]).max() + np.abs(self.images).max()


class Patch(NamedTuple):
    points: Floats
    images: Ints
    zones: Ints
    rows: Ints
    cells: Ints
    hidden: int


def block_boxes(points: Floats) -> Floats:
    starts = np.arange(0, len(points), BLOCK)
    least, most = (extreme.reduceat(points, starts) for extreme in (np.minimum, np.maximum))
    return np.column_stack([least[:, :3], most])


def patch(cloud: Cloud, zone: int) -> Patch:
    with cloud.view(zone) as own:
        points, rows, blocks = own.points[:], own.rows[:], own.blocks[:]
    around = _Surroundings(cloud, zone)
    triangulation = Triangulation(cloud.dimensions, cloud.extent)
    home = len(cloud.images) // 2, zone
    empty, skin, addresses = around.skin(points, blocks)
    addresses = np.concatenate([_addresses(*home, rows, _ONE_POINT), addresses])
    triangulation.insert(np.concatenate([points, skin]))

    needs, offer = np.zeros(0, np.uint8), np.uint8(FULL_NEED if cloud.is_weighted else 1)
    for round in itertools.count():
        ranks = _ranks(addresses, home)
        needs = np.append(needs, np.uint8(FULL_NEED) * (ranks[len(needs) :] == 0))
        cells = Cells(
            triangulation.points,
            triangulation.cells,
            triangulation.size,
            triangulation.is_new,
            needs,
        )
        need_neighbours(cells, ranks == 0, offer * (ranks > 0))
        is_chosen = around.reached(cells, empty, 1 << min(max(round - _PATIENCE, 0), 30))
        if not is_chosen.any():
            break
        points, more = around.take(is_chosen)
        addresses = np.concatenate([addresses, more])
        triangulation.insert(points)
    return _needed_part(cells, addresses, ranks)


def _ranks(addresses: Ints, home: tuple[int, int]) -> Ints:
    """Of the ghosts and the points: 0 for the zone's own, and otherwise in vertex order."""
    ranks = ((addresses[:, _IMAGE] - home[0]) << 32) + addresses[:, _ZONE] - home[1]
    return np.append(np.full(GHOSTS, -1), ranks)


def _needed_part(cells: Cells, addresses: Ints, ranks: Ints) -> Patch:
    chosen, is_used = needed_cells(cells)
    used = GHOSTS + np.flatnonzero(is_used[GHOSTS:])
    used = used[np.argsort(ranks[used], kind="stable")]
    numbers = np.empty(len(ranks), np.int32)
    numbers[np.append(used, range(GHOSTS))] = np.arange(len(used) + GHOSTS)
    images, zones, rows, _ = pick(addresses, used - GHOSTS).T.copy()
    hidden = np.count_nonzero(~is_used & (ranks == 0))
    table = renumbered_cells(cells, chosen, numbers)
    return Patch(pick(cells.points, used), images, zones, rows, table, int(hidden))


def _addresses(images: Any, zones: Any, places: Any, depth: int) -> Ints:
    return np.column_stack(np.broadcast_arrays(images, zones, places, depth))


class _Surroundings:
    """Boxes that hold every point, of every image, that has not been taken."""

    def __init__(self, cloud: Cloud, zone: int) -> None:
        self._cloud = cloud
        images, places = np.indices((len(cloud.images), len(cloud.zones))).reshape(2, -1)
        is_other = (images != len(cloud.images) // 2) | (cloud.zones[places] != zone)
        images, places = images[is_other], places[is_other]
        self._boxes = self._moved(cloud.bounds[places], images)
        self._addresses = _addresses(images, cloud.zones[places], 0, _WHOLE_ZONE)

    def skin(self, points: Floats, blocks: Floats) -> tuple[Region, Floats, Ints]:
        """A region around the zone, and the points in it, unless they far outnumber its own."""
        diagonal = np.median(np.linalg.norm(blocks[:, 3:WEIGHT] - blocks[:, :3], axis=1))
        depth = _SKIN * diagonal / 2 / min(len(points), BLOCK) ** (1 / self._cloud.dimensions)
        axes, weight = self._cloud.axes, self._cloud.bounds[:, WEIGHT].max()
        along = times(axes, points.T[:3].copy())
        low, high = along.min(axis=1) - depth, along.max(axis=1) + depth

        def meeting() -> Flags:
            least, most = self._spans()
            return np.all((least <= high[:, None]) & (most >= low[:, None]), axis=0)

        self.take(meeting())
        if np.count_nonzero(meeting()) > 8 * len(blocks) + 400:
            low[:], high[:] = np.nan, np.nan
        self.take(meeting())
        taken = self.take(meeting())
        # Dot products are rounded. A side with nothing beyond it is as good as infinitely far.
        slack, (least, most) = 2.0**-46 * self._cloud.extent, self._spans()
        low = np.where(low <= least.min(axis=1, initial=np.inf), -np.inf, low + slack)
        high = np.where(high >= most.max(axis=1, initial=-np.inf), np.inf, high - slack)
        return Region(axes, low, high, weight), *taken

    def reached(self, cells: Cells, empty: Region, quota: int) -> Flags:
        is_point = self._addresses[:, _DEPTH] == _ONE_POINT
        if not len(is_point):
            return is_point
        return reached(cells, self._boxes, is_point, empty, quota, self._cloud.size)

    def take(self, is_chosen: Flags) -> tuple[Floats, Ints]:
        """The chosen points and their addresses. Any other chosen box gives way to its contents."""
        chosen, kept = np.flatnonzero(is_chosen), np.flatnonzero(~is_chosen)
        boxes, addresses = pick(self._boxes, chosen), pick(self._addresses, chosen)
        is_point = addresses[:, _DEPTH] == _ONE_POINT
        parts = [(pick(self._boxes, kept), pick(self._addresses, kept))]
        closed = addresses[~is_point]
        for zone in distinct(closed[:, _ZONE]).tolist():
            with self._cloud.view(zone) as record:
                parts += self._contents(record, zone, closed[closed[:, _ZONE] == zone])
        self._boxes, self._addresses = map(np.concatenate, zip(*parts, strict=True))
        return boxes[is_point, 3:], addresses[is_point]

    def _contents(self, record: Any, zone: int, closed: Ints) -> list[tuple[Floats, Ints]]:
        """The blocks of those that are the whole zone, and the points of those that are blocks."""
        is_whole = closed[:, _DEPTH] == _WHOLE_ZONE
        images = closed[is_whole, _IMAGE].repeat(len(record.blocks))
        places = np.arange(len(images)) % len(record.blocks)
        blocks = (
            self._moved(record.blocks[places], images),
            _addresses(images, zone, places, _ONE_BLOCK),
        )
        places = (closed[~is_whole, _PLACE, None] * BLOCK + np.arange(BLOCK)).ravel()
        exists = places < len(record.rows)
        places, images = places[exists], closed[~is_whole, _IMAGE].repeat(BLOCK)[exists]
        boxes = self._moved(record.points[places][:, [0, 1, 2, 0, 1, 2, 3]], images)
        return [blocks, (boxes, _addresses(images, zone, record.rows[places], _ONE_POINT))]

    def _moved(self, boxes: Floats, images: Ints) -> Floats:
        if len(self._cloud.images) > 1:
            boxes[:, :WEIGHT] += pick(np.tile(self._cloud.images, 2), images)
        return boxes

    def _spans(self) -> tuple[Floats, Floats]:
        """The least and the greatest of each box along each of the cloud's axes."""
        rising, falling = np.maximum(self._cloud.axes, 0), np.minimum(self._cloud.axes, 0)
        ends = self._boxes.T[:WEIGHT].copy()
        return times(np.hstack([rising, falling]), ends), times(np.hstack([falling, rising]), ends)
