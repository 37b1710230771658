"""The cells that a zone needs, cut out of its own triangulation or one that all zones share.

On a surface every ball is wide and grazes far points: on a sphere, all of them. Each zone would
take in most of the cloud to be sure of its cells, so there it is quicker to triangulate once.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry.boxes import WEIGHT
from alphaquilt.engines.gluing.geometry.faces import needed_cells, renumbered_cells
from alphaquilt.engines.gluing.geometry.halo import (
    ZonedCloud,
    block_boxes,
    ranks_of,
    triangulated,
)
from alphaquilt.engines.gluing.geometry.needs import FULL_NEED, Cells, need_neighbours
from alphaquilt.engines.gluing.geometry.reach import Region, reaching_beyond
from alphaquilt.engines.gluing.geometry.triangulation import GHOSTS, BowyerWatson
from alphaquilt.numerics.arrays import Floats, Ints, pick

# A probe is so many points around one, out of a longer run along the curve. It is on a surface if
# this share of its innermost lie on a wide ball: none do in a volume, and a fifth in six layers.
_RUN, _PROBE, _INNERMOST, _EXPOSED = 4096, 400, 64, 0.35
_MOST_PROBES, _POINTS_A_PROBE = 16, 16_000


class Patch(NamedTuple):
    points: Floats
    images: Ints
    zones: Ints
    rows: Ints
    cells: Ints
    hidden: int


def patch(cloud: ZonedCloud, zone: int) -> Patch:
    cells, addresses = triangulated(cloud, zone)
    return _needed_part(cells, addresses, _ranks(cloud, addresses, zone))


def has_surface(zones: list[Floats], dimensions: int) -> bool:
    """Whether a quarter of the points are on one. Those of each zone follow the curve."""
    ends = np.cumsum([len(points) for points in zones])
    count = min(ends[-1] // _POINTS_A_PROBE + 2, _MOST_PROBES)
    found = 0
    for middle in (np.arange(count) * 2 + 1) * ends[-1] // (2 * count):
        points = zones[zone := int(np.searchsorted(ends, middle, "right"))]
        run = points[min(middle - ends[zone] - _RUN // 2, -_RUN) :][:_RUN]
        distances = np.abs(run - run.mean(axis=0))[:, :3].max(axis=1)
        distances = np.square(run - run[distances.argmin()])[:, :3].sum(axis=1)
        found += _exposed_share(pick(run, distances.argsort()[:_PROBE]), dimensions) >= _EXPOSED
    return bool(4 * found >= count)


def _exposed_share(points: Floats, dimensions: int) -> float:
    """Of the first points, those on the hull or on a ball that reaches far beyond them all."""
    triangulation = BowyerWatson(dimensions, np.abs(points[:, :3]).max())
    triangulation.insert(points)
    low, high = points.min(axis=0), points.max(axis=0)
    margin, axes = (high - low)[:3].max() / 4, np.eye(dimensions, 3)
    around = Region(axes, low[:dimensions] - margin, high[:dimensions] + margin, high[3])
    needs = np.zeros(len(triangulation.points), np.uint8)
    cells = Cells(triangulation.points, triangulation.cells, triangulation.size, needs)
    corners = np.unique(cells.cells[reaching_beyond(cells, around), : cells.size])
    innermost = min(len(points), _INNERMOST)
    return np.count_nonzero((corners >= GHOSTS) & (corners < GHOSTS + innermost)) / innermost


def shared_patches(cloud: ZonedCloud) -> Iterator[tuple[int, Patch]]:
    """Of each zone that has points. What any of them needs, the cloud as one zone needs too."""
    parts = []
    for zone in cloud.zones.tolist():
        with cloud.view(zone) as own:
            parts.append((own.points[:], np.full(len(own.rows), zone), own.rows[:]))
    points, zones, rows = map(np.concatenate, zip(*parts, strict=True))
    whole = SimpleNamespace(points=points, rows=np.arange(len(rows)), blocks=block_boxes(points))
    bounds = np.append(cloud.bounds[:, :3].min(axis=0), cloud.bounds[:, 3 : WEIGHT + 1].max(axis=0))
    as_one = cloud._replace(
        bounds=bounds[None], zones=np.zeros(1, np.int64), view=lambda _: nullcontext(whole)
    )
    cells, addresses = triangulated(as_one, 0)
    addresses[:, 1], addresses[:, 2] = zones[addresses[:, 2]], rows[addresses[:, 2]]
    return _shared_out(cloud, cells, addresses, cloud.zones)


def _shared_out(
    cloud: ZonedCloud, cells: Cells, addresses: Ints, zones: Ints
) -> Iterator[tuple[int, Patch]]:
    """Range by range, so that no zone looks through all the cells."""
    for some in np.array_split(zones, min(len(zones), 4)):
        ranks = _ranks(cloud, addresses, some[0])
        is_own = (ranks >= 0) & (ranks <= some[-1] - some[0])
        needed = cells._replace(needs=np.uint8(FULL_NEED) * is_own)
        offers = cloud.offer * ((ranks > 0) & ~is_own)
        need_neighbours(needed, np.arange(len(cells.cells)), is_own, offers)
        if len(some) == 1:
            yield int(some[0]), _needed_part(needed, addresses, ranks)
        else:
            fewer = cells._replace(cells=pick(cells.cells, needed_cells(needed)[0]))
            yield from _shared_out(cloud, fewer, addresses, some)


def _ranks(cloud: ZonedCloud, addresses: Ints, zone: int) -> Ints:
    return np.append(np.full(GHOSTS, -1), ranks_of(addresses, (cloud.home, zone)))


def _needed_part(cells: Cells, addresses: Ints, ranks: Ints) -> Patch:
    chosen, is_used = needed_cells(cells)
    used = GHOSTS + np.flatnonzero(is_used[GHOSTS:])
    used = used[np.argsort(ranks[used], kind="stable")]
    numbers = np.empty(len(ranks), np.int32)
    numbers[np.append(used, range(GHOSTS))] = np.arange(len(used) + GHOSTS)
    images, zones, rows = addresses[used - GHOSTS].T.copy()
    hidden = np.count_nonzero(~is_used & (ranks == 0))
    table = renumbered_cells(cells, chosen, numbers)
    return Patch(pick(cells.points, used), images, zones, rows, table, int(hidden))
