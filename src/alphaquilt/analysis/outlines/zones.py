"""The zones of a store as tracing needs them: as sheets, of which some are held at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.outlines.dual_graph import Unfilled, late_part, sides_of
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick
from alphaquilt.numerics.parallel import each

_BYTES_HELD = 500_000_000
_FIELDS = ("rows", "edge_values", "triangles", "triangle_values", "boundary")
_READ = ("guest_home", *(f"complex/{field}" for field in _FIELDS))


def grouped(numbers: Ints) -> list[tuple[int, Ints]]:
    """Each number that occurs, with its places."""
    order = np.argsort(numbers, kind="stable")
    values, starts = np.unique(numbers[order], return_index=True)
    return list(zip(values.tolist(), np.split(order, starts[1:]), strict=False))


def find(sheet: Unfilled, named: Ints) -> Ints:
    """A side of each of these triangles, or along each of these edges, given by input rows."""
    order, sides = np.argsort(named[:, 0]), np.empty(len(named), np.int64)
    sides[order] = sides_of(sheet, for_kernel(named[order], np.int64))
    if sides.min() < 0:
        raise RuntimeError(
            "A zone lacks a simplex. This is a fault in alphaquilt; please report it."
        )
    return sides


class Zones:
    """Their sheets serve holes whose levels are at least the given radius."""

    def __init__(self, store: Store, radius: float, threads: int) -> None:
        self._store, self._radius, self._threads = store, radius, threads
        self._held: dict[int, Unfilled] = {}
        self.boxes: Floats = store.load("partition", part="boxes")

    def holds(self, zone: int) -> bool:
        return zone in self._held

    def sheets(self, zones: Sequence[int]) -> Iterator[tuple[int, Unfilled]]:
        """Those that are held come first. Those least lately used make room for the others."""
        missing = [zone for zone in zones if zone not in self._held]
        for zone in filter(self.holds, zones):
            self._held[zone] = self._held.pop(zone)
            yield zone, self._held[zone]
        for start in range(0, len(missing), self._threads):
            while sum(part.nbytes for held in self._held.values() for part in held) > _BYTES_HELD:
                del self._held[next(iter(self._held))]
            batch = missing[start : start + self._threads]
            self._held.update(zip(batch, each(self._sheet, batch, self._threads), strict=True))
            yield from ((zone, self._held[zone]) for zone in batch)

    def _sheet(self, zone: int) -> Unfilled:
        cover = self._store.load("complex", zone, only=_READ)
        whole = cover.complex
        late = np.flatnonzero(np.sqrt(whole.triangle_values) >= self._radius)
        triangles, boundary = (for_kernel(t, np.int32) for t in (whole.triangles, whole.boundary))
        vertices, corners, side_values, across = late_part(
            triangles, boundary, late, len(whole.rows), for_kernel(whole.edge_values, np.float64)
        )
        homes = np.append(np.full(cover.own_vertices, zone), cover.guest_home)
        return Unfilled(
            for_kernel(whole.rows.take(vertices), np.int64),
            homes.take(vertices).astype(np.int32),
            corners,
            whole.triangle_values.take(late),
            side_values,
            across,
        )

    def xy(self, rows: Ints, homes: Ints) -> Floats:
        def fill(group: tuple[int, Ints]) -> None:
            points, places = self._store.load("points", group[0]), group[1]
            # A search is several times quicker for rows that are in order.
            places = places[np.argsort(rows[places])]
            xy[places] = pick(points.xy, np.searchsorted(points.rows, rows[places]))

        xy = np.empty((len(rows), 2))
        each(fill, grouped(homes), self._threads)
        return xy

    def holding(self, h1: Any, bars: Picked, rows: Ints) -> Ints:
        """For each bar, a zone that has the simplex of its hole which starts with this row."""
        found = bars.zone.copy()
        joined = np.flatnonzero(found < 0)
        if len(joined):
            pairs = h1.joined[:]
            for zone in np.unique(pairs[np.isin(pairs[:, 0], bars.bar[joined]), 1]).tolist():
                own = self._store.load("points", zone, "rows")
                if len(own):
                    nearest = own.take(np.searchsorted(own, rows[joined]), mode="clip")
                    found[joined[nearest == rows[joined]]] = zone
        return found
