"""Zones' complexes, searched by input row and held a few at a time."""

import functools
from collections.abc import Sequence

import numpy as np

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.kept import require_kept
from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick
from alphaquilt.numerics.sorting import inverse, lexical_order, run_starts
from alphaquilt.stages.records import ZoneCover, ZonePoints

# About 600 MB. One zone is held whatever its size.
_POINTS_HELD = 4_000_000
_PURPOSE = "to trace a cycle"


def numbered(*tables: Ints) -> list[Ints]:
    """For each table a number for each of its rows, the same wherever two rows are equal."""
    whole = np.concatenate(tables)
    order = lexical_order(*whole.T)
    numbers = (np.cumsum(run_starts(*pick(whole, order).T)) - 1)[inverse(order)]
    return np.split(numbers, np.cumsum([len(table) for table in tables[:-1]]))


def places_in(table: Ints, wanted: Ints) -> Ints:
    """Where in the table each wanted row is; -1 if nowhere."""
    have, want = numbered(table, wanted)
    places = np.full(len(have) + len(want), -1)
    places[have] = np.arange(len(have))
    return places[want]


class Zone:
    def __init__(self, number: int, cover: ZoneCover, points: ZonePoints) -> None:
        self.number = number
        self.cover = cover
        self.complex = cover.complex
        self._points = points

    @functools.cached_property
    def across(self) -> Ints:
        """The triangle across each edge of each triangle; -1 if the zone has none."""
        numbers = np.arange(1, len(self.complex.triangles) + 1, dtype=np.int32)
        sums = np.full(len(self.complex.edges), -1, np.int32)
        for edges in self.complex.boundary.T:
            np.add.at(sums, edges, numbers)
        across = sums[self.complex.boundary]
        across -= numbers[:, None]
        return across

    def homes(self, vertices: Ints) -> Ints:
        guest = np.maximum(vertices - self.cover.own_vertices, -1)
        return np.append(self.cover.guest_home, self.number)[guest]

    def xy(self, vertices: Ints) -> Floats:
        xy, guest = np.empty((len(vertices), 2)), vertices - self.cover.own_vertices
        xy[guest >= 0] = self.cover.guest_xy[guest[guest >= 0]]
        # A search is several times quicker for rows that are in order.
        rows, place = np.unique(self.complex.rows[vertices[guest < 0]], return_inverse=True)
        xy[guest < 0] = pick(self._points.xy, np.searchsorted(self._points.rows, rows)[place])
        return xy

    def find(self, named: Ints) -> Ints:
        """The edges or triangles with these input rows; -1 for those that the zone lacks."""
        table = self.complex.edges if named.shape[1] == 2 else self.complex.triangles
        is_named = self._is_among(named)
        near = np.flatnonzero(is_named[table[:, 0]])
        rows = np.sort(self.complex.rows[pick(table, near)], axis=1)
        return np.append(near, -1)[places_in(rows, np.sort(named, axis=1))]

    def left_of(self, sides: Ints) -> Ints:
        """The triangle on the left of each pair of input rows; -1 if the zone lacks it."""
        triangles = self.complex.triangles
        near, corner = np.divmod(np.flatnonzero(self._is_among(sides[:, 0])[triangles]), 3)
        ends = np.column_stack([triangles[near, corner], triangles[near, (corner + 1) % 3]])
        return np.append(near, -1)[places_in(self.complex.rows[ends], sides)]

    def _is_among(self, rows: Ints) -> Flags:
        return np.isin(self.complex.rows, rows)


class Zones:
    def __init__(self, run: RunFolder) -> None:
        self._run = run
        self._partition = run.load("partition")
        self._held: dict[int, Zone] = {}

    def near(self, xy: Floats) -> Ints:
        """The zones whose boxes meet the box around these points."""
        boxes = self._partition.boxes
        meets = (boxes[:, ::2] <= xy.max(axis=0)) & (boxes[:, 1::2] >= xy.min(axis=0))
        return np.flatnonzero(meets.all(axis=1))

    def __getitem__(self, number: int) -> Zone:
        zone = self._held.pop(number, None)
        if zone is None:
            sizes = self._partition.counts
            while self._held and sizes[[number, *self._held]].sum() > _POINTS_HELD:
                del self._held[next(iter(self._held))]
            for kind in ("complex", "points") if isinstance(self._run, RunFolder) else ():
                require_kept(self._run.path, kind, number, _PURPOSE)
            zone = Zone(number, self._run.load("complex", number), self._run.load("points", number))
        self._held[number] = zone
        return zone

    def holding(self, rows: Ints, among: Sequence[int]) -> Zone:
        """A zone that has the simplex with these input rows, given some of which one does."""
        for number in sorted(among, key=lambda number: number not in self._held)[:-1]:
            if isinstance(self._run, RunFolder):
                require_kept(self._run.path, "points", number, _PURPOSE)
            if np.isin(self._run.load("points", number, "rows"), rows).any():
                return self[number]
            among = [other for other in among if other != number]
        return self[among[0]]
