"""The zones of a store as tracing needs them: as dual graphs, of which some are held at a time.

Here alone do the two methods differ, since one stores complexes and the other meshes.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.barcode.space import SPACE_FIELDS, Points, space_of
from alphaquilt.analysis.outlines.dual_graph import (
    ELSEWHERE,
    DualGraph,
    keys_of,
    labels_of,
    late_triangles,
    rows_and_shifts,
)
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.records import GluingPartition
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.parallel import each

_BYTES_HELD = 500_000_000
# At once, since each takes half a gigabyte while its values are found.
_MOST_MESHES = 4
_FIELDS = ("rows", "edge_values", "triangles", "triangle_values", "boundary")
_READ = ("guest_home", *(f"complex/{field}" for field in _FIELDS))


def grouped(numbers: Ints) -> list[tuple[int, Ints]]:
    """Each number that occurs, with its places."""
    order = np.argsort(numbers, kind="stable")
    values, starts = np.unique(numbers[order], return_index=True)
    return list(zip(values.tolist(), np.split(order, starts[1:]), strict=False))


class Zones:
    """Their graphs serve holes whose levels are at least the given radius."""

    def __init__(self, store: Store, radius: float, threads: int) -> None:
        self._store, self._radius, self._threads = store, radius, threads
        self._held: dict[int, tuple[DualGraph, Ints]] = {}
        partition = store.load("partition", only=["boxes", *SPACE_FIELDS])
        self.boxes: Floats = partition.boxes
        self.space = space_of(partition)
        self._graph = self._of_complex
        if isinstance(partition, GluingPartition):
            self._graph, self._threads = self._of_mesh, min(threads, _MOST_MESHES)

    def holds(self, zone: int) -> bool:
        return zone in self._held

    def graphs(self, zones: Sequence[int]) -> Iterator[tuple[int, DualGraph]]:
        """Those that are held come first. Those least lately used make room for the others."""
        missing = [zone for zone in zones if zone not in self._held]
        for zone in filter(self.holds, zones):
            self._held[zone] = self._held.pop(zone)
            yield zone, self._held[zone][0]
        for start in range(0, len(missing), self._threads):
            while self._bytes_held() > _BYTES_HELD:
                del self._held[next(iter(self._held))]
            batch = missing[start : start + self._threads]
            self._held.update(zip(batch, each(self._keyed, batch, self._threads), strict=True))
            yield from ((zone, self._held[zone][0]) for zone in batch)

    def cells(self, zone: int, keys: Ints) -> Ints:
        """The cells with these keys in a graph that is held: of several images, the zone's own."""
        (graph, every), (wanted, which) = self._held[zone], np.unique_inverse(keys)
        matches, found = places(wanted, every), np.full(len(wanted), -1)
        cells = np.flatnonzero(matches >= 0)
        for some in (cells, cells[graph.is_sure[cells]]):
            found[matches[some]] = some
        if found.min() < 0:
            raise RuntimeError(
                "A zone lacks a simplex. This is a fault in alphaquilt; please report it."
            )
        return found[which]

    def points(self, labels: Ints, homes: Ints) -> Points:
        """In the shape of the labels, each where its shift puts it."""

        def fill(group: tuple[int, Ints]) -> None:
            own, these = self.space.points(self._store, group[0]), group[1]
            found = places(own.rows, rows[these])
            xy[these], weights[these] = pick(own.xy, found), own.weights[found]

        rows, shifts = rows_and_shifts(labels.ravel(), len(self.space.cell))
        xy, weights = np.empty((len(rows), self.space.dimensions)), np.empty(len(rows))
        each(fill, grouped(homes.ravel()), self._threads)
        if self.space.is_boxed:
            xy += shifts @ self.space.cell
        shape = labels.shape
        return Points(xy.reshape(*shape, xy.shape[1]), rows.reshape(shape), weights.reshape(shape))

    def holding(self, joined: Ints, bars: Picked, simplices: Ints) -> Ints:
        """For each bar, a zone that has this simplex of it. `joined` is that of the barcode."""
        found = bars.zone.copy()
        if len(lost := np.flatnonzero(found < 0)):
            pairs = joined[:]
            for zone in np.unique(pairs[np.isin(pairs[:, 0], bars.bar[lost]), 1]).tolist():
                own = self._store.load("points", zone, "rows")
                is_here = (places(own, simplices[lost]) >= 0).any(axis=1)
                found[lost[is_here]], lost = zone, lost[~is_here]
                if not len(lost):
                    break
        return found

    def _bytes_held(self) -> int:
        return sum(part.nbytes for graph, keys in self._held.values() for part in (*graph, keys))

    def _keyed(self, zone: int) -> tuple[DualGraph, Ints]:
        graph = self._graph(zone)
        return graph, keys_of(graph.labels, graph.corners).view(np.int64)

    def _of_complex(self, zone: int) -> DualGraph:
        cover = self._store.load("complex", zone, only=_READ)
        whole, guests = cover.complex, for_kernel(cover.guest_home, np.int32)
        late = np.flatnonzero(np.sqrt(whole.triangle_values) >= self._radius)
        triangles, boundary = (for_kernel(t, np.int32) for t in (whole.triangles, whole.boundary))
        edge_values = for_kernel(whole.edge_values, np.float64)
        vertices, corners, gates, across = late_triangles(
            triangles, boundary, late, edge_values, cover.own_vertices, guests
        )
        homes = np.append(np.full(cover.own_vertices, zone, np.int32), guests).take(vertices)
        labels, values = for_kernel(whole.rows.take(vertices), np.int64), whole.triangle_values
        is_sure = np.ones(len(late), np.bool_)
        return DualGraph(labels, homes, corners, values.take(late), gates, across, is_sure)

    def _of_mesh(self, zone: int) -> DualGraph:
        # Imported here, so that a plain planar cloud does not load the other method's geometry.
        from alphaquilt.engines.gluing.regions import late_cells

        mesh = self._store.load("mesh", zone)
        corners, values, gates, across, owners, is_own = late_cells(zone, mesh, self._radius)
        across[~is_own] = ELSEWHERE - owners[~is_own, None]
        labels, homes = for_kernel(labels_of(mesh.rows, mesh.shifts), np.int64), mesh.zones
        return DualGraph(
            labels, homes.astype(np.int32), corners, values, gates.ravel(), across.ravel(), is_own
        )
