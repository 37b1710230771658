"""A zone's share of the alpha complex as chains."""

from typing import Any, NamedTuple

import numpy as np

from alphaquilt.engines.common.layout import LEVELS, Layout
from alphaquilt.engines.gluing.algebra import holding
from alphaquilt.engines.gluing.algebra.apparent import merge_apparent
from alphaquilt.engines.gluing.algebra.chains import Chains
from alphaquilt.engines.gluing.algebra.detours import boundaries_of, take_detours
from alphaquilt.engines.gluing.algebra.reduction import NO_COLUMNS, Columns
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import (
    labels_of,
    names_of,
    packed_shifts,
    tie_keys,
)
from alphaquilt.engines.gluing.complexes import complex_of
from alphaquilt.engines.gluing.geometry.faces import cofaces, renumbered
from alphaquilt.engines.gluing.records import Mesh, Reduction
from alphaquilt.engines.gluing.settling import Sorted, settle
from alphaquilt.numerics.arrays import Flags, Floats, Ints, for_kernel, pick
from alphaquilt.numerics.sorting import float_key, lexical_order


def reduction(zone: int, layout: Layout, mesh: Mesh) -> Reduction:
    # The depth of the least join that has both a vertex's zone and this. For its images, 1.
    apart = np.frexp(np.arange(layout.size) ^ zone)[1]
    apart = np.maximum(apart[mesh.zones], mesh.shifts.any(axis=1))
    apart = np.append(apart, [layout.depth(LEVELS)] * mesh.cells.shape[1]).astype(np.int8)
    settled, left = settle(*_share(mesh, apart, layout.size == 1), 0)
    return Reduction(settled, left, int(np.count_nonzero(apart == 0)), mesh.hidden)


class _Held(NamedTuple):
    """The simplices of one dimension that take part, which are a third of all."""

    chosen: Ints  # among all, ascending
    places: Ints  # of all in the order of entry, or NONE
    order: Ints  # of those chosen
    cells: Sorted


def _share(mesh: Mesh, apart: Ints, is_alone: bool = False) -> tuple[list[Sorted], Chains]:
    """The zone's own simplices, and others' that are nodes of their links or rows of their columns.

    Each link and each column is so in one zone alone. The tables of all simplices are only read in
    their own order, in which neighbours are close, and each is let go after its last use.
    """

    def hold() -> _Held:
        """From the top down."""
        return _held(simplices.pop(), values.pop(), is_held.pop(), levels.pop(), vertices)

    simplices, boundaries, values = complex_of(mesh, keep=is_alone)
    cells = simplices[-1]
    vertices = labels_of(mesh.rows, mesh.shifts), mesh.zones, packed_shifts(mesh.shifts)
    is_held, levels = _holding(simplices, boundaries, apart, len(mesh.points))
    sides = cofaces(boundaries[-1], len(simplices[-2]))
    keys = tie_keys(for_kernel(mesh.rows[:, None], np.int64))
    is_paired, heirs = merge_apparent(
        cells, boundaries.pop(), sides, tuple(values[-2:]), keys, apart == 0
    )
    is_held[-2] &= ~is_paired
    is_held[-1] &= heirs == np.arange(len(cells), dtype=np.int32)
    in_space = len(simplices) == 4
    if in_space:
        detours = take_detours(boundaries[2], tuple(values[1:3]), tuple(is_held[1:3]), levels[1])

    edges, top = simplices[1], hold()
    held = [hold(), top]
    sides = renumbered(sides, held[0].chosen, top.places.take(heirs), held[0].places)
    while simplices:
        held.insert(0, hold())
    chosen, places, *_ = held[1]
    ends = renumbered(edges, chosen, held[0].places, places)
    ends[places[chosen[(apart > 0).take(edges[:, 0].take(chosen))]]] = NONE
    columns = NO_COLUMNS
    if in_space:
        starts, rows = boundaries_of(boundaries[2], held[2].chosen, places, detours)
        columns = Columns(starts, rows, held[2].order)
    return [some.cells for some in held], Chains(ends, sides, columns)


def _holding(
    simplices: list[Ints], boundaries: list[Ints], *vertices: Any
) -> tuple[list[Flags], list[Ints]]:
    """A top cell is a node of the link at its facet across from its first vertex."""
    top = len(simplices) - 1
    found = [holding.by_vertices(s, int(k == top), *vertices) for k, s in enumerate(simplices)]
    for k in range(top - 1):
        holding.add_cofaces(*found[k], simplices[k + 1], boundaries[k + 1], *vertices)
    return [is_held for is_held, _ in found], [levels for _, levels in found]


def _held(
    simplices: Ints, values: Floats, is_held: Flags, levels: Ints, vertices: tuple[Ints, ...]
) -> _Held:
    def identities(some: Ints) -> tuple[Ints, Ints]:
        names, firsts = names_of(table, order.take(some), labels)
        return names, zones.take(firsts)

    def shifts(some: Ints) -> Ints:
        return moves[table[order.take(some), 0]]

    (labels, zones, moves), chosen = vertices, np.flatnonzero(is_held)
    table, values = pick(simplices, chosen), values.take(chosen)
    order = lexical_order(
        float_key(values), lambda tied: tie_keys(names_of(table, tied, labels)[0])
    )
    ranks, places = np.empty(len(order), np.int32), np.full(len(is_held), NONE, np.int32)
    ranks[order] = np.arange(len(order), dtype=np.int32)
    places[chosen] = ranks
    levels, roles = levels.take(chosen).take(order), np.zeros(len(order), np.int8)
    return _Held(
        chosen, places, order, Sorted(values.take(order), levels, roles, identities, shifts)
    )
