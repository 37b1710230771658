"""A zone's share of the alpha complex as chains."""

import numpy as np

from alphaquilt.engines.common.layout import LEVELS, Layout
from alphaquilt.engines.gluing.algebra import holding
from alphaquilt.engines.gluing.algebra.apparent import merge_apparent
from alphaquilt.engines.gluing.algebra.chains import Chains
from alphaquilt.engines.gluing.algebra.detours import boundaries_of, take_detours
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import (
    labels_of,
    names_of,
    packed_shifts,
    tie_keys,
)
from alphaquilt.engines.gluing.geometry.alpha import alpha_complex
from alphaquilt.engines.gluing.geometry.faces import cofaces, renumbered
from alphaquilt.engines.gluing.records import Mesh, Reduction
from alphaquilt.engines.gluing.settling import Sorted, settle
from alphaquilt.numerics.arrays import Flags, Ints, for_kernel
from alphaquilt.numerics.sorting import float_key, lexical_order


def reduction(zone: int, layout: Layout, mesh: Mesh) -> Reduction:
    share = _Share(zone, layout, mesh)
    settled, left = settle(share.cells, share.chains(), 0)
    return Reduction(settled, left, int(np.count_nonzero(share.apart == 0)), mesh.hidden)


class _Share:
    """The zone's own simplices, and others' that are nodes of their links or rows of their columns.

    Each link and each column is so in one zone alone.
    """

    def __init__(self, zone: int, layout: Layout, mesh: Mesh) -> None:
        points, cells = for_kernel(mesh.points, np.float64), for_kernel(mesh.cells, np.int32)
        self._simplices, self._boundaries, self._values = alpha_complex(points, cells)
        self._zones, self._top = mesh.zones, cells.shape[1] - 1
        self._labels, self._shifts = labels_of(mesh.rows, mesh.shifts), packed_shifts(mesh.shifts)
        # The depth of the least join that has both a vertex's zone and this. For its images, 1.
        apart = np.frexp(np.arange(layout.size) ^ zone)[1]
        apart = np.maximum(apart[mesh.zones], self._shifts != 0)
        self.apart = np.append(apart, [layout.depth(LEVELS)] * cells.shape[1]).astype(np.int8)

        held, levels = zip(*map(self._holding, range(self._top + 1)), strict=True)
        boundary, keys = self._boundaries[-1], tie_keys(for_kernel(mesh.rows[:, None], np.int64))
        self._sides = cofaces(boundary, len(self._simplices[-2]))
        is_paired, self._heirs = merge_apparent(
            cells, boundary, self._sides, tuple(self._values[-2:]), keys, self.apart == 0
        )
        held[-2][:] &= ~is_paired
        held[-1][:] &= self._heirs == np.arange(len(cells), dtype=np.int32)
        self._detours: Ints = np.empty((0, 2), np.int32)
        if self._top == 3:
            middle = tuple(self._values[1:3]), held[1:3]
            self._detours = take_detours(self._boundaries[2], *middle, levels[1])
        self._orders = [self._order(k, flags) for k, flags in enumerate(held)]
        self._places = list(map(_places, self._orders, map(len, held)))
        self.cells = [self._sorted(k, some) for k, some in enumerate(levels)]

    def _holding(self, k: int) -> tuple[Flags, Ints]:
        """A top cell is a node of the link at its facet across from its first vertex."""
        vertices = self.apart, len(self._zones)
        found = holding.by_vertices(self._simplices[k], int(k == self._top), *vertices)
        if k < self._top - 1:
            holding.add_cofaces(*found, self._simplices[k + 1], self._boundaries[k + 1], *vertices)
        return found

    def _order(self, k: int, is_held: Flags) -> Ints:
        def keys(tied: Ints) -> Ints:
            return tie_keys(names_of(self._simplices[k], tied, self._labels)[0])

        return lexical_order(float_key(self._values[k]), keys, among=np.flatnonzero(is_held))

    def _sorted(self, k: int, levels: Ints) -> Sorted:
        def identities(chosen: Ints) -> tuple[Ints, Ints]:
            names, firsts = names_of(table, order.take(chosen), labels)
            return names, zones.take(firsts)

        def shifts(chosen: Ints) -> Ints:
            return moves[table[order.take(chosen), 0]]

        order, table, labels, zones = self._orders[k], self._simplices[k], self._labels, self._zones
        moves, roles = self._shifts, np.zeros(len(order), np.int8)
        # Few are open, and the one place past the others takes those that are not held.
        sorted_levels, some = np.zeros(len(order) + 1, np.int8), np.flatnonzero(levels > 0)
        sorted_levels[self._places[k][some]] = levels[some]
        return Sorted(self._values[k].take(order), sorted_levels[:-1], roles, identities, shifts)

    def chains(self) -> Chains:
        def boundaries(chosen: Ints) -> tuple[Ints, Ints]:
            triangles = orders[2].take(chosen)
            return boundaries_of(self._boundaries[2], triangles, places[1], self._detours)

        orders, places = self._orders, self._places
        ends = renumbered(self._simplices[1], orders[1], places[0]).reshape(-1, 2)
        others = places[1][np.flatnonzero((self.apart > 0).take(self._simplices[1][:, 0]))]
        ends[others[others != NONE]] = NONE
        sides = renumbered(self._sides, orders[-2], places[-1].take(self._heirs))
        return Chains(ends, sides.reshape(-1, 2), boundaries)


def _places(order: Ints, count: int) -> Ints:
    places = np.full(count, NONE, np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places
