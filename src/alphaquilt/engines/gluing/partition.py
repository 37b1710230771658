"""Cut a stream of points into zones: the steps that differ from those of the planar partition.

A source has two or three `columns`. Its chunks have as many, and then perhaps one of weights.
From `read` on, every point is (x, y, z, weight), wrapped into the box.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from isal.isal_zlib import crc32

from alphaquilt.engines.common import partition as planar
from alphaquilt.engines.common.partition import Chunk, SortedChunk, quantiles
from alphaquilt.engines.gluing.geometry.curve import along_curve, distinct_along_curve
from alphaquilt.engines.gluing.geometry.halo import block_boxes
from alphaquilt.engines.gluing.geometry.patches import has_surface
from alphaquilt.engines.gluing.geometry.periodic import (
    cell_of,
    corner_of,
    ends_along,
    walls_of,
    wrap,
)
from alphaquilt.engines.gluing.meshing import with_meshes
from alphaquilt.engines.gluing.records import Blocks, GluingPartition
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, offsets, pick
from alphaquilt.numerics.parallel import each
from alphaquilt.numerics.sorting import inverse
from alphaquilt.numerics.spool import Spool

# A zone numbers the corners of its triangles in 31 bits, and there are over 40 a point.
MAX_POINTS_PER_ZONE = 30_000_000
_HEAVIEST = 1e300
# The clouds whose zones may share a triangulation. One job holds it, and a small one gains little.
_SHARING = range(16_384, 3_000_000)
# Past these ratios a unit is mistaken. A one-atom cell with a wide probe has a radius of 3 boxes.
_MOST_BOXES_A_RADIUS, _MOST_PERIODS_A_SPACING = 10, 1000


class NestedCuts(NamedTuple):
    """Slabs across x, each cut across y, and in space each piece of that across z."""

    axes: list[Floats]  # for each piece so far, its cuts across the next axis
    zones: Ints  # of the last pieces. They follow a Hilbert curve, so any range is compact

    @property
    def size(self) -> int:
        return len(self.zones)

    def boxes(self) -> Floats:
        boxes = np.empty((1, 0))
        for cuts in self.axes:
            ends = np.full((len(cuts), cuts.shape[1] + 1, 2), (-np.inf, np.inf))
            ends[:, 1:, 0] = ends[:, :-1, 1] = cuts
            boxes = np.concatenate([boxes.repeat(ends.shape[1], axis=0), ends.reshape(-1, 2)], 1)
        return boxes[inverse(self.zones)]

    def sort(self, points: Floats, rows: Ints) -> tuple[Floats, Ints, Ints]:
        zones = self.zones.astype(np.uint16)[_pieces(self.axes, points)]
        order, counts = np.argsort(zones, kind="stable"), np.bincount(zones, minlength=self.size)
        return pick(points, order), rows[order], offsets(counts)


def _pieces(axes: list[Floats], points: Floats) -> Ints:
    """By binary searches that all take each step together."""
    pieces = np.zeros(len(points), np.int64)
    for cuts, values in zip(axes, points.T, strict=False):
        count = cuts.shape[1]
        at = pieces * count
        while count:
            half = (count + 1) // 2
            at += half * (cuts.take(at + half - 1) <= values)
            count -= half
        # A piece has one part more than it has cuts.
        pieces += at
    return pieces


class GluingCutter(planar.Cutter):
    """A chunk's box goes on with the ends of the input along each wall of the periodic box."""

    @property
    def _dimensions(self) -> int:
        return len(self.source.columns)

    @property
    def most_points(self) -> int:
        return MAX_POINTS_PER_ZONE * (1 if self._dimensions == 3 else 5)

    @functools.cached_property
    def _periods(self) -> tuple[Floats, Floats]:
        """The cell and the walls. A file's box is known once its first points have been read."""
        if not self.source.boxed:
            return np.empty((0, 3)), np.empty((0, 3))
        box = self.source.boxes[0].vectors
        return cell_of(box, self._dimensions), walls_of(box, self._dimensions)

    def read(self, spool: Spool) -> list[Chunk]:
        def wrapped() -> Iterator[tuple[Floats, Ints]]:
            for given, rows in self.source.chunks():
                points, (cell, walls) = widened(given, self._dimensions), self._periods
                _check_weights(points[:, 3], rows, self.run.name)
                if len(cell):
                    ends.append(ends_along(walls, points[:, :3]))
                    points[:, :3] = wrap(points[:, :3], cell, self.run.name)
                yield points, rows

        ends: list[Floats] = []
        chunks = planar.put_down(wrapped(), self.run.layout, spool)
        of_all = planar.enclosing(np.array(ends)) if ends else ()
        return [chunk._replace(box=(*chunk.box, *of_all)) for chunk in chunks]

    def cuts(self, box: Floats, sample: Floats) -> NestedCuts:
        if self.run.layout.size == 1:
            return NestedCuts([np.empty((1, 0))] * self._dimensions, np.zeros(1, np.int64))
        least, sides, dimensions = box[::2], np.diff(box)[::2], self._dimensions
        extent = planar.sides_of(sample) if len(sample) else sides
        layout = self.run.layout.fitted(*extent[:dimensions])
        axes: list[Floats] = []
        for axis, count in enumerate(layout.shape[:dimensions]):
            pieces = range(np.prod(layout.shape[:axis], dtype=int))
            if self.run.partition == "grid":
                cuts = [least[axis] + sides[axis] * np.arange(1, count) / count for _ in pieces]
            else:
                homes = _pieces(axes, sample)
                order = np.argsort(homes.astype(np.uint16), kind="stable")
                parts = np.split(sample[order, axis], np.searchsorted(homes[order], pieces[1:]))
                cuts = [quantiles(values, count) for values in parts]
            axes.append(np.array(cuts))
        places = np.indices((*layout.shape, 1), np.float64).reshape(4, -1).T.copy()
        return NestedCuts(axes, inverse(distinct_along_curve(places, dimensions)))

    def summary(self, box: Floats, cuts: Any, chunks: list[SortedChunk]) -> GluingPartition:
        plain, (cell, walls) = super().summary(box[:8], cuts, chunks), self._periods
        if len(cell):
            _check_units(cell, box[:8], int(plain.counts.sum()), self.run.name)
        changed: dict[str, Any] = {
            "bounding_box": box[: 2 * self._dimensions],
            "fingerprint": f"{plain.fingerprint}{crc32(cell.tobytes()):08x}",
        }
        return GluingPartition(
            **vars(plain) | changed,
            z_column="".join(self.source.columns[2:]),
            shape=np.array([*(axis.shape[1] + 1 for axis in cuts.axes), 1][:3]),
            cell=cell,
            weights=box[6:8],
            walls=walls,
            corner=corner_of(box[8:]),
        )

    def zone_points(self, chunks: list[SortedChunk], zone: int) -> Blocks:
        given = super().zone_points(chunks, zone)
        return blocks_of(given.xy, given.rows, self._dimensions)

    def points_by_zone(self, chunks: list[SortedChunk], summary: Any) -> Callable[[int], Any]:
        """On a surface, each zone's come with its mesh."""
        points_of, counts = super().points_by_zone(chunks, summary), summary.counts
        if np.count_nonzero(counts) == 1 or int(counts.sum()) not in _SHARING:
            return points_of
        zones = each(points_of, range(len(counts)), self.run.threads)
        if has_surface([zone.points for zone in zones], self._dimensions):
            zones = with_meshes(zones, summary, self.run.name)
        return zones.__getitem__


def _check_units(cell: Floats, box: Floats, count: int, name: str) -> None:
    """`box` has the least and the greatest x, y, z and weight."""
    periods = np.sort(np.linalg.norm(cell, axis=1))
    if (radius := np.sqrt(max(box[7], 0))) > _MOST_BOXES_A_RADIUS * periods[-1]:
        raise AlphaquiltError(
            f"{name}: a radius of {radius:g} is {radius / periods[-1]:,.0f} times the box, which "
            f"repeats within {periods[-1]:g}. Give the radii and the box in the unit of the points."
        )
    # The points may fill a rod or a sheet across the shortest period.
    across = np.sort([0, 0, *periods[1:], *np.diff(box)[:6:2][~cell.any(axis=0)]])
    spacing = max(across[-1] / count, np.sqrt(across[-2:]).prod() / np.sqrt(count))
    if spacing > _MOST_PERIODS_A_SPACING * periods[0]:
        raise AlphaquiltError(
            f"{name}: the box repeats every {periods[0]:g} in one direction, though the points are "
            f"about {spacing:.2g} apart. Give the box in the unit of the points, with 0 for a "
            "direction that is open."
        )


def _check_weights(weights: Floats, rows: Ints, name: str) -> None:
    if len(bad := np.flatnonzero(~(np.abs(weights) <= _HEAVIEST))):
        raise AlphaquiltError(
            f"{name}, row {rows[bad[0]]:,} (from 0): the weight is {weights[bad[0]]:g}. "
            f"Give weights within ±{_HEAVIEST:g}."
        )


def widened(given: Floats, dimensions: int) -> Floats:
    points = np.zeros((len(given), 4))
    # Column by column, which is quicker than short rows. Adding 0 settles the sign of a zero.
    for place, column in zip((*range(dimensions), 3), given.T, strict=False):
        np.add(column, 0.0, out=points[:, place])
    return points


def blocks_of(points: Floats, rows: Ints, dimensions: int) -> Blocks:
    order, is_new = along_curve(for_kernel(points, np.float64), dimensions)
    first, again = order[np.flatnonzero(is_new)], np.flatnonzero(~is_new)
    repeats = np.column_stack([rows[order[again]], again - np.arange(len(again)) - 1])
    points = pick(points, first)
    return Blocks(points, rows[first], block_boxes(points), repeats)
