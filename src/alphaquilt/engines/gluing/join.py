"""Glue what some zones or joins have left along the cells that they share, and reduce again."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from alphaquilt.algebra.simplices import all_bars
from alphaquilt.engines.gluing import wrapping
from alphaquilt.engines.gluing.algebra.chains import Chains
from alphaquilt.engines.gluing.algebra.reduction import Columns
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import tie_keys
from alphaquilt.engines.gluing.records import (
    DIMENSIONS,
    GluingPartition,
    Left,
    LeftCells,
    Reduction,
    Settled,
    SettledBars,
    no_settled_bars,
)
from alphaquilt.engines.gluing.settling import Sorted, settle
from alphaquilt.numerics.arrays import Flags, Floats, Ints, narrowed, offsets, pick
from alphaquilt.numerics.jit import AHEAD, kernel, prefetch
from alphaquilt.numerics.sorting import float_key, lexical_order

# Nodes that have left more edges than this, or about 3 GB of work, are glued half by half.
_MOST_EDGES = 12_000_000


def joined(
    sizes: dict[int, int], load: Callable[[int], Reduction], depth: int, partition: GluingPartition
) -> Reduction:
    """Of the nodes among 2^depth aligned zones. `sizes` has their edges, by their first zones."""

    def glued(nodes: list[int], depth: int) -> Reduction:
        """Without its bars, which are put by."""
        if len(nodes) <= 2 or sum(map(sizes.__getitem__, nodes)) <= _MOST_EDGES:
            parts = list(map(load, nodes))
        else:
            halves = ([node for node in nodes if node >> depth - 1 & 1 == i] for i in (0, 1))
            parts = [glued(half, depth - 1) for half in halves if half]
        counts = sum(part.vertices for part in parts), sum(part.hidden for part in parts)
        passages = None
        if len(partition.cell):
            ways = [p.passages or wrapping.passages_of(p.left, partition.dimensions) for p in parts]
            passages = wrapping.joined(ways, depth)
        lefts = [parts.pop(0).left for _ in range(len(parts))]
        bars, left = join(lefts, partition.dimensions, depth)
        for some, name in zip(settled, DIMENSIONS, strict=True):
            some.append(getattr(bars, name))
        return Reduction(_NO_BARS, left, *counts, passages)

    def merged() -> Iterator[SettledBars]:
        while settled:
            some = settled.pop(0)
            yield some[0] if len(some) == 1 else _in_order(some)

    settled: list[list[SettledBars]] = [[] for _ in DIMENSIONS]
    whole = glued(list(sizes), depth)
    return Reduction(Settled(*merged()), whole.left, whole.vertices, whole.hidden, whole.passages)


_NO_BARS = Settled(*map(no_settled_bars, range(len(DIMENSIONS))))


def _in_order(parts: list[SettledBars]) -> SettledBars:
    """The list is used up."""
    bars = all_bars(parts)
    parts.clear()
    values, births, deaths, zones, shifts = vars(bars.take(bars.standard_order())).values()
    return SettledBars(values, narrowed(births), narrowed(deaths), zones.astype(np.int16), shifts)


def join(parts: list[Left], dimensions: int, depth: int) -> tuple[Settled, Left]:
    """The list is used up, so that each table can be let go once it is glued."""

    def links(tables: list[Ints], k: int, node_k: int) -> Ints:
        """Of the copies of a cell, only one has a link."""
        glued = np.full((len(cells[k].values), 2), NONE, np.int32)
        for own, nodes in zip(places[k], places[node_k], strict=True):
            table = tables.pop(0)
            linked = np.flatnonzero(table[:, 0] != NONE)
            glued[own[linked]] = np.append(nodes, np.int32(NONE)).take(pick(table, linked))
        return glued

    if not any(len(some.values) for part in parts for some in part.cells):
        return _NO_BARS, parts[0]
    copies = [[part.cells[k] for part in parts] for k in range(dimensions + 1)]
    ends, sides = [part.ends for part in parts], [part.sides for part in parts]
    matrices = [part.boundaries for part in parts]
    parts.clear()
    glued = [_glued(some) for some in copies]
    cells, places = [some for some, _ in glued], [some for _, some in glued]

    starts = offsets(np.concatenate([*(matrix.lengths for matrix in matrices), [0]]))
    rows = np.concatenate([edges.take(matrices.pop(0).indices) for edges in places[1]])
    # Likewise only one has a column. The others are given the last, which is empty.
    column_of = np.full(len(cells[2].values), len(starts) - 2)
    filled = np.flatnonzero(np.diff(starts))
    column_of[np.concatenate(places[2])[filled]] = filled
    columns = Columns(starts, rows, column_of)
    chains = Chains(links(ends, 1, 0), links(sides, dimensions - 1, dimensions), columns)
    for spent in (glued, places):
        spent.clear()
    return settle(cells, chains, depth)


def _glued(parts: list[LeftCells]) -> tuple[Sorted, list[Ints]]:
    """Each cell once, and the places that each part's cells then have. The list is used up."""
    cuts = offsets([len(part.values) for part in parts])[1:-1]
    fields: list[list[Any]] = [[p.values, p.names, p.zones, p.levels, p.roles] for p in parts]
    parts.clear()
    values, names, zones, levels, roles = (
        np.concatenate([some.pop(0) for some in fields]) for _ in range(5)
    )
    keys = tie_keys(names)
    order = lexical_order(float_key(values), keys)
    is_first, has_collision = _first_copies(order, values, keys, names)
    if has_collision:
        order = lexical_order(float_key(values), keys, *names.T)
        is_first, _ = _first_copies(order, values, keys, names)
    places, firsts = np.empty(len(order), np.int32), order[is_first]
    places[order] = np.cumsum(is_first, dtype=np.int32) - 1
    # Only the zone that a cell belongs to is sure to know its level, and its role.
    known = np.zeros((2, len(firsts)), np.int8)
    np.maximum.at(known[0], places, levels)
    np.maximum.at(known[1], places, roles)
    names, zones = pick(names, firsts), zones[firsts]
    cells = Sorted(
        values[firsts], known[0], known[1], lambda chosen: (pick(names, chosen), zones[chosen])
    )
    return cells, np.split(places, cuts)


@kernel
def _first_copies(order: Ints, values: Floats, keys: Ints, names: Ints) -> tuple[Flags, bool]:
    """Which differ from the one before in the order, and whether any does so only by its name."""
    is_first, has_collision = np.empty(len(order), np.bool_), False
    for i in range(len(order)):
        coming, cell, before = order[min(i + AHEAD, len(order) - 1)], order[i], order[max(i - 1, 0)]
        prefetch(names, coming)
        prefetch(keys, coming)
        is_first[i] = i == 0
        for k in range(names.shape[1]):
            is_first[i] |= names[cell, k] != names[before, k]
        if is_first[i] and i and keys[cell] == keys[before]:
            has_collision |= values[cell] == values[before]
    return is_first, has_collision
