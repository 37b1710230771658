"""The second page, from the generators that the zones send.

Both zones of a double intersection send a copy of its generators, in the same order, each with
its own half of d1.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.forests import spanning
from alphaquilt.algebra.presentation import zero_module
from alphaquilt.algebra.reduction import quotient, tracked_quotient
from alphaquilt.algebra.simplices import (
    NONE,
    Bars,
    Simplices,
    all_bars,
    joined,
    no_bars,
    no_simplices,
    widened,
)
from alphaquilt.algebra.sparse import (
    Matrix,
    diagonal,
    from_table,
    no_columns,
    side_by_side,
    total,
)
from alphaquilt.engines.spectral.records import Homology, Row0, Row1, Sent
from alphaquilt.numerics.arrays import Ints, offsets, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.sorting import inverse, lexical_order

# What is needed of `Sent`. With many zones, opening its datasets is most of this stage's time.
READS = (
    *("zone/H0", "zone/parent", "zone/H1", "merging_zones"),
    *("pairs/zones", "pairs/H0", "pairs/H0_piece", "pairs/parent", "pairs/in_zone"),
    *("pairs/H1/bars", "pairs/H1/birth", "pairs/H1_piece", "pairs_in_zone"),
    *("triples/zones", "triples/H0_piece", "triples/in_zone"),
)


def _copies(sent: Sequence[Sent], pieces: Sequence[Ints]) -> tuple[Ints, Ints]:
    """Each generator's two places among all zones' copies, lower zone first, and its upper zone."""
    zones = np.concatenate([pick(s.pairs.zones, p) for s, p in zip(sent, pieces, strict=True)])
    is_lower = zones[:, 0] == np.repeat(np.arange(len(sent)), [len(p) for p in pieces])
    order = lexical_order(zones[:, 0] * len(sent) + zones[:, 1])
    lower, upper = order[is_lower[order]], order[~is_lower[order]]
    return np.column_stack([lower, upper]), zones[lower, 1]


def _shifted(numbers: Sequence[Ints], starts: Ints) -> Ints:
    """Each zone's numbers in one range, with NONE left as it is."""
    each = zip(numbers, starts, strict=False)
    return np.concatenate([np.where(part == NONE, NONE, part + start) for part, start in each])


@functools.cache
def _empty_row1() -> Row1:
    return Row1(no_bars(1), zero_module(3), np.empty(0, np.int64))


def row1(sent: Sequence[Sent]) -> Row1:
    """E2[0,1]: the zones' H1, modulo the image of the double intersections' H1."""
    if not any(len(s.zone.H1) for s in sent):
        return _empty_row1()
    generators = all_bars([s.zone.H1 for s in sent])
    dying = np.flatnonzero(generators.dies)
    copies, _ = _copies(sent, [s.pairs.H1_piece for s in sent])
    d1 = diagonal([s.pairs_in_zone.H1 for s in sent]).paired(copies)
    d1_times = joined([s.pairs.H1.births for s in sent]).take(copies[:, 0])
    cokernel = quotient(
        generators.births,
        joined([d1_times, generators.deaths.take(dying)]),
        side_by_side([d1, from_table(dying[:, None], len(generators))]),
    )
    return Row1(cokernel.module.barcode(), cokernel.module, inverse(cokernel.generators))


class _Ladder(NamedTuple):
    """The zones' forests, with a rung between the two copies of each vertex that a pair shares.

    Its components are the cokernel of d1 on row 0, and its cycles are the kernel.
    """

    nodes: Bars  # the zones' H0 generators
    first_node: Ints  # of each zone
    parent: Ints
    rungs: Bars  # the pairs' H0 generators
    copies: Ints
    rung_ends: Ints
    upper_zone: Ints


def _graph(sent: Sequence[Sent]) -> _Ladder:
    first_node = offsets([len(s.zone.H0) for s in sent])
    copies, upper_zone = _copies(sent, [s.pairs.H0_piece for s in sent])
    return _Ladder(
        all_bars([s.zone.H0 for s in sent]),
        first_node,
        _shifted([s.zone.parent for s in sent], first_node),
        all_bars([s.pairs.H0 for s in sent]).take(copies[:, 0]),
        copies,
        _shifted([s.pairs.in_zone for s in sent], first_node)[copies],
        upper_zone,
    )


def row0(sent: Sequence[Sent]) -> Row0:
    """E2[0,0] and E2[1,0], with the edges of double intersections that end each class."""
    if len(sent) == 1:
        return _row0_of_one_vertex()
    graph = _graph(sent)
    merges = np.flatnonzero(graph.parent != NONE)
    merges = merges[graph.nodes.deaths.take(merges).order()]
    ends = np.concatenate([graph.rung_ends, np.column_stack([merges, graph.parent[merges]])])
    rung_joins, edge_joins = np.split(spanning(len(graph.nodes), ends), [len(graph.rungs)])

    # A cycle's coordinates are the rungs and edges on it that are not in the spanning tree.
    loose_rungs, loose_edges = np.flatnonzero(~rung_joins), merges[~edge_joins]
    cycles = joined([graph.rungs.births.take(loose_rungs), graph.nodes.deaths.take(loose_edges)])
    cycle_of_rung, cycle_of_edge = np.full(len(graph.rungs), NONE), np.full(len(graph.nodes), NONE)
    cycle_of_rung[loose_rungs], cycle_of_edge[loose_edges] = np.split(
        np.arange(len(cycles)), [len(loose_rungs)]
    )

    first_copy = offsets([len(s.pairs.H0) for s in sent])
    dying = np.flatnonzero(graph.rungs.dies)
    copies = pick(graph.copies, dying)
    parent_copy = _shifted([s.pairs.parent for s in sent], first_copy)[copies[:, 0]]
    rung_of_copy = np.empty(first_copy[-1], np.int64)
    rung_of_copy[graph.copies[:, 0]] = np.arange(len(graph.rungs))
    across = from_table(np.column_stack([dying, rung_of_copy[parent_copy]]), len(graph.rungs))
    # Few edges are loose, so long paths are cut down before they are copied.
    each = zip(sent, graph.first_node, strict=False)
    along = [s.pairs_in_zone.H0.with_rows(cycle_of_edge[first:], len(cycles)) for s, first in each]
    deaths = total(across.with_rows(cycle_of_rung, len(cycles)), side_by_side(along).paired(copies))
    corners, d1 = _triple_vertices(sent, graph)
    reduced = tracked_quotient(
        cycles,
        joined([graph.rungs.deaths.take(dying), corners]),
        side_by_side([deaths, d1.with_rows(cycle_of_rung, len(cycles))]),
    )

    # Triple intersections only enter at 0, where there is nothing to lift.
    late = np.flatnonzero(reduced.vanishing < len(dying))
    kernel = graph.rungs.deaths.take(dying[reduced.vanishing[late]])
    chains = side_by_side([reduced.sums, reduced.kernel.columns(late)])
    chains = chains.where(chains.indices < len(dying))
    both = pick(copies, chains.indices).ravel()
    by_copy = Matrix(2 * chains.indptr, both, int(first_copy[-1])).transposed()
    module = reduced.quotient.module
    components = _components(sent, graph, merges[edge_joins], int(rung_joins.sum()))
    return Row0(*components, module.barcode(), module, kernel, by_copy, first_copy)


@functools.cache
def _row0_of_one_vertex() -> Row0:
    """That is all that a lone zone sends."""
    zones, first_chain = from_table(np.zeros((1, 1), np.int64), 1), np.zeros(2, np.int64)
    cycles = no_bars(1), zero_module(2), no_simplices(2), no_columns(0)
    return Row0(_undying(1), zones, *cycles, first_chain)


def _undying(count: int) -> Bars:
    bars = np.full((count, 2), (0.0, np.inf))
    return Bars(bars, np.empty((count, 0), np.int64), np.full((count, 2), NONE))


def _triple_vertices(sent: Sequence[Sent], graph: _Ladder) -> tuple[Simplices, Matrix]:
    """d1 from the triple intersections: each vertex of one gives a triangle of rungs."""

    def led_by(zone: int, triples: Homology) -> Ints:
        zones = pick(triples.zones, triples.H0_piece)
        table = np.column_stack([triples.in_zone + graph.first_node[zone], zones[:, 1:]])
        return table[zones[:, 0] == zone]

    node, middle, last = np.concatenate([led_by(z, s.triples) for z, s in enumerate(sent)]).T
    keys = graph.rung_ends[:, 0] * len(sent) + graph.upper_zone

    def rung(lower_node: Ints, upper_zone: Ints) -> Ints:
        return places(keys, lower_node * len(sent) + upper_zone)

    first = rung(node, middle)
    sides = np.column_stack([first, rung(node, last), rung(graph.rung_ends[first, 1], last)])
    return graph.nodes.births.take(node), from_table(sides, len(graph.rungs))


def _components(
    sent: Sequence[Sent], graph: _Ladder, merges: Ints, identified: int
) -> tuple[Bars, Matrix]:
    """The bars of E2[0,0], and the zones that each one takes."""
    forever = len(graph.nodes) - identified - len(merges)
    ended = graph.nodes.take(merges)
    bars = all_bars([_undying(forever), Bars(ended.bars, widened(ended.birth, 0), ended.death)])

    occupied = np.flatnonzero(np.diff(graph.first_node))
    ends = np.sort(pick(np.concatenate([s.merging_zones for s in sent]), merges), axis=1)
    differs = np.column_stack([np.ones(len(ends), np.bool_), ends[:, 0] != ends[:, 1]])
    everywhere = from_table(np.tile(occupied, (forever, 1)), len(sent))
    zones = side_by_side([everywhere, from_table(ends, len(sent)).where(differs.ravel())])
    order = bars.standard_order()
    return bars.take(order), zones.columns(order)
